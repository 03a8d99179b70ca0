//! Follows a pin once it has kept its level for 64 clocks. A pull-up makes slow edges, on which a
//! comparator chatters.

use crate::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Filter {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    pub is_low: Signal<Out, Bit>,
    /// `is_low` is about to.
    pub changes: Signal<Out, Bit>,
    synchronizer: Synchronizer<Bit>,
    low: DFF<Bit>,
    clocks_apart: DFF<Bits<6>>,
}

impl Logic for Filter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, clocks_apart);
        clock!(self, clock, synchronizer);
        self.synchronizer.pin.next = self.pin.val();
        self.is_low.next = self.low.q.val();
        self.changes.next = self.clocks_apart.q.val().all();
        self.clocks_apart.d.next = 0.into();
        if self.changes.val() {
            self.low.d.next = !self.low.q.val();
        } else if self.synchronizer.now.val() == self.low.q.val() {
            self.clocks_apart.d.next = self.clocks_apart.q.val() + 1;
        }
    }
}
