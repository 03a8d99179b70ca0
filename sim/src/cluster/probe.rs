//! The gateware's coax receiver alone, Verilated, for finding the characters in a waveform.

use crate::cable::Drive;
use crate::probe::{clocks_of, time_of};
use crate::verilator::{Instance, Pin};
use anyhow::Result;
use retrolan_gateware::cluster::CoaxReceiver;
use std::time::Duration;

/// More than a character. After this long without a change the rest of a gap can be skipped.
const SETTLING_CLOCKS: u128 = 1000;

#[derive(Clone, Copy, Debug)]
pub struct Character {
    /// The middle of its stop bit.
    pub time: Duration,
    pub byte: u8,
    pub ninth_bit: bool,
    /// The carrier went away after it.
    pub is_last: bool,
}

pub struct CoaxProbe {
    chip: Instance,
    pins: [Pin; 7],
    clocks: u128,
    characters: Vec<Character>,
}

impl CoaxProbe {
    pub fn new(is_inverted: bool) -> Result<Self> {
        let mut chip = Instance::of(CoaxReceiver::default())?;
        chip.set(chip.pin("is_inverted")?, is_inverted);
        let pins = chip.pins([
            "clock",
            "positive_pin",
            "negative_pin",
            "has_byte",
            "data",
            "ninth_bit",
            "ends",
        ])?;
        Ok(Self { pins, chip, clocks: 0, characters: Vec::new() })
    }

    /// The line changes to `drive`.
    pub fn play(&mut self, time: Duration, drive: Drive) {
        self.run_until(clocks_of(time));
        let [_, positive, negative, ..] = self.pins;
        self.chip.set(positive, drive == Some(true));
        self.chip.set(negative, drive == Some(false));
    }

    pub fn finish(mut self) -> Vec<Character> {
        self.run_until(self.clocks + SETTLING_CLOCKS);
        self.characters
    }

    fn run_until(&mut self, end: u128) {
        let ([clock, _, _, has_byte, data, ninth_bit, ends], chip) = (self.pins, &mut self.chip);
        for clocks in self.clocks..end.min(self.clocks + SETTLING_CLOCKS) {
            chip.tick(clock);
            if chip.is_high(has_byte) {
                let (byte, ninth_bit) = (chip.get(data) as u8, chip.is_high(ninth_bit));
                let time = time_of(clocks);
                self.characters.push(Character { time, byte, ninth_bit, is_last: false });
            } else if chip.is_high(ends)
                && let Some(last) = self.characters.last_mut()
            {
                last.is_last = true;
            }
        }
        self.clocks = self.clocks.max(end);
    }
}
