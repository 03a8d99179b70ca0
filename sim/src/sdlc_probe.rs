//! The gateware's SDLC receiver alone, Verilated, for finding the frames in a waveform: NRZI
//! on one pair, or NRZ with a clock pair.

use crate::cable::Drive;
use crate::network::Network;
use crate::probe::{Frame, clocks_of, time_of};
use crate::time::Time;
use crate::verilator::{Instance, Pin};
use anyhow::Result;
use retrolan_gateware::line::bit_clock::bit_period;
use retrolan_gateware::line::sdlc::SdlcReceiver;
use retrolan_platform::CLOCK_HZ;
use retrolan_protocols::sdlc::Ending;
use std::time::Duration;

/// After this many quiet bits the receiver is idle, and the rest of a gap can be skipped.
const SETTLING_BITS: u64 = 24;

/// Collects the receiver's `arrival` port into frames.
#[derive(Default)]
pub struct FrameCollector {
    started_at: Duration,
    bytes: Vec<u8>,
}

impl FrameCollector {
    /// `arrival` has the fields of the gateware's `Arrival`, from bit 0 up.
    #[inline]
    pub fn observe(&mut self, arrival: u32, now: impl FnOnce() -> Duration) -> Option<Frame> {
        let flag = |place: u32| arrival >> (8 + place) & 1 != 0;
        let (is_byte, is_end, is_good, is_aborted) = (flag(0), flag(1), flag(2), flag(3));
        if is_byte {
            if self.bytes.is_empty() {
                self.started_at = now();
            }
            self.bytes.push(arrival as u8);
        }
        let ending = match (is_good, is_aborted) {
            (true, _) => Ending::Good,
            (_, true) => Ending::Aborted,
            _ => Ending::BadCrc,
        };
        is_end.then(|| Frame {
            time: self.started_at,
            bytes: std::mem::take(&mut self.bytes),
            ending,
        })
    }
}

pub struct SdlcProbe {
    chip: Instance,
    clock: Pin,
    data: Pin,
    arrival: Pin,
    collector: FrameCollector,
    settling_clocks: u128,
    clocks: u128,
    is_driven: bool,
    is_inverted: bool,
}

impl SdlcProbe {
    pub fn new(bits_per_second: u32) -> Result<Self> {
        let mut chip = Instance::of(SdlcReceiver::default())?;
        chip.set(chip.pin("bit_period")?, bit_period(bits_per_second));
        for name in ["uses_nrzi", "accept_all", "enable"] {
            chip.set(chip.pin(name)?, true);
        }
        Ok(Self {
            clock: chip.pin("clock")?,
            data: chip.pin("data_pin")?,
            arrival: chip.pin("arrival")?,
            chip,
            collector: FrameCollector::default(),
            settling_clocks: (SETTLING_BITS * u64::from(CLOCK_HZ / bits_per_second)).into(),
            clocks: 0,
            is_driven: false,
            is_inverted: false,
        })
    }

    /// The frames that ended before this change of the line.
    pub fn play(&mut self, time: Duration, drive: Drive) -> Vec<Frame> {
        let frames = self.run_until(clocks_of(time));
        if let Some(level) = drive {
            // A sender's first bit is a transition from whatever the undriven line looked like
            // to it. NRZI has no polarity, so it can be made one here too.
            if !self.is_driven {
                self.is_inverted = level == self.chip.is_high(self.data);
            }
            self.chip.set(self.data, level ^ self.is_inverted);
        }
        self.is_driven = drive.is_some();
        frames
    }

    /// `changes` are in order of time, and say whether they are the clock pair's. An undriven
    /// pair is high, and a frame ends when its clock stops.
    pub fn frames_of_clocked(
        changes: impl IntoIterator<Item = (Duration, bool, Drive)>,
        bits_per_second: u32,
    ) -> Result<Vec<Frame>> {
        let mut probe = Self::new(bits_per_second)?;
        let chip = &mut probe.chip;
        let (clock_pin, enable) = (chip.pin("clock_pin")?, chip.pin("enable")?);
        chip.set(chip.pin("uses_nrzi")?, false);
        for pin in [chip.pin("uses_external_clock")?, clock_pin, probe.data] {
            chip.set(pin, true);
        }
        let (mut frames, mut clock_stops_at) = (Vec::new(), 0);
        for (time, is_clock, drive) in changes.into_iter().chain([(Duration::MAX, true, None)]) {
            let clocks = clocks_of(time);
            frames.extend(probe.run_until(clocks.min(clock_stops_at)));
            probe.chip.set(enable, clocks <= clock_stops_at);
            frames.extend(probe.run_until(clocks));
            probe.chip.set(if is_clock { clock_pin } else { probe.data }, drive.unwrap_or(true));
            if is_clock {
                clock_stops_at = clocks + probe.settling_clocks / 3;
            }
        }
        Ok(frames)
    }

    /// What has been on a network's first data pair and its clock pair.
    pub fn frames_on(network: &Network, bits_per_second: u32) -> Result<Vec<Frame>> {
        let pairs = [(false, &network.cable), (true, &network.other_pairs[0])];
        let mut changes: Vec<_> = pairs
            .into_iter()
            .flat_map(|(is_clock, pair)| {
                pair.waveform().iter().map(move |&(time, drive)| (time.into(), is_clock, drive))
            })
            .collect();
        changes.sort_by_key(|change| change.0);
        Self::frames_of_clocked(changes, bits_per_second)
    }

    /// The frame that the waveform's end closes or cuts off.
    pub fn finish(mut self) -> Vec<Frame> {
        self.run_until(self.clocks + self.settling_clocks)
    }

    pub fn frames_of(waveform: &[(Time, Drive)], bits_per_second: u32) -> Result<Vec<Frame>> {
        let mut probe = Self::new(bits_per_second)?;
        let mut frames = Vec::new();
        for &(time, drive) in waveform {
            frames.extend(probe.play(time.into(), drive));
        }
        frames.extend(probe.finish());
        Ok(frames)
    }

    fn run_until(&mut self, end: u128) -> Vec<Frame> {
        let mut frames = Vec::new();
        for clock in self.clocks..end.min(self.clocks + self.settling_clocks) {
            self.chip.tick(self.clock);
            frames.extend(self.collector.observe(self.chip.get(self.arrival), || time_of(clock)));
        }
        self.clocks = self.clocks.max(end);
        frames
    }
}
