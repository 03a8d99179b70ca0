//! Carrier sense: how long a line has been quiet, in bit times.
//!
//! ```text
//! line        __/~\__/~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~\___
//! quiet_bits    0 0  0  1  2  3  ..  13  14  15  15  15  0
//! is_idle     _______________________________/~~~~~~~~~~~\___
//! ```
//!
//! SDLC never sends more than seven bits without a transition, and calls fifteen idle.

use super::bit_clock::BitClock;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct CarrierSense {
    pub clock: Signal<In, Clock>,
    pub bit_period: Signal<In, Bits<16>>,
    /// A transition, or anything else that counts as traffic.
    pub activity: Signal<In, Bit>,
    pub quiet_bits: Signal<Out, Bits<4>>,
    pub is_idle: Signal<Out, Bit>,
    /// Once per quiet bit time, for as long as the quiet lasts.
    pub quiet_tick: Signal<Out, Bit>,
    bit_clock: BitClock,
    count: DFF<Bits<4>>,
}

impl Logic for CarrierSense {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        clock!(self, clock, bit_clock);
        self.bit_clock.bit_period.next = self.bit_period.val();
        self.bit_clock.first_period.next = self.bit_period.val();
        self.bit_clock.restart.next = self.activity.val();
        self.quiet_tick.next = self.bit_clock.tick.val();

        if self.activity.val() {
            self.count.d.next = 0.into();
        } else if self.bit_clock.tick.val() && !self.count.q.val().all() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.quiet_bits.next = self.count.q.val();
        self.is_idle.next = self.count.q.val().all() && !self.activity.val();
    }
}
