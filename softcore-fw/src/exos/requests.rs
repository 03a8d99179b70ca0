//! The USB host's requests.

use super::hardware::{Chip, set_times};
use super::serial::Serial;
use crate::link::{FREE_SPACE, Identity, Link, Slot, Sniffer, Writer};
use crate::register::Read;
use crate::timer::Deadline;
use retrolan_platform::registers::{EXOS_NINE_BITS, EXOS_TRANSITIONS};
use retrolan_platform::settings::Network;
use retrolan_protocols::exos::block::Header;
use retrolan_protocols::exos::node::Node;
use retrolan_protocols::exos::sender::Fate;
use retrolan_protocols::exos::sender::ONLY_OUTGOING;
use retrolan_protocols::exos::serial::WordFormat;
use retrolan_protocols::exos::settings::Settings;
use retrolan_protocols::exos::{BLOCK_BYTES, LAST_MACHINE, is_machine};
use retrolan_protocols::link::{Kind, Status};

const IDENTITY: Identity = Identity { personality: "exos", network: Network::Exos };
const SLOT: Slot = Slot { start: FREE_SPACE.start, bytes: 512 };
const LONG_REPLY: u32 = SLOT.start + SLOT.bytes;

/// The reply that is owed.
#[derive(Clone, Copy)]
enum Owed {
    Nothing,
    Frames,
    News { was_sending: bool },
    Characters { written: u8, is_reading: bool },
}

pub struct Requests {
    pub serial: Serial,
    pub sniffer: Option<Sniffer>,
    settings: Settings,
    link: Link,
    owed: Owed,
    /// When that reply is due, or else the host's next request.
    deadline: Deadline,
    /// The same host's next request shows that it has dealt with the block.
    block_is_reported: bool,
}

fn require(condition: bool, status: Status) -> Result<(), Status> {
    if condition { Ok(()) } else { Err(status) }
}

fn put_counters(node: &Node, result: &mut Writer) {
    let counts = node.counts;
    result.put_counts(&[0, 0, 0, 0, EXOS_TRANSITIONS.read()]);
    result.put_counts(&[counts.good, counts.bad_crcs, counts.cut_short, 0, node.sender.unanswered]);
}

/// Whether there was a block.
fn put_news(node: &mut Node, result: &mut Writer) -> bool {
    result.put(&[node.sender.fate as u8, node.sender.failures]);
    let Some(buffer) = node.channels.lend() else { return false };
    let Header { destination, source, flags, .. } = buffer.header;
    result.put(&[destination, source, flags, buffer.follows_loss.into()]);
    result.put(&buffer.bytes[..buffer.header.data_bytes()]);
    true
}

impl Requests {
    pub fn new(settings: Settings) -> Self {
        set_times(&settings);
        let (serial, link) = (Serial::default(), Link::new(SLOT));
        Self {
            serial,
            sniffer: None,
            settings,
            link,
            owed: Owed::Nothing,
            deadline: Deadline::default(),
            block_is_reported: false,
        }
    }

    #[inline(always)]
    pub fn poll(&mut self, node: &mut Node) {
        let is_late = self.deadline.has_passed();
        let is_due = match self.owed {
            Owed::Nothing => self.link.has_frame(),
            Owed::Frames => self.sniffer.as_ref().is_none_or(Sniffer::is_worth_sending),
            Owed::News { was_sending } => {
                node.channels.has_block() || (was_sending && node.sender.fate != Fate::Pending)
            }
            Owed::Characters { is_reading, .. } => is_reading && !self.serial.buffer.is_empty(),
        };
        if is_due || is_late {
            self.advance(node);
        }
    }

    #[inline(never)]
    fn advance(&mut self, node: &mut Node) {
        self.deadline = Deadline::of_host();
        let mut result = Link::result_at(LONG_REPLY);
        match core::mem::replace(&mut self.owed, Owed::Nothing) {
            // Channels and blocks stay, for a host that has only been held up.
            Owed::Nothing if !self.link.has_frame() => {
                node.address = None;
                return self.serial.close();
            }
            Owed::Nothing => return self.accept(node),
            Owed::Frames => {
                return self.sniffer.iter_mut().for_each(|sniffer| sniffer.reply(&mut self.link));
            }
            Owed::News { .. } => self.block_is_reported = put_news(node, &mut result),
            Owed::Characters { written, is_reading } => {
                result.put_byte(written);
                self.serial.report(is_reading, &mut result);
            }
        }
        self.link.reply(Status::DONE, &result, SLOT);
    }

