//! The screen, keyboard and floppy drive, at the level of the BIOS's calls.

use super::cpu::{Cpu, Registers};
use crate::time::Time;
use std::collections::{BTreeMap, VecDeque};

const SECTOR_BYTES: usize = 512;
const SECTORS_PER_TRACK: usize = 9;
/// DOS looks for a key for two seconds while it starts, and would swallow one.
const LONGEST_GLANCE: Time = Time::ms(3000);

#[derive(Default)]
pub struct Devices {
    /// Every character written through the BIOS, in order.
    pub screen: Vec<u8>,
    /// What was drawn in place, by row and column: the character and its attribute.
    pub cells: BTreeMap<[u8; 2], (u8, u8)>,
    cursor: [u8; 2],
    pub keys: VecDeque<u8>,
    /// A 360K disk in drive A, which can only be read.
    pub floppy: Option<Vec<u8>>,
    /// Since when a program has been looking for a key, with nothing shown meanwhile.
    looking_since: Option<Time>,
    is_waiting: bool,
}

impl Devices {
    /// Whether a program has stopped to wait for a key.
    pub fn wants_keys(&self) -> bool {
        self.is_waiting && self.keys.is_empty()
    }

    pub(super) fn serve(&mut self, interrupt: u16, cpu: &mut Cpu, now: Time) {
        let mut registers = cpu.registers();
        match interrupt {
            0x10 => self.video(&mut registers),
            0x13 => self.disk(&mut registers, cpu),
            0x16 => self.keyboard(&mut registers, now),
            _ => {}
        }
        cpu.set_registers(registers);
    }

    fn video(&mut self, registers: &mut Registers) {
        if let [0x09 | 0x0A, character] = registers.ax.to_be_bytes() {
            self.cells.insert(self.cursor, (character, registers.bx as u8));
        }
        match registers.ax.to_be_bytes() {
            [0x02, _] => self.cursor = registers.dx.to_be_bytes(),
            // Drawn in place these are pictures, which a terminal would take for controls.
            [0x09 | 0x0A, ..0x20] => {}
            [0x09 | 0x0A | 0x0E, character] => {
                self.screen.push(character);
                (self.looking_since, self.is_waiting) = (None, false);
            }
            [0x03, _] => (registers.cx, registers.dx) = (0x0607, 0),
            // Eighty columns of colour text, page 0.
            [0x0F, _] => (registers.ax, registers.bx) = (0x5003, registers.bx & 0xFF),
            _ => {}
        }
    }

    fn keyboard(&mut self, registers: &mut Registers, now: Time) {
        let scan_code = |key| match key {
            b'\r' => 0x1C,
            0x08 => 0x0E,
            0x1B => 0x01,
            _ => 0x39,
        };
        let key = self.keys.front().map(|&key| u16::from_be_bytes([scan_code(key), key]));
        registers.carry = false;
        match (registers.ax >> 8 & 0xEF, key) {
            (0, Some(key)) => {
                registers.ax = key;
                self.keys.pop_front();
                (self.looking_since, self.is_waiting) = (None, false);
            }
            (0, None) => (registers.carry, self.is_waiting) = (true, true),
            (1, Some(key)) => (registers.ax, registers.zero) = (key, false),
            (1, None) => {
                registers.zero = true;
                self.is_waiting |= now - *self.looking_since.get_or_insert(now) > LONGEST_GLANCE;
            }
            _ => registers.ax &= 0xFF00,
        }
    }

    fn disk(&mut self, registers: &mut Registers, cpu: &mut Cpu) {
        let [[function, count], [cylinder, sector], [head, drive]] =
            [registers.ax, registers.cx, registers.dx].map(u16::to_be_bytes);
        let first = (usize::from(cylinder) * 2 + usize::from(head)) * SECTORS_PER_TRACK
            + usize::from(sector);
        let read = |disk: &[u8]| {
            Some(
                disk.get(first.checked_sub(1)? * SECTOR_BYTES..)?
                    .get(..usize::from(count) * SECTOR_BYTES)?
                    .to_vec(),
            )
        };
        let status = match (function, self.floppy.as_deref().filter(|_| drive == 0)) {
            (0, _) => 0,
            (2, Some(disk)) => {
                let address = u32::from(registers.es) * 16 + u32::from(registers.bx);
                read(disk).map(|bytes| cpu.write(address, &bytes)).map_or(0x04, |()| 0)
            }
            (3, Some(_)) => 0x03,
            (2..=4, None) => 0x80,
            _ => 0x01,
        };
        (registers.ax, registers.carry) = (u16::from_be_bytes([status, count]), status != 0);
    }
}
