//! The `omninet-dma` personality: a Transporter that works in its host's own memory.

use super::dma::{DmaInterface, DmaPins};
use super::line::{OmninetLine, Rs422Pins};
use crate::soc::flash::FlashPins;
use crate::soc::{BoardPins, Soc, ram_word_bits};
use retrolan_platform::memory::OMNINET_DMA_RAM_BYTES;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct OmninetDma {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub dma: DmaPins,
    pub rs422: Rs422Pins,

    clock: Signal<Local, Clock>,
    soc: Soc<{ ram_word_bits(OMNINET_DMA_RAM_BYTES) }>,
    host: DmaInterface,
    line: OmninetLine,
}

impl Logic for OmninetDma {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.soc.clock.val();
        clock!(self, clock, host, line);
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        Rs422Pins::link(&mut self.rs422, &mut self.line.rs422);
        self.line.bus.next = self.soc.bus.val();
        self.soc.is_sending.next = self.line.is_sending.val();
        self.host.bus.next = self.soc.bus.val();
        self.soc.answer.next = self.host.answer.val() | self.line.answer.val();

        DmaPins::link(&mut self.dma, &mut self.host.pins);
        self.host.window.next = self.soc.window.val();
        self.soc.window_ready.next = self.host.window_ready.val();
        self.soc.window_data.next = self.host.window_data.val();
        self.soc.rom.is_wanted.next = false;
        self.soc.rom.address.next = 0.into();
    }
}
