//! The rate of whoever else is sending, whatever ours is.
//!
//! A block opens with DATA low, and then the character 00h, which is nine bits high.

use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Awaited {
    FreeBus,
    Claim,
    StartBit,
    StopBit,
}

#[derive(LogicBlock, Default)]
pub struct RateMeter {
    pub clock: Signal<In, Clock>,
    pub data_is_low: Signal<In, Bit>,
    pub status_is_low: Signal<In, Bit>,
    pub is_deaf: Signal<In, Bit>,
    /// In the last block.
    pub nine_bits: Signal<Out, Bits<24>>,

    awaited: DFF<Awaited>,
    clocks: DFF<Bits<24>>,
    last: DFF<Bits<24>>,
}

impl Logic for RateMeter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awaited, clocks, last);
        self.nine_bits.next = self.last.q.val();
        if !self.status_is_low.val() {
            self.awaited.d.next = Awaited::Claim;
        } else if self.is_deaf.val() {
            self.awaited.d.next = Awaited::FreeBus;
        } else if self.awaited.q.val() == Awaited::Claim && self.data_is_low.val() {
            self.awaited.d.next = Awaited::StartBit;
        } else if self.awaited.q.val() == Awaited::StartBit && !self.data_is_low.val() {
            self.awaited.d.next = Awaited::StopBit;
            self.clocks.d.next = 1.into();
        } else if self.awaited.q.val() == Awaited::StopBit {
            self.clocks.d.next = self.clocks.q.val() + 1;
            if self.data_is_low.val() {
                self.awaited.d.next = Awaited::FreeBus;
                self.last.d.next = self.clocks.q.val();
            }
        }
    }
}
