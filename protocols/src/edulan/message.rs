//! The data frames between a drive and the server: a header and a body. `docs/edulan-protocol.md`
//! has the exchanges.

use super::track::Density;

pub const HEADER_BYTES: usize = 16;

/// A frame's third byte.
pub mod kind {
    pub const MOUNT: u8 = 0x01;
    pub const FETCH: u8 = 0x02;
    pub const WRITE: u8 = 0x03;
    pub const FORMAT: u8 = 0x04;
    pub const MESSAGE: u8 = 0x05;
    pub const REPORT: u8 = 0x06;
    pub const MOUNTED: u8 = 0x41;
    pub const LAYOUT: u8 = 0x42;
    pub const SECTOR: u8 = 0x43;
    pub const DONE: u8 = 0x44;
    pub const ANSWER: u8 = 0x45;
    /// Gateware sends and answers these two, which have only three bytes.
    pub const RTS: u8 = 0x84;
    pub const CTS: u8 = 0x85;
}

/// The flags of `DONE`.
pub mod status {
    pub const OK: u8 = 0;
    /// The session is unknown, or does not have that disk. Mount again.
    pub const STALE: u8 = 1;
    pub const NOT_STORED: u8 = 2;
    pub const MALFORMED: u8 = 3;
}

/// A layout is five bytes for each sector: its ID, and these flags. `WRITE` has them too.
pub mod sector_flag {
    pub const DELETED: u8 = 1;
    pub const BAD_CRC: u8 = 2;
    pub const NO_DATA: u8 = 4;
}
pub const LAYOUT_ENTRY_BYTES: u32 = 5;

/// The flag of a `FETCH` that no controller is waiting for.
pub const READ_AHEAD: u8 = 1;

/// The flags of `REPORT`: why the drive has not taken a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Unreadable,
    Protected,
    DoesNotFit,
}

impl Refusal {
    pub const ALL: [Self; 3] = [Self::Unreadable, Self::Protected, Self::DoesNotFit];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub destination: u8,
    pub source: u8,
    pub kind: u8,
    /// A reply has its request's, as it has the session, the track and the medium.
    pub sequence: u8,
    pub session: u32,
    /// Names a disk, and is the right to write to it. 0 is no disk.
    pub medium: u32,
    pub cylinder: u8,
    pub side: u8,
    /// A drive's number, a sector's place in its track, a count of sectors, or a filler.
    pub index: u8,
    pub flags: u8,
}

impl Header {
    pub fn parse(bytes: &[u8; HEADER_BYTES]) -> Self {
        let &[destination, source, kind, sequence, a, b, c, d, e, f, g, h, rest @ ..] = bytes;
        let [cylinder, side, index, flags] = rest;
        let (session, medium) =
            (u32::from_le_bytes([a, b, c, d]), u32::from_le_bytes([e, f, g, h]));
        Self { destination, source, kind, sequence, session, medium, cylinder, side, index, flags }
    }

    pub fn emit(&self) -> [u8; HEADER_BYTES] {
        let ([a, b, c, d], [e, f, g, h]) = (self.session.to_le_bytes(), self.medium.to_le_bytes());
        let Self { destination, source, kind, sequence, cylinder, side, index, flags, .. } = *self;
        [destination, source, kind, sequence, a, b, c, d, e, f, g, h, cylinder, side, index, flags]
    }
}

/// The body of `MOUNTED`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mounted {
    /// The one to use from now on.
    pub session: u32,
    /// Changes whenever the disk may have changed other than through this session.
    pub revision: u32,
    /// 0 for a disk that belongs to none.
    pub application: u8,
    pub density: Density,
    pub cylinders: u8,
    pub is_protected: bool,
    /// A track can be formatted only with the IDs that it has.
    pub has_fixed_layout: bool,
}

impl Mounted {
    pub fn parse(
        &[a, b, c, d, e, f, g, h, application, density, cylinders, flags]: &[u8; 12],
    ) -> Self {
        Self {
            session: u32::from_le_bytes([a, b, c, d]),
            revision: u32::from_le_bytes([e, f, g, h]),
            application,
            density: Density::ALL.get(usize::from(density)).copied().unwrap_or_default(),
            cylinders,
            is_protected: flags & 1 != 0,
            has_fixed_layout: flags & 2 != 0,
        }
    }

    pub fn emit(&self) -> [u8; 12] {
        let ([a, b, c, d], [e, f, g, h]) =
            (self.session.to_le_bytes(), self.revision.to_le_bytes());
        let flags = u8::from(self.is_protected) | u8::from(self.has_fixed_layout) << 1;
        [a, b, c, d, e, f, g, h, self.application, self.density as u8, self.cylinders, flags]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_keeps_its_place() {
        let bytes = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
        let header = Header {
            destination: 1,
            source: 2,
            kind: 3,
            sequence: 4,
            session: 0x0807_0605,
            medium: 0x0C0B_0A09,
            cylinder: 13,
            side: 14,
            index: 15,
            flags: 16,
        };
        assert_eq!((Header::parse(&bytes), header.emit()), (header, bytes));

        let bytes = [1, 0, 0, 0, 2, 0, 0, 0, 3, 1, 80, 2];
        let mounted = Mounted {
            session: 1,
            revision: 2,
            application: 3,
            density: Density::High360,
            cylinders: 80,
            is_protected: false,
            has_fixed_layout: true,
        };
        assert_eq!((Mounted::parse(&bytes), mounted.emit()), (mounted, bytes));
    }
}
