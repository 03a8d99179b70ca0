//! HiNet from the modern end.

pub mod calls;
pub mod client;
pub mod describe;
pub mod disk;
pub mod rescue;
pub mod server;
pub mod simulated;
pub mod transfer;

pub use retrolan_gateware::hinet::BITS_PER_SECOND;

pub const DOS_PROGRAMS: [(&str, &[u8]); 1] =
    [("HIWHO.COM", include_bytes!(concat!(env!("OUT_DIR"), "/HIWHO.COM")))];

/// The product number of our own stations, which need no boot program.
pub const OWN_PRODUCT: u8 = 127;
