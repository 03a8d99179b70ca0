//! The `edulan-hub` personality: four rays that run at once, of which firmware sees one at a time.

use super::monitor::Monitor;
use super::ray::Ray;
use crate::line::sdlc::{Arrival, PairPins};
use crate::register::{Bus, Setting};
use crate::soc::flash::FlashPins;
use crate::soc::{BoardPins, Soc, WindowAccess, ram_word_bits};
use retrolan_platform::memory::{EDULAN_HUB_RAM_BYTES, HUB_RAYS};
use retrolan_platform::registers::RAY_CHOICE;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub struct EdulanHub {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub rs422: PairPins,
    pub ray2: PairPins,
    pub ray3: PairPins,
    pub ray4: PairPins,
    pub rs422_enable_n: Signal<Out, Bit>,
    pub hub_enable_n: Signal<Out, Bit>,

    clock: Signal<Local, Clock>,
    soc: Soc<{ ram_word_bits(EDULAN_HUB_RAM_BYTES) }>,
    rays: [Ray<10>; HUB_RAYS],
    monitor: Monitor,
    choice: Setting<2>,
    /// One bit for each ray.
    is_chosen: Signal<Local, Bits<4>>,
    bus: Signal<Local, Bus>,
    window: Signal<Local, WindowAccess>,
    arrival: Signal<Local, Arrival>,
    is_sending: Signal<Local, Bit>,
    hears_transition: Signal<Local, Bit>,
    good_frame_ends: Signal<Local, Bit>,
    bad_frame_ends: Signal<Local, Bit>,
}

impl Default for EdulanHub {
    fn default() -> Self {
        with_defaults! {
            [board, flash, rs422, ray2, ray3, ray4, rs422_enable_n, hub_enable_n, clock, soc, rays,
             monitor, is_chosen, bus, window, arrival, is_sending, hears_transition,
             good_frame_ends, bad_frame_ends]
            choice: Setting::new(RAY_CHOICE),
        }
    }
}

impl Logic for EdulanHub {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.soc.clock.val();
        clock!(self, clock, monitor, choice);
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        PairPins::link(&mut self.rs422, &mut self.rays[0].pins);
        PairPins::link(&mut self.ray2, &mut self.rays[1].pins);
        PairPins::link(&mut self.ray3, &mut self.rays[2].pins);
        PairPins::link(&mut self.ray4, &mut self.rays[3].pins);
        self.rs422_enable_n.next = self.soc.bus.val().reset;
        self.hub_enable_n.next = self.soc.bus.val().reset;
        self.choice.bus.next = self.soc.bus.val();
        self.monitor.bus.next = self.soc.bus.val();

        self.is_chosen.next = 1.into();
        self.is_chosen.next = self.is_chosen.val() << self.choice.value.val();
        self.soc.answer.next = 0.into();
        self.soc.window_ready.next = false;
        self.soc.window_data.next = 0.into();
        self.monitor.arrival.next = self.rays[0].arrival.val();
        self.is_sending.next = false;
        self.hears_transition.next = false;
        self.good_frame_ends.next = false;
        self.bad_frame_ends.next = false;
        for i in 0..HUB_RAYS {
            self.rays[i].clock.next = self.clock.val();
            self.bus.next = self.soc.bus.val();
            self.bus.next.write = self.soc.bus.val().write && self.is_chosen.val().get_bit(i);
            self.rays[i].bus.next = self.bus.val();
            self.window.next = self.soc.window.val();
            self.window.next.is_pending =
                self.soc.window.val().is_pending && self.is_chosen.val().get_bit(i);
            self.rays[i].window.next = self.window.val();
            self.arrival.next = self.rays[i].arrival.val();
            if self.is_chosen.val().get_bit(i) {
                self.soc.answer.next = self.rays[i].answer.val() | self.monitor.answer.val();
                self.soc.window_ready.next = self.rays[i].window_ready.val();
                self.soc.window_data.next = self.rays[i].window_data.val();
                self.monitor.arrival.next = self.arrival.val();
            }
            self.is_sending.next = self.is_sending.val() || self.rays[i].is_sending.val();
            self.hears_transition.next =
                self.hears_transition.val() || self.rays[i].hears_transition.val();
            if self.arrival.val().is_end && self.arrival.val().is_good {
                self.good_frame_ends.next = true;
            } else if self.arrival.val().is_end {
                self.bad_frame_ends.next = true;
            }
        }
        self.soc.is_sending.next = self.is_sending.val();
        self.monitor.hears_transition.next = self.hears_transition.val();
        self.monitor.good_frame_ends.next = self.good_frame_ends.val();
        self.monitor.bad_frame_ends.next = self.bad_frame_ends.val();
        self.soc.rom.is_wanted.next = false;
        self.soc.rom.address.next = 0.into();
    }
}
