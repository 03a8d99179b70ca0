//! The writes that the server has yet to store, noted beside their tracks in the PSRAM, which a
//! reset leaves alone. A reset may come between any two stores, so each change takes effect with
//! a single byte.

use super::cache::{Cache, Entry, Key, TRACKS};
use super::hardware::{Memory, Slot, load_array, store_all};

/// Each entry's slot.
const DIRECTORY: u32 = Slot::END;
/// The index, flags and entry of a sector that is on its way from the spare slot.
const COPY: u32 = DIRECTORY + TRACKS as u32;
const COPY_PLACE: u32 = COPY + 2;
const NO_PLACE: u8 = 0xFF;

/// What makes a track dirty comes last.
fn label_of(entry: &Entry) -> [u8; 15] {
    let Key { medium, drive, application, cylinder, side } = entry.key;
    let ([a, b, c, d], [e, f, g, h]) = (medium.to_le_bytes(), entry.dirty.to_le_bytes());
    let (filler, is_format) = (entry.filler, entry.is_formatted.into());
    [a, b, c, d, drive, application, cylinder, side, entry.sectors, filler, is_format, e, f, g, h]
}

fn read_label<M: Memory>(entry: &mut Entry) {
    let [a, b, c, d, drive, application, cylinder, side, sectors, filler, is_format, dirty @ ..] =
        load_array::<M, 15>(entry.slot.label());
    let medium = u32::from_le_bytes([a, b, c, d]);
    entry.key = Key { medium, drive, application, cylinder, side };
    (entry.sectors, entry.filler, entry.is_formatted) = (sectors, filler, is_format != 0);
    entry.dirty = u32::from_le_bytes(dirty);
    entry.is_loaded = entry.is_dirty();
}

impl Cache {
    /// For an empty cache, over whatever the PSRAM holds.
    #[inline(never)]
    pub fn begin_journal<M: Memory>(&mut self) {
        (0..TRACKS as u8).for_each(|place| self.note::<M>(place));
        M::store(COPY_PLACE, NO_PLACE);
    }

    /// Takes the dirty tracks from before a reset into an empty cache. Whether there were any.
    #[inline(never)]
    pub fn recover<M: Memory>(&mut self) -> bool {
        let slots = load_array::<M, TRACKS>(DIRECTORY);
        let mut is_taken = [false; TRACKS + 1];
        for slot in slots {
            match is_taken.get_mut(usize::from(slot)) {
                Some(is_taken @ false) => *is_taken = true,
                _ => return false,
            }
        }
        self.spare = Slot(is_taken.iter().take_while(|&&is_taken| is_taken).count() as u8);
        for ((_, entry), slot) in self.entries().zip(slots) {
            entry.slot = Slot(slot);
            read_label::<M>(entry);
        }
        let [index, flags, place] = load_array::<M, 3>(COPY);
        if place != NO_PLACE && self.entry(place).dirty.unbounded_shr(index.into()) & 1 != 0 {
            self.copy_sector::<M>(place, index, flags);
        }
        M::store(COPY_PLACE, NO_PLACE);
        self.entries().any(|(_, entry)| entry.is_dirty())
    }

    /// After the entry has changed by one sector, or by its format.
    #[inline(never)]
    pub(super) fn note<M: Memory>(&mut self, place: u8) {
        let entry = self.entry(place);
        store_all::<M>(entry.slot.label(), &label_of(entry));
        M::store(DIRECTORY + u32::from(place), entry.slot.0);
    }

    /// The data is the spare slot's first sector.
    #[inline(never)]
    pub(super) fn write_sector<M: Memory>(&mut self, place: u8, index: u8, flags: u8) {
        store_all::<M>(COPY, &[index, flags, place]);
        self.entry(place).dirty |= 1 << index;
        self.note::<M>(place);
        self.copy_sector::<M>(place, index, flags);
        M::store(COPY_PLACE, NO_PLACE);
    }

    fn copy_sector<M: Memory>(&mut self, place: u8, index: u8, flags: u8) {
        let slot = self.entry(place).slot;
        M::copy(slot.data(index), self.spare.data(0), slot.data_bytes::<M>(index));
        M::store(slot.flags(index), flags);
    }

