//! A frame's header. Its CRC follows it, and then any data with a CRC of their own.

use super::settings::Wire;

pub const HEADER_BYTES: usize = 7;
pub const CRC_BYTES: usize = 2;

pub mod control {
    pub const CONNECT: u8 = 0x04;
    pub const ACKNOWLEDGE: u8 = 0x10;
    pub const NOT_CONNECTED: u8 = 0x16;
    pub const FRAME_REJECT: u8 = 0x17;
    pub const BAD_ERROR: u8 = 0x18;
    pub const DUPLICATE_ADDRESS: u8 = 0x19;
    pub const ARE_YOU_THERE: u8 = 0x1A;
    pub const INITIALIZING: u8 = 0x21;
    pub const BROADCAST: u8 = 0x45;
    pub const VIRTUAL_DISK: u8 = 0x82;
    pub const INFORMATION: u8 = 0x83;

    #[inline(always)]
    pub const fn is_sequenced(control: u8) -> bool {
        control & 0x80 != 0
    }

    /// Sequenced or broadcast.
    #[inline(always)]
    pub const fn is_information(control: u8) -> bool {
        control & 0xC0 != 0
    }

    /// Are You There has the response bit too, but is a question.
    #[inline(always)]
    pub const fn is_response(control: u8) -> bool {
        control & 0xF0 == 0x10 && control != ARE_YOU_THERE
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub destination: u8,
    pub source: u8,
    pub token: u8,
    pub control: u8,
    pub sequence: u8,
    pub data_bytes: u16,
}

impl Header {
    #[inline(always)]
    pub fn parse(bytes: &[u8; HEADER_BYTES], wire: &Wire) -> Self {
        let &[destination, source, token, control, sequence, first, second] = bytes;
        let count = if wire.count_is_high_first { [second, first] } else { [first, second] };
        Self {
            destination,
            source,
            token,
            control,
            sequence,
            data_bytes: u16::from_le_bytes(count),
        }
    }

    #[inline(always)]
    pub fn emit(&self, wire: &Wire) -> [u8; HEADER_BYTES] {
        let [low, high] = self.data_bytes.to_le_bytes();
        let [first, second] = if wire.count_is_high_first { [high, low] } else { [low, high] };
        [self.destination, self.source, self.token, self.control, self.sequence, first, second]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cluster_header_has_the_manuals_order_with_either_count() {
        let header = Header {
            destination: 1,
            source: 2,
            token: 3,
            control: 0x83,
            sequence: 5,
            data_bytes: 578,
        };
        for (count_is_high_first, bytes) in
            [(false, [1, 2, 3, 0x83, 5, 0x42, 2]), (true, [1, 2, 3, 0x83, 5, 2, 0x42])]
        {
            let wire = Wire { count_is_high_first, ..Wire::GUESSED };
            assert_eq!((header.emit(&wire), Header::parse(&bytes, &wire)), (bytes, header));
        }
    }
}
