//! NRZI: a zero is a transition and a one is none, so the pair's polarity does not matter.
//!
//! ```text
//! bits     0   1   1   0   0   1   0
//! line  __/~~~~~~~~~~~\___/~~~~~~~\___
//! ```

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct NrziEncoder {
    pub clock: Signal<In, Clock>,
    /// Off, each bit is its own level.
    pub enable: Signal<In, Bit>,
    /// Between frames the encoder follows `resting_level`, so that the first zero of a frame
    /// is a transition that other stations can see.
    pub is_resting: Signal<In, Bit>,
    pub resting_level: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    pub data: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    held: DFF<Bit>,
}

impl Logic for NrziEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.level.next = self.held.q.val();
        if self.tick.val() {
            self.held.d.next = self.data.val() ^ (self.enable.val() && !self.held.q.val());
        } else if self.is_resting.val() {
            self.held.d.next = self.resting_level.val();
        }
    }
}

#[derive(LogicBlock, Default)]
pub struct NrziDecoder {
    pub clock: Signal<In, Clock>,
    /// Off, each level is its own bit.
    pub enable: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    pub level: Signal<In, Bit>,
    pub data: Signal<Out, Bit>,
    last_level: DFF<Bit>,
}

impl Logic for NrziDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_level);
        self.data.next = self.level.val() ^ (self.enable.val() && !self.last_level.q.val());
        if self.tick.val() {
            self.last_level.d.next = self.level.val();
        }
    }
}
