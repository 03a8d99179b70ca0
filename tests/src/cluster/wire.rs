//! The coax's frames as the manual and the data sheets give them, sharing nothing with the product.

use retrolan_sim::cable::{Drive, Waveform};
use retrolan_sim::time::Time;

pub fn bit() -> Time {
    Time::period_of(375e3)
}

pub fn with_crc(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(bytes).to_le_bytes()].concat()
}

/// `start` is the destination, source, token, control and sequence.
pub fn frame_claiming(start: [u8; 5], count: u16, data: &[u8]) -> Vec<u8> {
    let header = with_crc(&[&start[..], &count.to_le_bytes()].concat());
    if data.is_empty() { header } else { [header, with_crc(data)].concat() }
}

pub fn frame(start: [u8; 5], data: &[u8]) -> Vec<u8> {
    frame_claiming(start, data.len() as u16, data)
}

/// With ninth bits of one. The last change lets the line go.
pub fn waveform(start: Time, preamble: Time, bytes: &[u8]) -> Waveform {
    let (mut changes, mut now) = (vec![(start, Some(true))], start + preamble);
    for (index, &byte) in bytes.iter().enumerate() {
        now += if index == 9 { Time::us(100) } else { Time::ZERO };
        for place in 0..11 {
            changes.push((now, Some((0x600 | u16::from(byte) << 1) >> place & 1 != 0)));
            now += bit();
        }
    }
    changes.push((now, None));
    changes
}

/// One spell of carrier.
#[derive(Clone, Debug, Default)]
pub struct Carrier {
    pub start: Time,
    pub end: Time,
    pub bytes: Vec<u8>,
    pub ninth_bits: Vec<bool>,
    /// Of the start bits.
    pub edges: Vec<Time>,
    /// The level that it began with, which is taken to be a one.
    pub mark: bool,
}

pub fn carriers(waveform: &[(Time, Drive)]) -> Vec<Carrier> {
    let read = |changes: &[(Time, Drive)]| {
        let (&(start, Some(mark)), &(end, None)) = (changes.first()?, changes.last()?) else {
            return None;
        };
        let is_one =
            |time| changes[changes.partition_point(|change| change.0 <= time) - 1].1 != Some(!mark);
        let mut carrier = Carrier { start, end, mark, ..Carrier::default() };
        for &(edge, level) in changes {
            if level == Some(!mark)
                && carrier.edges.last().is_none_or(|&last| edge > last + bit() * 21 / 2)
            {
                let sample = |place: u64| is_one(edge + bit() * (2 * place + 3) / 2);
                carrier.bytes.push((0..8).map(|place| u8::from(sample(place)) << place).sum());
                carrier.ninth_bits.push(sample(8));
                carrier.edges.push(edge);
            }
        }
        Some(carrier)
    };
    waveform.split_inclusive(|change| change.1.is_none()).filter_map(read).collect()
}
