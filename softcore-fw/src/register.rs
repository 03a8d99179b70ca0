//! Loads and stores of the registers in `retrolan_platform::registers`.

use retrolan_platform::registers::{Readable, Writable, address};

pub trait Read: Copy {
    fn read(self) -> u32;

    #[inline(always)]
    fn is_set(self) -> bool {
        self.read() != 0
    }
}

pub trait Write {
    fn write(self, value: u32);
}

impl<const BITS: usize> Read for Readable<BITS> {
    #[inline(always)]
    fn read(self) -> u32 {
        // SAFETY: every register address can be read, and none is memory that Rust owns.
        unsafe { (address(self.0) as usize as *const u32).read_volatile() }
    }
}

impl<const BITS: usize> Write for Writable<BITS> {
    #[inline(always)]
    fn write(self, value: u32) {
        // SAFETY: as for reading.
        unsafe { (address(self.0) as usize as *mut u32).write_volatile(value) }
    }
}
