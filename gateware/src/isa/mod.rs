//! The 8-bit ISA bus, from a card's side.

mod buffer_card;
mod interrupt;
mod option_rom;
mod target;

use crate::register::{Bus, Counter, Reading, Setting};
use crate::soc::flash::RomClient;
pub use buffer_card::BufferCard;
use interrupt::InterruptLines;
pub use interrupt::IrqPins;
use option_rom::OptionRom;
use retrolan_platform::registers::{
    ISA_CYCLES, ISA_ENABLE, ISA_IN_RESET, ISA_IRQ, ISA_PORT_BASE, ISA_PORT_CYCLES, ISA_ROM_CYCLES,
    ISA_ROM_ENABLE,
};
use rust_hdl::prelude::*;

pub use target::{IsaPins, PortCycle, Target};

/// Which addresses a card answers: those that equal the base in every bit of the mask. The ports'
/// base is a register.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Decode {
    pub port_mask: Bits<16>,
    /// Address bits 19 to 12.
    pub rom_base: Bits<8>,
    pub rom_mask: Bits<8>,
}

/// All of a card that does not depend on what its ports mean.
#[derive(LogicBlock)]
pub struct IsaSlot {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub answer: Signal<Out, Bits<32>>,
    pub pins: IsaPins,
    pub irq: IrqPins,
    pub flash: RomClient,

    pub decode: Signal<In, Decode>,
    pub cycle: Signal<Out, PortCycle>,
    /// What a port reads as, in the clock after `cycle.read_starts`.
    pub port_data: Signal<In, Bits<8>>,
    pub drives_interrupt: Signal<In, Bit>,
    pub requests_interrupt: Signal<In, Bit>,

    target: Target,
    rom: OptionRom,
    lines: InterruptLines,
    enable: Setting<1>,
    rom_enable: Setting<1>,
    irq_number: Setting<3>,
    port_base: Setting<16>,
    in_reset: Reading<1>,
    cycles: Counter,
    port_cycles: Counter,
    rom_cycles: Counter,
}

impl Default for IsaSlot {
    fn default() -> Self {
        with_defaults! {
            [clock, bus, answer, pins, irq, flash, decode, cycle, port_data, drives_interrupt,
             requests_interrupt, target, rom, lines]
            enable: Setting::new(ISA_ENABLE),
            rom_enable: Setting::new(ISA_ROM_ENABLE),
            irq_number: Setting::new(ISA_IRQ),
            port_base: Setting::new(ISA_PORT_BASE),
            in_reset: Reading::new(ISA_IN_RESET),
            cycles: Counter::new(ISA_CYCLES),
            port_cycles: Counter::new(ISA_PORT_CYCLES),
            rom_cycles: Counter::new(ISA_ROM_CYCLES),
        }
    }
}

impl Logic for IsaSlot {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, target, rom, lines, enable, rom_enable, irq_number, port_base);
        self.port_base.bus.next = self.bus.val();
        self.enable.bus.next = self.bus.val();
        self.rom_enable.bus.next = self.bus.val();
        self.irq_number.bus.next = self.bus.val();
        self.in_reset.bus.next = self.bus.val();
        self.in_reset.value.next = self.target.cycle.val().in_reset.into();
        clock!(self, clock, cycles, port_cycles, rom_cycles);
        self.cycles.bus.next = self.bus.val();
        self.port_cycles.bus.next = self.bus.val();
        self.rom_cycles.bus.next = self.bus.val();
        self.cycles.happens.next = self.target.strobe_falls.val();
        self.port_cycles.happens.next =
            self.target.cycle.val().read_starts || self.target.cycle.val().write_ends;
        self.rom_cycles.happens.next = self.rom.has_data.val();
        self.answer.next = self.in_reset.answer.val()
            | self.cycles.answer.val()
            | self.port_cycles.answer.val()
            | self.rom_cycles.answer.val();

        IsaPins::link(&mut self.pins, &mut self.target.pins);
        self.target.enable.next = self.enable.value.val().any();
        self.target.rom_enable.next = self.rom_enable.value.val().any();
        self.target.port_base.next = self.port_base.value.val();
        self.target.decode.next = self.decode.val();
        self.target.port_data.next = self.port_data.val();
        self.cycle.next = self.target.cycle.val();

        RomClient::link(&mut self.flash, &mut self.rom.flash);
        self.rom.reset.next = self.bus.val().reset;
        self.rom.is_wanted.next = self.target.wants_rom.val();
        self.rom.offset.next = self.target.rom_offset.val();
        self.target.has_rom_data.next = self.rom.has_data.val();
        self.target.rom_data.next = self.rom.data.val();

        IrqPins::link(&mut self.irq, &mut self.lines.pins);
        self.lines.number.next = self.irq_number.value.val();
        self.lines.is_driven.next = self.drives_interrupt.val();
        self.lines.is_requested.next = self.requests_interrupt.val();
    }
}
