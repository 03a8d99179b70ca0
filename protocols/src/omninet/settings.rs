//! What were switches and jumpers, and the wire details that no source settles.

use super::MAX_NODE;
use retrolan_platform::settings::completed;

/// The bytes of a packet that the manual's lost figures would have given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub ack_marker: u8,
    pub sync_marker: u8,
    pub padding_bytes: u8,
    pub padding_value: u8,
    pub leading_flags: u8,
}

/// Whose buffered Transporter the card is, from the manual's appendices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    Ibm,
    OldIbm,
    Pcjr,
    Universal,
    Nc,
    Sony,
    /// The board is in no machine, so its card stays off the network.
    None,
}

impl Machine {
    pub const ALL: [Self; 7] =
        [Self::Ibm, Self::OldIbm, Self::Pcjr, Self::Universal, Self::Nc, Self::Sony, Self::None];

    /// The Universal card's host chooses its own; it starts at 0 here.
    pub const fn usual_port_base(self) -> u16 {
        match self {
            Self::Ibm | Self::OldIbm => 0x248,
            Self::Pcjr => 0x3F8,
            Self::Nc => 0x94,
            Self::Sony => 0x4C,
            Self::Universal | Self::None => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub node: u8,
    /// 2, 3, 4, 5 or 7; anything else is no interrupt line.
    pub irq: u8,
    pub has_rom: bool,
    pub wire: Wire,
    pub machine: Machine,
    pub port_base: u16,
}

impl Default for Wire {
    fn default() -> Self {
        // No command may address FEh, so a Sync cannot be taken for an Echo.
        Self {
            ack_marker: 0x50,
            sync_marker: 0xFE,
            padding_bytes: 1,
            padding_value: 0,
            leading_flags: 4,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            node: 1,
            irq: 2,
            has_rom: true,
            wire: Wire::default(),
            machine: Machine::Ibm,
            port_base: Machine::Ibm.usual_port_base(),
        }
    }
}

impl Settings {
    pub fn emit(&self) -> [u8; 11] {
        let (wire, [port_low, port_high]) = (self.wire, self.port_base.to_le_bytes());
        [
            self.node,
            self.irq,
            self.has_rom.into(),
            wire.ack_marker,
            wire.sync_marker,
            wire.padding_bytes,
            wire.padding_value,
            wire.leading_flags,
            self.machine as u8,
            port_low,
            port_high,
        ]
    }

    pub fn parse(payload: &[u8]) -> Self {
        let bytes = completed(payload, Self::default().emit());
        let [node, irq, has_rom, wire @ .., machine, port_low, port_high] = bytes;
        let [ack_marker, sync_marker, padding_bytes, padding_value, leading_flags] = wire;
        Self {
            node: node & MAX_NODE,
            irq,
            has_rom: has_rom != 0,
            wire: Wire { ack_marker, sync_marker, padding_bytes, padding_value, leading_flags },
            machine: Machine::ALL.get(usize::from(machine)).copied().unwrap_or(Machine::None),
            port_base: u16::from_le_bytes([port_low, port_high]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_keeps_its_place() {
        let wire = Wire {
            ack_marker: 4,
            sync_marker: 5,
            padding_bytes: 6,
            padding_value: 7,
            leading_flags: 8,
        };
        let settings = Settings {
            node: 9,
            irq: 3,
            has_rom: true,
            wire,
            machine: Machine::Sony,
            port_base: 0x34C,
        };
        assert_eq!(settings.emit(), [9, 3, 1, 4, 5, 6, 7, 8, 5, 0x4C, 3]);
        assert_eq!(Settings::parse(&[9, 3, 1, 4, 5, 6, 7, 8, 5, 0x4C, 3]), settings);
        assert_eq!(Settings::parse(&[9]), Settings { node: 9, ..Settings::default() });
    }
}
