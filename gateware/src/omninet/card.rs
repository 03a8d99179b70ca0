//! The ports of the new IBM PC Transporter, and its 4 KiB buffer.
//!
//! | Offset | Read | Write |
//! |---|---|---|
//! | 0 | READY in bit 7, counter bits 11-8 below | counter bits 11-8 |
//! | 1 | buffer | command address register (CAR) |
//! | 2 | counter bits 7-0 | counter bits 7-0 |
//! | 3 | buffer, then count | buffer, then count |
//! | 4, 5, 6 | disable, clear, enable the interrupt | the same |
//! | 7 | interrupt: enabled in bit 5, pending in bit 4 | |

use crate::constant;
use crate::isa::PortCycle;
use crate::register::{Bus, Reading, Trigger};
use crate::soc::WindowAccess;
use retrolan_platform::registers::{
    CARD_INTERRUPT, CARD_RUNNING, CARD_START, CARD_TAKE_CAR, EMPTY,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct Card {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    pub cycle: Signal<In, PortCycle>,
    pub port_data: Signal<Out, Bits<8>>,
    pub drives_interrupt: Signal<Out, Bit>,
    pub requests_interrupt: Signal<Out, Bit>,

    pub window: Signal<In, WindowAccess>,
    pub window_ready: Signal<Out, Bit>,
    pub window_data: Signal<Out, Bits<8>>,

    buffer: RAM<Bits<8>, 12>,
    counter: DFF<Bits<12>>,
    car: DFF<Bits<8>>,
    car_is_full: DFF<Bit>,
    is_running: DFF<Bit>,
    interrupt_is_enabled: DFF<Bit>,
    interrupt_is_pending: DFF<Bit>,
    window_is_served: DFF<Bit>,
    port: Signal<Local, Bits<3>>,
    is_accessed: Signal<Local, Bit>,
    empty: Constant<Bits<9>>,

    start: Trigger,
    interrupt: Trigger,
    running: Reading<1>,
    take_car: Reading<9>,
}

impl Default for Card {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            bus: Signal::default(),
            answer: Signal::default(),
            cycle: Signal::default(),
            port_data: Signal::default(),
            drives_interrupt: Signal::default(),
            requests_interrupt: Signal::default(),
            window: Signal::default(),
            window_ready: Signal::default(),
            window_data: Signal::default(),
            buffer: RAM::default(),
            counter: DFF::default(),
            car: DFF::default(),
            car_is_full: DFF::default(),
            is_running: DFF::default(),
            interrupt_is_enabled: DFF::default(),
            interrupt_is_pending: DFF::default(),
            window_is_served: DFF::default(),
            port: Signal::default(),
            is_accessed: Signal::default(),
            empty: constant(EMPTY),
            start: Trigger::new(CARD_START),
            interrupt: Trigger::new(CARD_INTERRUPT),
            running: Reading::new(CARD_RUNNING),
            take_car: Reading::new(CARD_TAKE_CAR),
        }
    }
}

impl Logic for Card {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counter, car, car_is_full, is_running, window_is_served);
        dff_setup!(self, clock, interrupt_is_enabled, interrupt_is_pending);
        self.buffer.read_clock.next = self.clock.val();
        self.buffer.write_clock.next = self.clock.val();
        self.start.bus.next = self.bus.val();
        self.interrupt.bus.next = self.bus.val();
        self.running.bus.next = self.bus.val();
        self.take_car.bus.next = self.bus.val();
        self.answer.next = self.running.answer.val() | self.take_car.answer.val();
        self.port.next = self.cycle.val().offset;
        self.is_accessed.next = self.cycle.val().read_starts || self.cycle.val().write_ends;

        // The PC cannot wait, so it has the buffer in the one clock that it needs it.
        if self.is_accessed.val() {
            self.buffer.read_address.next = self.counter.q.val();
            self.buffer.write_address.next = self.counter.q.val();
            self.buffer.write_data.next = self.cycle.val().data;
            self.buffer.write_enable.next = self.cycle.val().write_ends && self.port.val() == 3;
        } else {
            self.buffer.read_address.next = bit_cast::<12, 22>(self.window.val().offset);
            self.buffer.write_address.next = bit_cast::<12, 22>(self.window.val().offset);
            self.buffer.write_data.next = self.window.val().data;
            self.buffer.write_enable.next = self.window.val().is_pending
                && self.window.val().is_write
                && !self.window_is_served.q.val();
        }
        self.window_is_served.d.next = self.window.val().is_pending
            && !self.window_is_served.q.val()
            && !self.is_accessed.val();
        self.window_ready.next = self.window_is_served.q.val();
        self.window_data.next = self.buffer.read_data.val();

        match self.port.val().index() {
            0 => {
                self.port_data.next = bit_cast::<8, 4>(self.counter.q.val().get_bits::<4>(8));
                if self.is_running.q.val() && !self.car_is_full.q.val() {
                    self.port_data.next = self.port_data.val() | 0x80;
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

        self.running.value.next = self.is_running.q.val().into();
        self.take_car.value.next = self.empty.val();
        if self.car_is_full.q.val() {
            self.take_car.value.next = bit_cast::<9, 8>(self.car.q.val());
        }
        if self.take_car.taken.val() {
            self.car_is_full.d.next = false;
        }

        if self.cycle.val().write_ends {
            if self.port.val() == 0 {
                self.counter.d.next =
                    (self.counter.q.val() & 0xFF) | (bit_cast::<12, 8>(self.cycle.val().data) << 8);
            } else if self.port.val() == 1 {
                self.car.d.next = self.cycle.val().data;
                self.car_is_full.d.next = true;
            } else if self.port.val() == 2 {
                self.counter.d.next =
                    (self.counter.q.val() & 0xF00) | bit_cast::<12, 8>(self.cycle.val().data);
            }
        }
        if self.is_accessed.val() {
            match self.port.val().index() {
                3 => self.counter.d.next = self.counter.q.val() + 1,
                4 => self.interrupt_is_enabled.d.next = false,
                5 => self.interrupt_is_pending.d.next = false,
                6 => self.interrupt_is_enabled.d.next = true,
                _ => {}
            }
        }
        if self.interrupt.written.val() {
            self.interrupt_is_pending.d.next = true;
        }
        // The line stays low for the whole of a clearing cycle, so that the 8259 sees an edge
        // even when the next interrupt follows at once.
        self.drives_interrupt.next = self.interrupt_is_enabled.q.val();
        self.requests_interrupt.next = self.interrupt_is_pending.q.val()
            && !(self.port.val() == 5 && (self.cycle.val().is_active || self.is_accessed.val()));

        if self.start.written.val() {
            self.is_running.d.next = true;
        }
        if !self.is_running.q.val() {
            self.car_is_full.d.next = false;
            self.interrupt_is_pending.d.next = false;
        }
        if self.cycle.val().in_reset || self.bus.val().reset {
            self.is_running.d.next = false;
            self.interrupt_is_enabled.d.next = false;
            self.counter.d.next = 0.into();
        }
    }
}
