//! The disk, the clock and the printer of a board that is master or mimic.

mod board;
pub mod login;
mod mimicking;
mod mirror;
mod modes;
pub mod spool;
pub mod storage;

use super::disk::name::Name;

use crate::link::{Link, Silence};
use anyhow::{Result, ensure};
use board::{Board, RoleLost};
use chrono::{Datelike, NaiveDateTime, Timelike};
use mimicking::{Feeder, Follower};
pub use mirror::CopyState;
use mirror::Examiner;
use retrolan_protocols::hinet::link::{
    Event, Incident, JobOutcome, OrderKind, Report, Role, TIME_BYTES, table,
};
use retrolan_protocols::hinet::master::SPOOL_ENTRIES;
use retrolan_protocols::hinet::records::{ENTRY_BYTES, SpoolEntry};
use retrolan_protocols::hinet::{Access, SpoolState, USERS};
use spool::Spool;

use std::path::PathBuf;
use std::time::Duration;
use storage::{Order, Storage};
use zerocopy::{FromBytes, transmute};

pub const PHASE_1_NAME: &str = "BOOT1";
pub const HD_STATUS_BYTES: usize = 136;
/// `hinet dump` saves these two beside volume 0.
pub const PHASE_1_EXTENSION: &str = "boot1";
pub const HD_STATUS_EXTENSION: &str = "hd-status";
/// This and the interval are in the manual's section 2.
pub const PHASE_1_BYTES: usize = 0x380;
const PHASE_1_INTERVAL: Duration = Duration::from_secs(1);
const LOCKS: u8 = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    LoggedIn {
        user: u8,
        name: Name,
        honour: u8,
    },
    Refused {
        user: u8,
        command: u8,
        reason: String,
    },
    Spooled(PathBuf),
    SpoolFailed(String),
    /// For a mimic, whether it is being polled.
    Mimic {
        is_online: bool,
    },
    MimicRefused(Access),
    /// The board has restarted, and has forgotten its users.
    Restarted,
}

pub struct Options {
    pub is_mimic: bool,
    pub phase_1: Name,
    pub spool_folder: PathBuf,
    pub hd_status: [u8; HD_STATUS_BYTES],
    pub uses_bcd: bool,
    pub clock: fn() -> NaiveDateTime,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            is_mimic: false,
            phase_1: PHASE_1_NAME.parse().unwrap_or_default(),
            spool_folder: "spool".into(),
            hd_status: [0; HD_STATUS_BYTES],
            uses_bcd: false,
            clock: || chrono::Local::now().naive_local(),
        }
    }
}

impl Options {
    fn time(&self) -> [u8; TIME_BYTES] {
        let now = (self.clock)();
        let (tick, year) = (now.nanosecond() / 16_129_033, now.year().unsigned_abs());
        let fields =
            [tick, now.second(), now.minute(), now.hour(), now.month(), now.day(), year % 100];
        fields.map(|field| if self.uses_bcd { field / 10 * 16 + field % 10 } else { field } as u8)
    }
}

pub struct Server {
    board: Board,
    storage: Storage,
    options: Options,
    spool: Spool,
    feeder: Feeder,
    follower: Follower,
    answer: Option<Order>,
    has_mimic: bool,
    /// It listens for another master before it polls.
    is_wary: bool,
    incident: Option<Incident>,
    tables_seen: u8,
    phase_1_at: Duration,
    /// For a disk on which no boot phase 1 is installed.
    pub spare_phase_1: Option<Vec<u8>>,
}

impl Server {
    pub fn start(link: Link, storage: Storage, options: Options) -> Result<Self> {
        Self::start_as(false, link, storage, options)
    }

    /// A master fails instead if it hears a frame, now or whenever its board has restarted.
    pub fn start_if_alone(link: Link, storage: Storage, options: Options) -> Result<Self> {
        Self::start_as(true, link, storage, options)
    }

    fn start_as(is_wary: bool, link: Link, storage: Storage, options: Options) -> Result<Self> {
        let mut server = Self {
            board: Board::new(link),
            spool: Spool::new(&storage, options.spool_folder.clone())?,
            storage,
            options,
            feeder: Feeder::default(),
            follower: Follower::default(),
            answer: None,
            has_mimic: false,
            is_wary,
            incident: None,
            tables_seen: 0,
            phase_1_at: Duration::ZERO,
            spare_phase_1: None,
        };
        server.begin().map(|()| server)
    }

    fn begin(&mut self) -> Result<()> {
        loop {
            match self.take_role() {
                Err(error) if error.is::<RoleLost>() => {
                    self.storage.notices.push(Notice::Restarted)
                }
                ending => return ending,
            }
        }
    }

    fn take_role(&mut self) -> Result<()> {
        (self.has_mimic, self.tables_seen, self.answer) = Default::default();
        if self.options.is_mimic {
            return self.board.begin(Role::MIMIC, self.spool.area);
        }
        ensure!(
            !(self.is_wary && self.board.hears_a_frame()?),
            "the cable has a master already; stop it, or add --mimic"
        );
        self.board.begin(Role::MASTER, self.spool.area)?;
        self.board.write_table(table::MODES, &modes::load(&self.storage)?)?;
        // The zeros were addresses in the original master's memory.
        let mut info = vec![1, USERS, 0, 0, 0, SPOOL_ENTRIES, 0, 0, LOCKS];
        info.resize(128, 0);
        self.board.write_table(table::NET_INFO, &info)?;
        self.board.write_table(table::HD_STATUS, &self.options.hd_status)
    }

