//! The words that pass between the floppy gateware and firmware.

/// What a drive's pins 2 and 34 carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    /// Nothing, and disk change.
    Pc,
    /// Disk change, and ready.
    Shugart,
    /// Nothing, and ready.
    Japanese,
}

impl Interface {
    pub const ALL: [Self; 3] = [Self::Pc, Self::Shugart, Self::Japanese];
}

/// A sector is queued as a tag, its four ID bytes, its data mark and its data.
pub mod play {
    /// Added to a sector's last byte, which for a sector without data is its ID's last.
    pub const LAST: u32 = 0x100;
    /// Added to that byte too, it spoils the CRC that follows. In place of a tag, it ends the track.
    pub const SPOILED: u32 = 0x200;
    pub const END_OF_TRACK: u32 = SPOILED;
    /// No sector has it.
    pub const NO_TAG: u8 = 0;
}

/// Bytes come only after an A1 mark, so they are in step with the controller's.
pub mod written {
    /// Added to a byte that follows an A1.
    pub const IS_MARK: u32 = 0x100;
    /// Added to a byte after which the CRC since the mark is right.
    pub const CRC_IS_RIGHT: u32 = 0x200;
    /// The write gate has opened. Added is the tag of the sector whose ID has just been played.
    pub const OPENED: u32 = 0x400;
    /// It has closed. Added is 1 if it was open for sixteen bytes or more.
    pub const CLOSED: u32 = 0x500;
    pub const NOTHING: u32 = 0x600;
}

/// A drive's lights, as bits of `LEDS`.
pub mod led {
    /// It holds writes that the server has not stored.
    pub const UNSAVED: u8 = 1 << 1;
    pub const NO_SERVER: u8 = 1 << 2;
    /// It has just refused a write or a format.
    pub const REFUSED: u8 = 1 << 3;
    /// The PSRAM has failed its test, so the drive stays off the cable.
    pub const NO_CACHE: u8 = 1 << 4;
    /// The selected drive has a disk.
    pub const DISK: u8 = 1 << 5;
}
