//! The master: polls, and runs each exchange. What needs the disk becomes an event for the host,
//! and the line waits for its answer, as it did for the original's disk.

mod commands;
mod host;
mod incidents;
mod locks;
pub mod memory;
mod modes;
mod numbers;
mod schedule;
mod spool;

pub use spool::{ENTRIES as SPOOL_ENTRIES, FIRST_SECTOR as FIRST_SPOOL_SECTOR};

use super::link::{Incident, JobOutcome, OrderKind, Report, SpoolArea, Trouble};
use super::node::{Code, Heard, Node};
use super::records::{ENTRY_BYTES, Login, WhoEntry};
use super::settings::{Patience, Settings};
use super::{Access, Command, Message, Mode, SECTOR_BYTES, SpoolState, USERS, user};
use memory::{COMMAND, HD_STATUS, LOCKS_USED, MODES, REPLY, SPOOL, TIME, WHO, entry};
use numbers::Search;
use retrolan_placement::placed;
use schedule::Schedule;

const LONGEST_COMMAND_BYTES: u16 = size_of::<Login>() as u16;
/// An interrupt routine answers a poll, but a program sends the rest of an exchange.
const DATA_PATIENCE_US: u32 = 4000;
/// A mimic answers once its disk has the sector.
const MIMIC_PATIENCE_US: u32 = 500_000;
/// Longer than any frame: the line is jammed.
const JAM_US: u32 = 25_000;
/// Manual, section 4, under the hog command.
const HOG_US: u32 = 16_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wait {
    Nothing,
    Host,
    /// These go on by themselves when a frame has been sent.
    SpoolTable,
    StatusRest,
    NextBlock,
    /// These wait for a frame.
    Command,
    Login,
    FreeNumber,
    MimicPoll,
    ReadAck,
    StatusAck,
    Sector,
    DeniedSector,
    MimicReady,
    MimicStored,
    HogEnd,
}

pub struct Master {
    pub patience: Patience,
    wait: Wait,
    /// Whom the exchange is with.
    user: u8,
    since: u32,
    settings: Settings,
    area: SpoolArea,
    report: Report,
    event_bytes: u16,
    blocks_left: u8,
    search: Search,
    /// Free numbers up to this one have been polled, and the next so many times.
    highest_polled: u8,
    silences: u8,
    /// The host's job: its order, address and length.
    job: Option<(OrderKind, u32, u16)>,
    /// An exchange is using the host's request, which must stay where it is.
    uses_request: bool,
    expects_job: bool,
    /// A job has been run, the tables have changed, or there is an incident.
    has_outcome: bool,
    /// `finish_command` has yet to run for the last command.
    must_finish_command: bool,
    opens_block: Option<u8>,
    mode_is_legal: bool,
    is_denied: bool,
    incident: Option<Incident>,
    schedule: Schedule,
}

impl Master {
    /// With nobody logged in, and every partition writable.
    #[inline(always)]
    pub fn new(node: &mut impl Node, settings: Settings, area: SpoolArea) -> Self {
        let mut schedule = Schedule::new(node.now());
        // Unless the power has been off, the last master's users are still in the table.
        (1..USERS)
            .filter(|&user| node.load(entry(WHO, user)) != 0)
            .for_each(|user| schedule.set_suspect(user, true));
        (TIME..TIME + 7).chain(WHO..MODES).for_each(|at| node.store(at, 0));
        (MODES..MODES + 256).for_each(|at| node.store(at, Mode::READ_WRITE.0));
        node.store(WHO, WhoEntry::ANSWERING);
        (WHO + at!(WhoEntry, name)..).zip(b"MASTER  ").for_each(|(at, &byte)| node.store(at, byte));
        (0..SPOOL_ENTRIES).for_each(|number| node.store(entry(SPOOL, number), SpoolState::FREE.0));
        locks::clear(node, None);
        node.store(LOCKS_USED, 0);
        Self {
            wait: Wait::Nothing,
            user: 0,
            since: 0,
            settings,
            area: SpoolArea { block_shift: area.block_shift.min(7), ..area },
            report: Report::default(),
            event_bytes: 0,
            blocks_left: 0,
            search: Search::Due,
            highest_polled: 0,
            silences: 0,
            job: None,
            uses_request: false,
            // The host has tables to fill in first.
            expects_job: true,
            has_outcome: false,
            must_finish_command: false,
            opens_block: None,
            mode_is_legal: false,
            is_denied: false,
            incident: None,
            patience: Patience::USUAL,
            schedule,
        }
    }

    #[placed(ram)]
    pub fn poll(&mut self, node: &mut impl Node) {
        if core::mem::take(&mut self.must_finish_command) {
            self.finish_command(node);
        }
        if node.is_sending() {
            self.since = node.now();
            return;
        }
        self.uses_request &= self.job.is_some();
        match self.wait {
            Wait::Nothing => self.begin_exchange(node),
            Wait::Host => {}
            Wait::SpoolTable => {
                self.reply_with(node, SPOOL, ENTRY_BYTES * u16::from(SPOOL_ENTRIES))
            }
            Wait::StatusRest => self.reply_with(node, HD_STATUS + 8, 128),
            Wait::NextBlock => self.ask_for_block(),
            wait => {
                let heard = node.heard();
                if heard.is_some() || self.has_waited(node) {
                    self.wait = Wait::Nothing;
                    // A late frame must not land in a buffer that is in use by then.
                    node.listen(user::MASTER, COMMAND, 0);
                    self.on_frame_or_silence(node, wait, heard);
                }
            }
        }
    }

