//! The adapter's drivers and receivers, between a chip's pins and the network's pairs.

use crate::cable::{Cable, TapId};
use crate::time::Time;
use crate::verilator::{Instance, Pin};
use anyhow::Result;

pub struct Transceiver {
    pub tap: TapId,
    enable_n: Pin,
    drive_n: Pin,
    output: Pin,
    input: Pin,
    /// On a coax, `input` is the comparator for the positive level, and this the other.
    negative: Option<Pin>,
}

impl Transceiver {
    /// `port` is `rs422` or one of the hub's further rays, and `pair` is `data` or `clock`.
    /// With no cable, the receiver's bias holds it high.
    pub fn rs422(
        chip: &mut Instance,
        port: &str,
        pair: &str,
        cable: Option<&mut Cable>,
        position: Time,
    ) -> Result<Option<Self>> {
        let pin = |name: &str| chip.pin(&format!("{port}_{name}"));
        let enable_n = chip.pin(if port == "rs422" { "rs422_enable_n" } else { "hub_enable_n" })?;
        let (drive_n, output, input) =
            (pin("drive_n")?, pin(&format!("{pair}_out"))?, pin(&format!("{pair}_in"))?);
        chip.set(input, true);
        Ok(cable.map(|cable| Self {
            tap: cable.add_tap(position),
            enable_n,
            drive_n,
            output,
            input,
            negative: None,
        }))
    }

    pub fn coax(chip: &Instance, cable: &mut Cable, position: Time) -> Result<Self> {
        let pin = |name: &str| chip.pin(&format!("coax_{name}"));
        let (drive_n, output) = (pin("drive_n")?, pin("data_out")?);
        let (input, negative) = (pin("positive")?, Some(pin("negative")?));
        Ok(Self {
            tap: cable.add_tap(position),
            enable_n: drive_n,
            drive_n,
            output,
            input,
            negative,
        })
    }

    #[inline]
    pub fn hear(&self, chip: &mut Instance, cable: &mut Cable, now: Time) {
        let level = cable.hear(self.tap, now);
        chip.set(self.input, level);
        if let Some(negative) = self.negative {
            chip.set(self.input, level && cable.is_driven(self.tap));
            chip.set(negative, !level);
        }
    }

    #[inline]
    pub fn drive(&self, chip: &Instance, cable: &mut Cable, now: Time) {
        let is_driving = !chip.is_high(self.enable_n) && !chip.is_high(self.drive_n);
        cable.drive(self.tap, now, is_driving.then(|| chip.is_high(self.output)));
    }
}
