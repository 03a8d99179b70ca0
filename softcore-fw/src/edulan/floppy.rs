//! The chip, as the drive's program sees it.

use crate::register::{Read, Write};
use crate::{memory, timer};
use retrolan_platform::memory::PSRAM;
use retrolan_platform::registers::*;
use retrolan_protocols::edulan::drive::{Hardware, Head};
use retrolan_protocols::edulan::track::Density;

pub struct Chip;

/// Resets the PSRAM, and tries each data and address bit. Without this, a missing or miswired
/// one would give the PC wrong sectors with right CRCs.
#[inline(never)]
pub fn psram_works() -> bool {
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

impl Hardware for Chip {
    #[inline(always)]
    fn now() -> u32 {
        TIMER.read()
    }

    #[inline(always)]
    fn load(address: u32) -> u8 {
        memory::load(address)
    }

    #[inline(always)]
    fn store(address: u32, byte: u8) {
        memory::store(address, byte);
    }

    #[inline(always)]
    fn copy(to: u32, from: u32, bytes: u32) {
        super::copy(to, from, bytes);
    }

    #[inline(always)]
    fn head() -> Head {
        Head(FLOPPY_HEAD.read())
    }

    fn insert(has_disk: bool) {
        FLOPPY_INSERT.write(has_disk.into());
    }

    fn protect_below(cylinder: u8) {
        FLOPPY_PROTECTED_BELOW.write(cylinder.into());
    }

    fn play(head: Head, density: Density, track_bytes: u32, gap_bytes: u8) -> bool {
        FLOPPY_HIGH_DENSITY.write((density != Density::Double).into());
        FLOPPY_TRACK_BYTES.write(track_bytes);
        FLOPPY_GAP.write(gap_bytes.into());
        FLOPPY_PLAY.write(head.0);
        FLOPPY_IS_PLAYING.is_set()
    }

    fn stop() {
        FLOPPY_STOP.write(0);
    }

    #[inline(always)]
    fn is_playing() -> bool {
        FLOPPY_IS_PLAYING.is_set()
    }

    #[inline(always)]
    fn has_room() -> bool {
        FLOPPY_HAS_ROOM.is_set()
    }

    #[inline(always)]
    fn put(word: u32) {
        FLOPPY_PUT.write(word);
    }

    #[inline(always)]
    fn take() -> u32 {
        FLOPPY_TAKE.read()
    }
}
