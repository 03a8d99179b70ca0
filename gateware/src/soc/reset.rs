//! Holds the chip in reset until the clock has been good, and the button up, for 1024 clocks.
//! That outlasts the first microseconds after configuration, when block RAM reads as zero.

use crate::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Reset {
    pub clock: Signal<In, Clock>,
    pub locked: Signal<In, Bit>,
    pub button_n: Signal<In, Bit>,
    pub restart: Signal<In, Bit>,
    pub active: Signal<Out, Bit>,
    may_run: Synchronizer<Bit>,
    calm_clocks: DFF<Bits<11>>,
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, calm_clocks);
        clock!(self, clock, may_run);
        self.may_run.pin.next = self.locked.val() && self.button_n.val();
        self.active.next = !self.calm_clocks.q.val().get_bit(10);
        if self.restart.val() || !self.may_run.now.val() {
            self.calm_clocks.d.next = 0.into();
        } else if !self.calm_clocks.q.val().get_bit(10) {
            self.calm_clocks.d.next = self.calm_clocks.q.val() + 1;
        }
    }
}
