//! Whatever a test wires to all of the adapter's pins, for the `self-test` personality.

use crate::verilator::{Instance, Pad};
use anyhow::Result;
use retrolan_platform::ADAPTER_PINS;

/// In the pinout's order: the level of each pin that the chip drives.
pub type Driven = [Option<bool>; ADAPTER_PINS];
/// Returns every pin's level.
pub type Circuit = Box<dyn FnMut(&Driven) -> Result<[bool; ADAPTER_PINS]>>;

/// The circuit answers within this many clocks, which is 2 us.
const CLOCKS_BETWEEN_LOOKS: u64 = 60;

pub(crate) struct Probes {
    pub circuit: Circuit,
    probes: Vec<Pad>,
    last: Option<(Driven, [bool; ADAPTER_PINS])>,
}

impl Probes {
    /// With nothing but the pull-ups.
    pub fn new(chip: &Instance) -> Result<Self> {
        let probe = |number| chip.pad(&format!("probe_{number}"));
        Ok(Self {
            circuit: Box::new(|driven| Ok(driven.map(|level| level.unwrap_or(true)))),
            probes: (0..ADAPTER_PINS).map(probe).collect::<Result<_>>()?,
            last: None,
        })
    }

    pub fn advance(&mut self, chip: &mut Instance, clocks: u64) -> Result<()> {
        if !clocks.is_multiple_of(CLOCKS_BETWEEN_LOOKS) {
            return Ok(());
        }
        // What the chip drives shows only while nothing else does.
        self.probes.iter().for_each(|probe| chip.set(probe.is_driven, false));
        chip.evaluate();
        let driven: Driven = std::array::from_fn(|number| {
            let probe = &self.probes[number];
            (!chip.is_high(probe.floats)).then(|| chip.is_high(probe.level))
        });
        let levels = match self.last {
            Some((before, levels)) if before == driven => levels,
            _ => (self.circuit)(&driven)?,
        };
        self.last = Some((driven, levels));
        for ((probe, level), driven) in self.probes.iter().zip(levels).zip(driven) {
            chip.set(probe.is_driven, driven.is_none());
            chip.set(probe.outside, level);
        }
        Ok(())
    }
}
