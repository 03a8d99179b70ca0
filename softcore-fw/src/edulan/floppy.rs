//! The chip, as the drive's program sees it.

use crate::memory;
use crate::register::{Read, Write};
use retrolan_platform::registers::*;
use retrolan_protocols::edulan::drive::{Hardware, Head, Memory};
use retrolan_protocols::edulan::track::Density;

pub struct Chip;

impl Memory for Chip {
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
}

impl Hardware for Chip {
    #[inline(always)]
    fn now() -> u32 {
        TIMER.read()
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
