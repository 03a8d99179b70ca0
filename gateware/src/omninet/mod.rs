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

pub const BITS_PER_SECOND: u32 = 1_000_000;
