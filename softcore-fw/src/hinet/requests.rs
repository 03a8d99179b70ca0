//! The USB host's requests, and the role that the board plays for it.
//!
//! A kilobyte takes 1.7 ms to come over USB, which with the round trip is more than the original's
//! disk took. So a read's frame starts while its data is still arriving. Its last byte waits for
//! the request's CRC, and if that is wrong the frame runs dry and is aborted.

use super::line::{Channel, Line};
use crate::link::{FREE_SPACE, Identity, Link, Reader, Slot, Sniffer, Writer};
use crate::register::{Read, Write};
use crate::timer::Deadline;
use crate::{isa, sdlc};
use retrolan_placement::placed;
use retrolan_platform::memory::LINK;
use retrolan_platform::registers::*;
use retrolan_platform::settings::Network;
use retrolan_protocols::hinet::Command;
use retrolan_protocols::hinet::MAX_DATA_BYTES;
use retrolan_protocols::hinet::link::{
    self, Event, MAX_TABLE_BYTES, ORDER_AT, OrderKind, SpoolArea, TIME_BYTES, table,
};
use retrolan_protocols::hinet::master::Master;
use retrolan_protocols::hinet::master::memory::{COMMAND, NET_INFO, SCRATCH, TIME, of_table};
use retrolan_protocols::hinet::mimic::Mimic;
use retrolan_protocols::hinet::node::{Code, Node};
use retrolan_protocols::hinet::settings::{Patience, Settings};
use retrolan_protocols::hinet::station::{Outcome, Station};
use retrolan_protocols::link::{Kind, REPLY_HEADER_BYTES, REQUEST_HEADER_BYTES, Status};
use retrolan_protocols::sdlc::CRC_BYTES;

const IDENTITY: Identity = Identity { personality: "hinet", network: Network::Hinet };
const ORDER: u32 = FREE_SPACE.start + (REQUEST_HEADER_BYTES + ORDER_AT) as u32;
const DATA: u32 = ORDER + 3;
const REPLY: u32 = DATA + MAX_DATA_BYTES as u32 + CRC_BYTES as u32;
const SLOT: Slot = Slot { start: FREE_SPACE.start, bytes: REPLY - FREE_SPACE.start };
const _: () = assert!(REPLY + 16 + MAX_TABLE_BYTES as u32 <= NET_INFO);
/// A station's records follow its list, where a repeat of the request leaves them alone.
const LIST_SLOT: Slot = Slot { start: FREE_SPACE.start, bytes: FREE_SPACE.end - FREE_SPACE.start };
const RECORDS_GAP: u32 = (CRC_BYTES + REPLY_HEADER_BYTES + 1) as u32;
/// Enough to keep the line busy while code is fetched from the flash.
const LEAD_BYTES: u32 = 48;

#[expect(clippy::large_enum_variant, reason = "there is one, and no heap")]
enum Role {
    None,
    Master(Master),
    Mimic(Mimic),
    Station(Station),
    Sniffer(Sniffer),
}

pub struct Requests {
    link: Link,
    role: Role,
    settings: Settings,
    patience: Patience,
    /// A request waits for its reply.
    is_open: bool,
    deadline: Deadline,
    /// The host has been told of an event, and has not answered.
    event_is_out: bool,
    /// The count of link errors when an order was taken before its request had ended.
    early_errors: Option<u32>,
    /// Where the reply to a station's list starts.
    list_reply: u32,
}

impl Requests {
    pub fn new(settings: Settings, patience: Patience) -> Self {
        Self {
            link: Link::new(SLOT),
            role: Role::None,
            settings,
            patience,
            is_open: false,
            deadline: Deadline::default(),
            event_is_out: false,
            early_errors: None,
            list_reply: 0,
        }
    }

    #[inline(always)]
    pub fn is_sniffing(&self) -> bool {
        matches!(self.role, Role::Sniffer(_))
    }

    #[inline(always)]
    pub fn poll(&mut self, line: &mut Line) {
        let (node, mut is_due) = (&mut line.channels[1], self.deadline.has_passed());
        match &mut self.role {
            Role::Master(master) => {
                master.poll(node);
                if master.awaits_station() {
                    return line.feed();
                }
                is_due = (is_due || (self.is_open && master.has_news()))
                    && master.is_done_with_request();
            }
            Role::None => is_due = false,
            _ => is_due |= self.poll_station_or_mimic(node),
        }
        line.feed();
        if is_due
            || (!self.is_open
                && (self.event_is_out || self.early_errors.is_some() || self.link.has_frame()))
        {
            self.advance(line, is_due);
        }
    }

