//! A board's settings, most of them wire details that no source settles.

use super::Message;
use core::ops::RangeInclusive;
use retrolan_platform::settings::completed;

/// As the manual's stations wait, in section 6. Its WHO program needs most of that to listen again.
pub const USUAL_TURNAROUND_US: u16 = 500;
pub const FAST_TURNAROUND_US: u16 = 12;
/// A master gives up after a millisecond.
pub const MAX_TURNAROUND_US: u16 = 900;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The first of the card's four ports. 0 is a board in no machine.
    pub port_base: u16,
    pub turnaround_us: u16,
    pub end_spool_reply: u8,
    pub inverts_data: bool,
    pub inverts_clock: bool,
    /// HD status is 53h and eight bytes, then 128; instead of 136, which the station acknowledges.
    pub splits_status: bool,
    /// The date is 54h and six bytes, instead of seven that start with the tick.
    pub marks_date: bool,
    /// A write is denied in place of its last acknowledgement, instead of its first.
    pub denies_late: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            port_base: 0x300,
            turnaround_us: USUAL_TURNAROUND_US,
            end_spool_reply: Message::MESSAGE_ACK.into(),
            inverts_data: false,
            inverts_clock: false,
            splits_status: false,
            marks_date: false,
            denies_late: false,
        }
    }
}

impl Settings {
    pub fn emit(&self) -> [u8; 10] {
        let ([a, b], [c, d]) = (self.port_base.to_le_bytes(), self.turnaround_us.to_le_bytes());
        let [e, f, g, h, i] = [
            self.inverts_data,
            self.inverts_clock,
            self.splits_status,
            self.marks_date,
            self.denies_late,
        ]
        .map(u8::from);
        [a, b, c, d, self.end_spool_reply, e, f, g, h, i]
    }

    pub fn parse(payload: &[u8]) -> Self {
        let bytes = completed(payload, Self::default().emit());
        let [a, b, c, d, end_spool_reply, switches @ ..] = bytes;
        let [inverts_data, inverts_clock, splits_status, marks_date, denies_late] =
            switches.map(|switch| switch != 0);
        Self {
            port_base: u16::from_le_bytes([a, b]),
            turnaround_us: u16::from_le_bytes([c, d]).clamp(FAST_TURNAROUND_US, MAX_TURNAROUND_US),
            end_spool_reply,
            inverts_data,
            inverts_clock,
            splits_status,
            marks_date,
            denies_late,
        }
    }
}

/// How many microseconds a master waits for the answer to a poll. It is stored after the `Settings`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Patience(pub u16);

impl Patience {
    /// The manual's wait for a login, in section 3.
    pub const USUAL: Self = Self(1000);
    pub const RANGE: RangeInclusive<u16> = 1000..=4000;

    pub fn emit_after(self, settings: &Settings) -> [u8; 12] {
        let [low, high] = self.0.to_le_bytes();
        completed(&settings.emit(), [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, low, high])
    }

    pub fn parse(payload: &[u8]) -> Self {
        let [.., low, high] = completed(payload, Self::USUAL.emit_after(&Settings::default()));
        Self(u16::from_le_bytes([low, high]).clamp(*Self::RANGE.start(), *Self::RANGE.end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_keeps_its_place() {
        assert_eq!(Settings::default().emit(), [0, 3, 0xF4, 1, 0x4D, 0, 0, 0, 0, 0]);
        let settings = Settings::parse(&[0x40, 2, 20, 0, 0x41, 1, 0, 1, 0, 1]);
        let expected = Settings {
            port_base: 0x240,
            turnaround_us: 20,
            end_spool_reply: 0x41,
            inverts_data: true,
            splits_status: true,
            denies_late: true,
            ..Settings::default()
        };
        assert_eq!(settings, expected);
        let stored = Patience(2500).emit_after(&expected);
        assert_eq!((&stored[..10], &stored[10..]), (&expected.emit()[..], &[0xC4, 9][..]));
        assert_eq!([10, 12].map(|bytes| Patience::parse(&stored[..bytes]).0), [1000, 2500]);
    }
}
