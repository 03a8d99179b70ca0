//! Between a board that is master or mimic and the host that has the disk. `docs/link.md` has
//! the requests.

codes! {
    /// What `HINET_BEGIN` makes the board.
    pub Role in role {
        STATION = 0,
        MASTER = 1,
        MIMIC = 2,
    }
}

pub const TIME_BYTES: usize = size_of::<super::records::Time>();
/// A `HINET_SERVE` has its wait, the time, its order, and the length (2) and bytes of its data.
pub const ORDER_AT: usize = 1 + TIME_BYTES;

codes! {
    /// What the host tells the board to do next.
    pub OrderKind in order {
        NONE = 0,
        /// These three answer an event.
        ACCEPT = 1,
        REFUSE = 2,
        DATA = 3,
        /// These two are jobs for between two exchanges. They are given back if an event comes first.
        BOOT = 4,
        MIMIC = 5,
    } with {
        /// Added to an answer: start no other exchange before the next request, which has a job.
        pub const JOB_FOLLOWS: u8 = 0x80;
    }
}

codes! {
    /// What the board needs the host for.
    pub Event in event {
        NONE = 0,
        /// A station's command, and after a write's the sector.
        COMMAND = 1,
        /// The next kilobyte of boot phase 2 is due.
        NEXT_BLOCK = 2,
    }
}

codes! {
    /// What has become of the host's job.
    pub JobOutcome in job {
        NOT_DONE = 0,
        DONE = 1,
        REFUSED = 2,
    }
}

impl OrderKind {
    pub fn with_job_to_follow(self) -> Self {
        Self(self.0 | order::JOB_FOLLOWS)
    }

    /// The order itself, and whether a job follows it.
    #[inline(always)]
    pub fn split(self) -> (Self, bool) {
        (Self(self.0 & !order::JOB_FOLLOWS), self.0 & order::JOB_FOLLOWS != 0)
    }
}

/// The result of `HINET_SERVE`, before the event's bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub event: u8,
    pub user: u8,
    pub job: u8,
    pub has_mimic: bool,
    /// Changes when a spool block becomes ready, or a write mode is forced. A mimic counts its
    /// polls here.
    pub tables_version: u8,
}

impl Report {
    #[inline(always)]
    pub fn event(&self) -> Event {
        Event(self.event)
    }

    pub fn job(&self) -> JobOutcome {
        JobOutcome(self.job)
    }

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

codes! {
    /// What the master tells its owner of. The first four are the manual's, in section 4.
    pub Trouble in trouble {
        /// A frame that was due did not come.
        LATE = 1,
        CRC = 2,
        /// A frame was longer than it should be.
        OVR = 3,
        /// A frame was not one that was due.
        SYNC = 4,
        /// A write, because of its partition's mode or for want of a spool block.
        DENIED = 5,
        LOGGED_OUT = 6,
        /// The user has missed 256 polls, and is logged out.
        SILENT = 7,
    }
}

records! {
    /// It may follow a `Report` that has no event.
    pub struct Incident {
        pub trouble: Trouble,
        pub user: u8,
        /// How many more there were before the host could be told.
        pub untold: u8,
        /// The start of the exchange's command.
        pub command: [u8; 8],
    }
}

impl Incident {
    pub fn emit(self) -> [u8; size_of::<Self>()] {
        zerocopy::transmute!(self)
    }
}
