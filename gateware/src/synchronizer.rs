//! Two flip-flops between a pin and the logic that decides on it.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Synchronizer<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, T>,
    pub now: Signal<Out, T>,
    /// `now` as it was a clock ago, for finding edges.
    pub earlier: Signal<Out, T>,
    first: DFF<T>,
    second: DFF<T>,
    third: DFF<T>,
}

impl<T: Synth> Logic for Synchronizer<T> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second, third);
        self.first.d.next = self.pin.val();
        self.second.d.next = self.first.q.val();
        self.third.d.next = self.second.q.val();
        self.now.next = self.second.q.val();
        self.earlier.next = self.third.q.val();
    }
}
