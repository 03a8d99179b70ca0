//! The command address register (CAR) and READY, which every Transporter has.

use crate::constant;
use crate::register::{Bus, Reading, Trigger};
use retrolan_platform::registers::{
    CARD_INTERRUPT, CARD_RUNNING, CARD_START, CARD_TAKE_CAR, EMPTY,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct CommandPort {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,

    pub host_resets: Signal<In, Bit>,
    pub host_writes: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub is_ready: Signal<Out, Bit>,
    /// Firmware has started the card since the host last reset it.
    pub is_running: Signal<Out, Bit>,
    pub interrupts: Signal<Out, Bit>,

    car: DFF<Bits<8>>,
    is_full: DFF<Bit>,
    has_started: DFF<Bit>,
    empty: Constant<Bits<9>>,
    start: Trigger,
    interrupt: Trigger,
    running: Reading<1>,
    take: Reading<9>,
}

impl Default for CommandPort {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, host_resets, host_writes, data, is_ready, is_running, interrupts,
             car, is_full, has_started]
            empty: constant(EMPTY),
            start: Trigger::new(CARD_START),
            interrupt: Trigger::new(CARD_INTERRUPT),
            running: Reading::new(CARD_RUNNING),
            take: Reading::new(CARD_TAKE_CAR),
        }
    }
}

impl Logic for CommandPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, car, is_full, has_started);
        self.start.bus.next = self.bus.val();
        self.interrupt.bus.next = self.bus.val();
        self.running.bus.next = self.bus.val();
        self.take.bus.next = self.bus.val();
        self.answer.next = self.running.answer.val() | self.take.answer.val();

        self.is_running.next = self.has_started.q.val();
        self.running.value.next = self.has_started.q.val().into();
        self.is_ready.next = self.has_started.q.val() && !self.is_full.q.val();
        self.interrupts.next = self.has_started.q.val() && self.interrupt.written.val();
        if self.host_resets.val() || self.bus.val().reset {
            self.has_started.d.next = false;
        } else if self.start.written.val() {
            self.has_started.d.next = true;
        }

        self.take.value.next = self.empty.val();
        if self.is_full.q.val() {
            self.take.value.next = bit_cast::<9, 8>(self.car.q.val());
        }
        if self.host_writes.val() {
            self.car.d.next = self.data.val();
            self.is_full.d.next = self.has_started.q.val();
        } else if self.take.taken.val() || !self.has_started.q.val() {
            self.is_full.d.next = false;
        }
    }
}
