//! Bit-timed cores that more than one network uses.

pub mod bit_clock;
pub mod carrier;
pub mod crc;
pub mod nrzi;
pub mod sdlc;
