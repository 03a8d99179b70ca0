//! A machine's two open-collector outputs and two inputs, on a cable.
//!
//! A network has two wires, DATA and STATUS, and each lead joins its input to its output. A serial
//! cable has four: the DATA and STATUS of one end, and then those of the other.

use crate::cable::{Cable, TapId};
use crate::network::Network;
use crate::time::Time;
use crate::verilator::{Instance, Pin};
use anyhow::{Result, ensure};

/// Whether DATA and STATUS are high.
pub type Levels = [bool; 2];

pub struct Lead {
    pub is_plugged_in: bool,
    /// One on each wire.
    taps: Vec<TapId>,
    end: usize,
}

impl Lead {
    /// `end` is 0 on a network, and 0 or 1 on a serial cable.
    pub fn attach(network: &mut Network, end: usize) -> Result<Self> {
        Self::new(network.pairs(), end)
    }

    fn new<'a>(wires: impl Iterator<Item = &'a mut Cable>, end: usize) -> Result<Self> {
        let taps: Vec<_> = wires.map(|wire| wire.add_tap(Time::ZERO)).collect();
        ensure!(2 * end + 2 <= taps.len(), "the cable has no end {end}");
        Ok(Self { is_plugged_in: true, taps, end })
    }

    pub(crate) fn tap(&self) -> TapId {
        self.taps[0]
    }

    /// Sets the outputs, and returns the inputs.
    #[inline]
    pub fn exchange(
        &self,
        first: &mut Cable,
        others: &mut [Cable],
        now: Time,
        outputs: Levels,
    ) -> Levels {
        let is_network = self.taps.len() == 2;
        let mut inputs = if is_network { outputs } else { [true; 2] };
        let wires = std::iter::once(first).chain(others);
        for (number, (wire, &tap)) in wires.zip(&self.taps).enumerate() {
            let (is_ours, is_high) = (number / 2 == self.end, wire.hear(tap, now));
            if is_ours {
                wire.drive(tap, now, (self.is_plugged_in && !outputs[number % 2]).then_some(false));
            }
            if self.is_plugged_in && (is_network || !is_ours) {
                inputs[number % 2] = is_high;
            }
        }
        inputs
    }
}

/// A board's lead, behind its buffers' enable.
pub(crate) struct Adapter {
    pub lead: Lead,
    enable_n: Pin,
    outputs: [Pin; 2],
    inputs: [Pin; 2],
}

impl Adapter {
    pub fn new(
        chip: &mut Instance,
        first: &mut Cable,
        others: &mut [Cable],
        end: usize,
    ) -> Result<Self> {
        let pin = |name: &str| chip.pin(&format!("exos_{name}"));
        let (enable_n, outputs) = (pin("enable_n")?, [pin("data_out")?, pin("status_out")?]);
        let inputs = [pin("data_in")?, pin("status_in")?];
        inputs.into_iter().for_each(|input| chip.set(input, true));
        let lead = Lead::new(std::iter::once(first).chain(others), end)?;
        Ok(Self { lead, enable_n, outputs, inputs })
    }

    #[inline]
    pub fn advance(&self, chip: &mut Instance, first: &mut Cable, others: &mut [Cable], now: Time) {
        let is_off = chip.is_high(self.enable_n);
        let outputs = self.outputs.map(|pin| is_off || chip.is_high(pin));
        let levels = self.lead.exchange(first, others, now, outputs);
        for (pin, is_high) in self.inputs.into_iter().zip(levels) {
            chip.set(pin, is_off || is_high);
        }
    }
}
