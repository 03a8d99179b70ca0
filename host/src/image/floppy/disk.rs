//! The tracks of a disk, and the checks that they must pass whichever form they came from.

use super::Sector;
use super::reader::damaged;
use anyhow::{Context, Result, anyhow, bail, ensure};
use retrolan_protocols::edulan::track::{
    Density, MAILBOX, MAX_CYLINDERS, MAX_SECTOR_BYTES, MAX_SECTORS, is_playable,
};
use std::collections::BTreeMap;

pub const USE_A_REAL_DISK: &str = "write it to a real disk instead";
const MOST_BYTES_AT_360_RPM: u32 = 15 * 512;

/// By cylinder and side.
type Tracks = BTreeMap<(u8, u8), Vec<Sector>>;

pub struct Disk {
    pub density: Density,
    pub cylinders: u8,
    pub sides: u8,
    tracks: Tracks,
}

impl Disk {
    pub fn has(&self, cylinder: u8, side: u8) -> bool {
        cylinder < self.cylinders && side < self.sides
    }

    pub fn track(&self, cylinder: u8, side: u8) -> &[Sector] {
        self.tracks.get(&(cylinder, side)).map_or(&[], Vec::as_slice)
    }

    /// Returns what the track held.
    pub fn replace(&mut self, cylinder: u8, side: u8, track: Vec<Sector>) -> Vec<Sector> {
        self.tracks.insert((cylinder, side), track).unwrap_or_default()
    }
}

/// How a track is recorded. Files do not reliably say how fast the disk turned.
#[derive(Clone, Copy, PartialEq)]
pub enum Rate {
    Double,
    High,
}

pub fn track_name(cylinder: u8, side: u8) -> String {
    format!("cylinder {cylinder}, side {side}")
}

pub fn fm_refusal() -> anyhow::Error {
    anyhow!("it is FM (single density), and the drive plays only MFM; {USE_A_REAL_DISK}")
}

fn data_bytes(track: &[Sector]) -> u32 {
    track.iter().filter_map(|sector| sector.id.data_bytes()).sum()
}

fn fits(density: Density, track: &[Sector]) -> bool {
    is_playable(density, track.iter().map(|sector| sector.id))
}

fn why_unplayable(track: &[Sector]) -> String {
    let count = track.len();
    if let Some(long) = track.iter().find(|sector| sector.id.data_bytes().is_none()) {
        format!("sector {} is over {MAX_SECTOR_BYTES} bytes long", long.id.number)
    } else if track.iter().any(|sector| sector.id == MAILBOX) {
        format!("sector {} has the ID that is reserved for the mailbox", MAILBOX.number)
    } else if count > MAX_SECTORS {
        format!("its {count} sectors are too many, as the drive plays at most {MAX_SECTORS}")
    } else {
        format!("its {count} sectors are too many for one revolution")
    }
}

/// Checks each track as it comes, so that no file can pile up more than a disk holds.
#[derive(Default)]
pub struct Builder {
    /// That of the formatted tracks; the others have none.
    rate: Option<Rate>,
    tracks: Tracks,
}

impl Builder {
    pub fn add(&mut self, cylinder: u8, side: u8, rate: Rate, track: Vec<Sector>) -> Result<()> {
        ensure!(
            cylinder < MAX_CYLINDERS,
            "it has more than the drive's {MAX_CYLINDERS} cylinders; image the disk again with fewer"
        );
        self.check(cylinder, side, rate, &track).with_context(|| track_name(cylinder, side))?;
        if !track.is_empty() {
            self.rate = Some(rate);
        }
        self.tracks.insert((cylinder, side), track);
        Ok(())
    }

    fn check(&self, cylinder: u8, side: u8, rate: Rate, track: &[Sector]) -> Result<()> {
        if side > 1 {
            bail!(damaged("no disk has that side"));
        }
        if self.tracks.contains_key(&(cylinder, side)) {
            bail!(damaged("the track is there twice"));
        }
        ensure!(
            track.is_empty() || self.rate.is_none_or(|earlier| earlier == rate),
            "its density differs from that of earlier tracks, and the drive cannot play mixed densities; {USE_A_REAL_DISK}"
        );
        let roomiest = if rate == Rate::Double { Density::Double } else { Density::High300 };
        ensure!(fits(roomiest, track), "{}; {USE_A_REAL_DISK}", why_unplayable(track));
        Ok(())
    }

    pub fn is_blank(&self) -> bool {
        self.rate.is_none()
    }

    /// `blank_rate` counts only if no track is formatted.
    pub fn finish(self, blank_rate: Rate) -> Result<Disk> {
        let cylinders = self.tracks.keys().map(|(cylinder, _)| cylinder + 1).max();
        let sides = self.tracks.keys().map(|(_, side)| side + 1).max();
        let (cylinders, sides) =
            cylinders.zip(sides).context("it has no tracks, so it is cut short; get it again")?;
        let suits_360_rpm = |track: &Vec<Sector>| {
            data_bytes(track) <= MOST_BYTES_AT_360_RPM && fits(Density::High360, track)
        };
        let density = match self.rate.unwrap_or(blank_rate) {
            Rate::Double => Density::Double,
            Rate::High if self.tracks.values().all(suits_360_rpm) => Density::High360,
            Rate::High => Density::High300,
        };
        Ok(Disk { density, cylinders, sides, tracks: self.tracks })
    }
}
