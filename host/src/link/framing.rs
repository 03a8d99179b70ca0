//! The link's frames: a payload and its CRC, COBS-encoded between two zeros.

use crc::{CRC_16_IBM_SDLC, Crc};

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
/// Twice what a board can send. Noise without zeros must not use up memory.
const LONGEST_FRAME_BYTES: usize = 4096;

pub fn frame(payload: &[u8]) -> Vec<u8> {
    let checked = [payload, &CRC.checksum(payload).to_le_bytes()].concat();
    [&[0], &cobs::encode_vec(&checked)[..], &[0]].concat()
}

#[derive(Default)]
pub struct Deframer(Vec<u8>);

impl Deframer {
    /// The payloads of the good frames that these bytes complete.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut payloads = Vec::new();
        for &byte in bytes {
            if byte == 0 {
                payloads.extend(payload_of(&std::mem::take(&mut self.0)));
            } else if self.0.len() < LONGEST_FRAME_BYTES {
                self.0.push(byte);
            }
        }
        payloads
    }
}

fn payload_of(encoded: &[u8]) -> Option<Vec<u8>> {
    let decoded = cobs::decode_vec(encoded).ok()?;
    let (payload, &crc) = decoded.split_last_chunk()?;
    (CRC.checksum(payload) == u16::from_le_bytes(crc)).then(|| payload.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_found_after_noise_and_across_reads() {
        // HiNet's reply, 00h 41h, has the same CRC: CAh 5Ch.
        let golden = [0, 1, 4, 0x41, 0xCA, 0x5C, 0];
        assert_eq!(frame(&[0, 0x41]), golden);
        let mut deframer = Deframer::default();
        assert!(
            deframer
                .push(&[&[0x55; 9000][..], &[0, 0, 1, 4, 0x41, 0xCA, 0x5D], &golden[..4]].concat())
                .is_empty()
        );
        assert_eq!(deframer.push(&golden[4..]), [[0, 0x41]]);
    }
}
