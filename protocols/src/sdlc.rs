//! What an SDLC receiver reports. The other networks' sniffers and counters speak of frames so too.

pub const CRC_BYTES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Good,
    BadCrc,
    Aborted,
    /// Bytes were lost inside this station.
    Overrun,
}

/// A frame arrives as its bytes, CRC included, and then its ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Byte(u8),
    End(Ending),
}
