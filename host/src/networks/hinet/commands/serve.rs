use super::telling::{describe_incident, tell, tell_of_copy};
use crate::console::board::BoardChoice;
use crate::image::companion;
use crate::input::Limit;
use crate::network::Id;
use crate::network::serving;

use crate::networks::hinet::disk::Volume;
use crate::networks::hinet::disk::name::Name;

use crate::networks::hinet::server::storage::Storage;
use crate::networks::hinet::server::{
    HD_STATUS_BYTES, HD_STATUS_EXTENSION, Notice, Options, PHASE_1_BYTES, PHASE_1_EXTENSION,
    PHASE_1_NAME, Server,
};
use anyhow::{Context, Result, bail, ensure};

use retrolan_tools::tool;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

const HD_STATUS_LIMIT: Limit =
    Limit { bytes: HD_STATUS_BYTES as u64, remedy: "give only the status" };
const PHASE_1_LIMIT: Limit =
    Limit { bytes: PHASE_1_BYTES as u64, remedy: "a station takes no more as boot phase 1" };
const REPLY_LIMIT: Limit = Limit { bytes: 1024, remedy: "make the program print less" };

/// Be a HiNet's master, which has the disk, or its mimic, which keeps a copy
#[derive(clap::Args)]
pub struct Arguments {
    /// Files made by `hinet mkdisk` or `hinet dump`, which become volumes 0 to 3
    #[arg(required = true, value_name = "VOLUME")]
    volumes: Vec<PathBuf>,
    /// Be the mimic of another master, starting from a copy of its disk
    #[arg(long, conflicts_with_all = ["read_only", "spool", "boot1", "hd_status", "bcd", "intercept"])]
    mimic: bool,
    /// Deny every write
    #[arg(long)]
    read_only: bool,
    /// Where finished print jobs go
    #[arg(long, value_name = "FOLDER", default_value = "spool")]
    spool: PathBuf,
    /// The installed program that is boot phase 1
    #[arg(long, value_name = "NAME", default_value = PHASE_1_NAME)]
    boot1: Name,
    /// The 136 bytes that answer HD Status, in place of those that `hinet dump` saved, or zeros
    #[arg(long, value_name = "FILE")]
    hd_status: Option<PathBuf>,
    /// Unverified: send the date and time in BCD
    #[arg(long)]
    bcd: bool,
    /// Run this for each command that starts with 0, with the user's number and the command in
    /// hexadecimal as arguments; what it prints within a second is the reply
    #[arg(long, value_name = "PROGRAM")]
    intercept: Option<PathBuf>,
    #[command(flatten)]
    choice: BoardChoice,
}

fn intercept(program: &Path, user: u8, command: &[u8]) -> Result<Vec<u8>> {
    let shell = xshell::Shell::new()?;
    let line = shell.cmd(program).args([user.to_string(), crate::capture::summary::hex(command)]);
    let reply = tool::first_output(line, REPLY_LIMIT.bytes + 1, Duration::from_secs(1))?;
    let reply = reply.with_context(|| format!("{} took over a second", program.display()))?;
    REPLY_LIMIT.check(reply.len() as u64).context("the reply").map(|()| reply)
}

/// What `hinet dump` saved beside the volume, if nothing of that name is installed on it.
fn spare_phase_1(storage: &Storage, name: Name) -> Result<Option<Vec<u8>>> {
    let saved = companion(storage.system().path(), PHASE_1_EXTENSION);
    match storage.program(name) {
        Ok(code) if code.len() > PHASE_1_BYTES => {
            log::warn!("Only the first {PHASE_1_BYTES} bytes of {name} are sent as boot phase 1.");
            Ok(None)
        }
        Ok(_) => Ok(None),
        Err(error) if name.to_string() != PHASE_1_NAME => {
            bail!("{error}; see `retrolan hinet list`")
        }
        Err(_) => saved.exists().then(|| PHASE_1_LIMIT.read(&saved)).transpose(),
    }
}

pub fn start(arguments: Arguments) -> Result<Box<dyn serving::Server>> {
    let mut volumes = Vec::new();
    for (path, number) in arguments.volumes.iter().zip(0..) {
        let volume = Volume::open(path, arguments.read_only)?;
        ensure!(
            !(arguments.mimic && volume.is_read_only()),
            "{} is read-only, so it cannot mimic",
            path.display()
        );
        let protection = if volume.is_read_only() { ", read-only" } else { "" };
        log::info!(
            "Volume {number}: {}, {} partitions{protection}",
            path.display(),
            volume.partitions()?.len()
        );
        volumes.push(volume);
    }
    let mut storage = Storage::new(volumes)?;
    if let Some(program) = arguments.intercept.clone() {
        storage.intercept = Some(Box::new(move |user, command| intercept(&program, user, command)));
    }
    let mut options = Options {
        is_mimic: arguments.mimic,
        phase_1: arguments.boot1,
        spool_folder: arguments.spool.clone(),
        uses_bcd: arguments.bcd,
        ..Options::default()
    };
    let spare = if arguments.mimic { None } else { spare_phase_1(&storage, arguments.boot1)? };
    let saved_status =
        Some(companion(storage.system().path(), HD_STATUS_EXTENSION)).filter(|path| path.exists());
    if let Some(path) = arguments.hd_status.as_ref().or(saved_status.as_ref()) {
        let bytes = HD_STATUS_LIMIT.read(path)?;
        options.hd_status[..bytes.len()].copy_from_slice(&bytes);
    }

    let mut server =
        Server::start_if_alone(arguments.choice.open_for(Id::Hinet)?, storage, options)?;
    server.spare_phase_1 = spare;
    if !arguments.mimic {
        server.check_mimic();
    }
    Ok(Box::new(Serving {
        server,
        is_mimic: arguments.mimic,
        has_had_mimic: false,
        names: HashMap::new(),
    }))
}

struct Serving {
    server: Server,
    is_mimic: bool,
    has_had_mimic: bool,
    /// By user number.
    names: HashMap<u8, Name>,
}

impl serving::Server for Serving {
    fn announce(&self) {
        log::info!(
            "Serving as the {}; Ctrl-C stops.",
            if self.is_mimic { "mimic" } else { "master" }
        );
    }

    fn step(&mut self) -> Result<()> {
        let copy = self.server.copy();
        let notices = self.server.step()?;
        self.has_had_mimic |= notices.contains(&Notice::Mimic { is_online: true });
        for notice in notices {
            if let Notice::LoggedIn { user, name, .. } = notice {
                self.names.insert(user, name);
            }
            tell(notice, self.is_mimic);
        }
        if let Some(incident) = self.server.take_incident() {
            log::info!("{}", describe_incident(incident, self.names.get(&incident.user)));
        }
        if self.server.copy() != copy {
            tell_of_copy(self.server.copy());
        }
        Ok(())
    }

    fn look_at_files(&mut self) {
        self.server.look_at_files();
    }

    fn stop(self: Box<Self>) -> Result<()> {
        if self.has_had_mimic && self.server.unmimicked() > 0 {
            log::warn!(
                "The mimic lacks {} sectors; it catches up when both run again.",
                self.server.unmimicked()
            );
        }
        self.server.stop()
    }
}
