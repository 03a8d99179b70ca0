//! What the flash holds besides the program.

use retrolan_platform::settings::{self, Network, RECORD_BYTES};
use retrolan_platform::{flash, memory};

/// The stored settings; none if they are missing or damaged, which gives the defaults.
pub fn settings(network: Network) -> &'static [u8] {
    let address = (memory::FLASH + flash::SETTINGS) as usize;
    // SAFETY: the flash is mapped there, and does not change while the firmware runs.
    let record = unsafe { &*(address as *const [u8; RECORD_BYTES]) };
    settings::open(network, record).unwrap_or(&[])
}