    /// From now on a master compares its mimic's copy with its own disk, and mends it.
    pub fn check_mimic(&mut self) {
        self.feeder.examiner.get_or_insert_default();
    }

    /// What this end knows of the mimic's copy.
    pub fn copy(&self) -> CopyState {
        self.feeder.examiner.as_ref().map_or(self.follower.copy, |examiner| examiner.copy)
    }

    /// Tells the owner of volumes that another program has changed.
    pub fn look_at_files(&self) {
        self.storage.volumes().for_each(|(volume, _)| _ = volume.has_changed());
    }

    /// The error, denial or logout that the last step has brought, if any.
    pub fn take_incident(&mut self) -> Option<Incident> {
        self.incident.take()
    }

    /// The sectors written since the start that no mimic has stored.
    pub fn unmimicked(&self) -> usize {
        self.feeder.sectors_waiting()
    }

    /// The board falls silent at once. A write that it has not acknowledged is the station's to repeat.
    pub fn stop(mut self) -> Result<()> {
        self.board.link.greet()
    }

    /// One request to the board, which takes up to 50 ms.
    pub fn step(&mut self) -> Result<Vec<Notice>> {
        let order = match self.answer.take() {
            Some(answer) => answer,
            None => self.next_job(),
        };
        let served = self.board.serve(self.options.time(), &order);
        if served.as_ref().is_err_and(|error| error.is::<Silence>()) {
            self.answer = Some(order.clone());
        }
        match served.and_then(|(report, bytes)| self.take_report(order.kind(), report, &bytes)) {
            Err(error) if error.is::<RoleLost>() => {
                self.storage.notices.push(Notice::Restarted);
                self.begin()?;
            }
            ending => ending?,
        }
        Ok(std::mem::take(&mut self.storage.notices))
    }

    fn take_report(&mut self, order: OrderKind, report: Report, bytes: &[u8]) -> Result<()> {
        let now = self.board.link.now();
        if self.options.is_mimic {
            self.answer = self.follower.take_report(&mut self.storage, report, bytes, now);
            return Ok(());
        } else if order == OrderKind::BOOT && report.job() != JobOutcome::NOT_DONE {
            self.phase_1_at = now + PHASE_1_INTERVAL;
        } else if order == OrderKind::MIMIC && report.job() != JobOutcome::NOT_DONE {
            self.feeder.take_reply(&mut self.storage, report.job() == JobOutcome::DONE, now)?;
        }
        if std::mem::replace(&mut self.has_mimic, report.has_mimic) != report.has_mimic {
            self.storage.notices.push(Notice::Mimic { is_online: report.has_mimic });
            self.feeder.examiner.iter_mut().for_each(Examiner::meet);
        }
        if report.event() != Event::NONE {
            self.answer = Some(self.storage.answer(report.event, report.user, bytes));
        } else {
            self.incident = Incident::read_from_prefix(bytes).ok().map(|(incident, _)| incident);
        }
        if std::mem::replace(&mut self.tables_seen, report.tables_version) != report.tables_version
        {
            self.save_spool()?;
            let modes = self.board.read_table(table::MODES)?;
            if let Err(error) = modes::save(&mut self.storage, &modes) {
                log::warn!("A changed write mode will not outlast this server: {error:#}.");
            }
        }
        self.feeder.queue(self.storage.written.drain(..));

        // Or a station that never stops reading would keep the jobs waiting for ever.
        let has_job = (self.has_mimic && self.unmimicked() > 0) || self.is_phase_1_due();
        if let Some(answer) = self.answer.as_mut().filter(|_| has_job) {
            answer.kind = answer.kind().with_job_to_follow().into();
        }
        Ok(())
    }

    fn is_phase_1_due(&self) -> bool {
        !self.options.is_mimic && self.board.link.now() >= self.phase_1_at
    }

    fn next_job(&mut self) -> Order {
        let now = self.board.link.now();
        if self.is_phase_1_due() {
            let installed = self.storage.program(self.options.phase_1).ok();
            if let Some(mut data) = installed.or_else(|| self.spare_phase_1.clone()) {
                data.resize(PHASE_1_BYTES, 0);
                return Order::new(OrderKind::BOOT, data);
            }
            self.phase_1_at = now + PHASE_1_INTERVAL;
        }
        let write = self.has_mimic.then(|| self.feeder.next_write(&self.storage, now)).flatten();
        write.map_or_else(Order::default, |write| Order::new(OrderKind::MIMIC, write))
    }

    /// A block that cannot be saved keeps its entry, and is tried again with the next.
    fn save_spool(&mut self) -> Result<()> {
        let entries = self.board.read_table(table::SPOOL)?;
        let mut ready: Vec<(SpoolEntry, u8)> =
            entries.as_chunks::<16>().0.iter().map(|entry| transmute!(*entry)).zip(0..).collect();
        ready.retain(|(entry, _)| entry.state == SpoolState::READY);
        ready.sort_by_key(|(entry, _)| entry.job_id);
        for (entry, number) in ready {
            let notice = match self.spool.save(&self.storage, number, &transmute!(entry)) {
                Ok(path) => {
                    self.board.write_table(
                        table::SPOOL + ENTRY_BYTES * u16::from(number),
                        &[SpoolState::FREE.into()],
                    )?;
                    Notice::Spooled(path)
                }
                Err(error) => Notice::SpoolFailed(format!("{error:#}")),
            };
            self.storage.notices.push(notice);
        }
        Ok(())
    }
}
