//! What an Enterprise keeps in its variables, and the times that no hardware has confirmed.

use super::is_machine;
use core::ops::RangeInclusive;
use retrolan_platform::settings::completed;

pub const SPEEDS_PERCENT: RangeInclusive<u8> = 80..=250;
pub const MOST_EXTRA_BITS: u8 = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub machine: u8,
    /// As in BAUD_SER, from 0 to 15.
    pub baud_code: u8,
    /// The Enterprise counts its times in loops, so all of them follow its processor's speed.
    pub speed_percent: u8,
    /// After each character's stop bits.
    pub idle_bits: u8,
    /// By which our acknowledgement is longer than the ROM's.
    pub ack_bits: u8,
}

impl Default for Settings {
    fn default() -> Self {
        Self { machine: 1, baud_code: 15, speed_percent: 100, idle_bits: 1, ack_bits: 4 }
    }
}

impl Settings {
    pub fn emit(&self) -> [u8; 5] {
        [self.machine, self.baud_code, self.speed_percent, self.idle_bits, self.ack_bits]
    }

    pub fn parse(payload: &[u8]) -> Self {
        let [machine, baud_code, speed_percent, idle_bits, ack_bits] =
            completed(payload, Self::default().emit());
        Self {
            machine: if is_machine(machine) { machine } else { Self::default().machine },
            baud_code: baud_code % 16,
            speed_percent: speed_percent.clamp(*SPEEDS_PERCENT.start(), *SPEEDS_PERCENT.end()),
            idle_bits: idle_bits.min(MOST_EXTRA_BITS),
            ack_bits: ack_bits.min(MOST_EXTRA_BITS),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_exos_setting_keeps_its_place_and_its_range() {
        let settings =
            Settings { machine: 9, baud_code: 12, speed_percent: 112, idle_bits: 2, ack_bits: 3 };
        assert_eq!(settings.emit(), [9, 12, 112, 2, 3]);
        assert_eq!(Settings::parse(&[9, 12, 112, 2, 3]), settings);
        assert_eq!(Settings::parse(&[9]), Settings { machine: 9, ..Settings::default() });
        assert_eq!(Settings::parse(&[33, 28, 0, 99, 99]).emit(), [1, 12, 80, 15, 15]);
    }
}
