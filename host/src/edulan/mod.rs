//! EDULAN from the modern end.

pub mod catalog;
pub mod classroom;
pub mod describe;
pub mod hub;
pub mod password;
pub mod server;
pub mod simulated;
pub mod transfer;

/// The default rate. A receiver follows the sender's clock, whatever that is.
pub const BITS_PER_SECOND: u32 = 1_500_000;

pub const DOS_PROGRAMS: [(&str, &[u8]); 2] = [
    ("EDULAN.SYS", include_bytes!(concat!(env!("OUT_DIR"), "/EDULAN.SYS"))),
    ("MENU.COM", include_bytes!(concat!(env!("OUT_DIR"), "/MENU.COM"))),
];