    fn accept(&mut self, node: &mut Node) {
        if !self.link.accept() {
            return;
        }
        if core::mem::take(&mut self.block_is_reported) && self.link.kind != Kind::HELLO {
            node.channels.release();
        }
        if self.link.kind != Kind::SNIFF {
            self.sniffer = None;
        }
        let mut result = Link::short_result();
        let status = self.run_request(node, &mut result).err().unwrap_or(Status::DONE);
        if matches!(self.owed, Owed::Nothing) {
            self.link.reply(status, &result, SLOT);
        }
    }

    fn reply_later(&mut self, owed: Owed, wait_ms: u8) {
        (self.owed, self.deadline) = (owed, Deadline::after_ms(wait_ms.into()));
    }

    fn close_all(&mut self, node: &mut Node) {
        self.serial.close();
        self.serial = Serial::default();
        node.leave(&mut Chip);
        set_times(&self.settings);
    }

    #[inline(never)]
    fn run_request(&mut self, node: &mut Node, result: &mut Writer) -> Result<(), Status> {
        let mut arguments = self.link.arguments();
        match self.link.kind {
            Kind::SNIFF => {
                let wait_ms = arguments.next().ok_or(Status::MALFORMED)?;
                if self.sniffer.is_none() {
                    self.close_all(node);
                    self.sniffer = Some(Sniffer::start());
                }
                self.reply_later(Owed::Frames, wait_ms);
            }
            Kind::EXOS_JOIN => {
                let machine = arguments.next().filter(|&machine| is_machine(machine));
                let machine = machine.ok_or(Status::MALFORMED)?;
                require(!self.serial.is_open, Status::OTHER_DEVICE_IS_OPEN)?;
                set_times(&Settings { machine, ..self.settings });
                node.address = Some(machine);
            }
            Kind::EXOS_OPEN_SERIAL => {
                let [baud_code, format] = arguments.read().ok_or(Status::MALFORMED)?;
                require(WordFormat::from_bits(format).is_some(), Status::MALFORMED)?;
                require(node.address.is_none(), Status::OTHER_DEVICE_IS_OPEN)?;
                if !self.serial.is_open {
                    node.leave(&mut Chip);
                }
                set_times(&Settings { baud_code, ..self.settings });
                require(self.serial.open(format), Status::WRONG_LEAD)?;
            }
            Kind::EXOS_SERIAL => {
                let [wait_ms, reads] = arguments.read().ok_or(Status::MALFORMED)?;
                require(self.serial.is_open, Status::NOT_JOINED)?;
                let written = self.serial.write(arguments);
                self.reply_later(Owed::Characters { written, is_reading: reads != 0 }, wait_ms);
            }
            Kind::EXOS_RATE => result.put_counts(&[EXOS_NINE_BITS.read()]),
            Kind::EXOS_CHANNEL | Kind::EXOS_CLEAR | Kind::EXOS_SEND | Kind::EXOS_POLL => {
                return self.use_network(node);
            }
            other => {
                if other == Kind::HELLO {
                    self.close_all(node);
                }
                let status =
                    IDENTITY.answer(&self.link, result, |result| put_counters(node, result));
                require(status == Status::DONE, status)?;
            }
        }
        Ok(())
    }

    fn use_network(&mut self, node: &mut Node) -> Result<(), Status> {
        let (address, mut arguments) =
            (node.address.ok_or(Status::NOT_JOINED)?, self.link.arguments());
        let first = arguments.next().ok_or(Status::MALFORMED)?;
        require(self.link.kind == Kind::EXOS_POLL || first <= LAST_MACHINE, Status::MALFORMED)?;
        match self.link.kind {
            Kind::EXOS_CHANNEL => {
                let is_open = arguments.next().ok_or(Status::MALFORMED)? != 0;
                node.set_open(first, is_open, &mut Chip);
            }
            Kind::EXOS_CLEAR => {
                if arguments.next() != Some(ONLY_OUTGOING) {
                    node.channels.clear(first);
                }
                if node.sender.header.destination == first {
                    node.sender.clear(&mut Chip);
                }
            }
            Kind::EXOS_SEND => {
                let [ends, tries] = arguments.read().ok_or(Status::MALFORMED)?;
                let (sender, length) = (&mut node.sender, arguments.remaining as usize);
                require(length <= BLOCK_BYTES && sender.fate != Fate::Pending, Status::MALFORMED)?;
                sender.bytes.iter_mut().zip(arguments).for_each(|(place, byte)| *place = byte);
                sender.start(Header::new(first, address, ends, length), tries);
            }
            _ => {
                let was_sending = arguments.next().ok_or(Status::MALFORMED)? != 0;
                self.reply_later(Owed::News { was_sending }, first);
            }
        }
        Ok(())
    }
}
