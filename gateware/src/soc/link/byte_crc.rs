//! The frame check over whole bytes, eight clocks to a byte.

use crate::line::crc::Crc;
use crate::line::sdlc::frame_check;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct ByteCrc {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub add: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub is_busy: Signal<Out, Bit>,
    pub remainder: Signal<Out, Bits<16>>,
    crc: Crc<16>,
    /// The bits still to go, below a marker bit.
    shifter: DFF<Bits<9>>,
}

impl Default for ByteCrc {
    fn default() -> Self {
        with_defaults! {
            [clock, restart, add, data, is_busy, remainder, shifter]
            crc: frame_check(),
        }
    }
}

impl Logic for ByteCrc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifter);
        clock!(self, clock, crc);
        self.is_busy.next = self.shifter.q.val() > 1;
        self.crc.restart.next = self.restart.val();
        self.crc.preset.next = 0xFFFF.into();
        self.crc.shift.next = self.is_busy.val();
        self.crc.data.next = self.shifter.q.val().get_bit(0);
        self.remainder.next = self.crc.remainder.val();
        if self.restart.val() {
            self.shifter.d.next = 0.into();
        } else if self.add.val() {
            self.shifter.d.next = bit_cast::<9, 8>(self.data.val()) | 0x100;
        } else if self.is_busy.val() {
            self.shifter.d.next = self.shifter.q.val() >> 1;
        }
    }
}
