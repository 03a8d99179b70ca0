//! The record that holds a personality's settings in flash.
//!
//! | Offset | Field |
//! |---|---|
//! | 0 | `RLST` |
//! | 4 | format version |
//! | 5 | the network that the payload is for |
//! | 6 | payload length |
//! | 7 | payload, then CRC-16/X-25 of all before it, low byte first |

use crc::{CRC_16_IBM_SDLC, Crc, NoTable};

const MAGIC: [u8; 4] = *b"RLST";
const FORMAT_VERSION: u8 = 1;
const HEADER_BYTES: usize = 7;
const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_SDLC);

pub const RECORD_BYTES: usize = 64;
pub const MAX_PAYLOAD_BYTES: usize = RECORD_BYTES - HEADER_BYTES - 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Network {
    Omninet = 1,
}

/// The record for `payload`, padded as erased flash.
pub fn seal<const N: usize>(network: Network, payload: [u8; N]) -> [u8; RECORD_BYTES] {
    const { assert!(N <= MAX_PAYLOAD_BYTES) };
    let mut record = [crate::flash::ERASED; RECORD_BYTES];
    let end = HEADER_BYTES + N;
    record[..4].copy_from_slice(&MAGIC);
    record[4..HEADER_BYTES].copy_from_slice(&[FORMAT_VERSION, network as u8, N as u8]);
    record[HEADER_BYTES..end].copy_from_slice(&payload);
    let crc = CRC.checksum(&record[..end]);
    record[end..end + 2].copy_from_slice(&crc.to_le_bytes());
    record
}

/// The payload, unless the record is erased, damaged or another network's.
pub fn open(network: Network, record: &[u8]) -> Option<&[u8]> {
    let &[version, owner, length] = record.strip_prefix(&MAGIC)?.first_chunk()?;
    let (covered, rest) = record.split_at_checked(HEADER_BYTES + usize::from(length))?;
    let is_intact = CRC.checksum(covered) == u16::from_le_bytes(*rest.first_chunk()?);
    (is_intact && version == FORMAT_VERSION && owner == network as u8)
        .then_some(covered.get(HEADER_BYTES..)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    // The CRC was computed with Python's crcmod ("x-25").
    const GOLDEN: &[u8] = b"RLST\x01\x01\x02\x05\x03\x71\x09";

    #[test]
    fn a_version_1_record_seals_and_opens() {
        assert_eq!(&seal(Network::Omninet, [5, 3])[..GOLDEN.len()], GOLDEN);
        assert_eq!(open(Network::Omninet, GOLDEN), Some(&[5, 3][..]));
    }

    #[test]
    fn erased_cut_or_damaged_records_do_not_open() {
        assert_eq!(open(Network::Omninet, &[0xFF; RECORD_BYTES]), None);
        for index in 0..GOLDEN.len() {
            assert_eq!(open(Network::Omninet, &GOLDEN[..index]), None);
            let mut damaged = seal(Network::Omninet, [5, 3]);
            damaged[index] ^= 0x10;
            assert_eq!(open(Network::Omninet, &damaged), None);
        }
    }
}
