//! The serial port's word format and receive buffer.

/// The bits of the Enterprise's FORM_SER.
pub mod format {
    pub const SEVEN_BITS: u8 = 1;
    pub const PARITY: u8 = 2;
    pub const ODD: u8 = 4;
    pub const ONE_STOP_BIT: u8 = 8;
    pub const ALL: u8 = 15;
}

/// With this many waiting, the other end is told to stop.
const MAIN_BYTES: usize = 16;
/// For a sender that is slow to do so.
const OVERFLOW_BYTES: usize = 8;

#[derive(Default)]
pub struct SerialBuffer {
    bytes: [u8; MAIN_BYTES + OVERFLOW_BYTES],
    length: usize,
    /// Characters left out because both buffers were full. It wraps.
    pub overruns: u16,
    /// The same for a wrong stop bit or parity.
    pub damaged: u16,
}

impl SerialBuffer {
    pub fn is_ready(&self) -> bool {
        self.length < MAIN_BYTES
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub fn push(&mut self, byte: u8) {
        match self.bytes.get_mut(self.length) {
            Some(place) => (*place, self.length) = (byte, self.length + 1),
            None => self.overruns = self.overruns.wrapping_add(1),
        }
    }

    pub fn take_all(&mut self) -> &[u8] {
        self.bytes.get(..core::mem::take(&mut self.length)).unwrap_or_default()
    }
}
