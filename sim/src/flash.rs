//! A 4 MiB SPI flash at its four pins, in mode 0: read, status, sector erase and byte program.
//! It erases far sooner than a real part, which takes about 45 ms.

use anyhow::{Result, bail, ensure};
use retrolan_platform::flash::{ERASED, SECTOR_BYTES, SIZE_BYTES};

const PROGRAM: u8 = 0x02;
const READ: u8 = 0x03;
const STATUS: u8 = 0x05;
const ENABLE: u8 = 0x06;
const ERASE: u8 = 0x20;
/// How many reads of the status show it busy.
const PROGRAM_POLLS: u32 = 20;
const ERASE_POLLS: u32 = 1000;

pub struct SpiFlash {
    /// Erased beyond its length.
    pub contents: Vec<u8>,
    sck_was_high: bool,
    bits: u32,
    /// The first forty bits, the first at the top.
    received: u64,
    miso: bool,
    may_write: bool,
    busy_polls: u32,
}

impl SpiFlash {
    pub fn new(contents: Vec<u8>) -> Self {
        Self {
            contents,
            sck_was_high: false,
            bits: 0,
            received: 0,
            miso: true,
            may_write: false,
            busy_polls: 0,
        }
    }

    fn opcode(&self) -> u8 {
        (self.received >> 32) as u8
    }

    fn address(&self) -> u32 {
        (self.received >> 8) as u32 % SIZE_BYTES
    }

    /// The level of MISO after the other pins have changed.
    #[inline]
    pub fn update(&mut self, select_n: bool, sck: bool, mosi: bool) -> Result<bool> {
        let was_high = std::mem::replace(&mut self.sck_was_high, sck);
        if select_n {
            if self.bits != 0 {
                self.end_command()?;
            }
        } else if sck && !was_high {
            if let Some(place) = 39_u32.checked_sub(self.bits) {
                self.received |= u64::from(mosi) << place;
            }
            self.bits += 1;
        } else if !sck && was_high {
            let byte = match (self.opcode(), self.bits) {
                (STATUS, 8..) => u8::from(self.busy_polls > 0),
                (READ, 32..) if self.busy_polls == 0 => {
                    let address = (self.address() + (self.bits - 32) / 8) % SIZE_BYTES;
                    self.contents.get(address as usize).copied().unwrap_or(ERASED)
                }
                _ => 0xFF,
            };
            self.miso = byte << (self.bits % 8) & 0x80 != 0;
        }
        Ok(self.miso)
    }

    fn end_command(&mut self) -> Result<()> {
        let (opcode, address, data) = (self.opcode(), self.address() as usize, self.received as u8);
        let bits = std::mem::take(&mut self.bits);
        (self.received, self.miso) = (0, true);
        ensure!(
            self.busy_polls == 0 || opcode == STATUS || bits < 8,
            "the flash got {opcode:02X}h while busy"
        );
        match (opcode, bits) {
            (STATUS, _) => self.busy_polls = self.busy_polls.saturating_sub(1),
            (ENABLE, 8) => self.may_write = true,
            (ERASE, 32) | (PROGRAM, 40) => {
                ensure!(
                    std::mem::take(&mut self.may_write),
                    "the flash got {opcode:02X}h without a write enable"
                );
                let sector = address - address % SECTOR_BYTES as usize;
                self.contents
                    .resize(self.contents.len().max(sector + SECTOR_BYTES as usize), ERASED);
                if opcode == ERASE {
                    self.contents[sector..][..SECTOR_BYTES as usize].fill(ERASED);
                    self.busy_polls = ERASE_POLLS;
                } else {
                    self.contents[address] &= data;
                    self.busy_polls = PROGRAM_POLLS;
                }
            }
            // A part ignores a command that is cut short.
            (READ | ERASE | PROGRAM, _) | (_, ..8) => {}
            _ => bail!("the flash got the unknown command {opcode:02X}h"),
        }
        Ok(())
    }
}
