//! The adapter's four ports, and its 4 KiB of buffers.
//!
//! | Offset | Read | Write |
//! |---|---|---|
//! | 0 | status | |
//! | 1 | data | data |
//! | 2 | the interrupt's cause | enables one interrupt |
//! | 3 | | disables it; bit 0 holds the card in reset |
//!
//! Firmware opens the data port for a run of bytes in the buffers, in one direction, and the PC
//! then moves them at the bus's speed. Outside such a run the port reaches nothing.
//!
//! ```text
//! IRQ  -------\__________/~\-------      undriven otherwise, so that adapters can share it
//!                10 us
//! ```
//!
//! Each rise of the firmware's interrupt flag is one pulse, as soon as that is enabled. A handler
//! that has run inside a command could do nothing, and gets another when the command has ended.

use super::parameter::Stored;
use crate::isa::PortCycle;
use crate::line::stopwatch::Stopwatch;
use crate::register::{Bus, Reading, Setting, Trigger};
use crate::soc::{SharedMemory, WindowAccess};
use retrolan_platform::cluster::transfer::{ENDS_RESET, IS_REQUEST, TO_CARD};
use retrolan_platform::cluster::{Parameter, port_state};
use retrolan_platform::registers::*;
use rust_hdl::prelude::*;

const _: () = assert!(cluster_port_flags::INTERRUPTS.is_at(2, 2));
const _: () = assert!(TO_CARD == 1 << 10 && IS_REQUEST == 1 << 11 && ENDS_RESET == 1 << 12);
const _: () = assert!(
    port_state::TRANSFERRED == 1 && port_state::HELD_IN_RESET == 2 && port_state::RELEASED == 3
);

#[derive(LogicBlock)]
pub struct Card {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub window: Signal<In, WindowAccess>,
    pub window_ready: Signal<Out, Bit>,
    pub window_data: Signal<Out, Bits<8>>,

    pub cycle: Signal<In, PortCycle>,
    pub port_mask: Signal<Out, Bits<16>>,
    pub port_data: Signal<Out, Bits<8>>,
    pub drives_interrupt: Signal<Out, Bit>,
    pub interrupt_level: Signal<Out, Bit>,

    buffers: SharedMemory<12>,
    address: DFF<Bits<12>>,
    bytes_left: DFF<Bits<10>>,
    is_to_card: DFF<Bit>,
    is_in_command: DFF<Bit>,
    has_fetched: DFF<Bit>,
    is_held: DFF<Bit>,
    /// Since the last reset. Configuration leaves it clear, like any other reset.
    is_started: DFF<Bit>,
    may_interrupt: DFF<Bit>,
    /// Since the flag rose.
    has_pulsed: DFF<Bit>,
    owes_second_pulse: DFF<Bit>,
    is_pulsing: DFF<Bit>,
    pulse: Stopwatch<4>,
    port: Signal<Local, Bits<2>>,
    shown: Signal<Local, Bits<8>>,
    stores: Signal<Local, Bit>,
    fetches: Signal<Local, Bit>,

    set_address: Trigger,
    transfer: Trigger,
    state: Reading<2>,
    flags: Setting<6>,
    select: Stored<{ Parameter::AdapterSelect as u8 }>,
    word: Signal<Local, Bits<16>>,
}

impl Default for Card {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, word, answer, window, window_ready, window_data, cycle, port_mask,
             port_data, drives_interrupt, interrupt_level, buffers, address, bytes_left, is_to_card,
             is_in_command, has_fetched, is_held, is_started, may_interrupt, is_pulsing, pulse,
             has_pulsed, owes_second_pulse, port, shown, stores, fetches, select]
            set_address: Trigger::new(CLUSTER_PORT_ADDRESS),
            transfer: Trigger::new(CLUSTER_PORT_TRANSFER),
            state: Reading::new(CLUSTER_PORT_STATE),
            flags: Setting::new(CLUSTER_PORT_FLAGS),
        }
    }
}