    /// The track is the spare slot's. `differing` has its sectors that are not all `filler`.
    pub(super) fn format<M: Memory>(&mut self, place: u8, sectors: u8, filler: u8, differing: u32) {
        let new = self.spare;
        let entry = self.entry(place);
        (entry.sectors, entry.filler, entry.is_formatted) = (sectors, filler, true);
        entry.dirty = differing;
        self.spare = core::mem::replace(&mut entry.slot, new);
        self.note::<M>(place);
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;
    use std::cell::{Cell, RefCell};
    use std::collections::HashMap;
    use std::vec::Vec;

    std::thread_local! {
        static BYTES: RefCell<HashMap<u32, u8>> = RefCell::default();
        static STORES_LEFT: Cell<usize> = const { Cell::new(0) };
    }

    /// It takes only so many more stores, as if a reset came after them.
    struct Psram;

    impl Memory for Psram {
        fn load(address: u32) -> u8 {
            BYTES.with_borrow(|bytes| *bytes.get(&address).unwrap_or(&0))
        }

        fn store(address: u32, byte: u8) {
            if STORES_LEFT.replace(STORES_LEFT.get().saturating_sub(1)) > 0 {
                BYTES.with_borrow_mut(|bytes| bytes.insert(address, byte));
            }
        }

        fn copy(to: u32, from: u32, bytes: u32) {
            (0..bytes).for_each(|offset| Self::store(to + offset, Self::load(from + offset)));
        }
    }

    const KEY: Key = Key { medium: 0x0102_0304, drive: 5, application: 6, cylinder: 7, side: 1 };
    const PLACE: u8 = 9;

    /// The format's filler, the dirty sectors, and the second sector's flags and data.
    type Track = (Option<u8>, u32, u8, Vec<u8>);

    fn record(cache: &Cache, index: u8, byte: u8) {
        store_all::<Psram>(cache.spare.data(index), &[byte; 128]);
    }

    /// With a clean track of twelve sectors, 128 zeros each.
    fn fetched() -> Cache {
        BYTES.take();
        STORES_LEFT.set(usize::MAX);
        let mut cache = Cache::EMPTY;
        cache.begin_journal::<Psram>();
        let entry = cache.entry(PLACE);
        (entry.key, entry.sectors, entry.is_loaded) = (KEY, 12, true);
        cache
    }

    /// The first start is cut short too.
    fn after_reset(stores_of_first_start: usize) -> Option<Track> {
        let [_, (mut cache, has_writes)] = [stores_of_first_start, usize::MAX].map(|stores| {
            STORES_LEFT.set(stores);
            let mut cache = Cache::EMPTY;
            let has_writes = cache.recover::<Psram>();
            (cache, has_writes)
        });
        assert_eq!(cache.find(KEY), has_writes.then_some(PLACE));
        let (spare, entry) = (cache.spare, *cache.entry(PLACE));
        assert!(cache.entries().all(|(_, entry)| entry.slot != spare));
        has_writes.then(|| {
            let data = load_array::<Psram, 128>(entry.slot.data(1)).into();
            let filler = entry.is_formatted.then_some(entry.filler);
            (filler, entry.dirty, Psram::load(entry.slot.flags(1)), data)
        })
    }

    /// What a reset after each store of `change` leaves, without repeats.
    fn outcomes(prepare: impl Fn(&mut Cache), change: impl Fn(&mut Cache)) -> Vec<Option<Track>> {
        let outcome = |stores| {
            let mut cache = fetched();
            prepare(&mut cache);
            STORES_LEFT.set(stores);
            change(&mut cache);
            after_reset(stores * 7 % 140)
        };
        let mut outcomes = Vec::from_iter((0..160).map(outcome));
        outcomes.dedup();
        outcomes
    }

    fn write(cache: &mut Cache, index: u8, byte: u8) {
        record(cache, 0, byte);
        cache.write_sector::<Psram>(PLACE, index, 0);
    }

    fn track(filler: Option<u8>, dirty: u32, flags: u8, byte: u8) -> Option<Track> {
        Some((filler, dirty, flags, [byte; 128].into()))
    }

    #[test]
    fn a_reset_anywhere_in_a_write_leaves_the_old_sector_or_the_new() {
        for (earlier, old, dirty) in [
            (None, None, 2),
            (Some(1), track(None, 2, 0, 0xAA), 2),
            (Some(11), track(None, 0x800, 0, 0), 0x802),
        ] {
            let prepare = |cache: &mut Cache| {
                earlier.into_iter().for_each(|index| write(cache, index, 0xAA));
                record(cache, 0, 0xBB);
            };
            let change = |cache: &mut Cache| cache.write_sector::<Psram>(PLACE, 1, 1);
            assert_eq!(outcomes(prepare, change), [old, track(None, dirty, 1, 0xBB)]);
        }
    }

    #[test]
    fn a_reset_anywhere_in_a_format_leaves_the_old_track_or_the_new() {
        let prepare = |cache: &mut Cache| {
            write(cache, 1, 0xAA);
            record(cache, 1, 0xF6);
        };
        let change = |cache: &mut Cache| cache.format::<Psram>(PLACE, 12, 0xF6, 0x104);
        let expected = [track(None, 2, 0, 0xAA), track(Some(0xF6), 0x104, 0, 0xF6)];
        assert_eq!(outcomes(prepare, change), expected);
    }

    #[test]
    fn a_track_that_has_been_stored_does_not_come_back() {
        let prepare = |cache: &mut Cache| {
            record(cache, 1, 0xF6);
            cache.format::<Psram>(PLACE, 12, 0xF6, 0);
        };
        let change = |cache: &mut Cache| {
            cache.entry(PLACE).is_formatted = false;
            cache.note::<Psram>(PLACE);
        };
        assert_eq!(outcomes(prepare, change), [track(Some(0xF6), 0, 0, 0xF6), None]);
    }

    #[test]
    fn a_directory_that_is_not_ours_is_not_believed() {
        for slot in [3, 65, 0xFF] {
            write(&mut fetched(), 1, 0xAA);
            Psram::store(DIRECTORY + 20, slot);
            assert_eq!(after_reset(0), None);
        }
    }
}
