//! What was on the cable, read without the product's receiver. Times are in microseconds.

use retrolan_sim::cable::Cable;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::ops::Range;

pub fn us(time: Time) -> f64 {
    time.as_seconds() * 1e6
}

/// The spells in which a wire was low.
pub fn lows(wire: &Cable) -> Vec<Range<f64>> {
    let changes = wire.waveform();
    let ends = changes.iter().skip(1).map(|change| us(change.0)).chain([f64::INFINITY]);
    let spells = changes.iter().zip(ends).filter(|(change, _)| change.1 == Some(false));
    spells.map(|(change, end)| us(change.0)..end).collect()
}

/// The start edges and the bits of the characters that lie wholly within `span`.
pub fn characters(wire: &Cable, span: Range<f64>, bit: f64, bits: u8) -> Vec<(f64, u16)> {
    let lows = lows(wire);
    let is_low = |time: f64| {
        lows.get(lows.partition_point(|low| low.end <= time)).is_some_and(|low| low.start <= time)
    };
    let (mut found, mut free_at) = (Vec::new(), span.start);
    for start in lows.iter().map(|low| low.end) {
        let stop = start + (f64::from(bits) + 1.5) * bit;
        if start > free_at && stop < span.end && !is_low(start + bit / 2.0) {
            let one = |place| u16::from(is_low(start + (f64::from(place) + 1.5) * bit)) << place;
            assert!(is_low(stop), "no stop bit at {stop} us");
            found.push((start, (0..bits).map(one).sum()));
            free_at = stop;
        }
    }
    found
}

/// One spell of STATUS low.
pub struct Spell {
    pub span: Range<f64>,
    pub starts: Vec<f64>,
    pub bytes: Vec<u8>,
}

/// Of a network at 9600 baud, as the ROM has it.
pub fn spells(network: &Network) -> Vec<Spell> {
    let spell = |span: Range<f64>| {
        let found = characters(&network.cable, span.clone(), 1e6 / 9728.0, 8).into_iter();
        let (starts, bytes) = found.map(|(start, bits)| (start, bits as u8)).unzip();
        Spell { span, starts, bytes }
    };
    lows(&network.other_pairs[0]).into_iter().map(spell).collect()
}
