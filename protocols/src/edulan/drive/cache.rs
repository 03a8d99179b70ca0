//! The index of the track cache, with appendix I's replacement: the track used least often goes,
//! and of equals the one used longest ago. A hit adds 128 to a track's frequency, and every
//! sixteenth use halves them all.

use super::hardware::Slot;

pub const TRACKS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key {
    /// Two users' disks are in the same drive, and so are two that were swapped.
    pub medium: u32,
    pub drive: u8,
    pub application: u8,
    pub cylinder: u8,
    pub side: u8,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub key: Key,
    pub revision: u32,
    /// The sectors that the server has yet to store, one bit each.
    pub dirty: u32,
    frequency: u16,
    used_at: u16,
    pub slot: Slot,
    pub sectors: u8,
    pub is_loaded: bool,
    /// The server has yet to store its format, which has this filler.
    pub is_formatted: bool,
    pub filler: u8,
    /// The server could not store it. It is offered again now and then.
    pub is_refused: bool,
}

impl Entry {
    pub fn is_dirty(&self) -> bool {
        self.dirty != 0 || self.is_formatted
    }
}

pub struct Cache {
    entries: [Entry; TRACKS],
    age: u16,
    /// The slot that no entry has. Writes are recorded in it.
    pub(super) spare: Slot,
}

impl Cache {
    /// Constant, so that it needs no room on the stack.
    pub const EMPTY: Self = {
        let key = Key { medium: 0, drive: 0, application: 0, cylinder: 0, side: 0 };
        let mut entries = [Entry {
            key,
            revision: 0,
            dirty: 0,
            frequency: 0,
            used_at: 0,
            slot: Slot(0),
            sectors: 0,
            is_loaded: false,
            is_formatted: false,
            filler: 0,
            is_refused: false,
        }; TRACKS];
        let mut place = 0;
        while place < TRACKS {
            entries[place].slot = Slot(place as u8);
            place += 1;
        }
        Self { entries, age: 0, spare: Slot(TRACKS as u8) }
    };

    pub fn entry(&mut self, place: u8) -> &mut Entry {
        &mut self.entries[usize::from(place) % TRACKS]
    }

    pub fn entries(&mut self) -> impl Iterator<Item = (u8, &mut Entry)> {
        (0..).zip(&mut self.entries)
    }

    #[inline(never)]
    pub fn find(&mut self, key: Key) -> Option<u8> {
        self.entries().find(|(_, entry)| entry.key == key && entry.is_loaded).map(|found| found.0)
    }

    #[inline(never)]
    pub fn count_hit(&mut self, place: u8) {
        let age = self.count_use();
        let entry = self.entry(place);
        (entry.frequency, entry.used_at) = (entry.frequency + 128, age);
    }

    fn count_use(&mut self) -> u16 {
        self.age = self.age.wrapping_add(1);
        if self.age.is_multiple_of(16) {
            self.entries.iter_mut().for_each(|entry| entry.frequency /= 2);
        }
        self.age
    }

    /// An entry to load the track into. It is never a dirty one, or one that must be kept.
    #[inline(never)]
    pub fn allocate(&mut self, key: Key, must_keep: impl Fn(u8, Key) -> bool) -> Option<u8> {
        let (age, mut victim) = (self.age, None);
        for (place, entry) in self.entries() {
            let youth = !age.wrapping_sub(entry.used_at);
            let worth = (u32::from(entry.frequency) + 1) << 16 | u32::from(youth);
            let worth = if entry.is_loaded { worth } else { 0 };
            if victim.is_none_or(|(_, least)| worth < least)
                && !entry.is_dirty()
                && !must_keep(place, if entry.is_loaded { entry.key } else { Key::default() })
            {
                victim = Some((place, worth));
            }
        }
        let (place, used_at) = (victim?.0, self.count_use());
        let entry = self.entry(place);
        *entry = Entry { key, used_at, slot: entry.slot, ..Entry::default() };
        Some(place)
    }

    /// The dirty track that was used longest ago, of those that are or are not refused.
    #[inline(never)]
    pub fn oldest_dirty(&mut self, is_refused: bool) -> Option<u8> {
        let age = self.age;
        let dirty =
            self.entries().filter(|(_, entry)| entry.is_dirty() && entry.is_refused == is_refused);
        dirty.max_by_key(|(_, entry)| age.wrapping_sub(entry.used_at)).map(|oldest| oldest.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(cylinder: u8) -> Key {
        Key { medium: 1, cylinder, ..Key::default() }
    }

    fn load(cache: &mut Cache, cylinder: u8) -> Option<u8> {
        let place = cache.allocate(key(cylinder), |_, kept| kept == key(200))?;
        cache.entry(place).is_loaded = true;
        Some(place)
    }

    fn full() -> Cache {
        let mut cache = Cache::EMPTY;
        (0..64).for_each(|cylinder| assert_eq!(load(&mut cache, cylinder), Some(cylinder)));
        cache
    }

    #[test]
    fn the_least_frequent_track_goes_and_of_equals_the_oldest() {
        let mut cache = full();
        [0, 0, 1, 3].into_iter().for_each(|place| cache.count_hit(place));
        assert_eq!([100, 101].map(|cylinder| load(&mut cache, cylinder)), [Some(2), Some(4)]);
        assert_eq!([0, 2, 100].map(|cylinder| cache.find(key(cylinder))), [Some(0), None, Some(2)]);
    }

    #[test]
    fn frequency_decays_and_stays_under_the_thesis_limit() {
        let mut cache = full();
        (0..10_000).for_each(|_| cache.count_hit(0));
        assert!((2048..=4096).contains(&cache.entry(0).frequency));
        (0..13 * 16).for_each(|use_| cache.count_hit(1 + (use_ % 63) as u8));
        assert_eq!(load(&mut cache, 100), Some(0));
    }

    #[test]
    fn dirty_and_kept_tracks_stay_even_if_nothing_else_can_go() {
        let mut cache = full();
        cache.entries().skip(2).for_each(|(_, entry)| entry.dirty = 1);
        cache.entry(1).is_formatted = true;
        assert_eq!((load(&mut cache, 200), load(&mut cache, 201)), (Some(0), None));
        assert_eq!((cache.oldest_dirty(false), cache.oldest_dirty(true)), (Some(1), None));
    }

    #[test]
    fn every_part_of_the_key_counts() {
        let (mut cache, key) = (full(), key(0));
        for other in [
            Key { medium: 2, ..key },
            Key { drive: 1, ..key },
            Key { application: 1, ..key },
            Key { side: 1, ..key },
        ] {
            assert_eq!(cache.find(other), None);
        }
    }
}
