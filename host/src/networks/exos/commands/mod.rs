pub mod config;
mod serial;
pub mod serve;
#[cfg(windows)]
mod socket;

use crate::console::board::BoardChoice;
use crate::console::progress::Progress;
use crate::input::Limit;
use crate::network::Id;
use crate::networks::exos::outbox::{End, Outbox};
use crate::networks::exos::rate::RateWatch;
use crate::networks::exos::station::{Block, Station};
use crate::output::{cannot_write, create_new};
use anyhow::{Context, Result, ensure};
use retrolan_protocols::exos::{BROADCAST, CATCH_ALL, is_machine};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A larger file would take hours to send.
const FILE_LIMIT: Limit = Limit { bytes: 16 << 20, remedy: "send a smaller file" };

/// Exchange a file with an Enterprise computer, or connect to its serial port
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Send a file to a machine that reads NET:
    Send {
        /// The file to send
        file: PathBuf,
        /// A machine from 1 to 32; or, unacknowledged, all
        #[arg(long, value_name = "MACHINE", value_parser = destination)]
        to: u8,
        /// End only a record, so that the machine may read on
        #[arg(long)]
        flush: bool,
        /// Give up after a block has been tried this often; 0 is never
        #[arg(long, value_name = "N", default_value_t = 200)]
        tries: u8,
        #[command(flatten)]
        pace: Pace,
        #[command(flatten)]
        place: Place,
    },
    /// Write what a machine sends to a new file, until it closes its channel
    Receive {
        /// The new file
        file: PathBuf,
        /// Which machine, if not the first that sends
        #[arg(long, value_name = "MACHINE", value_parser = machine)]
        from: Option<u8>,
        /// Stop at the end of a record, too
        #[arg(long)]
        record: bool,
        #[command(flatten)]
        place: Place,
    },
    /// Be the far end of SERIAL:, behind a pseudo-terminal or, on Windows, a TCP port
    Serial(serial::Arguments),
}

#[derive(clap::Args)]
pub struct Place {
    /// This computer's machine number, if not the one in `retrolan config`
    #[arg(long, value_name = "MACHINE", value_parser = machine)]
    node: Option<u8>,
    #[command(flatten)]
    choice: BoardChoice,
}

impl Place {
    fn join(&self) -> Result<Station> {
        Station::join(self.choice.open_for(Id::Exos)?, self.node)
    }
}

#[derive(clap::Args)]
pub struct Pace {
    /// Milliseconds between the blocks of a broadcast, for the machines to read each
    #[arg(long, value_name = "MS", default_value_t = 300)]
    pause: u16,
}

impl Pace {
    fn apply(&self, mut outbox: Outbox) -> Outbox {
        outbox.pause = Duration::from_millis(self.pause.into());
        outbox
    }
}

fn machine(text: &str) -> Result<u8, &'static str> {
    text.trim().parse().ok().filter(|&number| is_machine(number)).ok_or("give 1 to 32")
}

fn destination(text: &str) -> Result<u8, &'static str> {
    if text == "all" { Ok(BROADCAST) } else { machine(text).map_err(|_| "give 1 to 32, or all") }
}

fn send(mut outbox: Outbox, bytes: usize, tries: u8, place: &Place) -> Result<()> {
    let (mut station, is_interrupted) = (place.join()?, crate::console::interrupt::watch()?);
    let (progress, address, mut has_waited) =
        (Progress::of_bytes(bytes as u64), station.address(), false);
    let ending = outbox.send(&mut station, tries, |outbox, news| {
        let sent = outbox.bytes_sent();
        progress.reach(sent as u64);
        if sent == 0 && news.failures > 0 && !std::mem::replace(&mut has_waited, true) {
            log::info!("Waiting for machine {} to read NET-{address}:", outbox.destination);
            log::info!("If it has EXOS 2.0, type SET SERIAL BAUD 15 there first.");
        }
        ensure!(outbox.is_done() || !is_interrupted(), "stopped after {sent} of {bytes} bytes");
        Ok(())
    });
    drop(progress);
    ending.and_then(|()| station.leave())?;
    Ok(writeln!(std::io::stdout(), "{bytes} bytes sent")?)
}

/// One machine's file, as it arrives.
struct Arrival<'a> {
    path: &'a Path,
    file: File,
    from: Option<u8>,
    stops_at_record: bool,
    bytes: u64,
    has_ended: bool,
    has_hole: bool,
}

impl Arrival<'_> {
    fn take(&mut self, block: &Block) -> Result<()> {
        if self.has_ended || *self.from.get_or_insert(block.source) != block.source {
            log::info!("Left out {} bytes from machine {}.", block.data.len(), block.source);
            return Ok(());
        }
        self.bytes += block.data.len() as u64;
        self.has_hole |= block.follows_loss;
        self.has_ended = block.ends_file || (block.ends_record && self.stops_at_record);
        let written = self.file.write_all(&block.data);
        written.with_context(|| cannot_write(self.path))
    }
}

fn receive(path: &Path, from: Option<u8>, stops_at_record: bool, place: &Place) -> Result<()> {
    let (mut station, is_interrupted) = (place.join()?, crate::console::interrupt::watch()?);
    let address = station.address();
    ensure!(from != Some(address), "machine {address} is this computer; choose another --node");
    let file = create_new(path)?;
    let mut arrival =
        Arrival { path, file, from, stops_at_record, bytes: 0, has_ended: false, has_hole: false };
    station.open(from.unwrap_or(CATCH_ALL))?;
    log::info!("Receiving what is sent to NET-{address}:; Ctrl-C stops.");
    let progress = Progress::of_unknown_bytes();
    let mut rates = RateWatch::default();
    while !arrival.has_ended && !is_interrupted() {
        rates.look(&mut station)?.inspect(|advice| log::warn!("{advice}"));
        let Some(block) = station.poll()?.block else { continue };
        // Other machines then get no acknowledgement, and keep their blocks.
        if arrival.from.is_none() {
            station.open(block.source).and_then(|()| station.close(CATCH_ALL))?;
        }
        arrival.take(&block)?;
        progress.reach(arrival.bytes);
    }
    drop(progress);
    station.leave()?.iter().try_for_each(|block| arrival.take(block))?;
    writeln!(std::io::stdout(), "{} bytes received", arrival.bytes)?;
    ensure!(!arrival.has_hole, "part of the broadcast was missed; have it sent to NET-{address}:");
    ensure!(
        arrival.has_ended,
        "stopped before the end of the file; {} has what came",
        path.display()
    );
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match &arguments.verb {
        Verb::Send { file, to, flush, tries, pace, place } => {
            let (file, end) =
                (FILE_LIMIT.read(file)?, if *flush { End::Flush } else { End::Close });
            let bytes = file.len();
            send(pace.apply(Outbox::new(*to, file, end)), bytes, *tries, place)
        }
        Verb::Receive { file, from, record, place } => receive(file, *from, *record, place),
        Verb::Serial(arguments) => serial::run(arguments),
    }
}
