//! One tick per bit, at any rate. The period counts in 256ths of a clock, so a rate that divides
//! the clock is exact, and any other is right on average with one clock of jitter.

use retrolan_platform::CLOCK_HZ;
use rust_hdl::prelude::*;

/// The value for a `bit_period` input, for rates of 118 kbit/s and more.
pub const fn bit_period(bits_per_second: u32) -> u16 {
    let rate = bits_per_second as u64;
    let period = (CLOCK_HZ as u64 * 256 + rate / 2) / rate;
    assert!(period <= u16::MAX as u64, "the bit rate is too low");
    period as u16
}

#[derive(LogicBlock, Default)]
pub struct BitClock {
    pub clock: Signal<In, Clock>,
    pub bit_period: Signal<In, Bits<16>>,
    /// Holds ticks back; the next comes `first_period` after the last clock of `restart`.
    pub restart: Signal<In, Bit>,
    pub first_period: Signal<In, Bits<16>>,
    pub tick: Signal<Out, Bit>,
    /// The next tick is at most half a bit away.
    pub is_second_half: Signal<Out, Bit>,
    remaining: DFF<Bits<16>>,
}

impl Logic for BitClock {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remaining);
        self.tick.next = false;
        self.is_second_half.next = self.remaining.q.val() < (self.bit_period.val() >> 1);
        if self.restart.val() {
            self.remaining.d.next = self.first_period.val() - 256;
        } else if self.remaining.q.val().get_bits::<8>(8).any() {
            self.remaining.d.next = self.remaining.q.val() - 256;
        } else {
            self.tick.next = true;
            self.remaining.d.next = self.remaining.q.val() + (self.bit_period.val() - 256);
        }
    }
}
