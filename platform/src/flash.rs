//! Where things lie in the SPI flash. The bitstream starts at 0.

/// The option ROM that the ISA bus sees.
pub const OPTION_ROM: u32 = 0x03_0000;
pub const OPTION_ROM_BYTES: u32 = 8192;

/// The firmware. Its last word makes all of its words add up to zero.
pub const FIRMWARE: u32 = 0x04_0000;

/// Two sectors of settings. They lie past the end of every image, so that flashing keeps them.
pub const SETTINGS: u32 = 0x10_0000;
pub const SECTOR_BYTES: u32 = 4096;

pub const SIZE_BYTES: u32 = 0x40_0000;
pub const ERASED: u8 = 0xFF;

/// Zero for sound firmware.
pub fn word_sum(words: &[[u8; 4]]) -> u32 {
    words.iter().fold(0, |sum: u32, word| sum.wrapping_add(u32::from_le_bytes(*word)))
}
