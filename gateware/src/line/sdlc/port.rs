//! A half-duplex SDLC station as the softcore sees it: a queue of 255 entries each way. When to
//! send is left to the network's own access method.
//!
//! It hears its own frames inside the chip, so that two nodes on one board need no cable.

use super::{SdlcReceiver, SdlcTransmitter};
use crate::constant;
use crate::fifo::Fifo;
use crate::register::{Bus, Counter, Reading, Setting, Trigger};
use retrolan_platform::registers::{
    EMPTY, FRAME_ABORTED, FRAME_BAD_CRC, FRAME_GOOD, FRAME_OVERRUN, LAST_BYTE, SDLC_ACCEPT_ALL,
    SDLC_ADDRESS_SLOTS, SDLC_ADDRESSES, SDLC_HAS_ROOM, SDLC_PUT, SDLC_TAKE, SDLC_TRAILING_FLAGS,
    SDLC_TRANSITIONS, Writable,
};
use rust_hdl::prelude::*;

const _: () = assert!(LAST_BYTE == 1 << 8);

#[derive(LogicBlock)]
pub struct SdlcPort {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    pub bit_period: Signal<In, Bits<16>>,
    pub uses_nrzi: Signal<In, Bit>,
    /// Receives on the sender's clock, from `clock_in`.
    pub has_clock_pair: Signal<In, Bit>,
    pub data_in: Signal<In, Bit>,
    pub clock_in: Signal<In, Bit>,
    pub data_out: Signal<Out, Bit>,
    pub clock_out: Signal<Out, Bit>,
    pub is_driving: Signal<Out, Bit>,

    /// Off, the sending queue is empty and stays so: no frame starts with another's leftovers.
    pub accepts_bytes: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub abort: Signal<In, Bit>,
    pub leading_flags: Signal<In, Bits<8>>,
    pub is_busy: Signal<Out, Bit>,
    pub is_aborting: Signal<Out, Bit>,
    pub transition: Signal<Out, Bit>,
    pub good_frame_ends: Signal<Out, Bit>,
    pub has_unread: Signal<Out, Bit>,

    receiver: SdlcReceiver,
    inbound: Fifo<11, 8>,
    /// Entries were dropped, and firmware has not yet been told.
    owes_overrun: DFF<Bit>,
    /// The rest of a frame that has lost bytes is dropped too.
    is_skipping: DFF<Bit>,
    /// Transitions just after a frame of our own are its echo.
    echo_clocks: DFF<Bits<6>>,
    outbound: Fifo<9, 8>,
    transmitter: SdlcTransmitter,

    take: Reading<11>,
    has_room: Reading<1>,
    put: Trigger,
    trailing_flags: Setting<8>,
    accept_all: Setting<1>,
    transitions: Counter,
    addresses: [Setting<8>; SDLC_ADDRESS_SLOTS],
    address: Signal<Local, Bits<8>>,
    all_addresses: Signal<Local, Bits<32>>,
    empty: Constant<Bits<11>>,
    good: Constant<Bits<11>>,
    bad_crc: Constant<Bits<11>>,
    aborted: Constant<Bits<11>>,
    overrun: Constant<Bits<11>>,
}

impl Default for SdlcPort {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            bus: Signal::default(),
            answer: Signal::default(),
            bit_period: Signal::default(),
            uses_nrzi: Signal::default(),
            has_clock_pair: Signal::default(),
            data_in: Signal::default(),
            clock_in: Signal::default(),
            data_out: Signal::default(),
            clock_out: Signal::default(),
            is_driving: Signal::default(),
            accepts_bytes: Signal::default(),
            start: Signal::default(),
            abort: Signal::default(),
            leading_flags: Signal::default(),
            is_busy: Signal::default(),
            is_aborting: Signal::default(),
            transition: Signal::default(),
            good_frame_ends: Signal::default(),
            has_unread: Signal::default(),
            receiver: SdlcReceiver::default(),
            inbound: Fifo::default(),
            owes_overrun: DFF::default(),
            is_skipping: DFF::default(),
            echo_clocks: DFF::default(),
            outbound: Fifo::default(),
            transmitter: SdlcTransmitter::default(),
            take: Reading::new(SDLC_TAKE),
            has_room: Reading::new(SDLC_HAS_ROOM),
            put: Trigger::new(SDLC_PUT),
            trailing_flags: Setting::new(SDLC_TRAILING_FLAGS),
            accept_all: Setting::new(SDLC_ACCEPT_ALL),
            transitions: Counter::new(SDLC_TRANSITIONS),
            addresses: std::array::from_fn(|slot| {
                Setting::new(Writable(SDLC_ADDRESSES.0 + slot as u8))
            }),
            address: Signal::default(),
            all_addresses: Signal::default(),
            empty: constant(EMPTY),
            good: constant(FRAME_GOOD),
            bad_crc: constant(FRAME_BAD_CRC),
            aborted: constant(FRAME_ABORTED),
            overrun: constant(FRAME_OVERRUN),
        }
    }
}

