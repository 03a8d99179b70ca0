use crate::soak::tally::Tally;
use anyhow::{Result, bail, ensure};

struct Sector {
    /// All that was ever written to it, oldest first. No two are alike.
    versions: Vec<Vec<u8>>,
    /// Those from this one on are right: the later ones were not acknowledged.
    acknowledged: usize,
    /// The newest acknowledged one that the image has been seen to hold.
    stored: usize,
}

/// A disk with one writer.
pub struct Sectors {
    sectors: Vec<Sector>,
    sector_bytes: usize,
    tally: Tally,
}

impl Sector {
    fn version_of(&self, data: &[u8]) -> Option<usize> {
        self.versions.iter().rposition(|version| version == data)
    }
}

impl Sectors {
    pub fn new(image: &[u8], sector_bytes: usize) -> Self {
        let sector =
            |data: &[u8]| Sector { versions: vec![data.into()], acknowledged: 0, stored: 0 };
        let sectors = image.chunks(sector_bytes).map(sector).collect();
        Self { sectors, sector_bytes, tally: Tally::default() }
    }

    pub fn begin_write(&mut self, number: usize, data: &[u8]) {
        self.sectors[number].versions.push(data.into());
    }

    /// The sector's last write.
    pub fn acknowledge(&mut self, number: usize) {
        let sector = &mut self.sectors[number];
        sector.acknowledged = sector.versions.len() - 1;
        self.tally.bytes_acknowledged += self.sector_bytes as u64;
    }

    pub fn check_read(&mut self, first: usize, data: &[u8]) -> Result<()> {
        for (data, number) in data.chunks(self.sector_bytes).zip(first..) {
            let sector = &self.sectors[number];
            match sector.version_of(data) {
                Some(version) if version >= sector.acknowledged => {}
                Some(_) => bail!("lost: a read of sector {number} gave what it held before"),
                None => {
                    match self.sectors.iter().position(|each| each.version_of(data).is_some()) {
                        Some(other) => {
                            bail!("changed: a read of sector {number} gave sector {other}")
                        }
                        None => {
                            bail!("changed: a read of sector {number} gave bytes never written")
                        }
                    }
                }
            }
        }
        self.tally.bytes_checked += data.len() as u64;
        Ok(())
    }

    /// All of it, at a time when every acknowledged write must be there.
    pub fn check_image(&mut self, image: &[u8]) -> Result<()> {
        let bytes = self.sectors.len() * self.sector_bytes;
        ensure!(image.len() == bytes, "changed: the image has {} bytes, not {bytes}", image.len());
        let contents = image.chunks(self.sector_bytes);
        for (number, (sector, data)) in self.sectors.iter_mut().zip(contents).enumerate() {
            let Some(version) = sector.version_of(data) else {
                bail!("changed: the image's sector {number} holds bytes never written to it");
            };
            ensure!(version >= sector.stored, "repeated: an old write to sector {number} is back");
            ensure!(
                version >= sector.acknowledged,
                "lost: the image lacks a write to sector {number}"
            );
            if std::mem::replace(&mut sector.stored, sector.acknowledged) != sector.acknowledged {
                self.tally.bytes_checked += data.len() as u64;
            }
        }
        Ok(())
    }

    /// Its last write may have been lost. Whether `image` lacks it.
    pub fn excuse(&mut self, number: usize, image: &[u8]) -> bool {
        let sector = &mut self.sectors[number];
        let data = image.chunks(self.sector_bytes).nth(number);
        let version = data.and_then(|data| sector.version_of(data));
        let is_lacking = version.is_some_and(|version| version < sector.acknowledged);
        if is_lacking {
            sector.acknowledged = sector.stored;
        }
        is_lacking
    }

    pub fn tally(&self) -> &Tally {
        &self.tally
    }
}
