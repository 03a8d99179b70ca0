//! A 4 MiB SPI flash at its four pins, in mode 0. It knows the plain read command only.

use anyhow::{Result, ensure};
use retrolan_platform::flash::{ERASED, SIZE_BYTES};

const READ: u32 = 0x03;

pub struct SpiFlash {
    /// Erased beyond its length.
    contents: Vec<u8>,
    sck_was_high: bool,
    bits: u32,
    command: u32,
    miso: bool,
}

impl SpiFlash {
    pub fn new(contents: Vec<u8>) -> Self {
        Self { contents, sck_was_high: false, bits: 0, command: 0, miso: true }
    }

    /// The level of MISO after the other pins have changed.
    #[inline]
    pub fn update(&mut self, select_n: bool, sck: bool, mosi: bool) -> Result<bool> {
        let was_high = std::mem::replace(&mut self.sck_was_high, sck);
        if select_n {
            self.bits = 0;
            self.miso = true;
        } else if sck && !was_high {
            if self.bits < 32 {
                self.command = self.command << 1 | u32::from(mosi);
            }
            self.bits += 1;
            ensure!(
                self.bits != 8 || self.command & 0xFF == READ,
                "the flash got command {:02X}h",
                self.command as u8
            );
        } else if !sck && was_high && self.bits >= 32 {
            let sent = self.bits - 32;
            let address = (self.command + sent / 8) % SIZE_BYTES;
            let byte = self.contents.get(address as usize).copied().unwrap_or(ERASED);
            self.miso = byte << (sent % 8) & 0x80 != 0;
        }
        Ok(self.miso)
    }
}
