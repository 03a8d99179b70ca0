//! As much of the 8259 as a card's interrupt needs: the mask, the edge, and one in service at a
//! time. A line that nobody drives is high.

use super::cpu::Cpu;
use crate::cable::Drive;

pub const MASK_PORT: u16 = 0x21;
const FIRST_VECTOR: u8 = 8;
const CARD_LINES: u8 = 0xFC;

#[derive(Default)]
pub struct Interrupts {
    /// These three have a bit for each line.
    pub unmasked: u8,
    low: u8,
    requested: u8,
    offered: Option<u8>,
    pub is_in_service: bool,
}

impl Interrupts {
    pub fn is_listening(&self) -> bool {
        self.unmasked & CARD_LINES != 0
    }

    pub fn observe(&mut self, lines: [Drive; 8]) {
        let low = (0..8).fold(0, |low, line| low | u8::from(lines[line] == Some(false)) << line);
        self.requested |= self.low & !low;
        self.low = low;
    }

    /// After each instruction. The timer's tick comes first.
    pub fn offer(&mut self, cpu: &mut Cpu, owes_tick: bool) {
        if let Some(line) = self.offered.take().filter(|line| cpu.is_entering(FIRST_VECTOR + line))
        {
            self.requested &= !(1 << line);
            self.is_in_service = true;
        }
        let waiting = self.requested & self.unmasked & CARD_LINES;
        if waiting != 0 && !owes_tick && !self.is_in_service {
            self.offered = Some(waiting.trailing_zeros() as u8);
        }
        let is_requested = !self.is_in_service && (owes_tick || self.offered.is_some());
        cpu.request(FIRST_VECTOR + self.offered.unwrap_or(0), is_requested);
    }
}
