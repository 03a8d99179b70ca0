//! What a receiver has found, as a queue that the softcore takes from.

use super::Arrival;
use crate::constant;
use crate::queue::Inbox;
use crate::register::Bus;
use retrolan_platform::registers::{
    EMPTY, FRAME_ABORTED, FRAME_BAD_CRC, FRAME_GOOD, FRAME_OVERRUN, SDLC_TAKE,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct ReceiveQueue {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub clear: Signal<In, Bit>,
    pub arrival: Signal<In, Arrival>,
    pub good_frame_ends: Signal<Out, Bit>,
    pub has_unread: Signal<Out, Bit>,

    inbound: Inbox<11>,
    /// Entries were dropped, and firmware has not yet been told.
    owes_overrun: DFF<Bit>,
    /// The rest of a frame that has lost bytes is dropped too.
    is_skipping: DFF<Bit>,
    good: Constant<Bits<11>>,
    bad_crc: Constant<Bits<11>>,
    aborted: Constant<Bits<11>>,
    overrun: Constant<Bits<11>>,
}

impl Default for ReceiveQueue {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, clear, arrival, good_frame_ends, has_unread, owes_overrun,
             is_skipping]
            inbound: Inbox::new(SDLC_TAKE, EMPTY),
            good: constant(FRAME_GOOD),
            bad_crc: constant(FRAME_BAD_CRC),
            aborted: constant(FRAME_ABORTED),
            overrun: constant(FRAME_OVERRUN),
        }
    }
}

impl Logic for ReceiveQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, owes_overrun, is_skipping);
        clock!(self, clock, inbound);
        self.inbound.bus.next = self.bus.val();
        self.answer.next = self.inbound.answer.val();

        if self.owes_overrun.q.val() {
            self.inbound.newest.next = self.overrun.val();
        } else if self.arrival.val().is_byte {
            self.inbound.newest.next = bit_cast::<11, 8>(self.arrival.val().data);
        } else if self.arrival.val().is_good {
            self.inbound.newest.next = self.good.val();
        } else if self.arrival.val().is_aborted {
            self.inbound.newest.next = self.aborted.val();
        } else {
            self.inbound.newest.next = self.bad_crc.val();
        }
        self.inbound.put.next = self.owes_overrun.q.val();
        if self.inbound.has_room.val() || self.clear.val() {
            self.owes_overrun.d.next = false;
        }
        self.good_frame_ends.next = false;
        if self.arrival.val().is_byte || self.arrival.val().is_end {
            if self.is_skipping.q.val() || self.owes_overrun.q.val() {
                self.is_skipping.d.next = self.arrival.val().is_byte;
            } else if self.inbound.has_room.val() {
                self.inbound.put.next = true;
                self.good_frame_ends.next = self.arrival.val().is_end && self.arrival.val().is_good;
            } else {
                self.owes_overrun.d.next = true;
                self.is_skipping.d.next = self.arrival.val().is_byte;
            }
        }
        self.inbound.clear.next = self.clear.val();
        self.has_unread.next = self.inbound.has_entry.val();
    }
}
