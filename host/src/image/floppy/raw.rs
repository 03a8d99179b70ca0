//! A raw image: 512-byte sectors by cylinder, side and number, and nothing else. The geometry
//! comes from the DOS boot sector's parameter block (BPB), or else from the size.

use super::disk::{Builder, Disk, Rate};
use super::{Sector, invalid};
use crate::image::Image;
use anyhow::{Context, Result};
use retrolan_protocols::edulan::track::{Density, MAX_CYLINDERS, SectorId};
use std::io;

const SECTOR_BYTES: usize = 512;

#[derive(Clone, Copy)]
pub struct Geometry {
    cylinders: u8,
    pub sides: u8,
    pub sectors: u8,
}

const USUAL: [Geometry; 7] = [
    Geometry { cylinders: 40, sides: 1, sectors: 8 },
    Geometry { cylinders: 40, sides: 1, sectors: 9 },
    Geometry { cylinders: 40, sides: 2, sectors: 8 },
    Geometry { cylinders: 40, sides: 2, sectors: 9 },
    Geometry { cylinders: 80, sides: 2, sectors: 9 },
    Geometry { cylinders: 80, sides: 2, sectors: 15 },
    Geometry { cylinders: 80, sides: 2, sectors: 18 },
];

impl Geometry {
    fn from_boot_sector(boot: &[u8; SECTOR_BYTES]) -> Option<Self> {
        let word = |at: usize| u16::from_le_bytes([boot[at], boot[at + 1]]);
        let (total, media, sectors, sides) = (word(19), boot[21], word(24), word(26));
        let is_plausible = usize::from(word(11)) == SECTOR_BYTES
            && media >= 0xF0
            && (1..=63).contains(&sectors)
            && (1..=2).contains(&sides)
            && total.is_multiple_of(sectors * sides);
        let cylinders = is_plausible.then(|| total / (sectors * sides))?.try_into().ok()?;
        Some(Self { cylinders, sides: sides as u8, sectors: sectors as u8 })
    }

    fn track_bytes(self) -> usize {
        usize::from(self.sectors) * SECTOR_BYTES
    }

    fn bytes(self) -> usize {
        usize::from(self.cylinders) * usize::from(self.sides) * self.track_bytes()
    }

    fn fits(self, density: Density) -> bool {
        self.cylinders <= MAX_CYLINDERS
            && density.gap_for(self.sectors.into(), self.track_bytes() as u32).is_some()
    }
}

pub fn geometry_of(bytes: &[u8]) -> Option<Geometry> {
    let has_the_size = |geometry: &Geometry| geometry.bytes() == bytes.len();
    let declared = bytes.first_chunk().and_then(Geometry::from_boot_sector).filter(has_the_size);
    let usual = USUAL.into_iter().find(has_the_size);
    // An impossible geometry comes last, to be refused with its reason.
    declared.filter(|geometry| geometry.fits(Density::High300)).or(usual).or(declared)
}

pub fn read(image: &Image) -> Result<Disk> {
    let bytes = image.read(0, image.bytes() as usize).context("cannot read it")?;
    let geometry = geometry_of(&bytes).with_context(|| {
        format!(
            "its {} bytes are not 160K, 180K, 320K, 360K, 720K, 1.2M or 1.44M, and no DOS boot sector gives them a floppy's geometry; check that it is whole, or convert it to IMD with dsktrans",
            bytes.len()
        )
    })?;
    let rate = if geometry.fits(Density::Double) { Rate::Double } else { Rate::High };
    let places = (0..geometry.cylinders)
        .flat_map(|cylinder| (0..geometry.sides).map(move |head| (cylinder, head)));
    let mut builder = Builder::default();
    for ((cylinder, head), track) in places.zip(bytes.chunks(geometry.track_bytes())) {
        let sectors = track.chunks(SECTOR_BYTES).zip(1..).map(|(data, number)| {
            Sector::good(SectorId { cylinder, head, number, size_code: 2 }, data.to_vec())
        });
        builder.add(cylinder, head, rate, sectors.collect())?;
    }
    builder.finish(rate)
}

fn ids_and_bytes_by_number(track: &[Sector]) -> (Vec<SectorId>, Vec<u8>) {
    let mut sorted: Vec<_> = track.iter().collect();
    sorted.sort_by_key(|sector| sector.id.number);
    let bytes = sorted.iter().flat_map(|sector| sector.data.iter().flatten().copied());
    (sorted.iter().map(|sector| sector.id).collect(), bytes.collect())
}

/// Stores the track that `disk` has in place of `old`.
pub fn write_track(
    image: &Image,
    disk: &Disk,
    cylinder: u8,
    side: u8,
    old: &[Sector],
) -> io::Result<()> {
    let track = disk.track(cylinder, side);
    if track.iter().any(|sector| sector.is_deleted) {
        return Err(invalid("a raw image cannot hold a deleted-data mark"));
    }
    let (ids, bytes) = ids_and_bytes_by_number(track);
    let (old_ids, old_bytes) = ids_and_bytes_by_number(old);
    if ids != old_ids {
        return Err(invalid("a raw image cannot hold other sector IDs than it has"));
    }
    let earlier_tracks = u64::from(cylinder) * u64::from(disk.sides) + u64::from(side);
    let offset = earlier_tracks * bytes.len() as u64;
    image.write(offset, &bytes).inspect_err(|_| {
        // Part of it may have been written.
        let _ = image.write(offset, &old_bytes);
    })
}
