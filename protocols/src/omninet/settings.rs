//! What were switches and jumpers, and the wire details that no source settles.

use super::MAX_NODE;

/// The bytes of a packet that the manual's lost figures would have given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub ack_marker: u8,
    pub sync_marker: u8,
    pub padding_bytes: u8,
    pub padding_value: u8,
    pub leading_flags: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub node: u8,
    /// 2, 3, 4, 5 or 7; anything else is no interrupt line.
    pub irq: u8,
    pub has_rom: bool,
    pub wire: Wire,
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
        Self { node: 1, irq: 2, has_rom: false, wire: Wire::default() }
    }
}

impl Settings {
    pub fn emit(&self) -> [u8; 8] {
        let Wire { ack_marker, sync_marker, padding_bytes, padding_value, leading_flags } =
            self.wire;
        let has_rom = u8::from(self.has_rom);
        [
            self.node,
            self.irq,
            has_rom,
            ack_marker,
            sync_marker,
            padding_bytes,
            padding_value,
            leading_flags,
        ]
    }

    /// Fields are only ever added at the end: those that `payload` lacks keep their defaults.
    pub fn parse(payload: &[u8]) -> Self {
        let mut bytes = Self::default().emit();
        bytes.iter_mut().zip(payload).for_each(|(byte, stored)| *byte = *stored);
        let [
            node,
            irq,
            has_rom,
            ack_marker,
            sync_marker,
            padding_bytes,
            padding_value,
            leading_flags,
        ] = bytes;
        let wire = Wire { ack_marker, sync_marker, padding_bytes, padding_value, leading_flags };
        Self { node: node & MAX_NODE, irq, has_rom: has_rom != 0, wire }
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
        let settings = Settings { node: 9, irq: 3, has_rom: true, wire };
        assert_eq!(settings.emit(), [9, 3, 1, 4, 5, 6, 7, 8]);
        assert_eq!(Settings::parse(&[9, 3, 1, 4, 5, 6, 7, 8]), settings);
        assert_eq!(Settings::parse(&[9]), Settings { node: 9, ..Settings::default() });
    }
}
