//! The adapter's data separator: a phase-locked loop that follows phase and, within 5%, frequency.

use crate::time::Time;

const PHASE_GAIN: f64 = 0.5;
const FREQUENCY_GAIN: f64 = 0.02;
/// With no pulse, it runs free for this long before it is asked again.
pub const FREE_CELLS: u64 = 16;

pub struct Separator {
    nominal: f64,
    period: f64,
    /// The middle of the last cell that it has given out, in seconds.
    centre: f64,
}

impl Separator {
    pub fn new(cell: Time, now: Time) -> Self {
        Self { nominal: cell.as_seconds(), period: cell.as_seconds(), centre: now.as_seconds() }
    }

    pub fn silence_ends_at(&self) -> Time {
        Time::from_seconds(self.centre + (FREE_CELLS as f64 + 0.5) * self.period)
    }

    pub fn pass_silence(&mut self) {
        self.centre += FREE_CELLS as f64 * self.period;
    }

    /// How many cells have passed, of which the last has this pulse.
    pub fn take_pulse(&mut self, time: Time) -> u64 {
        let cells = ((time.as_seconds() - self.centre) / self.period).round().max(1.0);
        let error = time.as_seconds() - (self.centre + cells * self.period);
        self.centre += cells * self.period + PHASE_GAIN * error;
        self.period = (self.period + FREQUENCY_GAIN * error / cells)
            .clamp(self.nominal * 0.95, self.nominal * 1.05);
        cells as u64
    }
}
