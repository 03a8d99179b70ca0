//! A 300 rpm drive with a double-sided disk as a PC formats it, to compare reading times with.
//! Its motor is always up to speed, its head settles at once, and its disk is write-protected.

use super::{Cable, Heard, Outputs, Signal, Status};
use crate::time::Time;
use std::cell::Cell;

const REVOLUTION: Time = Time::ms(200);
const CELL: Time = Time::us(2);
const TRACK_BYTES: usize = 9 * 512;

pub struct RealDrive {
    /// Each pulse's time after the index.
    tracks: Vec<Vec<Time>>,
    now: Cell<Time>,
    outputs: Cell<Outputs>,
    cylinder: Cell<usize>,
}

impl RealDrive {
    /// `image` has nine sectors to a track. The index passed `angle` ago.
    pub fn new(image: &[u8], angle: Time) -> Self {
        let track = |(number, data): (usize, &[u8])| {
            let id = |sector| [(number / 2) as u8, (number % 2) as u8, sector, 2];
            let mut signal = Signal::of_track((1..).map(id).zip(data.chunks(512)), 80);
            signal.fill(0x4E, 6250 - signal.cells.len() / 16);
            signal.pulses(Time::ZERO, CELL, Time::ZERO)
        };
        let tracks = image.chunks(TRACK_BYTES).enumerate().map(track).collect();
        Self { tracks, now: angle.into(), outputs: Cell::default(), cylinder: Cell::default() }
    }
}

impl Cable for RealDrive {
    fn now(&self) -> Time {
        self.now.get()
    }

    fn status(&self) -> Status {
        Status { track0: self.cylinder.get() == 0, protect: true, ..Status::default() }
    }

    fn set(&self, outputs: Outputs) {
        if !self.outputs.replace(outputs).step && outputs.step {
            let step = if outputs.inward { 1 } else { -1 };
            self.cylinder.set(self.cylinder.get().saturating_add_signed(step));
        }
    }

    fn write(&self, _: Vec<Time>) {}

    async fn listen(&self, until: Time) -> Option<(Time, Heard)> {
        let index_at = REVOLUTION * (self.now().as_ns() / REVOLUTION.as_ns());
        let track = self.tracks.get(2 * self.cylinder.get() + usize::from(self.outputs.get().side));
        let pulse = track.and_then(|pulses| {
            pulses.get(pulses.partition_point(|&pulse| index_at + pulse <= self.now()))
        });
        let next = pulse.map_or((index_at + REVOLUTION, Heard::Index), |&pulse| {
            (index_at + pulse, Heard::Pulse)
        });
        self.wait_until(next.0.min(until)).await;
        (next.0 <= until).then_some(next)
    }

    async fn wait_until(&self, time: Time) {
        self.now.set(self.now().max(time));
    }
}
