//! Corvus Omninet: up to 64 nodes on one twisted pair, each behind a Transporter.

pub mod command;
pub mod constellation;
pub mod link;
pub mod packet;
pub mod settings;
pub mod transporter;

pub const BROADCAST: u8 = 0xFF;
/// The highest number that a Transporter's switches can give it.
pub const MAX_NODE: u8 = 0x3F;
pub const MAX_DATA_BYTES: usize = 2047;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Socket {
    S80 = 0x80,
    S90 = 0x90,
    A0 = 0xA0,
    B0 = 0xB0,
}

impl Socket {
    pub const ALL: [Self; 4] = [Self::S80, Self::S90, Self::A0, Self::B0];

    /// The place in `ALL` of the socket with this number.
    pub fn index_of(number: u8) -> Option<usize> {
        (number & 0xCF == 0x80).then_some(usize::from(number >> 4 & 3))
    }
}

/// Return codes. Those that an acknowledgement can carry are the same on the wire.
pub mod code {
    pub const SUCCESS: u8 = 0x00;
    /// A send reports its retries as its return code, so it can make no more than this.
    pub const MAX_RETRIES: u8 = 0x7F;
    pub const NOT_ACKNOWLEDGED: u8 = 0x80;
    pub const DATA_TOO_LONG: u8 = 0x81;
    pub const SOCKET_INACTIVE: u8 = 0x82;
    pub const CONTROL_MISMATCH: u8 = 0x83;
    pub const BAD_SOCKET: u8 = 0x84;
    pub const SOCKET_IN_USE: u8 = 0x85;
    pub const BAD_NODE: u8 = 0x86;
    pub const ECHOED: u8 = 0xC0;
    pub const SOCKET_READY: u8 = 0xFE;
    /// What the host writes before it issues a command.
    pub const PENDING: u8 = 0xFF;
}
