//! What a controller writes: MFM cells, and the pulses that they become.

use crate::time::Time;

pub fn crc_of(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0xFFFF, |crc, &byte| {
        let top = (crc >> 8) as u8 ^ byte;
        let top = u16::from(top ^ top >> 4);
        crc << 8 ^ top << 12 ^ top << 5 ^ top
    })
}

#[derive(Clone, Default)]
pub struct Signal {
    pub cells: Vec<bool>,
}

impl Signal {
    /// From the index to the end of the last sector's gap.
    pub fn of_track<'a>(
        sectors: impl IntoIterator<Item = ([u8; 4], &'a [u8])>,
        gap: usize,
    ) -> Self {
        let mut signal = Self::default();
        signal.fill(0x4E, 80);
        signal.fill(0, 12);
        signal.marks(0x5224);
        signal.fill(0xFC, 1);
        signal.fill(0x4E, 50);
        for (id, data) in sectors {
            signal.field(0xFE, &id);
            signal.fill(0x4E, 22);
            signal.field(0xFB, data);
            signal.fill(0x4E, gap);
        }
        signal
    }

    pub fn fill(&mut self, byte: u8, count: usize) {
        for place in (0..count).flat_map(|_| (0..8).rev()) {
            let (is_one, follows_one) = (byte >> place & 1 != 0, self.cells.last() == Some(&true));
            self.cells.extend([!is_one && !follows_one, is_one]);
        }
    }

    /// Zeros, three A1 marks, the mark byte, the contents and the CRC.
    pub fn field(&mut self, mark: u8, contents: &[u8]) {
        self.fill(0, 12);
        self.marks(0x4489);
        let covered = [&[0xA1, 0xA1, 0xA1, mark], contents].concat();
        let crc = crc_of(&covered).to_be_bytes();
        covered[3..].iter().chain(&crc).for_each(|&byte| self.fill(byte, 1));
    }

    fn marks(&mut self, cells: u16) {
        self.cells.extend((0..48).rev().map(|place| cells >> (place % 16) & 1 != 0));
    }

    /// Each pulse is in the middle of its cell, or is shifted towards its nearer neighbour if
    /// that is two cells away.
    pub fn pulses(&self, start: Time, cell: Time, precompensation: Time) -> Vec<Time> {
        let has_pulse = |index: usize| self.cells.get(index) == Some(&true);
        let time = |index: usize| {
            let nominal = start + cell * index as u64 + cell / 2;
            match (has_pulse(index.wrapping_sub(2)), has_pulse(index + 2)) {
                (true, false) => nominal - precompensation,
                (false, true) => nominal + precompensation,
                _ => nominal,
            }
        };
        (0..self.cells.len()).filter(|&index| has_pulse(index)).map(time).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crc_has_the_catalogues_check_value_and_a_gap_byte_its_usual_cells() {
        assert_eq!(crc_of(b"123456789"), 0x29B1);
        let mut signal = Signal::default();
        signal.fill(0x4E, 1);
        assert_eq!(signal.cells.iter().fold(0, |word, &cell| word << 1 | u16::from(cell)), 0x9254);
    }
}