    /// Whether the open request should be answered.
    #[placed(hinet_mimic_job)]
    fn poll_station_or_mimic(&mut self, node: &mut Channel) -> bool {
        match &mut self.role {
            Role::Mimic(mimic) => {
                mimic.poll(node);
                self.is_open && mimic.report().0.event() != Event::NONE
            }
            Role::Station(station) => {
                if station.is_busy() {
                    self.deadline = Deadline::of_host();
                }
                let outcome = station.advance(node);
                outcome.into_iter().for_each(|outcome| {
                    node.store(self.list_reply + REPLY_HEADER_BYTES as u32, outcome.into())
                });
                outcome.is_some()
            }
            Role::Sniffer(sniffer) => {
                while let Some(received) = sdlc::receive() {
                    sniffer.record(received);
                }
                self.is_open && sniffer.is_worth_sending()
            }
            _ => false,
        }
    }

    #[inline(never)]
    fn advance(&mut self, line: &mut Line, is_due: bool) {
        let node = &mut line.channels[1];
        if self.is_open {
            self.close(node);
        } else if self.event_is_out && node.is_sending() {
            // A quick host's answer must wait for the login's acknowledgement to leave.
        } else if self.link.has_frame() {
            self.accept(line);
        } else if is_due {
            self.lose_host(node);
        } else if let Some(errors) = self.early_errors {
            node.held_from = Some(LINK + LINK_PROGRESS.read())
                .filter(|_| LINK_ERRORS.read() == errors)
                .or(Some(0));
        } else if LINK + LINK_PROGRESS.read() > DATA + LEAD_BYTES {
            self.take_order_early(node);
        }
    }

    #[inline(never)]
    fn take_order_early(&mut self, node: &mut Channel) {
        let (errors, bytes) = (LINK_ERRORS.read(), node.load_word(ORDER + 1));
        let is_new = self.link.is_new(node.load(SLOT.start))
            && Kind(node.load(SLOT.start + 1)) == Kind::HINET_SERVE;
        let order = OrderKind(node.load(ORDER));
        if let Role::Master(master) = &mut self.role
            && is_new
            && order.split().0 == OrderKind::DATA
            && (128..=MAX_DATA_BYTES).contains(&bytes)
        {
            master.take_order(node, order, DATA, bytes, true);
            (self.event_is_out, self.early_errors, node.held_from) =
                (false, Some(errors), Some(DATA + LEAD_BYTES));
        }
    }

    #[inline(never)]
    fn lose_host(&mut self, node: &mut Channel) {
        let Role::Master(master) = &mut self.role else { return self.drop_role(node) };
        master.pause();
        (self.event_is_out, self.early_errors, self.deadline) = (false, None, Deadline::of_host());
    }

    #[inline(never)]
    fn drop_role(&mut self, node: &mut Channel) {
        self.role = Role::None;
        (self.event_is_out, self.early_errors) = (false, None);
        node.listen(0, 0, 0);
        SDLC_ACCEPT_ALL.write(1);
    }

    #[inline(never)]
    fn close(&mut self, node: &mut Channel) {
        let (report, bytes) = match &mut self.role {
            Role::Master(master) => master.take_report(),
            Role::Mimic(mimic) => mimic.report(),
            Role::Station(station) => {
                let result = Writer { start: self.list_reply, address: station.next_record };
                return self.reply(Status::DONE, &result);
            }
            Role::Sniffer(sniffer) => {
                self.is_open = false;
                self.deadline = Deadline::of_host();
                return sniffer.reply(&mut self.link);
            }
            Role::None => Default::default(),
        };
        let mut result = Link::result_at(REPLY);
        result.put(&report.emit());
        node.copy(result.address, COMMAND, bytes.into());
        result.address += u32::from(bytes);
        self.event_is_out = report.event() != Event::NONE;
        if let Role::Master(master) = &mut self.role
            && !self.event_is_out
            && let Some(incident) = master.take_incident()
        {
            result.put(&incident.emit());
        }
        self.reply(Status::DONE, &result);
        if report.event() == Event::COMMAND && Command(node.load(COMMAND)) == Command::LOGIN {
            node.prefetch_login();
        }
    }

    #[placed(hinet_caller)]
    fn accept(&mut self, line: &mut Line) {
        let early_errors = self.early_errors.take();
        if !self.link.accept() {
            return;
        }
        let (node, mut arguments) = (&mut line.channels[1], self.link.arguments());
        let opened = match self.link.kind {
            Kind::HINET_SERVE => self.serve(node, arguments, early_errors),
            Kind::HINET_CALLS => self.begin_list(node, arguments),
            Kind::SNIFF => arguments.next().ok_or(Status::MALFORMED).inspect(|_| {
                if !self.is_sniffing() {
                    self.drop_role(node);
                    self.role = Role::Sniffer(Sniffer::start());
                }
            }),
            _ => return self.answer_at_once(line),
        };
        match opened {
            Ok(wait_ms) => {
                self.is_open = true;
                self.deadline = Deadline::after_ms(wait_ms.into());
            }
            Err(status) => self.reply(status, &Link::short_result()),
        }
    }

