//! The ports of a buffered Transporter, and its 4 KiB buffer. On the new IBM PC card:
//!
//! | Offset | Read | Write |
//! |---|---|---|
//! | 0 | READY in bit 7, counter bits 11-8 below | counter bits 11-8 |
//! | 1 | buffer | command address register (CAR) |
//! | 2 | counter bits 7-0 | counter bits 7-0 |
//! | 3 | buffer, then count | buffer, then count |
//! | 4, 5, 6 | disable, clear, enable the interrupt | the same |
//! | 7 | interrupt: enabled in bit 5, pending in bit 4 | |
//!
//! The old IBM card and the PCjr's have only the first four. The Universal, NC and Sony cards have
//! those four in the opposite order, and the last two show a pending interrupt in bit 4 of the status.

use crate::command_port::CommandPort;
use crate::constant;
use crate::isa::PortCycle;
use crate::register::{Bus, Setting};
use crate::soc::{SharedMemory, WindowAccess};
use retrolan_platform::registers::{CARD_PORT_MAP, PortMap};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct BufferCard {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    /// The address bits that select the card.
    pub port_mask: Signal<Out, Bits<16>>,
    pub cycle: Signal<In, PortCycle>,
    /// The host cannot write the buffer above this.
    pub last_for_host: Signal<In, Bits<12>>,
    pub port_data: Signal<Out, Bits<8>>,
    pub drives_interrupt: Signal<Out, Bit>,
    pub requests_interrupt: Signal<Out, Bit>,

    pub window: Signal<In, WindowAccess>,
    pub window_ready: Signal<Out, Bit>,
    pub window_data: Signal<Out, Bits<8>>,

    buffer: SharedMemory<12>,
    counter: DFF<Bits<12>>,
    commands: CommandPort,
    interrupt_is_enabled: DFF<Bit>,
    interrupt_is_pending: DFF<Bit>,
    /// The offset that the port has on the new IBM card.
    port: Signal<Local, Bits<3>>,
    is_accessed: Signal<Local, Bit>,

    map: Setting<3>,
    ibm: Constant<Bits<3>>,
    old_ibm: Constant<Bits<3>>,
    nc: Constant<Bits<3>>,
    sony: Constant<Bits<3>>,
}

impl Default for BufferCard {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, port_mask, cycle, last_for_host, port_data, drives_interrupt,
             requests_interrupt, window, window_ready, window_data, buffer, counter, commands,
             interrupt_is_enabled, interrupt_is_pending, port, is_accessed]
            map: Setting::new(CARD_PORT_MAP),
            ibm: constant(PortMap::Ibm as u8),
            old_ibm: constant(PortMap::OldIbm as u8),
            nc: constant(PortMap::Nc as u8),
            sony: constant(PortMap::Sony as u8),
        }
    }
}

impl Logic for BufferCard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counter, interrupt_is_enabled, interrupt_is_pending);
        clock!(self, clock, buffer, commands, map);
        self.commands.bus.next = self.bus.val();
        self.map.bus.next = self.bus.val();
        self.answer.next = self.commands.answer.val();

        // PC cards decode ten address bits, and those of Z80 machines eight.
        if self.map.value.val() == self.ibm.val() {
            self.port_mask.next = 0x3F8.into();
            self.port.next = self.cycle.val().offset;
        } else if self.map.value.val() == self.old_ibm.val() {
            self.port_mask.next = 0x3FC.into();
            self.port.next = self.cycle.val().offset & 3;
        } else {
            self.port_mask.next = 0xFC.into();
            self.port.next = (self.cycle.val().offset & 3) ^ 3;
        }
        self.is_accessed.next = self.cycle.val().read_starts || self.cycle.val().write_ends;

        self.buffer.window.next = self.window.val();
        self.buffer.is_asked.next = self.window.val().is_pending;
        self.window_ready.next = self.buffer.window_ready.val();
        self.window_data.next = self.buffer.read_data.val();
        self.buffer.reads.next = self.is_accessed.val();
        self.buffer.read_address.next = self.counter.q.val();
        self.buffer.writes.next = self.cycle.val().write_ends
            && self.port.val() == 3
            && self.counter.q.val() <= self.last_for_host.val();
        self.buffer.write_address.next = self.counter.q.val();
        self.buffer.write_data.next = self.cycle.val().data;

        match self.port.val().index() {
            0 => {
                self.port_data.next = bit_cast::<8, 4>(self.counter.q.val().get_bits::<4>(8));
                if self.commands.is_ready.val() {
                    self.port_data.next = self.port_data.val() | 0x80;
                }
                if self.interrupt_is_pending.q.val()
                    && (self.map.value.val() == self.nc.val()
                        || self.map.value.val() == self.sony.val())
                {
                    self.port_data.next = self.port_data.val() | 0x10;
                }
            }
            1 => self.port_data.next = self.buffer.read_data.val(),
            2 => self.port_data.next = self.counter.q.val().get_bits::<8>(0),
            3 => self.port_data.next = self.buffer.read_data.val(),
            _ => {
                self.port_data.next = (bit_cast::<8, 1>(self.interrupt_is_enabled.q.val().into())
                    << 5)
                    | (bit_cast::<8, 1>(self.interrupt_is_pending.q.val().into()) << 4);
            }
        }

        self.commands.host_resets.next = self.cycle.val().in_reset;
        self.commands.host_writes.next = self.cycle.val().write_ends && self.port.val() == 1;
        self.commands.data.next = self.cycle.val().data;
        if self.cycle.val().write_ends && self.port.val() == 0 {
            self.counter.d.next =
                (self.counter.q.val() & 0xFF) | (bit_cast::<12, 8>(self.cycle.val().data) << 8);
            if self.map.value.val() == self.nc.val() {
                self.interrupt_is_enabled.d.next = (self.cycle.val().data & 0x10).any();
                if self.interrupt_is_enabled.q.val() && (self.cycle.val().data & 0x10) == 0 {
                    self.interrupt_is_pending.d.next = false;
                }
            }
        } else if self.cycle.val().write_ends && self.port.val() == 2 {
            self.counter.d.next =
                (self.counter.q.val() & 0xF00) | bit_cast::<12, 8>(self.cycle.val().data);
        } else if self.is_accessed.val() {
            match self.port.val().index() {
                2 => {
                    if self.map.value.val() == self.sony.val() {
                        self.interrupt_is_pending.d.next = false;
                    }
                }
                3 => self.counter.d.next = self.counter.q.val() + 1,
                4 => self.interrupt_is_enabled.d.next = false,
                5 => self.interrupt_is_pending.d.next = false,
                6 => self.interrupt_is_enabled.d.next = true,
                _ => {}
            }
        }
        if self.commands.interrupts.val() {
            self.interrupt_is_pending.d.next = true;
        }
        // The line stays low for the whole of a clearing cycle, so that the 8259 sees an edge
        // even when the next interrupt follows at once.
        self.drives_interrupt.next = self.interrupt_is_enabled.q.val();
        self.requests_interrupt.next = self.interrupt_is_pending.q.val()
            && !(self.port.val() == 5 && (self.cycle.val().is_active || self.is_accessed.val()));

        if !self.commands.is_running.val() {
            self.interrupt_is_pending.d.next = false;
        }
        if self.cycle.val().in_reset || self.bus.val().reset {
            self.interrupt_is_enabled.d.next = false;
            self.counter.d.next = 0.into();
        }
    }
}
