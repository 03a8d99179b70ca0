//! What a drive or a hub is set to.

use super::SERVER;
use retrolan_platform::floppy::Interface;
use retrolan_platform::settings::completed;

pub const MAX_PRECOMPENSATION_CLOCKS: u8 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub station: u8,
    pub interface: Interface,
    /// 20 to 30: 1.5 to 1 Mbit/s.
    pub bit_clocks: u8,
    pub precompensation_clocks: u8,
    /// How long the server may be silent before it counts as gone.
    pub patience_tenths: u8,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            station: 1,
            interface: Interface::Pc,
            bit_clocks: 20,
            precompensation_clocks: 0,
            patience_tenths: 15,
        }
    }
}

impl Settings {
    pub fn emit(&self) -> [u8; 5] {
        [
            self.station,
            self.interface as u8,
            self.bit_clocks,
            self.precompensation_clocks,
            self.patience_tenths,
        ]
    }

    pub fn parse(payload: &[u8]) -> Self {
        let bytes = completed(payload, Self::default().emit());
        let [station, interface, bit_clocks, precompensation_clocks, patience_tenths] = bytes;
        Self {
            station: station.clamp(1, SERVER - 1),
            interface: Interface::ALL.get(usize::from(interface)).copied().unwrap_or(Interface::Pc),
            bit_clocks: bit_clocks.clamp(20, 30),
            precompensation_clocks: precompensation_clocks.min(MAX_PRECOMPENSATION_CLOCKS),
            patience_tenths: patience_tenths.max(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_keeps_its_place_and_its_range() {
        let settings = Settings {
            station: 9,
            interface: Interface::Japanese,
            bit_clocks: 24,
            precompensation_clocks: 4,
            patience_tenths: 50,
        };
        assert_eq!(settings.emit(), [9, 2, 24, 4, 50]);
        assert_eq!(Settings::parse(&[9, 2, 24, 4, 50]), settings);
        assert_eq!(Settings::parse(&[]), Settings::default());
        assert_eq!(Settings::parse(&[255; 9]).emit(), [253, 0, 30, 12, 255]);
    }
}
