//! A ray's frames, whole, in a memory that the line and the softcore share. With that, and no
//! CTS until there is room, firmware has no deadline on the network.
//!
//! The memory is `2^BITS + 512` bytes: a frame is a little over 512, and block RAM is scarce.

use crate::constant;
use crate::line::sdlc::Arrival;
use crate::register::{Bus, Reading, Setting, Trigger};
use crate::soc::WindowAccess;
use retrolan_platform::memory::RAY_FRAME_BYTES;
use retrolan_platform::registers::{RAY_LISTEN, RAY_RECEIVED, RAY_SEND_BYTES};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct Frames<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    /// Requests for the window's lower half are left to others.
    pub window: Signal<In, WindowAccess>,
    pub window_ready: Signal<Out, Bit>,
    pub window_data: Signal<Out, Bits<8>>,

    pub arrival: Signal<In, Arrival>,
    pub is_our_data: Signal<In, Bit>,
    pub has_room: Signal<Out, Bit>,

    /// Off, the next byte to send is the first.
    pub is_sending: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub byte_index: Signal<Out, Bits<10>>,
    pub next_byte: Signal<Out, Bits<8>>,
    pub is_last: Signal<Out, Bit>,

    lower: RAM<Bits<8>, BITS>,
    upper: RAM<Bits<8>, 9>,
    read_upper: DFF<Bit>,
    window_is_served: DFF<Bit>,
    base: DFF<Bits<12>>,
    heard_bytes: DFF<Bits<10>>,
    is_listening: DFF<Bit>,
    /// The frame began before there was room, or is too long.
    is_spoiled: DFF<Bit>,
    received_bytes: DFF<Bits<10>>,
    sent_bytes: DFF<Bits<10>>,
    fetched: DFF<Bits<8>>,
    was_sending: DFF<Bit>,
    fetches: DFF<Bit>,
    has_fetched: DFF<Bit>,
    stores: Signal<Local, Bit>,
    serves_window: Signal<Local, Bit>,
    read_address: Signal<Local, Bits<12>>,
    write_address: Signal<Local, Bits<12>>,
    write_data: Signal<Local, Bits<8>>,
    writes: Signal<Local, Bit>,
    after_next: Signal<Local, Bits<10>>,
    frame_bytes: Constant<Bits<10>>,
    upper_start: Constant<Bits<12>>,

    listen: Trigger,
    received: Reading<10>,
    send_bytes: Setting<10>,
}

impl<const BITS: usize> Default for Frames<BITS> {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, window, window_ready, window_data, arrival, is_our_data, has_room,
             is_sending, take, byte_index, next_byte, is_last, lower, upper, read_upper,
             window_is_served, base, heard_bytes, is_listening, is_spoiled, received_bytes,
             sent_bytes, fetched, was_sending, fetches, has_fetched, stores, serves_window,
             read_address, write_address, write_data, writes, after_next]
            frame_bytes: constant(RAY_FRAME_BYTES),
            upper_start: constant(1_u32 << BITS),
            listen: Trigger::new(RAY_LISTEN),
            received: Reading::new(RAY_RECEIVED),
            send_bytes: Setting::new(RAY_SEND_BYTES),
        }
    }
}

impl<const BITS: usize> Logic for Frames<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, read_upper, window_is_served, base, heard_bytes, is_listening);
        dff_setup!(self, clock, is_spoiled, received_bytes, sent_bytes, fetched, was_sending);
        dff_setup!(self, clock, fetches, has_fetched);
        clock!(self, clock, send_bytes);
        self.listen.bus.next = self.bus.val();
        self.received.bus.next = self.bus.val();
        self.send_bytes.bus.next = self.bus.val();
        self.answer.next = self.received.answer.val();
        self.received.value.next = self.received_bytes.q.val();
        self.has_room.next = self.is_listening.q.val();

        self.stores.next = false;
        if self.arrival.val().is_end {
            self.heard_bytes.d.next = 0.into();
            self.is_spoiled.d.next = false;
            if self.is_our_data.val() && !self.is_spoiled.q.val() {
                self.received_bytes.d.next = self.heard_bytes.q.val();
                self.is_listening.d.next = false;
            }
        } else if self.arrival.val().is_byte {
            if self.is_listening.q.val() && self.heard_bytes.q.val() != self.frame_bytes.val() {
                self.stores.next = true;
                self.heard_bytes.d.next = self.heard_bytes.q.val() + 1;
            } else {
                self.is_spoiled.d.next = true;
            }
        }
        if self.listen.written.val() || self.bus.val().reset {
            self.base.d.next = bit_cast::<12, 16>(self.bus.val().data);
            self.received_bytes.d.next = 0.into();
            self.is_listening.d.next = !self.bus.val().reset;
        }

        self.was_sending.d.next = self.is_sending.val();
        self.fetches.d.next =
            self.take.val() || (self.is_sending.val() && !self.was_sending.q.val());
        self.has_fetched.d.next = self.fetches.q.val();
        self.after_next.next = self.sent_bytes.q.val() + 1;
        if !self.is_sending.val() {
            self.sent_bytes.d.next = 0.into();
        } else if self.take.val() {
            self.sent_bytes.d.next = self.after_next.val();
        }
        self.byte_index.next = self.sent_bytes.q.val();
        self.next_byte.next = self.fetched.q.val();
        self.is_last.next = self.after_next.val() == self.send_bytes.value.val();

        self.serves_window.next = self.window.val().is_pending
            && (self.window.val().offset & 0x20_0000) != 0
            && !self.window_is_served.q.val()
            && !self.stores.val()
            && !self.fetches.q.val();
        self.window_is_served.d.next = self.serves_window.val();
        self.window_ready.next = self.window_is_served.q.val();
        self.read_address.next = bit_cast::<12, 22>(self.window.val().offset);
        if self.fetches.q.val() {
            self.read_address.next = bit_cast::<12, 10>(self.sent_bytes.q.val());
        }
        self.write_address.next = bit_cast::<12, 22>(self.window.val().offset);
        self.write_data.next = self.window.val().data;
        if self.stores.val() {
            self.write_address.next =
                self.base.q.val() + bit_cast::<12, 10>(self.heard_bytes.q.val());
            self.write_data.next = self.arrival.val().data;
        }
        self.writes.next =
            self.stores.val() || (self.serves_window.val() && self.window.val().is_write);

        self.lower.read_clock.next = self.clock.val();
        self.lower.write_clock.next = self.clock.val();
        self.upper.read_clock.next = self.clock.val();
        self.upper.write_clock.next = self.clock.val();
        self.lower.read_address.next = bit_cast::<BITS, 12>(self.read_address.val());
        self.upper.read_address.next = bit_cast::<9, 12>(self.read_address.val());
        self.lower.write_address.next = bit_cast::<BITS, 12>(self.write_address.val());
        self.upper.write_address.next = bit_cast::<9, 12>(self.write_address.val());
        self.lower.write_data.next = self.write_data.val();
        self.upper.write_data.next = self.write_data.val();
        self.lower.write_enable.next =
            self.writes.val() && self.write_address.val() < self.upper_start.val();
        self.upper.write_enable.next =
            self.writes.val() && self.write_address.val() >= self.upper_start.val();
        self.read_upper.d.next = self.read_address.val() >= self.upper_start.val();
        self.window_data.next = self.lower.read_data.val();
        if self.read_upper.q.val() {
            self.window_data.next = self.upper.read_data.val();
        }
        if self.has_fetched.q.val() {
            self.fetched.d.next = self.window_data.val();
        }
    }
}
