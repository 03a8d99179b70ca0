//! Whole microseconds since a restart. It stops at its highest count.

use retrolan_platform::CLOCKS_PER_US;
use rust_hdl::prelude::*;

const _: () = assert!(CLOCKS_PER_US == 30);

#[derive(LogicBlock, Default)]
pub struct Stopwatch<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub us: Signal<Out, Bits<BITS>>,
    /// In the last clock of each microsecond, also once `us` has stopped.
    pub tick: Signal<Out, Bit>,
    clocks: DFF<Bits<5>>,
    count: DFF<Bits<BITS>>,
}

impl<const BITS: usize> Logic for Stopwatch<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clocks, count);
        self.us.next = self.count.q.val();
        self.tick.next = self.clocks.q.val() == 29;
        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.restart.val() {
            self.clocks.d.next = 0.into();
            self.count.d.next = 0.into();
        } else if self.clocks.q.val() == 29 {
            self.clocks.d.next = 0.into();
            if !self.count.q.val().all() {
                self.count.d.next = self.count.q.val() + 1;
            }
        }
    }
}