impl Logic for SdlcPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, owes_overrun, is_skipping, echo_clocks);
        clock!(self, clock, receiver, inbound, outbound, transmitter, trailing_flags);
        clock!(self, clock, accept_all, transitions);
        self.take.bus.next = self.bus.val();
        self.has_room.bus.next = self.bus.val();
        self.put.bus.next = self.bus.val();
        self.trailing_flags.bus.next = self.bus.val();
        self.accept_all.bus.next = self.bus.val();
        self.transitions.bus.next = self.bus.val();
        self.answer.next =
            self.take.answer.val() | self.has_room.answer.val() | self.transitions.answer.val();
        self.all_addresses.next = 0.into();
        for i in 0..SDLC_ADDRESS_SLOTS {
            self.addresses[i].clock.next = self.clock.val();
            self.addresses[i].bus.next = self.bus.val();
            self.address.next = self.addresses[i].value.val();
            self.all_addresses.next =
                (self.all_addresses.val() << 8) | bit_cast::<32, 8>(self.address.val());
        }

        self.receiver.bit_period.next = self.bit_period.val();
        self.receiver.uses_nrzi.next = self.uses_nrzi.val();
        self.receiver.uses_external_clock.next = self.has_clock_pair.val();
        self.receiver.addresses.next = self.all_addresses.val();
        self.receiver.accept_all.next = self.accept_all.value.val().any();
        self.receiver.enable.next = !self.bus.val().reset;
        self.receiver.data_pin.next = self.data_in.val();
        self.receiver.clock_pin.next = self.clock_in.val();
        if self.transmitter.is_driving.val() {
            self.receiver.data_pin.next = self.transmitter.data_out.val();
            self.receiver.clock_pin.next = self.transmitter.clock_out.val();
        }
        self.transition.next = self.receiver.transition.val();
        if self.transmitter.is_driving.val() {
            self.echo_clocks.d.next = 63.into();
        } else if self.echo_clocks.q.val().any() {
            self.echo_clocks.d.next = self.echo_clocks.q.val() - 1;
        }
        self.transitions.happens.next =
            self.receiver.transition.val() && !self.echo_clocks.q.val().any();

        if self.owes_overrun.q.val() {
            self.inbound.newest.next = self.overrun.val();
        } else if self.receiver.arrival.val().is_byte {
            self.inbound.newest.next = bit_cast::<11, 8>(self.receiver.arrival.val().data);
        } else if self.receiver.arrival.val().is_good {
            self.inbound.newest.next = self.good.val();
        } else if self.receiver.arrival.val().is_aborted {
            self.inbound.newest.next = self.aborted.val();
        } else {
            self.inbound.newest.next = self.bad_crc.val();
        }
        self.inbound.put.next = self.owes_overrun.q.val();
        if self.inbound.has_room.val() || self.bus.val().reset {
            self.owes_overrun.d.next = false;
        }
        self.good_frame_ends.next = false;
        if self.receiver.arrival.val().is_byte || self.receiver.arrival.val().is_end {
            if self.is_skipping.q.val() || self.owes_overrun.q.val() {
                self.is_skipping.d.next = self.receiver.arrival.val().is_byte;
            } else if self.inbound.has_room.val() {
                self.inbound.put.next = true;
                self.good_frame_ends.next =
                    self.receiver.arrival.val().is_end && self.receiver.arrival.val().is_good;
            } else {
                self.owes_overrun.d.next = true;
                self.is_skipping.d.next = self.receiver.arrival.val().is_byte;
            }
        }
        self.inbound.clear.next = self.bus.val().reset;
        self.inbound.take.next = self.take.taken.val();
        self.has_unread.next = self.inbound.has_entry.val();
        self.take.value.next = self.empty.val();
        if self.inbound.has_entry.val() {
            self.take.value.next = self.inbound.oldest.val();
        }

        self.outbound.clear.next = !self.accepts_bytes.val();
        self.outbound.put.next = self.put.written.val();
        self.outbound.newest.next = bit_cast::<9, 16>(self.bus.val().data);
        self.outbound.take.next = self.transmitter.source.take.val();
        self.has_room.value.next = self.outbound.has_room.val().into();

        self.transmitter.bit_period.next = self.bit_period.val();
        self.transmitter.uses_nrzi.next = self.uses_nrzi.val();
        self.transmitter.uses_external_clock.next = false;
        self.transmitter.clock_pin.next = false;
        self.transmitter.resting_level.next = self.receiver.level.val();
        self.transmitter.source.start.next = self.start.val();
        self.transmitter.source.abort.next = self.abort.val() || self.bus.val().reset;
        self.transmitter.source.leading_flags.next = self.leading_flags.val();
        self.transmitter.source.trailing_flags.next = self.trailing_flags.value.val();
        self.transmitter.source.has_byte.next = self.outbound.has_entry.val();
        self.transmitter.source.data.next = self.outbound.oldest.val().get_bits::<8>(0);
        self.transmitter.source.is_last.next = self.outbound.oldest.val().get_bit(8);
        self.is_aborting.next = self.transmitter.source.is_aborting.val();
        self.is_busy.next = self.transmitter.source.is_busy.val();
        self.is_driving.next = self.transmitter.is_driving.val();
        self.data_out.next = self.transmitter.data_out.val();
        self.clock_out.next = self.transmitter.clock_out.val();
    }
}
