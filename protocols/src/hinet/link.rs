//! Between a board that is master or mimic and the host that has the disk. `docs/link.md` has
//! the requests.

/// What `HINET_BEGIN` makes the board.
pub mod role {
    pub const STATION: u8 = 0;
    pub const MASTER: u8 = 1;
    pub const MIMIC: u8 = 2;
}

/// Tick, second, minute, hour, month, day and year.
pub const TIME_BYTES: usize = 7;
/// A `HINET_SERVE` has its wait, the time, its order, and the length (2) and bytes of its data.
pub const ORDER_AT: usize = 1 + TIME_BYTES;

pub mod order {
    pub const NONE: u8 = 0;
    /// These three answer an event.
    pub const ACCEPT: u8 = 1;
    pub const REFUSE: u8 = 2;
    pub const DATA: u8 = 3;
    /// These two are jobs for between two exchanges. They are given back if an event comes first.
    pub const BOOT: u8 = 4;
    pub const MIMIC: u8 = 5;
    /// Added to an answer: start no other exchange before the next request, which has a job.
    pub const JOB_FOLLOWS: u8 = 0x80;
}

pub mod event {
    pub const NONE: u8 = 0;
    /// A station's command, and after a write's the sector.
    pub const COMMAND: u8 = 1;
    /// The next kilobyte of boot phase 2 is due.
    pub const NEXT_BLOCK: u8 = 2;
}

pub mod job {
    pub const NOT_DONE: u8 = 0;
    pub const DONE: u8 = 1;
    pub const REFUSED: u8 = 2;
}

/// The result of `HINET_SERVE`, before the event's bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub event: u8,
    pub user: u8,
    pub job: u8,
    pub has_mimic: bool,
    /// Changes when a spool block becomes ready, or a write mode is forced.
    pub tables_version: u8,
}

impl Report {
    pub fn parse(&[event, user, job, has_mimic, tables_version]: &[u8; 5]) -> Self {
        Self { event, user, job, has_mimic: has_mimic != 0, tables_version }
    }

    pub fn emit(&self) -> [u8; 5] {
        [self.event, self.user, self.job, self.has_mimic.into(), self.tables_version]
    }
}

/// Where the print spool is. With partition 0 there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpoolArea {
    pub partition: u8,
    pub volume: u8,
    /// Each block is `2^this` tracks, and belongs to one entry of the spool table.
    pub block_shift: u8,
}

pub const MAX_TABLE_BYTES: u16 = 256;

/// Offsets for `HINET_READ_TABLE` and `HINET_WRITE_TABLE`.
pub mod table {
    pub const WHO: u16 = 0;
    pub const LOCKS: u16 = 1024;
    pub const SPOOL: u16 = 2048;
    pub const MODES: u16 = 2304;
    /// The host fills these two in; the master only sends them.
    pub const NET_INFO: u16 = 2560;
    pub const HD_STATUS: u16 = 2688;
    pub const END: u16 = 2824;
}
