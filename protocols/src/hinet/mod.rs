//! HiNet. A frame is a user number and 1 to 1024 bytes; only the master, user 0, speaks unasked.

pub mod link;
pub mod master;
pub mod mimic;
pub mod node;
pub mod settings;
pub mod station;

pub const MAX_DATA_BYTES: u16 = 1024;
/// The one frame that is longer: a count, and the who table.
pub const WHO_BYTES: u16 = 1 + 16 * USERS as u16;
pub const SECTOR_BYTES: u16 = 128;
pub const USERS: u8 = 64;
pub const VOLUMES: u8 = 4;
pub const PARTITIONS: u8 = 64;

pub mod user {
    pub const MASTER: u8 = 0;
    pub const POLL_PRIME: u8 = 251;
    pub const MIMIC: u8 = 252;
    pub const LOGIN: u8 = 253;
    pub const BOOT: u8 = 254;
}

/// The first byte of a station's answer to a poll.
pub mod command {
    pub const INTERCEPT: u8 = 0x00;
    pub const WHO: u8 = 0x10;
    pub const READ_128: u8 = 0x11;
    pub const WRITE: u8 = 0x12;
    pub const LOGIN: u8 = 0x13;
    pub const START_SPOOL: u8 = 0x14;
    pub const READ_1024: u8 = 0x15;
    pub const END_SPOOL: u8 = 0x16;
    pub const ASSIGN: u8 = 0x17;
    pub const HOG: u8 = 0x18;
    pub const LOCK: u8 = 0x19;
    pub const UNLOCK: u8 = 0x1A;
    pub const CLEAR_LOCKS: u8 = 0x1B;
    pub const SPOOL: u8 = 0x1C;
    pub const HD_STATUS: u8 = 0x1D;
    pub const DATE_TIME: u8 = 0x1E;
    pub const LOGOUT: u8 = 0x1F;
    pub const WRITE_MODE: u8 = 0x20;
    pub const NET_INFO: u8 = 0x21;

    /// Of each from `WHO` on, the command byte included.
    pub const LENGTHS: [u8; 18] = [1, 8, 8, 20, 2, 8, 2, 15, 1, 15, 15, 1, 8, 1, 1, 2, 6, 1];
}

/// Messages of one byte, and the first bytes of a few others.
pub mod code {
    pub const SPOOL_STARTED: u8 = 0x04;
    pub const POLL_ACK: u8 = b'A';
    /// It also denies a login, a hog and a logout.
    pub const DATA_ACK: u8 = b'D';
    pub const HOG_ACK: u8 = b'H';
    pub const LOGIN_ACK: u8 = b'L';
    pub const MESSAGE_ACK: u8 = b'M';
    pub const LOGIN_NACK: u8 = b'N';
    pub const DENIED: u8 = b'O';
    pub const POLL: u8 = b'P';
    pub const STATUS_ACK: u8 = b'S';
    pub const TIME_ACK: u8 = b'T';
    pub const POLL_PRIME: u8 = b'U';
    pub const PRIME_ACK: u8 = b'V';
    pub const PRIME_NACK: u8 = b'W';
}

/// A partition's write mode, unless it is its owner's user number.
pub mod mode {
    pub const NOT_OWNED: u8 = 0xFF;
    pub const READ_WRITE: u8 = 0xFE;
    pub const READ_ONLY: u8 = 0xFD;
    pub const SHARED: u8 = 0xFC;
    /// These two are only answers.
    pub const ALREADY_YOURS: u8 = 0xFB;
    pub const ILLEGAL: u8 = 0xFA;
}

/// The first byte of an entry in the spool table.
pub mod spool_state {
    pub const STARTING: u8 = 0;
    pub const SPOOLING: u8 = 1;
    pub const READY: u8 = 2;
    pub const FREE: u8 = 0xE5;
}

/// The eight bytes of a read, a write or a spool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Access {
    pub command: u8,
    pub source: u8,
    pub partition: u8,
    pub track: u16,
    /// From 1.
    pub sector: u8,
    pub volume: u8,
    pub is_from_hidos: bool,
}

impl Access {
    pub const BYTES: u16 = 8;
    pub const SECTORS_PER_TRACK: u32 = 128;

    pub fn parse(&[command, _, source, partition, low, high, sector, volume]: &[u8; 8]) -> Self {
        let (track, is_from_hidos) = (u16::from_le_bytes([low, high]), volume >= 0x80);
        Self { command, source, partition, track, sector, volume: volume & 0x7F, is_from_hidos }
    }

    pub fn emit(&self) -> [u8; 8] {
        let ([low, high], hidos) = (self.track.to_le_bytes(), u8::from(self.is_from_hidos) << 7);
        [
            self.command,
            user::MASTER,
            self.source,
            self.partition,
            low,
            high,
            self.sector,
            self.volume | hidos,
        ]
    }

    /// The same for the sector that many from the partition's start.
    pub fn at(self, sectors: u32) -> Self {
        let (track, within) =
            (sectors / Self::SECTORS_PER_TRACK, sectors % Self::SECTORS_PER_TRACK);
        Self { track: track as u16, sector: within as u8 + 1, ..self }
    }

    /// None if no track has that sector.
    pub fn offset(&self) -> Option<u32> {
        let within =
            u32::from(self.sector).checked_sub(1).filter(|&n| n < Self::SECTORS_PER_TRACK)?;
        Some((u32::from(self.track) * Self::SECTORS_PER_TRACK + within) * u32::from(SECTOR_BYTES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_access_has_the_manuals_fields_in_order() {
        let bytes = [0x12, 0, 5, 9, 0x01, 0x01, 128, 0x82];
        let access = Access::parse(&bytes);
        assert_eq!(
            (access.source, access.partition, access.volume, access.is_from_hidos),
            (5, 9, 2, true)
        );
        assert_eq!((access.offset(), access.emit()), (Some(258 * 16384 - 128), bytes));
        assert_eq!(access.at(258 * 128 - 1), access);
        assert_eq!([0, 129].map(|sector| Access { sector, ..access }.offset()), [None, None]);
    }
}
