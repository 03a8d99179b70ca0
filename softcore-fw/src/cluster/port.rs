//! The card's data port: request, data, answer, data.

use super::Program;
use super::hardware::Chip;
use crate::link::{Reader, Writer};
use crate::register::{Read, Write};
use retrolan_platform::cluster::port_state::{HELD_IN_RESET, RELEASED, TRANSFERRED};
use retrolan_platform::cluster::transfer::{ENDS_RESET, IS_REQUEST, TO_CARD};
use retrolan_platform::memory::WINDOW;
use retrolan_platform::registers::*;
use retrolan_protocols::cluster::MAX_DATA_BYTES;
use retrolan_protocols::cluster::dlcp::{CARD, Layout, Power, Step};
use retrolan_protocols::cluster::request::{ANSWER_BYTES, MAX_PIECE_BYTES, REQUEST_BYTES, Request};

/// Requests and answers pass through the end of the buffers.
const MAILBOX: u32 = WINDOW + 4096 - 8;
const SCRATCH: u32 = MAILBOX - MAX_PIECE_BYTES as u32;
const INTERNAL_RAM: u32 = SCRATCH - 128;
const TRANSMIT: u32 = INTERNAL_RAM - MAX_DATA_BYTES as u32;

pub const LAYOUT: Layout = Layout {
    receive: WINDOW..TRANSMIT,
    headroom: 0,
    transmit: TRANSMIT,
    scratch: SCRATCH,
    external_ram: WINDOW..INTERNAL_RAM,
    internal_ram: INTERNAL_RAM..SCRATCH,
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    Request,
    Data,
    #[default]
    Waiting,
    Answer,
    AnswerData,
}

#[derive(Default)]
pub struct Port {
    pub is_fitted: bool,
    phase: Phase,
    /// The length of the request's data, and then of the answer's.
    data_bytes: u16,
    data_address: u32,
}

impl Port {
    #[inline(always)]
    pub fn is_due(&self, dlcp: &Program) -> bool {
        let (card, state) = (&dlcp.stations[CARD], CLUSTER_PORT_STATE.read());
        if state == HELD_IN_RESET {
            card.power != Power::Off
        } else if state == RELEASED {
            self.is_fitted
        } else {
            card.has_news || (state == TRANSFERRED && self.phase != Phase::Waiting)
        }
    }

    #[inline(never)]
    pub fn advance(&mut self, dlcp: &mut Program) {
        let state = CLUSTER_PORT_STATE.read();
        if state == HELD_IN_RESET {
            return dlcp.switch_off(CARD);
        } else if state == RELEASED {
            dlcp.switch_on(CARD);
        }
        let card = &mut dlcp.stations[CARD];

        let transfer = match self.phase {
            _ if state == RELEASED => Some(self.await_request(ENDS_RESET)),
            _ if state != TRANSFERRED => None,
            Phase::Answer if self.data_bytes > 0 => {
                self.phase = Phase::AnswerData;
                Some((self.data_address, self.data_bytes.into()))
            }
            Phase::Answer | Phase::AnswerData => {
                card.close();
                Some(self.await_request(0))
            }
            Phase::Request | Phase::Data | Phase::Waiting => {
                if self.phase == Phase::Request {
                    let bytes = Reader::new(MAILBOX, REQUEST_BYTES as u32).read();
                    let request = Request::parse(&bytes.unwrap_or_default());
                    self.data_bytes = request.length;
                    card.open(request);
                }
                self.follow(card.resume(&mut Chip))
            }
        };
        // The flags are right by the time that the PC sees the step.
        let flags = u32::from(card.flags());
        if core::mem::take(&mut card.has_news) {
            // The flag's next rise is another interrupt.
            CLUSTER_PORT_FLAGS.write(flags & !cluster_port_flags::INTERRUPTS.mask());
        }
        CLUSTER_PORT_FLAGS.write(flags);
        if let Some((address, count_and_flags)) = transfer {
            CLUSTER_PORT_ADDRESS.write(address);
            CLUSTER_PORT_TRANSFER.write(count_and_flags);
        }
    }

    fn await_request(&mut self, flags: u32) -> (u32, u32) {
        self.phase = Phase::Request;
        (MAILBOX, REQUEST_BYTES as u32 | TO_CARD | IS_REQUEST | flags)
    }

    fn follow(&mut self, step: Step) -> Option<(u32, u32)> {
        match step {
            Step::Wait => {
                self.phase = Phase::Waiting;
                None
            }
            Step::Fetch(address) => {
                self.phase = Phase::Data;
                Some((address, u32::from(self.data_bytes) | TO_CARD))
            }
            Step::Answer(answer, address) => {
                Writer::new(MAILBOX, 0).put(&answer.emit());
                (self.phase, self.data_address, self.data_bytes) =
                    (Phase::Answer, address, answer.length);
                Some((MAILBOX, ANSWER_BYTES as u32))
            }
        }
    }
}
