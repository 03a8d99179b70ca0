//! The master's events for the host, and the host's answers and jobs.

use super::memory::{COMMAND, REPLY, TIME, WHO, entry};
use super::{Master, Wait, spool};
use crate::hinet::link::{Event, JobOutcome, OrderKind, Report};
use crate::hinet::node::{Code, Node};
use crate::hinet::records::{Login, LoginReply, Time, WhoEntry};
use crate::hinet::{Access, Command, Message, SECTOR_BYTES, user};
use retrolan_placement::placed;

impl Master {
    #[inline(always)]
    pub(super) fn ask_host(&mut self, bytes: u16) {
        (self.wait, self.event_bytes) = (Wait::Host, bytes);
        (self.report.event, self.report.user) = (Event::COMMAND.into(), self.user);
    }

    #[placed(hinet_login)]
    pub(super) fn ask_for_block(&mut self) {
        self.ask_host(0);
        self.report.event = Event::NEXT_BLOCK.into();
    }

    pub(super) fn note_changed_tables(&mut self) {
        self.report.tables_version = self.report.tables_version.wrapping_add(1);
        self.has_outcome = true;
    }

    /// Whether the host's request should be answered now, however long it was willing to wait.
    #[inline(always)]
    pub fn has_news(&self) -> bool {
        self.wait == Wait::Host || self.expects_job || self.has_outcome && self.job.is_none()
    }

    /// The host's requests take longer than a turnaround, so they wait until this is false.
    #[inline(always)]
    pub fn awaits_station(&self) -> bool {
        !matches!(self.wait, Wait::Nothing | Wait::Host | Wait::ReadAck | Wait::NextBlock)
    }

    /// If not, the host's request must not be answered yet: the next would overwrite its data.
    #[inline(always)]
    pub fn is_done_with_request(&self) -> bool {
        !self.uses_request
    }

    /// The host has gone. Polling stops until its next order, and the tables are kept. The station
    /// that was waiting will ask again.
    pub fn pause(&mut self) {
        (self.wait, self.expects_job) = (Wait::Nothing, true);
    }

    /// With the length of the event's bytes, which are at `COMMAND`. A job not begun is dropped.
    pub fn take_report(&mut self) -> (Report, u16) {
        let has_event = self.wait == Wait::Host;
        let report = Report {
            event: if has_event { self.report.event } else { Event::NONE.into() },
            ..self.report
        };
        (self.job, self.report.job) = (None, JobOutcome::NOT_DONE.into());
        // An incident cannot go with an event.
        self.has_outcome = has_event && self.incident.is_some();
        (report, if has_event { self.event_bytes } else { 0 })
    }

    /// `answers` says that the host has been told of the event that the master waits on.
    #[placed(hinet_login)]
    pub fn take_order(
        &mut self,
        node: &mut impl Node,
        order: impl Into<OrderKind>,
        data: u32,
        bytes: u16,
        answers: bool,
    ) {
        let kind;
        (kind, self.expects_job) = order.into().split();
        match kind {
            job @ (OrderKind::BOOT | OrderKind::MIMIC) if !answers => {
                self.job = Some((job, data, bytes))
            }
            answer if answers => self.answer(node, answer, data, bytes),
            _ => {}
        }
    }

    fn answer(&mut self, node: &mut impl Node, answer: OrderKind, data: u32, bytes: u16) {
        let (has_data, is_accepted) =
            (answer == OrderKind::DATA && bytes > 0, answer == OrderKind::ACCEPT);
        self.wait = Wait::Nothing;
        if has_data {
            node.send_block(self.user, data, bytes);
            self.uses_request = true;
        }
        match Command(node.load(COMMAND)) {
            _ if self.report.event() == Event::NEXT_BLOCK => {
                // The first byte of the first block says how many there are.
                let left = if self.blocks_left == 0 { node.load(data) } else { self.blocks_left };
                self.blocks_left = left.saturating_sub(1);
                if has_data && self.blocks_left > 0 {
                    self.wait = Wait::NextBlock;
                }
            }
            Command::READ_128 | Command::READ_1024 if has_data => {
                self.expect_code(node, Wait::ReadAck)
            }
            Command::WRITE | Command::SPOOL if is_accepted => {
                node.send_code(self.user, Message::DATA_ACK);
                spool::note_write(node, self.area, self.user);
            }
            Command::LOGIN => self.end_login(node, is_accepted),
            Command::INTERCEPT => {}
            _ if has_data => {}
            _ => node.send_code(self.user, Message::DENIED),
        }
    }

    #[placed(hinet_login)]
    pub(super) fn end_login(&mut self, node: &mut impl Node, is_accepted: bool) {
        node.store(REPLY + at!(LoginReply, user), if is_accepted { self.user } else { 0 });
        node.copy(REPLY + at!(LoginReply, time), TIME, size_of::<Time>() as u32);
        node.copy(REPLY + at!(LoginReply, serial), COMMAND + at!(Login, serial), 4);
        let code = if is_accepted { Message::LOGIN_ACK } else { Message::DATA_ACK };
        node.send(user::LOGIN, code.0, REPLY, size_of::<LoginReply>() as u16);
        if is_accepted {
            let who = entry(WHO, self.user);
            node.copy(who + at!(WhoEntry, name), COMMAND + at!(Login, name), 8);
            node.copy(who + at!(WhoEntry, since), TIME + at!(Time, clock), 3);
            self.schedule.note_answer(node, self.user);
            (self.blocks_left, self.must_finish_command) = (0, true);
            self.ask_for_block();
        }
    }

    #[inline(never)]
    pub(super) fn begin_job(&mut self, node: &mut impl Node) {
        self.has_outcome = true;
        match self.job {
            Some((OrderKind::BOOT, data, bytes @ 1..)) => {
                node.send_block(user::BOOT, data, bytes);
                (self.job, self.report.job, self.uses_request) =
                    (None, JobOutcome::DONE.into(), true);
            }
            Some((OrderKind::MIMIC, data, bytes)) if bytes == Access::BYTES + SECTOR_BYTES => {
                node.prefetch(Code::MimicJob);
                node.send_block(user::MIMIC, data, Access::BYTES);
                self.expect_code(node, Wait::MimicReady);
                self.uses_request = true;
            }
            _ => (self.job, self.report.job) = (None, JobOutcome::REFUSED.into()),
        }
    }

    pub(super) fn send_to_mimic(&mut self, node: &mut impl Node) {
        if let Some((_, data, _)) = self.job {
            node.send_block(user::MIMIC, data + u32::from(Access::BYTES), SECTOR_BYTES);
            self.expect_code(node, Wait::MimicStored);
        }
    }
}
