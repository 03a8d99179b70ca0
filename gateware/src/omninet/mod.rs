//! The `omninet` personality: an IBM PC Transporter.

mod access;
mod card;

use crate::constant;
use crate::isa::{IrqPins, IsaPins, IsaSlot};
use crate::line::bit_clock::bit_period;
use crate::line::sdlc::SdlcPort;
use crate::soc::flash::{FlashPins, RomClient};
use crate::soc::{BoardPins, Soc};
use access::LineAccess;
use card::Card;
use retrolan_platform::memory::OMNINET_RAM_BYTES;
use rust_hdl::prelude::*;

pub const BITS_PER_SECOND: u32 = 1_000_000;
const RAM_WORD_BITS: usize = clog2(OMNINET_RAM_BYTES as usize / 4);

/// The data pair of the RS-422 port.
#[derive(LogicInterface, Default)]
pub struct Rs422Pins {
    pub enable_n: Signal<Out, Bit>,
    pub drive_n: Signal<Out, Bit>,
    pub data_out: Signal<Out, Bit>,
    pub data_in: Signal<In, Bit>,
}

#[derive(LogicBlock)]
pub struct Omninet {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub isa: IsaPins,
    pub irq: IrqPins,
    pub rs422: Rs422Pins,
    /// The adapter's other interfaces, held off.
    pub floppy_enable_n: Signal<Out, Bit>,
    pub psram_select_n: Signal<Out, Bit>,
    pub coax_drive_n: Signal<Out, Bit>,
    pub exos_enable_n: Signal<Out, Bit>,
    pub dma_enable_n: Signal<Out, Bit>,
    pub hub_enable_n: Signal<Out, Bit>,

    clock: Signal<Local, Clock>,
    soc: Soc<RAM_WORD_BITS>,
    slot: IsaSlot,
    card: Card,
    sdlc: SdlcPort,
    access: LineAccess,
    bit_period: Constant<Bits<16>>,
}

impl Default for Omninet {
    fn default() -> Self {
        Self {
            board: BoardPins::default(),
            flash: FlashPins::default(),
            isa: IsaPins::default(),
            irq: IrqPins::default(),
            rs422: Rs422Pins::default(),
            floppy_enable_n: Signal::default(),
            psram_select_n: Signal::default(),
            coax_drive_n: Signal::default(),
            exos_enable_n: Signal::default(),
            dma_enable_n: Signal::default(),
            hub_enable_n: Signal::default(),
            clock: Signal::default(),
            soc: Soc::default(),
            slot: IsaSlot::default(),
            card: Card::default(),
            sdlc: SdlcPort::default(),
            access: LineAccess::default(),
            bit_period: constant(bit_period(BITS_PER_SECOND)),
        }
    }
}

impl Logic for Omninet {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.soc.clock.val();
        clock!(self, clock, slot, card, sdlc, access);
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        self.slot.bus.next = self.soc.bus.val();
        self.card.bus.next = self.soc.bus.val();
        self.sdlc.bus.next = self.soc.bus.val();
        self.access.bus.next = self.soc.bus.val();
        self.soc.answer.next = self.slot.answer.val()
            | self.card.answer.val()
            | self.sdlc.answer.val()
            | self.access.answer.val();

        IsaPins::link(&mut self.isa, &mut self.slot.pins);
        IrqPins::link(&mut self.irq, &mut self.slot.irq);
        RomClient::join(&mut self.slot.flash, &mut self.soc.rom);
        // Ten address bits, as cards of the time decode; the ROM is at DF000h.
        self.slot.decode.next.port_base = 0x248.into();
        self.slot.decode.next.port_mask = 0x3F8.into();
        self.slot.decode.next.rom_base = 0xDF.into();
        self.slot.decode.next.rom_mask = 0xFF.into();
        self.card.cycle.next = self.slot.cycle.val();
        self.slot.port_data.next = self.card.port_data.val();
        self.slot.drives_interrupt.next = self.card.drives_interrupt.val();
        self.slot.requests_interrupt.next = self.card.requests_interrupt.val();
        self.card.window.next = self.soc.window.val();
        self.soc.window_ready.next = self.card.window_ready.val();
        self.soc.window_data.next = self.card.window_data.val();

        self.sdlc.bit_period.next = self.bit_period.val();
        self.sdlc.uses_nrzi.next = true;
        self.sdlc.has_clock_pair.next = false;
        self.sdlc.clock_in.next = false;
        self.sdlc.data_in.next = self.rs422.data_in.val();
        self.rs422.data_out.next = self.sdlc.data_out.val();
        self.rs422.drive_n.next = !self.sdlc.is_driving.val();
        self.rs422.enable_n.next = self.soc.bus.val().reset;
        self.soc.is_sending.next = self.sdlc.is_driving.val();

        self.access.bit_period.next = self.bit_period.val();
        self.access.transition.next = self.sdlc.transition.val();
        self.access.is_busy.next = self.sdlc.is_busy.val();
        self.access.good_frame_ends.next = self.sdlc.good_frame_ends.val();
        self.access.has_unread.next = self.sdlc.has_unread.val();
        self.sdlc.accepts_bytes.next = self.access.accepts_bytes.val();
        self.sdlc.start.next = self.access.start.val();
        self.sdlc.abort.next = self.access.abort.val();
        self.sdlc.leading_flags.next = self.access.leading_flags.val();

        self.floppy_enable_n.next = true;
        self.psram_select_n.next = true;
        self.coax_drive_n.next = true;
        self.exos_enable_n.next = true;
        self.dma_enable_n.next = true;
        self.hub_enable_n.next = true;
    }
}
