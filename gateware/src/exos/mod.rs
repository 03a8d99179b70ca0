//! The `exos` personality: an Enterprise's network and serial port, with no machine behind it.
//!
//! Both lines are open collector. A one, a stop bit and an acknowledgement are DATA low.
//!
//! ```text
//! STATUS ~~~~~~\______________________________________________________________/~~~
//! DATA   ~~~~~~~~~~~~~~~~~\_____X header X_______/\______X data, CRC X_______/~~~~
//!        random| priority |lead |          ack    | pause              ack
//! ```
//!
//! An acknowledgement starts inside the stop bits, so DATA does not rise before it.

mod checker;
mod filter;
mod line;
mod rate_meter;
mod receiver;
mod sender;
mod spans;

pub use receiver::ExosReceiver;

use crate::soc::flash::FlashPins;
use crate::soc::{BoardPins, Soc, ram_word_bits};
use line::{ExosLine, ExosPins};
use retrolan_platform::memory::EXOS_RAM_BYTES;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Exos {
    pub board: BoardPins,
    pub flash: FlashPins,
    pub exos: ExosPins,

    soc: Soc<{ ram_word_bits(EXOS_RAM_BYTES) }>,
    line: ExosLine,
}

impl Logic for Exos {
    #[hdl_gen]
    fn update(&mut self) {
        BoardPins::link(&mut self.board, &mut self.soc.board);
        FlashPins::link(&mut self.flash, &mut self.soc.flash);
        ExosPins::link(&mut self.exos, &mut self.line.pins);
        self.line.clock.next = self.soc.clock.val();
        self.line.bus.next = self.soc.bus.val();
        self.soc.answer.next = self.line.answer.val();
        self.soc.is_sending.next = self.line.is_sending.val();
        self.soc.window_ready.next = false;
        self.soc.window_data.next = 0.into();
        self.soc.rom.is_wanted.next = false;
        self.soc.rom.address.next = 0.into();
    }
}
