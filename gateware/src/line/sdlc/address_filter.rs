//! Passes the frames whose first byte is one of four addresses or FFh, the address of all.

use super::Arrival;
use retrolan_platform::registers::SDLC_ADDRESS_SLOTS;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct AddressFilter {
    pub clock: Signal<In, Clock>,
    /// One in each byte.
    pub addresses: Signal<In, Bits<32>>,
    pub accept_all: Signal<In, Bit>,
    pub offered: Signal<In, Arrival>,
    /// A clock later than `offered`.
    pub passed: Signal<Out, Arrival>,

    is_in_frame: DFF<Bit>,
    was_accepted: DFF<Bit>,
    delayed: DFF<Arrival>,
    accepts: Signal<Local, Bit>,
}

impl Logic for AddressFilter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_in_frame, was_accepted);
        clock!(self, clock, delayed);
        self.accepts.next = self.was_accepted.q.val();
        if self.offered.val().is_byte && !self.is_in_frame.q.val() {
            self.accepts.next = self.accept_all.val() || self.offered.val().data == 0xFF;
            for slot in 0..SDLC_ADDRESS_SLOTS {
                self.accepts.next = self.accepts.val()
                    || self.offered.val().data == self.addresses.val().get_bits::<8>(8 * slot);
            }
        }
        self.was_accepted.d.next = self.accepts.val();
        if self.offered.val().is_byte || self.offered.val().is_end {
            self.is_in_frame.d.next = self.offered.val().is_byte;
        }

        self.delayed.d.next = self.offered.val();
        self.delayed.d.next.is_byte = self.offered.val().is_byte && self.accepts.val();
        self.delayed.d.next.is_end = self.offered.val().is_end && self.accepts.val();
        self.passed.next = self.delayed.q.val();
    }
}
