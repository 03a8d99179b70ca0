//! Packets from the line.
//!
//! A message's fate is settled by its header, and its bytes go straight to the host's memory,
//! as the original's DMA sent them. Only a good CRC then makes the socket filled.

use super::{Attempt, Hardware, SocketState, Transporter};
use crate::omninet::command::CONTROL_OFFSET;
use crate::omninet::packet::{HEADER_BYTES, Header, Short};
use crate::omninet::{BROADCAST, MAX_DATA_BYTES, Socket, code};
use crate::sdlc::{CRC_BYTES, Ending, Received};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Verdict {
    /// Not a message for this node.
    #[default]
    Foreign,
    /// The socket is filled, and silence makes the sender try again.
    Silence,
    Answer(u8),
    Store {
        socket: u8,
    },
}

#[derive(Default)]
pub struct Reception {
    head: [u8; HEADER_BYTES],
    bytes: u32,
    verdict: Verdict,
    /// Where a message's control bytes, data and CRC start within the frame.
    control_start: u32,
    data_start: u32,
    crc_start: u32,
}

impl Reception {
    /// Commands wait meanwhile, so that no socket is ended or moved while it is being filled.
    pub fn is_storing(&self) -> bool {
        matches!(self.verdict, Verdict::Store { .. })
            && self.bytes <= self.crc_start + CRC_BYTES as u32
    }

    pub fn disown(&mut self) {
        self.verdict = Verdict::Foreign;
    }
}

impl<H: Hardware> Transporter<H> {
    pub(super) fn on_received(&mut self, received: Received, attempt: Attempt) {
        match received {
            Received::Byte(byte) => self.on_byte(byte),
            Received::End(ending) => {
                if ending == Ending::Good {
                    self.on_good_frame(attempt);
                }
                self.internals.note_ending(ending);
                self.reception.bytes = 0;
                self.reception.disown();
            }
        }
    }

    fn on_byte(&mut self, byte: u8) {
        let reception = &mut self.reception;
        let position = reception.bytes;
        reception.bytes = position.saturating_add(1);
        if let Some(slot) = reception.head.get_mut(position as usize) {
            *slot = byte;
            if position as usize == HEADER_BYTES - 1 {
                self.on_header();
            }
        } else if let Verdict::Store { socket } = reception.verdict
            && (reception.control_start..reception.crc_start).contains(&position)
        {
            let socket = &self.sockets[usize::from(socket & 3)];
            let address = match position.checked_sub(reception.data_start) {
                Some(offset) => socket.buffer.data_address + offset,
                None => {
                    socket.result_address + CONTROL_OFFSET + (position - reception.control_start)
                }
            };
            self.hardware.write(address, byte);
        }
    }

    fn on_header(&mut self) {
        let Some(header) = Header::parse(&self.reception.head) else { return };
        self.reception.control_start = HEADER_BYTES as u32 + u32::from(self.wire.padding_bytes);
        self.reception.data_start = self.reception.control_start + u32::from(header.control_bytes);
        self.reception.crc_start = self.reception.data_start + u32::from(header.data_bytes);
        self.reception.verdict = self.judge(&header);
    }

    fn judge(&self, header: &Header) -> Verdict {
        let is_ours = header.destination == self.node;
        if !is_ours && header.destination != BROADCAST {
            return Verdict::Foreign;
        }
        // A duplicate comes first: its original has filled the socket, and silence would make
        // the sender report as lost what has been delivered.
        if is_ours && header.retries != 0 && header.parity == self.parity.get(header.source) {
            return Verdict::Answer(code::SUCCESS);
        }
        let Some(index) = Socket::index_of(header.socket) else {
            return Verdict::Answer(code::SOCKET_INACTIVE);
        };
        let socket = &self.sockets[index];
        let capacity = socket.buffer.data_bytes.min(MAX_DATA_BYTES as u16);
        match socket.state {
            SocketState::Inactive => Verdict::Answer(code::SOCKET_INACTIVE),
            SocketState::Filled => Verdict::Silence,
            _ if header.data_bytes > capacity => Verdict::Answer(code::DATA_TOO_LONG),
            _ if header.control_bytes != socket.buffer.control_bytes => {
                Verdict::Answer(code::CONTROL_MISMATCH)
            }
            SocketState::Ready => Verdict::Store { socket: index as u8 },
        }
    }

    fn on_good_frame(&mut self, attempt: Attempt) {
        let length = self.reception.bytes.saturating_sub(CRC_BYTES as u32);
        if let Some(bytes) = self.reception.head[..HEADER_BYTES - 1].get(..length as usize) {
            match Short::parse(bytes, &self.wire) {
                Some(Short::Ack { code, destination })
                    if destination.is_none_or(|node| node == self.node) =>
                {
                    self.on_ack(code, attempt);
                }
                Some(Short::Echo { destination, source }) if destination == self.node => {
                    self.answer(code::ECHOED, source);
                }
                Some(Short::Sync { source }) => self.parity.set(source, false),
                _ => {}
            }
        } else if self.reception.verdict != Verdict::Foreign
            && length == self.reception.crc_start
            && let Some(header) = Header::parse(&self.reception.head)
        {
            self.on_message(&header);
        }
    }

    fn on_message(&mut self, header: &Header) {
        let verdict = self.reception.verdict;
        if header.destination != BROADCAST {
            // A first attempt shows the sender's parity bit for certain. If ours differs, an
            // acknowledgement was lost, and we fall into step before the next retry is misjudged.
            if header.retries == 0 && header.parity == self.parity.get(header.source) {
                self.parity.set(header.source, !header.parity);
                self.on_overtaken_by(header.source);
            }
            let code = match verdict {
                Verdict::Answer(code) => code,
                Verdict::Store { .. } => code::SUCCESS,
                Verdict::Foreign | Verdict::Silence => return,
            };
            // A message that cannot be acknowledged in time counts as missed, and comes again.
            if !self.answer(code, header.source) || code != code::SUCCESS {
                return;
            }
            self.parity.set(header.source, header.parity);
        }
        if let Verdict::Store { socket } = verdict {
            let socket = &mut self.sockets[usize::from(socket & 3)];
            socket.state = SocketState::Filled;
            let record = socket.result_address;
            let [high, low] = header.data_bytes.to_be_bytes();
            self.hardware.write(record + 1, header.source);
            self.hardware.write(record + 2, high);
            self.hardware.write(record + 3, low);
            self.report(record, code::SUCCESS);
        }
    }

    fn answer(&mut self, code: u8, source: u8) -> bool {
        let is_in_time = self.hardware.acknowledge();
        if is_in_time {
            self.put_short(Short::Ack { code, destination: Some(source) });
        }
        is_in_time
    }
}