impl Logic for Card {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address, bytes_left, is_to_card, is_in_command, has_fetched);
        dff_setup!(self, clock, is_held, is_started, may_interrupt, is_pulsing);
        dff_setup!(self, clock, has_pulsed, owes_second_pulse);
        clock!(self, clock, buffers, pulse, flags, select);
        self.word.next = self.bus.val().data;
        self.set_address.bus.next = self.bus.val();
        self.transfer.bus.next = self.bus.val();
        self.state.bus.next = self.bus.val();
        self.flags.bus.next = self.bus.val();
        self.select.bus.next = self.bus.val();
        self.answer.next = self.state.answer.val();
        self.port_mask.next = (bit_cast::<16, 8>(self.select.value.val()) << 10) | 0x3FC;
        self.port.next = bit_cast::<2, 3>(self.cycle.val().offset);

        self.stores.next = self.port.val() == 1
            && self.bytes_left.q.val().any()
            && self.is_to_card.q.val()
            && self.cycle.val().write_ends;
        self.fetches.next = self.port.val() == 1
            && self.bytes_left.q.val().any()
            && !self.is_to_card.q.val()
            && self.cycle.val().read_starts;
        self.has_fetched.d.next = self.fetches.val();

        self.buffers.window.next = self.window.val();
        self.buffers.is_asked.next = self.window.val().is_pending;
        self.window_ready.next = self.buffers.window_ready.val();
        self.window_data.next = self.buffers.read_data.val();
        self.buffers.reads.next = self.fetches.val();
        self.buffers.read_address.next = self.address.q.val();
        self.buffers.writes.next = self.stores.val();
        self.buffers.write_address.next = self.address.q.val();
        self.buffers.write_data.next = self.cycle.val().data;

        if self.stores.val() || self.fetches.val() {
            self.address.d.next = self.address.q.val() + 1;
            self.bytes_left.d.next = self.bytes_left.q.val() - 1;
            self.is_in_command.d.next = true;
        }
        if self.set_address.written.val() {
            self.address.d.next = self.word.val().get_bits::<12>(0);
        }
        if self.transfer.written.val() && (self.is_started.q.val() || self.word.val().get_bit(12)) {
            self.is_started.d.next = true;
            self.bytes_left.d.next = self.word.val().get_bits::<10>(0);
            self.is_to_card.d.next = self.word.val().get_bit(10);
            self.is_in_command.d.next = !self.word.val().get_bit(11);
        }

        self.shown.next = 0.into();
        if self.is_started.q.val() {
            self.shown.next = bit_cast::<8, 6>(self.flags.value.val());
            self.state.value.next = bit_cast::<2, 1>((self.bytes_left.q.val() == 0).into());
        } else if self.is_held.q.val() || self.cycle.val().in_reset {
            self.state.value.next = 2.into();
        } else {
            self.state.value.next = 3.into();
        }

        if self.port.val() == 0 {
            self.port_data.next = (self.shown.val() & 0x38)
                | (bit_cast::<8, 1>(self.is_held.q.val().into()) << 6)
                | bit_cast::<8, 1>(self.is_in_command.q.val().into());
            if self.is_to_card.q.val() && self.bytes_left.q.val().any() {
                self.port_data.next = self.port_data.val() | 0x84;
            } else if self.is_to_card.q.val() {
                self.port_data.next = self.port_data.val() | 0x86;
            } else if self.bytes_left.q.val() == 0 {
                self.port_data.next = self.port_data.val() | 0x04;
            }
        } else if self.port.val() == 2 {
            self.port_data.next = self.shown.val() & 3;
        } else if self.has_fetched.q.val() {
            self.port_data.next = self.buffers.read_data.val();
        } else {
            self.port_data.next = 0xFF.into();
        }

        self.pulse.restart.next = !self.is_pulsing.q.val();
        self.drives_interrupt.next = self.is_pulsing.q.val();
        self.interrupt_level.next = self.pulse.us.val() >= 10;
        if self.is_pulsing.q.val() {
            self.is_pulsing.d.next = self.pulse.us.val() != 11;
        } else if self.may_interrupt.q.val()
            && self.shown.val().get_bit(2)
            && (!self.has_pulsed.q.val()
                || (self.owes_second_pulse.q.val() && !self.is_in_command.q.val()))
        {
            self.is_pulsing.d.next = true;
            self.may_interrupt.d.next = false;
            self.has_pulsed.d.next = true;
            self.owes_second_pulse.d.next = false;
        }
        if !self.shown.val().get_bit(2) {
            self.has_pulsed.d.next = false;
        }
        if self.cycle.val().write_ends && self.port.val() == 2 {
            self.may_interrupt.d.next = true;
            self.owes_second_pulse.d.next = self.is_in_command.q.val();
        } else if self.cycle.val().write_ends && self.port.val() == 3 {
            self.may_interrupt.d.next = false;
            self.is_held.d.next = (self.cycle.val().data & 1).any();
        }

        if self.cycle.val().in_reset || self.bus.val().reset {
            self.is_held.d.next = false;
        }
        if self.is_held.q.val() || self.cycle.val().in_reset || self.bus.val().reset {
            self.is_started.d.next = false;
            self.bytes_left.d.next = 0.into();
            self.is_to_card.d.next = false;
            self.is_in_command.d.next = false;
            self.may_interrupt.d.next = false;
        }
    }
}
