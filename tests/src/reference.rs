//! SDLC and NRZI as operations on text, with the CRC from the `crc` crate. It shares nothing with
//! the gateware, and plays both the other station and the judge of ours.

use crc::{CRC_16_IBM_SDLC, Crc};
use retrolan_sim::cable::{Drive, Waveform};
use retrolan_sim::time::Time;

pub const FLAG: &str = "01111110";

pub fn with_crc(payload: &[u8]) -> Vec<u8> {
    [payload, &Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(payload).to_le_bytes()].concat()
}

pub fn stuffed(bytes: &[u8]) -> String {
    let bits: String = bytes.iter().map(|byte| format!("{:08b}", byte.reverse_bits())).collect();
    bits.replace("11111", "111110")
}

pub fn frame(leading_flags: usize, payload: &[u8], trailing_flags: usize) -> String {
    FLAG.repeat(leading_flags) + &stuffed(&with_crc(payload)) + &FLAG.repeat(trailing_flags)
}

/// The first zero takes the line low; it is released after the last bit.
pub fn nrzi(bits: &str, start: Time, bit_time: Time) -> Waveform {
    let zeros = bits.match_indices('0').map(|(index, _)| start + bit_time * index as u64);
    let changes = zeros.zip([Some(false), Some(true)].into_iter().cycle());
    changes.chain([(start + bit_time * bits.len() as u64, None)]).collect()
}

/// One spell of the line being driven.
#[derive(Clone, Debug)]
pub struct Burst {
    pub start: Time,
    pub end: Time,
    pub bits: String,
}

/// Each burst's first bit counts as a zero.
pub fn bursts(waveform: &[(Time, Drive)], bit_time: Time) -> Vec<Burst> {
    let spells = waveform.split_inclusive(|(_, drive)| drive.is_none());
    let burst = |changes: &[(Time, Drive)]| {
        let run = |pair: &[(Time, Drive)]| {
            let length =
                ((pair[1].0 - pair[0].0).as_seconds() / bit_time.as_seconds()).round() as usize;
            "0".to_owned() + &"1".repeat(length.saturating_sub(1))
        };
        Burst {
            start: changes[0].0,
            end: changes[changes.len() - 1].0,
            bits: changes.windows(2).map(run).collect(),
        }
    };
    spells.filter(|changes| changes.len() > 1).map(burst).collect()
}

/// The data pair and the clock pair, whose rising edges are in the middle of each bit.
pub fn clocked(bits: &str, start: Time, bit_time: Time) -> [Waveform; 2] {
    let at = |half_bits: usize| start + bit_time * half_bits as u64 / 2;
    let data = bits.bytes().enumerate().map(|(index, bit)| (at(2 * index), Some(bit == b'1')));
    let clock = (0..2 * bits.len()).map(|index| (at(index), Some(index % 2 == 1)));
    let release = [(at(2 * bits.len()), None)];
    [data.chain(release).collect(), clock.chain(release).collect()]
}

/// Those that have ended, sampled at the clock's rising edges.
pub fn clocked_bursts(data: &[(Time, Drive)], clock: &[(Time, Drive)]) -> Vec<Burst> {
    let bit = |&(time, _): &(Time, Drive)| match data
        [data.partition_point(|change| change.0 <= time) - 1]
        .1
    {
        Some(false) => '0',
        _ => '1',
    };
    let burst = |changes: &[(Time, Drive)]| match *changes {
        [(start, _), .., (end, None)] => {
            let bits = changes.iter().filter(|change| change.1 == Some(true)).map(bit).collect();
            Some(Burst { start, end, bits })
        }
        _ => None,
    };
    clock.split_inclusive(|(_, drive)| drive.is_none()).filter_map(burst).collect()
}

impl Burst {
    pub fn leading_flags(&self) -> usize {
        (self.bits.len() - self.bits.trim_start_matches(FLAG).len()) / 8
    }

    pub fn trailing_flags(&self) -> usize {
        (self.bits.len() - self.bits.trim_end_matches(FLAG).len()) / 8
    }

    /// The bytes before the CRC, if the burst is exactly one good frame.
    pub fn payload(&self) -> Option<Vec<u8>> {
        let bits =
            self.bits.trim_start_matches(FLAG).trim_end_matches(FLAG).replace("111110", "11111");
        let byte = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | (bit - b'0'));
        let mut bytes: Vec<u8> = bits.as_bytes().chunks(8).map(byte).collect();
        bytes.truncate(bytes.len().checked_sub(2)?);
        let flags = (self.leading_flags(), self.trailing_flags());
        (flags.0 > 0 && flags.1 > 0 && frame(flags.0, &bytes, flags.1) == self.bits)
            .then_some(bytes)
    }
}
