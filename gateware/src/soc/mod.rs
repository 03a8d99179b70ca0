//! What every personality has: clock, reset, softcore, RAM, flash, USB UART, timer and LEDs.

mod cache;
pub mod flash;
mod memory;
mod ram;
mod reset;
mod uart;
mod usb;

use crate::ice40::Pll;
use crate::register::{Bus, Reading, Setting, Trigger};
use crate::softcore::Softcore;
use flash::{FlashPins, FlashReader, RomPort};
use memory::Memory;
pub use memory::WindowAccess;
use reset::Reset;
use retrolan_platform::registers::{LEDS, RESTART, TIMER};
use rust_hdl::prelude::*;
use usb::Usb;

/// The Cu's own signals, apart from the flash.
#[derive(LogicInterface, Default)]
pub struct BoardPins {
    pub oscillator: Signal<In, Clock>,
    pub button_n: Signal<In, Bit>,
    pub usb_rx: Signal<In, Bit>,
    pub usb_tx: Signal<Out, Bit>,
    pub led: Signal<Out, Bits<8>>,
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
    usb: Usb,
    clocks: DFF<Bits<32>>,
    timer: Reading<32>,
    leds: Setting<8>,
    restart: Trigger,
}

impl<const RAM_WORD_BITS: usize> Default for Soc<RAM_WORD_BITS> {
    fn default() -> Self {
        Self {
            board: BoardPins::default(),
            flash: FlashPins::default(),
            clock: Signal::default(),
            is_sending: Signal::default(),
            bus: Signal::default(),
            answer: Signal::default(),
            window: Signal::default(),
            window_ready: Signal::default(),
            window_data: Signal::default(),
            rom: RomPort::default(),
            pll: Pll::default(),
            reset: Reset::default(),
            softcore: Softcore::default(),
            memory: Memory::default(),
            reader: FlashReader::default(),
            usb: Usb::default(),
            clocks: DFF::default(),
            timer: Reading::new(TIMER),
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
        clock!(self, clock, reset, softcore, memory, reader, usb, clocks, leds);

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

        self.window.next = self.memory.window.val();
        self.memory.window_ready.next = self.window_ready.val();
        self.memory.window_data.next = self.window_data.val();

        self.bus.next = self.memory.bus.val();
        self.usb.bus.next = self.memory.bus.val();
        self.timer.bus.next = self.memory.bus.val();
        self.leds.bus.next = self.memory.bus.val();
        self.restart.bus.next = self.memory.bus.val();
        self.memory.answer.next =
            self.answer.val() | self.usb.answer.val() | self.timer.answer.val();

        self.usb.rx.next = self.board.usb_rx.val();
        self.board.usb_tx.next = self.usb.tx.val();

        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.reset.active.val() {
            self.clocks.d.next = 0.into();
        }
        self.timer.value.next = self.clocks.q.val();

        self.board.led.next = self.leds.value.val()
            | bit_cast::<8, 1>(self.is_sending.val().into())
            | (bit_cast::<8, 1>(self.softcore.halted.val().into()) << 7);
    }
}
