//! An APS6404L at its pins, in SPI mode: reset, quad read and quad write. It fails the run on
//! what the datasheet forbids.

use crate::time::Time;
use crate::verilator::{Instance, Pad, Pin};
use anyhow::{Result, bail, ensure};

const BYTES: usize = 8 << 20;
const QUAD_WRITE: u8 = 0x38;
const RESET_ENABLE: u8 = 0x66;
const RESET: u8 = 0x99;
const QUAD_READ: u8 = 0xEB;
/// Refresh waits while the chip is selected.
const LONGEST_SELECTION: Time = Time::us(8);

pub struct Psram {
    select_n: Pin,
    sck: Pin,
    io: Pad,
    contents: Vec<u8>,
    selected_at: Option<Time>,
    sck_was_high: bool,
    edges: u32,
    opcode: u8,
    last_opcode: u8,
    address: usize,
    is_reset: bool,
}

impl Psram {
    pub(crate) fn new(chip: &Instance) -> Result<Self> {
        Ok(Self {
            select_n: chip.pin("psram_select_n")?,
            sck: chip.pin("psram_sck")?,
            io: chip.pad("psram_io")?,
            contents: vec![0x5A; BYTES],
            selected_at: None,
            sck_was_high: false,
            edges: 0,
            opcode: 0,
            last_opcode: 0,
            address: 0,
            is_reset: false,
        })
    }

    #[inline]
    pub(crate) fn advance(&mut self, chip: &mut Instance, now: Time) -> Result<()> {
        if chip.is_high(self.select_n) {
            if self.selected_at.take().is_some() {
                self.is_reset |= (self.last_opcode, self.opcode) == (RESET_ENABLE, RESET);
                (self.last_opcode, self.edges, self.address) = (self.opcode, 0, 0);
                chip.set(self.io.is_driven, false);
            }
            return Ok(());
        }
        let selected_at = *self.selected_at.get_or_insert(now);
        ensure!(now - selected_at <= LONGEST_SELECTION, "the PSRAM cannot refresh");
        let sck = chip.is_high(self.sck);
        match (std::mem::replace(&mut self.sck_was_high, sck), sck) {
            (false, true) => self.rise(chip),
            (true, false) if self.opcode == QUAD_READ && self.edges >= 20 => {
                ensure!(
                    self.edges > 20 || chip.is_high(self.io.floats),
                    "the PSRAM's bus is fought over"
                );
                let nibble = self.edges as usize - 20;
                let byte = self.contents[(self.address + nibble / 2) % BYTES];
                chip.set(
                    self.io.outside,
                    if nibble.is_multiple_of(2) { byte >> 4 } else { byte & 15 },
                );
                chip.set(self.io.is_driven, true);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn rise(&mut self, chip: &Instance) -> Result<()> {
        let nibble = chip.get(self.io.level) as u8;
        match (self.edges, self.opcode) {
            (..8, _) => self.opcode = self.opcode << 1 | nibble & 1,
            _ if !self.is_reset => bail!("the PSRAM is used before its reset"),
            (8..14, QUAD_READ | QUAD_WRITE) => {
                self.address = self.address << 4 | usize::from(nibble)
            }
            (_, QUAD_READ) => {}
            (edge, QUAD_WRITE) => {
                let byte = &mut self.contents[(self.address + (edge as usize - 14) / 2) % BYTES];
                *byte = *byte << 4 | nibble;
            }
            (_, opcode) => bail!("the PSRAM has no command {opcode:02X}h with an address"),
        }
        self.edges += 1;
        Ok(())
    }
}