    #[inline(always)]
    fn has_waited(&self, node: &mut impl Node) -> bool {
        let patience_us = match self.wait {
            Wait::HogEnd => return node.has_passed(self.since, HOG_US),
            Wait::MimicStored => return node.has_passed(self.since, MIMIC_PATIENCE_US),
            Wait::Command | Wait::Login | Wait::FreeNumber | Wait::MimicPoll => {
                self.patience.0.into()
            }
            _ => DATA_PATIENCE_US,
        };
        node.quiet_us() > patience_us || node.has_passed(self.since, JAM_US)
    }

    #[inline(always)]
    fn begin_exchange(&mut self, node: &mut impl Node) {
        if self.job.is_some() {
            return self.begin_job(node);
        }
        let Some(user) = (!self.expects_job).then(|| self.schedule.next(node)).flatten() else {
            return;
        };
        if user == user::LOGIN && self.search != Search::Done {
            return self.search_before_login(node);
        }
        self.poll_user(node, user);
    }

    #[inline(always)]
    fn poll_user(&mut self, node: &mut impl Node, user: u8) {
        self.user = user;
        node.prefetch(if user < USERS { Code::Commands } else { Code::MimicJob });
        node.send_code(user, Message::POLL);
        node.listen(user::MASTER, COMMAND, LONGEST_COMMAND_BYTES);
        self.wait = match user {
            user::LOGIN => Wait::Login,
            user::MIMIC => Wait::MimicPoll,
            _ => Wait::Command,
        };
    }

    #[inline(always)]
    fn on_frame_or_silence(&mut self, node: &mut impl Node, wait: Wait, heard: Option<Heard>) {
        let bytes = heard.filter(|heard| heard.is_good).map_or(0, |heard| heard.bytes);
        match wait {
            Wait::Command if bytes > 0 => {
                self.schedule.note_answer(node, self.user);
                self.run_command(node, bytes);
            }
            Wait::Command if heard.is_none() => {
                if self.schedule.note_miss(node, self.user) {
                    self.log_out(node, Trouble::SILENT);
                }
            }
            Wait::Sector if bytes == SECTOR_BYTES => self.ask_host(Access::BYTES + SECTOR_BYTES),
            Wait::Login
                if bytes != LONGEST_COMMAND_BYTES
                    || Command(node.load(COMMAND)) != Command::LOGIN =>
            {
                node.send_code(user::LOGIN, Message::LOGIN_NACK);
            }

            _ => self.on_other_reply(node, wait, heard.map(|_| bytes)),
        }
    }

    /// `bytes` is 0 for a damaged frame.
    #[placed(hinet_replies)]
    fn on_other_reply(&mut self, node: &mut impl Node, wait: Wait, bytes: Option<u16>) {
        let buffer = if wait == Wait::MimicPoll { COMMAND } else { REPLY };
        match (wait, (bytes == Some(1)).then(|| Message(node.load(buffer)))) {
            (Wait::ReadAck, Some(Message::DATA_ACK)) => self.note_read(node),
            (Wait::Login, _) => self.begin_login(node),
            (Wait::FreeNumber, _) => self.on_poll_of_free_number(node, bytes.is_some()),
            (Wait::MimicPoll, code) => self.report.has_mimic = code == Some(Message::POLL_ACK),
            (Wait::DeniedSector, _) if bytes == Some(SECTOR_BYTES) => {
                node.send_code(self.user, Message::DENIED);
            }
            (Wait::HogEnd, code) if bytes.is_some() && code != Some(Message::POLL_ACK) => {
                self.expect_code(node, Wait::HogEnd);
            }
            (Wait::MimicReady, Some(Message::MESSAGE_ACK)) => self.send_to_mimic(node),
            (Wait::MimicStored, Some(Message::DATA_ACK)) => {
                self.report.job = JobOutcome::DONE.into()
            }
            (Wait::MimicReady | Wait::MimicStored, Some(Message::DENIED)) => {
                self.report.job = JobOutcome::REFUSED.into()
            }
            (Wait::StatusAck, Some(Message::STATUS_ACK)) | (Wait::HogEnd, _) => {}
            _ => self.note_wrong_reply(node, wait, bytes),
        }
        if self.wait != Wait::MimicStored && matches!(wait, Wait::MimicReady | Wait::MimicStored) {
            self.job = None;
        }
    }

    #[inline(always)]
    fn reply_with(&mut self, node: &mut impl Node, address: u32, bytes: u16) {
        node.send_block(self.user, address, bytes);
        self.wait = Wait::Nothing;
    }

    #[inline(always)]
    fn expect_code(&mut self, node: &mut impl Node, wait: Wait) {
        node.listen(user::MASTER, REPLY, 1);
        self.wait = wait;
    }

    /// Releases all that the user had.
    #[inline(never)]
    fn log_out(&mut self, node: &mut impl Node, why: Trouble) {
        self.note(node, why);
        if why == Trouble::SILENT {
            self.schedule.set_suspect(self.user, true);
        }
        node.store(entry(WHO, self.user), 0);
        self.search = Search::Due;
        locks::clear(node, Some(self.user));
        modes::release_all(node, self.user);
        spool::close(node, self.user, false);
    }
}
