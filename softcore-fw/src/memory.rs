//! Bytes in the window, the link's memory and the flash, by the softcore's addresses.

#[inline(always)]
pub(crate) fn load(address: u32) -> u8 {
    // SAFETY: callers name only those three regions, and Rust writes to none of them.
    unsafe { (address as usize as *const u8).read_volatile() }
}

#[inline(always)]
pub(crate) fn store(address: u32, byte: u8) {
    // SAFETY: callers name only the window and the link's memory, and Rust owns neither.
    unsafe { (address as usize as *mut u8).write_volatile(byte) }
}
