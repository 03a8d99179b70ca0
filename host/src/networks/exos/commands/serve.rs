use super::{FILE_LIMIT, Pace, Place, destination};
use crate::network::serving;
use crate::networks::exos::folder::{DAMAGED, Folder, Saved};
use crate::networks::exos::outbox::{End, Outbox};
use crate::networks::exos::rate::RateWatch;
use crate::networks::exos::server::{Notice, Server};
use anyhow::{Result, ensure};
use retrolan_protocols::exos::BROADCAST;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

/// Collect the files of a class of Enterprises, and hand one out
#[derive(clap::Args)]
pub struct Arguments {
    /// Where to save what the machines send
    folder: PathBuf,
    /// A file for the machines to load
    #[arg(long, value_name = "FILE", requires = "to")]
    hand_out: Option<PathBuf>,
    /// Who gets it: machines, as in 2,3,7, each when it reads; or all, in one broadcast now
    #[arg(long, value_name = "MACHINES", requires = "hand_out", value_delimiter = ',', value_parser = destination)]
    to: Vec<u8>,
    #[command(flatten)]
    pace: Pace,
    #[command(flatten)]
    place: Place,
}

fn tell(notice: Notice) {
    match notice {
        Notice::Saved(Saved { machine, path, bytes, is_whole }) => {
            let what = match is_whole {
                true => "",
                false if path.extension().is_some_and(|ending| ending == DAMAGED) => {
                    ", but its header gives another length; ask for it to be saved again"
                }
                false => ", not a whole file",
            };
            log::info!("Machine {machine} sent {bytes} bytes{what}: {}", path.display());
        }
        Notice::HandedOut { destination: BROADCAST } => log::info!("The file has been broadcast."),
        Notice::HandedOut { destination } => log::info!("Machine {destination} has the file."),
    }
}

pub fn start(arguments: Arguments) -> Result<Box<dyn serving::Server>> {
    let file = arguments.hand_out.as_deref().map(|path| FILE_LIMIT.read(path)).transpose()?;
    let (file, to) =
        (Arc::<[u8]>::from(file.unwrap_or_default()), BTreeSet::from_iter(&arguments.to));
    ensure!(to.len() == 1 || !to.contains(&BROADCAST), "give --to either all or some machines");
    let (folder, station) = (Folder::open(&arguments.folder)?, arguments.place.join()?);
    let address = station.address();
    ensure!(!to.contains(&address), "machine {address} is this computer; leave it out of --to");
    let handout = |&to| arguments.pace.apply(Outbox::new(to, Arc::clone(&file), End::Close));

    let server = Server::new(station, folder, to.into_iter().map(handout).collect())?;
    Ok(Box::new(Serving { server, address, rates: RateWatch::default() }))
}

struct Serving {
    server: Server,
    address: u8,
    rates: RateWatch,
}

impl serving::Server for Serving {
    fn announce(&self) {
        log::info!("Serving as NET-{}:; Ctrl-C stops.", self.address);
    }

    fn step(&mut self) -> Result<()> {
        self.rates.look(self.server.station())?.inspect(|advice| log::warn!("{advice}"));
        self.server.step().map(|notices| notices.into_iter().for_each(tell))
    }

    fn stop(self: Box<Self>) -> Result<()> {
        for destination in self.server.still_waiting() {
            match destination {
                BROADCAST => log::warn!("The broadcast was cut short."),
                machine => log::warn!("Machine {machine} has not had the file."),
            }
        }
        self.server.stop()?.into_iter().map(Notice::Saved).for_each(tell);
        Ok(())
    }
}
