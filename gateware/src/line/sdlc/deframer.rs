//! A line's bits in, one for each tick; bytes and frame ends out.
//!
//! A flag is known only at its last bit, by when its first six have been taken for data. They
//! never complete a byte of a well-formed frame, so the CRC is judged at each byte's end, and
//! a frame is whole if exactly those six bits follow.

use super::{Arrival, frame_check};
use crate::line::crc::Crc;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct Deframer {
    pub clock: Signal<In, Clock>,
    /// Off, a frame under way ends as aborted and no other starts.
    pub enable: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    pub data: Signal<In, Bit>,
    pub arrival: Signal<Out, Arrival>,
    /// The last fifteen bits were ones.
    pub is_idle: Signal<Out, Bit>,

    ones: DFF<Bits<4>>,
    follows_flag: DFF<Bit>,
    has_bytes: DFF<Bit>,
    index: DFF<Bits<3>>,
    shifter: DFF<Bits<8>>,
    crc: Crc<16>,
    crc_was_right: DFF<Bit>,
    is_byte: DFF<Bit>,
    is_flag: Signal<Local, Bit>,
    is_abort: Signal<Local, Bit>,
    is_payload: Signal<Local, Bit>,
}

impl Default for Deframer {
    fn default() -> Self {
        with_defaults! {
            [clock, enable, tick, data, arrival, is_idle, ones, follows_flag, has_bytes, index,
             shifter, crc_was_right, is_byte, is_flag, is_abort, is_payload]
            crc: frame_check(),
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ones, follows_flag, has_bytes, index, shifter, crc_was_right);
        clock!(self, clock, crc, is_byte);
        self.is_idle.next = self.ones.q.val().all();
        if self.tick.val() {
            if !self.data.val() {
                self.ones.d.next = 0.into();
            } else if !self.ones.q.val().all() {
                self.ones.d.next = self.ones.q.val() + 1;
            }
        }

        self.is_flag.next = self.tick.val() && self.ones.q.val() == 6 && !self.data.val();
        self.is_abort.next = (self.tick.val() && self.ones.q.val() == 6 && self.data.val())
            || (!self.enable.val() && !self.is_byte.q.val());
        self.is_payload.next = self.tick.val()
            && self.ones.q.val() < 5
            && self.follows_flag.q.val()
            && self.enable.val();

        self.crc.restart.next = self.is_flag.val();
        self.crc.preset.next = 0xFFFF.into();
        self.crc.shift.next = self.is_payload.val();
        self.crc.data.next = self.data.val();
        self.is_byte.d.next = self.is_payload.val() && self.index.q.val().all();
        if self.is_payload.val() {
            self.index.d.next = self.index.q.val() + 1;
            self.shifter.d.next =
                (self.shifter.q.val() >> 1) | (bit_cast::<8, 1>(self.data.val().into()) << 7);
        }
        if self.is_byte.q.val() {
            self.has_bytes.d.next = true;
            // What any frame followed by its own inverted CRC leaves behind.
            self.crc_was_right.d.next = self.crc.remainder.val() == 0xF0B8;
        }
        if self.is_flag.val() || self.is_abort.val() {
            self.follows_flag.d.next = !self.is_abort.val();
            self.has_bytes.d.next = false;
            self.index.d.next = 0.into();
        }

        self.arrival.next.data = self.shifter.q.val();
        self.arrival.next.is_byte = self.is_byte.q.val();
        self.arrival.next.is_end =
            self.has_bytes.q.val() && (self.is_flag.val() || self.is_abort.val());
        self.arrival.next.is_good =
            !self.is_abort.val() && self.index.q.val() == 6 && self.crc_was_right.q.val();
        self.arrival.next.is_aborted = self.is_abort.val();
    }
}
