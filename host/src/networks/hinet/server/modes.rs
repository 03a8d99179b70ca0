//! The write modes between two runs. Volume 0 has a table for all four volumes, and each other
//! volume has its own modes where it would have them as volume 0.

use super::storage::{Storage, sector_at};
use crate::networks::hinet::disk::tables::MODES;
use anyhow::Result;
use retrolan_protocols::hinet::{self, Mode, PARTITIONS};

const TABLE_BYTES: usize = 256;
const SECTOR_BYTES: usize = hinet::SECTOR_BYTES as usize;

/// Ownership does not outlast the master.
fn lasting(mode: u8) -> u8 {
    if Mode(mode).is_lasting() { mode } else { Mode::NOT_OWNED.into() }
}

/// A mode that either table restricts is restricted.
fn combine(by_system: u8, own: u8) -> u8 {
    let counts = Mode(own) == Mode::READ_ONLY
        || (Mode(by_system) == Mode::READ_WRITE && Mode(own).is_lasting());
    if counts { own } else { by_system }
}

pub fn load(storage: &Storage) -> Result<Vec<u8>> {
    let mut modes =
        Vec::from_iter(storage.system().read(0, MODES, TABLE_BYTES)?.into_iter().map(lasting));
    for ((volume, _), modes) in storage.volumes().zip(modes.chunks_mut(PARTITIONS.into())).skip(1) {
        let own = volume.read(0, MODES, modes.len())?;
        modes.iter_mut().zip(own).for_each(|(mode, own)| *mode = combine(*mode, own));
    }
    Ok(modes)
}

/// Returns what the table held there.
fn store(storage: &mut Storage, volume: u8, place: usize, keep: impl Fn(u8) -> u8) -> Result<u8> {
    let number = (MODES as usize + place) / SECTOR_BYTES;
    let access = sector_at(volume, 0, number as u32);
    let mut sector = storage.read(access, SECTOR_BYTES)?;
    let old = sector[place % SECTOR_BYTES];
    sector[place % SECTOR_BYTES] = keep(old);
    if keep(old) != old && !storage.volume(volume)?.is_read_only() {
        storage.write(access, &sector)?;
    }
    Ok(old)
}

/// Stores those that stations have changed.
pub fn save(storage: &mut Storage, modes: &[u8]) -> Result<()> {
    let pairs = modes.iter().copied().map(lasting).zip(load(storage)?).enumerate();
    for (place, (new, _)) in pairs.filter(|(_, (new, old))| new != old) {
        let (volume, partition) =
            ((place / usize::from(PARTITIONS)) as u8, place % usize::from(PARTITIONS));
        // A volume copied from an original may have something else in that place.
        let if_mode = |old| if Mode(old).is_lasting() { new } else { old };
        let is_its_own = volume > 0
            && storage.volume(volume).is_ok()
            && Mode(store(storage, volume, partition, if_mode)?).is_lasting();
        store(storage, 0, place, |old| {
            if is_its_own && Mode(old) == Mode::READ_WRITE { old } else { new }
        })?;
    }
    Ok(())
}
