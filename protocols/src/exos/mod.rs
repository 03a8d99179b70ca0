//! The Enterprise's `NET:` and `SERIAL:` devices, as the EXOS 2.1 ROM works them.

pub mod block;
pub mod channels;
pub mod hardware;
pub mod node;
pub mod sender;
pub mod serial;
pub mod settings;
pub mod timing;

/// As a destination.
pub const BROADCAST: u8 = 0;
/// The channel for machines that have none of their own.
pub const CATCH_ALL: u8 = 0;
/// Machines count from 1. The ROM uses a source as an index unchecked, so a higher one is harmful.
pub const LAST_MACHINE: u8 = 32;
pub const BLOCK_BYTES: usize = 256;

pub const fn is_machine(address: u8) -> bool {
    matches!(address, 1..=LAST_MACHINE)
}
