//! The `omninet` personality: a buffered Transporter on the ISA bus.

use super::line::{OmninetLine, Rs422Pins};
use crate::isa::{BufferCard, IrqPins, IsaPins, IsaSlot};
use crate::soc::flash::{FlashPins, RomClient};
use crate::soc::{BoardPins, Soc, ram_word_bits};
use retrolan_platform::memory::OMNINET_RAM_BYTES;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Omninet {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub isa: IsaPins,
    pub irq: IrqPins,
    pub rs422: Rs422Pins,

    clock: Signal<Local, Clock>,
    soc: Soc<{ ram_word_bits(OMNINET_RAM_BYTES) }>,
    slot: IsaSlot,
    card: BufferCard,
    line: OmninetLine,
}

impl Logic for Omninet {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.soc.clock.val();
        clock!(self, clock, slot, card, line);
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        Rs422Pins::link(&mut self.rs422, &mut self.line.rs422);
        self.line.bus.next = self.soc.bus.val();
        self.soc.is_sending.next = self.line.is_sending.val();
        self.slot.bus.next = self.soc.bus.val();
        self.card.bus.next = self.soc.bus.val();
        self.soc.answer.next =
            self.slot.answer.val() | self.card.answer.val() | self.line.answer.val();

        IsaPins::link(&mut self.isa, &mut self.slot.pins);
        IrqPins::link(&mut self.irq, &mut self.slot.irq);
        RomClient::join(&mut self.slot.flash, &mut self.soc.rom);
        self.slot.decode.next.port_mask = self.card.port_mask.val();
        self.slot.decode.next.rom_base = 0xDF.into();
        self.slot.decode.next.rom_mask = 0xFF.into();
        self.card.cycle.next = self.slot.cycle.val();
        self.card.last_for_host.next = 0xFFF.into();
        self.slot.port_data.next = self.card.port_data.val();
        self.slot.drives_interrupt.next = self.card.drives_interrupt.val();
        self.slot.requests_interrupt.next = self.card.requests_interrupt.val();
        self.card.window.next = self.soc.window.val();
        self.soc.window_ready.next = self.card.window_ready.val();
        self.soc.window_data.next = self.card.window_data.val();
    }
}