    /// This and the next return how long the request may wait.
    fn serve(
        &mut self,
        node: &mut Channel,
        arguments: Reader,
        early_errors: Option<u32>,
    ) -> Result<u8, Status> {
        let (order, bytes) = (OrderKind(node.load(ORDER)), node.load_word(ORDER + 1));
        if !matches!(self.role, Role::Master(_) | Role::Mimic(_)) {
            return Err(Status::NOT_JOINED);
        } else if arguments.address + arguments.remaining != DATA + u32::from(bytes) {
            return Err(Status::MALFORMED);
        }
        let answers = core::mem::take(&mut self.event_is_out);
        match (&mut self.role, early_errors) {
            (_, Some(errors)) => node.held_from = (errors != LINK_ERRORS.read()).then_some(0),
            (Role::Master(master), _) => master.take_order(node, order, DATA, bytes, answers),
            (Role::Mimic(mimic), _) if answers => mimic.answer(node, order),
            _ => {}
        }
        node.copy(TIME, arguments.address + 1, TIME_BYTES as u32);
        if let Role::Mimic(_) = self.role {
            node.prefetch(Code::MimicJob);
        }
        Ok(node.load(arguments.address))
    }

    #[inline(never)]
    fn begin_list(&mut self, node: &mut Channel, list: Reader) -> Result<u8, Status> {
        let Role::Station(station) = &mut self.role else { return Err(Status::NOT_JOINED) };
        let end = list.address + list.remaining;
        if station.begin(node, list.address, RECORDS_GAP, FREE_SPACE.end) != Some(end + RECORDS_GAP)
        {
            station.cancel();
            return Err(Status::MALFORMED);
        }
        self.list_reply = Link::result_at(end + CRC_BYTES as u32).start;
        node.store(end + RECORDS_GAP - 1, Outcome::RUNNING.into());
        Ok(u8::MAX)
    }

    #[inline(never)]
    fn answer_at_once(&mut self, line: &mut Line) {
        let node = &mut line.channels[1];
        if self.is_sniffing() || self.link.kind == Kind::HELLO {
            self.drop_role(node);
        }
        let mut result = Link::short_result();
        let status_of = |done: Option<()>| done.map_or(Status::MALFORMED, |()| Status::DONE);
        let status = match self.link.kind {
            Kind::HINET_BEGIN => status_of(self.begin(node)),
            Kind::HINET_READ_TABLE | Kind::HINET_WRITE_TABLE
                if matches!(self.role, Role::Master(_)) =>
            {
                result = Link::result_at(REPLY);
                status_of(self.use_table(node, &mut result))
            }
            Kind::HINET_READ_TABLE | Kind::HINET_WRITE_TABLE => Status::NOT_JOINED,
            _ => IDENTITY
                .answer(&self.link, &mut result, |result| put_counters(&line.frames, result)),
        };
        self.reply(status, &result);
    }

    #[inline(never)]
    fn begin(&mut self, node: &mut Channel) -> Option<()> {
        let [role, partition, volume, block_shift] = self.link.arguments().read()?;
        self.drop_role(node);
        let area = SpoolArea { partition, volume, block_shift };
        match link::Role(role) {
            link::Role::STATION => self.role = Role::Station(Station::new(SCRATCH + 1)),
            link::Role::MASTER => {
                let mut master = Master::new(node, self.settings, area);
                master.patience = self.patience;
                self.role = Role::Master(master);
            }
            link::Role::MIMIC => self.role = Role::Mimic(Mimic::default()),
            _ => return None,
        }
        Some(())
    }

    #[inline(never)]
    fn use_table(&mut self, node: &mut Channel, result: &mut Writer) -> Option<()> {
        let mut arguments = self.link.arguments();
        let (first, is_read) =
            (u16::from_le_bytes(arguments.read()?), self.link.kind == Kind::HINET_READ_TABLE);
        let bytes = if is_read {
            u16::from_le_bytes(arguments.read()?)
        } else {
            arguments.remaining as u16
        };
        let end = first
            .checked_add(bytes)
            .filter(|&end| end <= table::END && bytes <= MAX_TABLE_BYTES)?;
        for address in (first..end).map(of_table) {
            match arguments.next().filter(|_| !is_read) {
                Some(byte) => node.store(address, byte),
                None => result.put_byte(node.load(address)),
            }
        }
        Some(())
    }

    #[inline(never)]
    fn reply(&mut self, status: Status, result: &Writer) {
        self.link.reply(
            status,
            result,
            if matches!(self.role, Role::Station(_)) { LIST_SLOT } else { SLOT },
        );
        self.is_open = false;
        self.deadline = Deadline::of_host();
    }
}

#[inline(never)]
fn put_counters(frames: &[u32], result: &mut Writer) {
    result.put_counts(&isa::counts());
    result.put_counts(&[SDLC_TRANSITIONS.read()]);
    result.put_counts(frames);
}
