//! Omninet Transporters.

mod access;
mod buffered;
mod card;
mod command_port;
mod dma;
mod line;
mod unbuffered;

pub use buffered::Omninet;
pub use unbuffered::OmninetDma;

use retrolan_platform::memory::OMNINET_RAM_BYTES;
use rust_hdl::prelude::clog2;

pub const BITS_PER_SECOND: u32 = 1_000_000;
const RAM_WORD_BITS: usize = clog2(OMNINET_RAM_BYTES as usize / 4);
