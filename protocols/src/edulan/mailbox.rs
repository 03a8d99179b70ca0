//! What a PC writes to the mailbox sector, and reads back from it. `pc/edulan/mailbox.inc` has
//! the same numbers.

/// With the format's version.
pub const SIGNATURE: [u8; 5] = *b"EDLN\x01";
pub const KIND_AT: usize = 5;
/// A request's argument, and an answer's status. The byte before is the PC's own, and is returned.
pub const ARGUMENT_AT: usize = 7;
pub const TEXT_AT: usize = 8;
/// Only this much of a request counts.
pub const REQUEST_BYTES: usize = 128;

/// Always at 250 kbit/s and never protected, for when track 40 is one or the other.
pub const SPARE_CYLINDER: u8 = super::track::MAX_CYLINDERS;
/// Added to the sector numbers of every drive but 0. So a PC that is wrong about which it has
/// selected, as after a restart of either, finds no sector instead of another disk's.
pub const SELECTED_OFFSET: u8 = 32;

pub mod kind {
    pub const SELECT: u8 = 1;
    pub const LOG_IN: u8 = 2;
    pub const LOG_OUT: u8 = 3;
    pub const LIST: u8 = 4;
    pub const MAP_IN: u8 = 5;
    pub const MAP_OUT: u8 = 6;
    /// Added in an answer.
    pub const ANSWERED: u8 = 0x80;
}

pub mod status {
    pub const OK: u8 = 0;
    pub const NO_DISK: u8 = 1;
    pub const NO_SERVER: u8 = 2;
    pub const DENIED: u8 = 3;
    pub const MALFORMED: u8 = 4;
}
