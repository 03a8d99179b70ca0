//! A machine that sends at another rate than the board's.

use super::station::Station;
use anyhow::Result;
use retrolan_protocols::exos::settings::{SPEEDS_PERCENT, Settings};
use retrolan_protocols::exos::timing::RATES;
use std::time::Duration;

const LOOK_INTERVAL: Duration = Duration::from_millis(300);
/// The board takes rates that are nearer to its own.
const TOLERANCE: f64 = 0.045;

/// The `config` line for the rate that is nearest, if the board can do it.
pub fn config_for(baud: f64) -> Option<String> {
    let speeds = RATES.iter().map(|rate| (rate.name, baud / f64::from(rate.baud)));
    let distance = |speed: f64| speed.ln().abs();
    let (name, speed) =
        speeds.min_by(|one, other| distance(one.1).total_cmp(&distance(other.1)))?;
    let percent = Some((speed * 100.0).round() as u8).filter(|it| SPEEDS_PERCENT.contains(it))?;
    Some(format!("retrolan config --baud {name} --speed {percent}"))
}

fn baud_of(settings: Settings) -> f64 {
    f64::from(RATES[usize::from(settings.baud_code)].baud) * f64::from(settings.speed_percent)
        / 100.0
}

fn is_near(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < TOLERANCE
}

/// Tells of each foreign rate once.
#[derive(Default)]
pub struct RateWatch {
    look_at: Duration,
    told: Vec<f64>,
}

impl RateWatch {
    /// A sentence for the owner, with its remedy.
    pub fn look(&mut self, station: &mut Station) -> Result<Option<String>> {
        if station.now() < self.look_at {
            return Ok(None);
        }
        self.look_at = station.now() + LOOK_INTERVAL;
        let own = baud_of(station.settings());
        let is_new = |&heard: &f64| !self.told.iter().chain([&own]).any(|&it| is_near(heard, it));
        let Some(heard) = station.baud_heard()?.filter(is_new) else { return Ok(None) };
        self.told.push(heard);
        Ok(config_for(heard).map(|config| {
            format!(
                "The last machine heard sent at {heard:.0} baud, and this board is set to {own:.0}. \
                 Change the machine's rate with SET SERIAL BAUD, or run `{config}`."
            )
        }))
    }
}
