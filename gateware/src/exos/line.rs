//! DATA and STATUS as the softcore sees them.
//!
//! An acknowledgement is due a tenth of a millisecond after the byte that earns it. That byte is
//! known a whole character earlier, so firmware names it beforehand and gateware answers.

use super::checker::Checker;
use super::rate_meter::RateMeter;
use super::receiver::ExosReceiver;
use super::sender::Sender;
use super::spans::{Clocks, Spans};
use crate::constant;
use crate::queue::Inbox;
use crate::register::{Bus, Counter, Reading, Setting, Trigger};
use retrolan_platform::exos::taken;
use retrolan_platform::registers::*;
use rust_hdl::prelude::*;

const _: () = assert!(exos_serial::IS_OPEN.is_at(4, 4));
const _: () = assert!(exos_acknowledge::IS_EXPECTED.is_at(8, 8));

/// Levels are those of the cable. A high output lets its line go.
#[derive(LogicInterface, Default)]
pub struct ExosPins {
    pub enable_n: Signal<Out, Bit>,
    pub data_out: Signal<Out, Bit>,
    pub status_out: Signal<Out, Bit>,
    pub data_in: Signal<In, Bit>,
    pub status_in: Signal<In, Bit>,
}

#[derive(LogicBlock)]
pub struct ExosLine {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub pins: ExosPins,
    pub is_sending: Signal<Out, Bit>,

    spans: Spans,
    receiver: ExosReceiver,
    meter: RateMeter,
    sender: Sender,
    crc: Checker,
    inbound: Inbox<12>,
    /// The byte to acknowledge, below a bit that says whether there is one.
    expected: DFF<Bits<9>>,
    earns_ack: Signal<Local, Bit>,
    is_acknowledging: DFF<Bit>,
    /// What is left of our acknowledgement, and then of the time that we do not listen.
    clocks_left: DFF<Clocks>,
    /// The pins have flip-flops of their own, so that they cannot glitch.
    pulls_data: DFF<Bit>,
    pulls_status: DFF<Bit>,

    serial: Setting<5>,
    not_ready: Setting<1>,
    data_is_low: Reading<1>,
    nine_bits: Reading<24>,
    acknowledge: Trigger,
    transitions: Counter,
    acknowledged: Constant<Bits<12>>,
    damaged: Constant<Bits<12>>,
    status_rose: Constant<Bits<12>>,
}

impl Default for ExosLine {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, pins, is_sending, spans, receiver, meter, sender, crc, expected,
             earns_ack, is_acknowledging, clocks_left, pulls_data, pulls_status]
            serial: Setting::new(EXOS_SERIAL),
            not_ready: Setting::new(EXOS_NOT_READY),
            data_is_low: Reading::new(EXOS_DATA_IS_LOW),
            nine_bits: Reading::new(EXOS_NINE_BITS),
            inbound: Inbox::new(EXOS_TAKE, EMPTY),
            acknowledge: Trigger::new(EXOS_ACKNOWLEDGE),
            transitions: Counter::new(EXOS_TRANSITIONS),
            acknowledged: constant(taken::ACKNOWLEDGED),
            damaged: constant(taken::DAMAGED),
            status_rose: constant(taken::STATUS_ROSE),
        }
    }
}

