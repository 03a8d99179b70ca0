//! The PSRAM as the drive starts: tested, unless it holds writes from before a reset.

use super::Chip;
use crate::register::Write;
use crate::timer;
use retrolan_platform::memory::PSRAM;
use retrolan_platform::registers::PSRAM_COMMAND;
use retrolan_protocols::edulan::drive::{Cache, Memory};

/// Configuring the FPGA clears RAM, and a reset does not. So a PSRAM that has been without power
/// is never believed, however much of its journal is left.
#[unsafe(link_section = ".kept")]
static mut JOURNAL_MARK: u32 = 0;
const IS_BEGUN: u32 = u32::from_le_bytes(*b"EDLN");

/// Whether there is a PSRAM that works.
#[inline(never)]
pub fn start_psram(cache: &mut Cache) -> bool {
    let mark = &raw mut JOURNAL_MARK;
    // SAFETY: nothing else uses the mark, and there are no interrupts.
    unsafe {
        if mark.read_volatile() == IS_BEGUN && cache.recover::<Chip>() {
            return true;
        }
        mark.write_volatile(0);
        if !psram_works() {
            return false;
        }
        cache.begin_journal::<Chip>();
        mark.write_volatile(IS_BEGUN);
    }
    true
}

/// Resets the PSRAM, and tries each data and address bit. Without this, a missing or miswired
/// one would give the PC wrong sectors with right CRCs.
fn psram_works() -> bool {
    for command in [0x66, 0x99] {
        PSRAM_COMMAND.write(command);
        timer::wait_us(2);
    }
    let place = |bit: u8| PSRAM + (1 << bit >> 1);
    [0x00, 0xFF].into_iter().all(|inversion| {
        let pattern = |bit: u8| (bit << 3 | bit >> 2) ^ inversion;
        (0..=21).for_each(|bit| Chip::store(place(bit), pattern(bit)));
        (0..=21).all(|bit| Chip::load(place(bit)) == pattern(bit))
    })
}
