//! The block's CRC: polynomial 1021h from zero, with each byte's lowest bit first.

use crate::line::crc::Crc;
use crate::register::{Bus, Reading, Trigger};
use retrolan_platform::registers::{EXOS_CRC, EXOS_CRC_PUT};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct Checker {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    crc: Crc<16>,
    /// The bits still to go, below a one that marks their end.
    bits: DFF<Bits<9>>,
    /// The ROM's register shifts left, and the core's right.
    mirrored: Signal<Local, Bits<17>>,
    word: Signal<Local, Bits<9>>,
    put: Trigger,
    result: Reading<17>,
}

impl Default for Checker {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, bits, mirrored, word]
            crc: Crc::new(0x1021),
            put: Trigger::new(EXOS_CRC_PUT),
            result: Reading::new(EXOS_CRC),
        }
    }
}

impl Logic for Checker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bits);
        clock!(self, clock, crc);
        self.put.bus.next = self.bus.val();
        self.result.bus.next = self.bus.val();
        self.answer.next = self.result.answer.val();

        self.word.next = bit_cast::<9, 16>(self.bus.val().data);
        self.crc.preset.next = 0.into();
        self.crc.restart.next = self.put.written.val() && self.word.val().get_bit(8);
        self.crc.shift.next = self.bits.q.val().get_bits::<8>(1).any();
        self.crc.data.next = self.bits.q.val().get_bit(0);
        self.bits.d.next = self.bits.q.val() >> 1;
        if self.put.written.val() && !self.crc.restart.val() {
            self.bits.d.next = self.word.val() | 0x100;
        }

        self.mirrored.next = bit_cast::<17, 1>(self.crc.shift.val().into());
        for i in 0..16 {
            self.mirrored.next = self.mirrored.val() << 1;
            if self.crc.remainder.val().get_bit(i) {
                self.mirrored.next = self.mirrored.val() | 1;
            }
        }
        self.result.value.next = self.mirrored.val();
    }
}
