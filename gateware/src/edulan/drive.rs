//! The `edulan` personality: a floppy drive on a ray, with its track cache in PSRAM.

use super::monitor::Monitor;
use super::ray::Ray;
use crate::floppy::{FloppyPins, FloppyPort};
use crate::line::sdlc::PairPins;
use crate::psram::{Psram, PsramPins};
use crate::soc::flash::FlashPins;
use crate::soc::{BoardPins, Soc, ram_word_bits};
use retrolan_platform::memory::EDULAN_RAM_BYTES;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Edulan {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub floppy: FloppyPins,
    pub psram: PsramPins,
    pub rs422: PairPins,
    pub rs422_enable_n: Signal<Out, Bit>,

    clock: Signal<Local, Clock>,
    soc: Soc<{ ram_word_bits(EDULAN_RAM_BYTES) }>,
    drive: FloppyPort,
    cache: Psram,
    ray: Ray<11>,
    monitor: Monitor,
}

impl Logic for Edulan {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.soc.clock.val();
        clock!(self, clock, drive, cache, ray, monitor);
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        FloppyPins::link(&mut self.floppy, &mut self.drive.pins);
        PsramPins::link(&mut self.psram, &mut self.cache.pins);
        PairPins::link(&mut self.rs422, &mut self.ray.pins);
        self.rs422_enable_n.next = self.soc.bus.val().reset;
        self.soc.is_sending.next = self.ray.is_sending.val();

        self.drive.bus.next = self.soc.bus.val();
        self.cache.bus.next = self.soc.bus.val();
        self.ray.bus.next = self.soc.bus.val();
        self.monitor.bus.next = self.soc.bus.val();
        self.soc.answer.next =
            self.drive.answer.val() | self.ray.answer.val() | self.monitor.answer.val();
        self.monitor.arrival.next = self.ray.arrival.val();
        self.monitor.hears_transition.next = self.ray.hears_transition.val();
        self.monitor.good_frame_ends.next =
            self.ray.arrival.val().is_end && self.ray.arrival.val().is_good;
        self.monitor.bad_frame_ends.next =
            self.ray.arrival.val().is_end && !self.ray.arrival.val().is_good;

        self.cache.window.next = self.soc.window.val();
        self.ray.window.next = self.soc.window.val();
        self.soc.window_ready.next = self.cache.window_ready.val() || self.ray.window_ready.val();
        self.soc.window_data.next = self.cache.window_data.val();
        if self.ray.window_ready.val() {
            self.soc.window_data.next = self.ray.window_data.val();
        }
        self.soc.rom.is_wanted.next = false;
        self.soc.rom.address.next = 0.into();
    }
}