impl Logic for ExosLine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, expected, is_acknowledging, clocks_left, pulls_data, pulls_status);
        clock!(self, clock, spans, receiver, meter, sender, crc, inbound);
        clock!(self, clock, serial, not_ready, transitions);
        self.spans.bus.next = self.bus.val();
        self.sender.bus.next = self.bus.val();
        self.crc.bus.next = self.bus.val();
        self.serial.bus.next = self.bus.val();
        self.not_ready.bus.next = self.bus.val();
        self.data_is_low.bus.next = self.bus.val();
        self.nine_bits.bus.next = self.bus.val();
        self.inbound.bus.next = self.bus.val();
        self.acknowledge.bus.next = self.bus.val();
        self.transitions.bus.next = self.bus.val();
        self.answer.next = self.sender.answer.val()
            | self.crc.answer.val()
            | self.data_is_low.answer.val()
            | self.nine_bits.answer.val()
            | self.inbound.answer.val()
            | self.transitions.answer.val();

        self.receiver.data_pin.next = self.pins.data_in.val();
        self.receiver.status_pin.next = self.pins.status_in.val();
        self.receiver.clocks_per_bit.next = bit_cast::<20, 26>(self.spans.one_bit.val());
        self.receiver.is_serial.next = self.serial.value.val().get_bit(4);
        self.receiver.word_format.next = bit_cast::<4, 5>(self.serial.value.val());
        self.receiver.is_deaf.next =
            self.bus.val().reset || self.sender.owns_bus.val() || self.clocks_left.q.val().any();
        self.data_is_low.value.next = self.receiver.data_is_low.val().into();
        // On the network the inputs follow our own outputs too.
        self.transitions.happens.next = self.receiver.line_changes.val()
            && (self.receiver.is_serial.val() || self.receiver.has_characters.val());

        self.meter.data_is_low.next = self.receiver.data_is_low.val();
        self.meter.status_is_low.next = self.receiver.status_is_low.val();
        self.meter.is_deaf.next = self.sender.owns_bus.val() || self.receiver.is_serial.val();
        self.nine_bits.value.next = self.meter.nine_bits.val();

        self.sender.is_serial.next = self.receiver.is_serial.val();
        self.sender.format.next = self.receiver.format.val();
        self.sender.data_is_low.next = self.receiver.data_is_low.val();
        self.sender.status_is_low.next = self.receiver.status_is_low.val();
        self.sender.one_bit.next = self.spans.one_bit.val();
        self.sender.step.next = self.spans.step.val();
        self.sender.lead.next = self.spans.lead.val();
        self.sender.gap.next = self.spans.gap.val();
        self.sender.pause.next = self.spans.pause.val();
        self.sender.ack_window.next = self.spans.ack_window.val();
        self.sender.patience.next = self.spans.patience.val();
        self.is_sending.next = self.sender.is_sending.val();

        self.earns_ack.next = self.receiver.has_byte.val()
            && !self.receiver.is_damaged.val()
            && self.expected.q.val().get_bit(8)
            && self.expected.q.val().get_bits::<8>(0) == self.receiver.data.val();
        // Anything unread means that the byte that firmware has in mind has come already.
        if self.receiver.has_byte.val()
            || self.inbound.has_entry.val()
            || !self.receiver.has_characters.val()
        {
            self.expected.d.next = 0.into();
        } else if self.acknowledge.written.val() {
            self.expected.d.next = bit_cast::<9, 16>(self.bus.val().data);
        }
        if self.bus.val().reset || !self.receiver.status_is_low.val() {
            self.is_acknowledging.d.next = false;
            self.clocks_left.d.next = 0.into();
        } else if self.earns_ack.val() {
            self.is_acknowledging.d.next = true;
            self.clocks_left.d.next = self.spans.ack.val();
        } else if self.clocks_left.q.val().any() {
            self.clocks_left.d.next = self.clocks_left.q.val() - 1;
        } else if self.is_acknowledging.q.val() {
            self.is_acknowledging.d.next = false;
            self.clocks_left.d.next = self.spans.deafness.val();
        }

        self.inbound.newest.next = bit_cast::<12, 8>(self.receiver.data.val());
        if self.receiver.ends.val() {
            self.inbound.newest.next = self.status_rose.val();
        } else if self.receiver.is_damaged.val() {
            self.inbound.newest.next = self.inbound.newest.val() | self.damaged.val();
        } else if self.earns_ack.val() {
            self.inbound.newest.next = self.inbound.newest.val() | self.acknowledged.val();
        }
        self.inbound.put.next = self.receiver.has_byte.val() || self.receiver.ends.val();
        self.inbound.clear.next = self.bus.val().reset;

        self.pulls_data.d.next = self.sender.pulls_data.val() || self.is_acknowledging.q.val();
        self.pulls_status.d.next =
            self.sender.holds_status.val() || self.not_ready.value.val().any();
        self.pins.enable_n.next = self.bus.val().reset;
        self.pins.data_out.next = !self.pulls_data.q.val();
        self.pins.status_out.next = !self.pulls_status.q.val();
    }
}
