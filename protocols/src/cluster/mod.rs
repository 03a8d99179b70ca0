//! The IBM PC Cluster: up to 64 stations on one coax, each running the data link control program.

pub mod dlcp;
pub mod frame;
pub mod parameters;
pub mod request;
pub mod settings;

pub const STATIONS: u8 = 64;
pub const BROADCAST: u8 = 0xFF;
pub const MAX_DATA_BYTES: usize = 578;

/// The commands of INT 5Ah. The card takes the same numbers, apart from those the ROM does itself.
pub mod command {
    pub const INITIALIZE: u8 = 0x00;
    pub const RECEIVE_VIRTUAL: u8 = 0x01;
    pub const RECEIVE: u8 = 0x02;
    pub const TRANSMIT: u8 = 0x03;
    pub const CLUSTER_STATUS: u8 = 0x06;
    pub const STATUS: u8 = 0x07;
    pub const BROADCAST: u8 = 0x08;
    pub const TRANSMIT_VIRTUAL: u8 = 0x09;
    pub const STOP: u8 = 0x0A;
    pub const READ_ADDRESS: u8 = 0x0B;
    pub const SET_MULTICAST: u8 = 0x0C;
    pub const CHECK_IN_PROGRESS: u8 = 0x0D;
    pub const READ_IPL_SWITCH: u8 = 0x0E;
    pub const START: u8 = 0x0F;
    pub const DUMP_STATISTICS: u8 = 0x10;
    pub const SELF_TEST: u8 = 0x11;
    pub const WRITE_EXTERNAL: u8 = 0x12;
    pub const READ_EXTERNAL: u8 = 0x13;
    pub const WRITE_INTERNAL: u8 = 0x14;
    pub const READ_INTERNAL: u8 = 0x15;
    pub const CALL: u8 = 0x16;
    pub const TRANSMIT_ANY: u8 = 0x17;

    /// The special transmit bits.
    pub const INITIATE: u8 = 0x80;
    pub const FINISH: u8 = 0x40;
    pub const RETURN_STATUS: u8 = 0x20;
    pub const NUMBER: u8 = 0x1F;
}

pub mod code {
    pub const SUCCESS: u8 = 0x00;
    pub const INITIALIZATION_FAILED: u8 = 0x30;
    pub const ALWAYS_BUSY: u8 = 0x31;
    pub const DUPLICATE_ADDRESS: u8 = 0x32;
    pub const NO_RESPONSE: u8 = 0x33;
    pub const REJECTED: u8 = 0x34;
    pub const ACCESS_TIMEOUT: u8 = 0x36;
    pub const TOO_LONG: u8 = 0x37;
    pub const EMPTY: u8 = 0x38;
    pub const NOT_INITIALIZED: u8 = 0x3A;
    pub const NO_FRAME: u8 = 0x3B;
    pub const ADAPTER_ERROR: u8 = 0x3C;
    pub const EXTENDED: u8 = 0x3D;
    pub const BAD_PARAMETERS: u8 = 0x3E;
    pub const NOT_COMPLETE: u8 = 0x3F;
}

/// What goes with `code::EXTENDED`. The manual gives no values, so these are ours.
pub mod extended {
    pub const LOOPBACK_FAILED: u8 = 0x01;
    pub const INTERFACE_FAILED: u8 = 0x02;
    pub const DRIVER_FAILED: u8 = 0x08;
    pub const NO_8031: u8 = 0xFD;
    pub const NOTHING_INITIATED: u8 = 0xFE;
    pub const UNKNOWN_COMMAND: u8 = 0xFF;
}
