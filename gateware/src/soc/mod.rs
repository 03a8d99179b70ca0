//! What every personality has: clock, reset, softcore, RAM, flash, USB link, timer and LEDs.

mod cache;
pub mod flash;
mod flash_writer;
mod link;
mod memory;
mod ram;
mod reset;
mod shared_memory;

use crate::ice40::Pll;
use crate::register::{Bus, Counter, Setting, Trigger};
use crate::softcore::Softcore;
use flash::{FlashPins, FlashReader, RomPort};
use flash_writer::FlashWriter;
use link::Link;
use memory::Memory;
pub use memory::WindowAccess;
use reset::Reset;
use retrolan_platform::registers::{LEDS, RESTART, TIMER};
use rust_hdl::prelude::*;
pub use shared_memory::SharedMemory;

/// The Cu's own signals, apart from the flash.
#[derive(LogicInterface, Default)]
pub struct BoardPins {
    pub oscillator: Signal<In, Clock>,
    pub button_n: Signal<In, Bit>,
    pub usb_rx: Signal<In, Bit>,
    pub usb_tx: Signal<Out, Bit>,
    pub led: Signal<Out, Bits<8>>,
}

pub const fn ram_word_bits(bytes: u32) -> usize {
    clog2(bytes as usize / 4)
}

/// The RAM holds `2^RAM_WORD_BITS` words.
#[derive(LogicBlock)]
pub struct Soc<const RAM_WORD_BITS: usize> {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub clock: Signal<Out, Clock>,
    pub is_sending: Signal<In, Bit>,

    pub bus: Signal<Out, Bus>,
    pub answer: Signal<In, Bits<32>>,

    pub window: Signal<Out, WindowAccess>,
    pub window_ready: Signal<In, Bit>,
    pub window_data: Signal<In, Bits<8>>,

    pub rom: RomPort,

    pll: Pll,
    reset: Reset,
    softcore: Softcore,
    memory: Memory<RAM_WORD_BITS>,
    reader: FlashReader,
    writer: FlashWriter,
    link: Link,
    timer: Counter,
    leds: Setting<8>,
    restart: Trigger,
}

impl<const RAM_WORD_BITS: usize> Default for Soc<RAM_WORD_BITS> {
    fn default() -> Self {
        with_defaults! {
            [board, flash, clock, is_sending, bus, answer, window, window_ready, window_data, rom,
             pll, reset, softcore, memory, reader, writer, link]
            timer: Counter::new(TIMER),
            leds: Setting::new(LEDS),
            restart: Trigger::new(RESTART),
        }
    }
}

impl<const RAM_WORD_BITS: usize> Logic for Soc<RAM_WORD_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.oscillator.next = self.board.oscillator.val();
        self.clock.next = self.pll.clock.val();
        clock!(self, clock, reset, softcore, memory, reader, writer, link, timer, leds);

        self.reset.locked.next = self.pll.locked.val();
        self.reset.button_n.next = self.board.button_n.val();
        self.reset.restart.next = self.restart.written.val();
        self.softcore.reset.next = self.reset.active.val();
        self.memory.reset.next = self.reset.active.val();
        self.reader.reset.next = self.reset.active.val();

        self.memory.request.next = self.softcore.request.val();
        self.memory.address.next = self.softcore.address.val();
        self.memory.write_lanes.next = self.softcore.write_lanes.val();
        self.memory.write_data.next = self.softcore.write_data.val();
        self.softcore.ready.next = self.memory.ready.val();
        self.softcore.read_data.next = self.memory.read_data.val();

        FlashPins::link(&mut self.flash, &mut self.reader.pins);
        RomPort::link(&mut self.rom, &mut self.reader.rom);
        flash::LineClient::join(&mut self.memory.line, &mut self.reader.line);
        flash::CommandClient::join(&mut self.writer.flash, &mut self.reader.command);

        self.window.next = self.memory.window.val();
        self.link.window.next = self.memory.window.val();
        self.memory.window_ready.next = self.window_ready.val() || self.link.window_ready.val();
        self.memory.window_data.next = self.window_data.val();
        if self.link.window_ready.val() {
            self.memory.window_data.next = self.link.window_data.val();
        }

        self.bus.next = self.memory.bus.val();
        self.writer.bus.next = self.memory.bus.val();
        self.link.bus.next = self.memory.bus.val();
        self.timer.bus.next = self.memory.bus.val();
        self.leds.bus.next = self.memory.bus.val();
        self.restart.bus.next = self.memory.bus.val();
        self.memory.answer.next = self.answer.val()
            | self.writer.answer.val()
            | self.link.answer.val()
            | self.timer.answer.val();

        self.link.rx.next = self.board.usb_rx.val();
        self.board.usb_tx.next = self.link.tx.val();

        self.timer.happens.next = true;

        self.board.led.next = self.leds.value.val()
            | bit_cast::<8, 1>(self.is_sending.val().into())
            | (bit_cast::<8, 1>(self.softcore.halted.val().into()) << 7);
    }
}
