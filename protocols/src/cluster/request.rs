//! What a station's host says to it and gets back, through the card's data port or over USB.
//! `docs/cluster-rom.md` describes it in full.

use super::code;

/// Read Station Address answers with this in `control`.
pub const VERSION: u8 = 1;
pub const REQUEST_BYTES: usize = 7;
pub const ANSWER_BYTES: usize = 7;
/// The most that one request moves to or from the stand-in for the 8031's memory.
pub const MAX_PIECE_BYTES: u16 = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub destination: u8,
    pub source: u8,
    pub command: u8,
    pub length: u16,
    pub address: u16,
}

impl Request {
    pub fn new(command: u8, destination: u8, length: usize) -> Self {
        Self {
            destination,
            command,
            length: length.try_into().unwrap_or(u16::MAX),
            ..Self::default()
        }
    }

    pub fn parse(bytes: &[u8; REQUEST_BYTES]) -> Self {
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let [destination, source, command, ..] = *bytes;
        Self { destination, source, command, length: word(3), address: word(5) }
    }

    pub fn emit(&self) -> [u8; REQUEST_BYTES] {
        let ([a, b], [c, d]) = (self.length.to_le_bytes(), self.address.to_le_bytes());
        [self.destination, self.source, self.command, a, b, c, d]
    }
}

/// `length` bytes follow it. All but the code are also how a receive buffer starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    pub code: u8,
    pub destination: u8,
    pub source: u8,
    pub control: u8,
    /// A frame's sequence byte, a status or an extended code.
    pub status: u8,
    pub length: u16,
}

impl Answer {
    pub fn of(code: u8) -> Self {
        Self { code, ..Self::default() }
    }

    pub fn extended(status: u8) -> Self {
        Self { status, ..Self::of(code::EXTENDED) }
    }

    pub fn parse(bytes: &[u8; ANSWER_BYTES]) -> Self {
        let &[code, destination, source, control, status, low, high] = bytes;
        Self { code, destination, source, control, status, length: u16::from_le_bytes([low, high]) }
    }

    pub fn emit(&self) -> [u8; ANSWER_BYTES] {
        let [low, high] = self.length.to_le_bytes();
        [self.code, self.destination, self.source, self.control, self.status, low, high]
    }
}
