//! The gateware's EXOS receiver alone, Verilated, for finding the characters in a waveform.

use super::lead::Levels;
use crate::verilator::Instance;
use anyhow::Result;
use retrolan_gateware::exos::ExosReceiver;
use retrolan_protocols::exos::hardware::Heard;
use std::time::Duration;

/// The probe's clock follows the baud rate, so that a slow capture costs no more than a fast one.
const CLOCKS_PER_BIT: u32 = 1024;
/// More than a character. After this long without a change the rest of a gap can be skipped.
const SETTLING_CLOCKS: u128 = 12 * CLOCKS_PER_BIT as u128;

/// `changes` are in the order of their times. After the last, STATUS is taken to rise.
pub fn listen(changes: &[(Duration, Levels)], bit: Duration) -> Result<Vec<(Duration, Heard)>> {
    let mut chip = Instance::of(ExosReceiver::default())?;
    let [clock, data_pin, status_pin, has_byte, data, is_damaged, ends] =
        chip.pins(["clock", "data_pin", "status_pin", "has_byte", "data", "is_damaged", "ends"])?;
    chip.set(chip.pin("clocks_per_bit")?, CLOCKS_PER_BIT);

    let clocks_of =
        |time: Duration| time.as_nanos() * u128::from(CLOCKS_PER_BIT) / bit.as_nanos().max(1);
    let closing = changes.last().map(|&(time, _)| (time + bit * 12, [true; 2]));
    let mut all = changes.iter().copied().chain(closing).peekable();
    let mut heard = Vec::new();
    while let Some((time, [data_is_high, status_is_high])) = all.next() {
        chip.set(data_pin, data_is_high);
        chip.set(status_pin, status_is_high);
        let until_next = all.peek().map(|&(next, _)| clocks_of(next) - clocks_of(time));
        for clocks in 0..until_next.unwrap_or(u128::MAX).min(SETTLING_CLOCKS) as u32 {
            chip.tick(clock);
            let byte = chip.get(data) as u8;
            let event = match [has_byte, is_damaged, ends].map(|pin| chip.is_high(pin)) {
                [true, true, _] => Heard::Damaged(byte),
                [true, false, _] => Heard::Byte { byte, is_acknowledged: false },
                [_, _, true] => Heard::StatusRose,
                _ => continue,
            };
            heard.push((time + bit * clocks / CLOCKS_PER_BIT, event));
        }
    }
    Ok(heard)
}
