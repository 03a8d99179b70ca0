//! From bytes to the pins.
//!
//! ```text
//! is_driving  __/~~~~~~~~~~~~~~~~~~~~~~~\__
//! data_out    --X_______X_______X_______X--
//! clock_out   ______/~~~\___/~~~\___/~~~\__
//! ```
//!
//! On its own clock the first bit starts two clocks after `start`, so that a last look at the
//! line is still fresh. On an external clock, bits start at its falling edges.

use super::framer::{FrameSource, Framer};
use crate::line::bit_clock::BitClock;
use crate::line::nrzi::NrziEncoder;
use crate::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct SdlcTransmitter {
    pub clock: Signal<In, Clock>,
    pub bit_period: Signal<In, Bits<16>>,
    pub uses_nrzi: Signal<In, Bit>,
    pub uses_external_clock: Signal<In, Bit>,
    pub source: FrameSource,

    pub resting_level: Signal<In, Bit>,
    pub clock_pin: Signal<In, Bit>,
    pub is_driving: Signal<Out, Bit>,
    pub data_out: Signal<Out, Bit>,
    pub clock_out: Signal<Out, Bit>,

    line_clock: Synchronizer<Bit>,
    bit_clock: BitClock,
    framer: Framer,
    nrzi: NrziEncoder,
    driving: DFF<Bit>,
    clock_level: DFF<Bit>,
    tick: Signal<Local, Bit>,
}

impl Logic for SdlcTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, driving);
        clock!(self, clock, line_clock, bit_clock, framer, nrzi, clock_level);
        FrameSource::link(&mut self.source, &mut self.framer.source);

        self.line_clock.pin.next = self.clock_pin.val();
        self.bit_clock.bit_period.next = self.bit_period.val();
        self.bit_clock.first_period.next = 256.into();
        self.bit_clock.restart.next = !self.framer.has_bit.val() && !self.driving.q.val();
        self.tick.next = self.bit_clock.tick.val();
        if self.uses_external_clock.val() {
            self.tick.next = self.line_clock.earlier.val() && !self.line_clock.now.val();
        }
        self.framer.tick.next = self.tick.val();

        self.nrzi.enable.next = self.uses_nrzi.val();
        self.nrzi.is_resting.next = !self.driving.q.val();
        self.nrzi.resting_level.next = self.resting_level.val();
        self.nrzi.tick.next = self.tick.val() && self.framer.has_bit.val();
        self.nrzi.data.next = self.framer.next_bit.val();
        if self.tick.val() {
            self.driving.d.next = self.framer.has_bit.val();
        }
        self.clock_level.d.next = self.driving.q.val()
            && self.bit_clock.is_second_half.val()
            && !self.bit_clock.tick.val();

        self.is_driving.next = self.driving.q.val();
        self.data_out.next = self.nrzi.level.val();
        self.clock_out.next = self.clock_level.q.val();
    }
}
