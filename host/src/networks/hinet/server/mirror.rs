//! Finds out whether the mimic's copy is the master's, and brings it up to date.
//!
//! All that a master can send a mimic is a write, and all that comes back is yes or no. So each
//! question is a write to a sector that HiNet does not use, which our mimic answers and does not
//! store. An original mimic stores the first, and then gets that sector's true contents back.

use super::storage::{Storage, sector_at};
use crate::image::aside;
use crate::networks::hinet::disk::tables::offset_of;
use anyhow::Result;
use retrolan_protocols::hinet::{self, Access, PARTITIONS};
use retrolan_protocols::{codes, records};
use sha2::{Digest, Sha256};
use std::ops::Range;
use std::time::Duration;
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, FromZeros, IntoBytes};

const SIGNATURE: [u8; 24] = *b"retrolan mimic check, v1";
const SECTOR_BYTES: u32 = hinet::SECTOR_BYTES as u32;
/// Few enough to hash while the cable waits.
const MOST_SECTORS: u32 = 2048;
/// Sending so few is quicker than asking further.
const FEWEST_SECTORS: u32 = 4;
const REMINDER_INTERVAL: Duration = Duration::from_secs(5);

codes! {
    Topic in topic {
        /// Our mimic refuses this and takes the next. No disk would.
        HELLO = 1,
        ECHO = 2,
        /// Has each of your partitions on this volume the size that mine has?
        SIZES = 3,
        /// Have these sectors this hash?
        SECTORS = 4,
        /// Have you followed this check from its start? Then the copy is good.
        DONE = 5,
        /// Is it still the copy that was found good?
        REMINDER = 6,
    }
}

records! {
    struct Question {
        signature: [u8; 24],
        topic: Topic,
        volume: u8,
        partition: u8,
        first: U32,
        end: U32,
        /// The sizes, or the hash.
        facts: [u8; PARTITIONS as usize],
    }
}

fn unused_sector() -> Access {
    sector_at(0, 0, offset_of(2, 0x80) / SECTOR_BYTES)
}

impl Question {
    fn on(topic: Topic) -> Self {
        Self { signature: SIGNATURE, topic, ..Self::new_zeroed() }
    }

    fn about(volume: u8, partition: u8, sectors: Range<u32>) -> Self {
        let (first, end) = (sectors.start.into(), sectors.end.into());
        Self { volume, partition, first, end, ..Self::on(Topic::SECTORS) }
    }

    fn sectors(&self) -> Range<u32> {
        self.first.get()..self.end.get()
    }

    fn facts_of(&self, storage: &Storage) -> Result<[u8; PARTITIONS as usize]> {
        let (volume, mut facts) = (storage.volume(self.volume)?, [0; PARTITIONS as usize]);
        if self.topic == Topic::SIZES {
            for partition in volume.partitions()? {
                facts[usize::from(partition.number)] = partition.entry.size;
            }
        } else if self.topic == Topic::SECTORS {
            let offset = self.first.get().saturating_mul(SECTOR_BYTES);
            let bytes = self.sectors().len().min(MOST_SECTORS as usize) * SECTOR_BYTES as usize;
            let hash = Sha256::digest(volume.read(self.partition, offset, bytes)?);
            facts[..hash.len()].copy_from_slice(&hash);
        }
        Ok(facts)
    }
}

/// What either end knows of the copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CopyState {
    #[default]
    Unchecked,
    CatchingUp,
    Same,
    /// Its partitions are others, or it refuses writes. Only a fresh copy helps.
    Other,
    /// The mimic is not retrolan's.
    Uncheckable,
}

/// The master's end.
#[derive(Default)]
pub struct Examiner {
    pub copy: CopyState,
    /// The last is asked next.
    questions: Vec<Question>,
    reminder_at: Duration,
}

impl Examiner {
    /// The mimic has come on-line, and may be another than the last.
    pub fn meet(&mut self) {
        self.reminder_at = Duration::ZERO;
        if matches!(self.copy, CopyState::Other | CopyState::Uncheckable) {
            self.copy = CopyState::Unchecked;
        }
    }

    pub fn note_refused_write(&mut self) {
        self.questions.clear();
        self.copy = match self.copy {
            CopyState::Same | CopyState::Unchecked => CopyState::Unchecked,
            CopyState::CatchingUp | CopyState::Other => CopyState::Other,
            CopyState::Uncheckable => CopyState::Uncheckable,
        };
    }

    /// The command and sector of the write to make, if one is due. The mimic must have had all
    /// of the stations' writes.
    pub fn question(&mut self, storage: &Storage, now: Duration) -> Option<Vec<u8>> {
        if self.questions.is_empty() {
            self.questions.push(Question::on(match self.copy {
                CopyState::Unchecked => Topic::HELLO,
                CopyState::Same if now >= self.reminder_at => Topic::REMINDER,
                _ => return None,
            }));
        }
        let question = self.questions.last()?;
        // What cannot be read here gets a hash that fits nothing.
        let facts = question.facts_of(storage).unwrap_or([0; _]);
        let mut write =
            [&unused_sector().emit(), Question { facts, ..*question }.as_bytes()].concat();
        write.resize(usize::from(Access::BYTES) + SECTOR_BYTES as usize, 0);
        Some(write)
    }

    /// Returns the sectors to send to the mimic.
    pub fn take_answer(
        &mut self,
        is_yes: bool,
        storage: &Storage,
        now: Duration,
    ) -> Result<Vec<Access>> {
        let Some(question) = self.questions.pop() else { return Ok(Vec::new()) };
        let (Question { volume, partition, .. }, sectors) = (question, question.sectors());
        match (question.topic, is_yes) {
            (Topic::HELLO, false) => self.questions.push(Question::on(Topic::ECHO)),
            (Topic::HELLO, true) | (Topic::ECHO, false) => {
                self.copy = CopyState::Uncheckable;
                return Ok(Vec::from_iter(is_yes.then(unused_sector)));
            }
            (Topic::ECHO, true) => {
                (self.copy, self.questions) = (CopyState::CatchingUp, plan(storage)?)
            }
            (Topic::SIZES, false) => (self.copy, self.questions) = (CopyState::Other, Vec::new()),
            (Topic::SECTORS, false) if sectors.len() <= FEWEST_SECTORS as usize => {
                return Ok(sectors.map(|number| sector_at(volume, partition, number)).collect());
            }
            (Topic::SECTORS, false) => {
                let middle = sectors.start.midpoint(sectors.end);
                let halves = [middle..sectors.end, sectors.start..middle];
                self.questions.extend(halves.map(|half| Question::about(volume, partition, half)));
            }
            (Topic::DONE | Topic::REMINDER, true) => {
                (self.copy, self.reminder_at) = (CopyState::Same, now + REMINDER_INTERVAL);
            }
            (Topic::DONE | Topic::REMINDER, false) => self.copy = CopyState::Unchecked,
            _ => {}
        }
        Ok(Vec::new())
    }
}

/// In order of place, so that a new partition's entry reaches the mimic before its sectors do.
fn plan(storage: &Storage) -> Result<Vec<Question>> {
    let sizes =
        storage.volumes().map(|(_, volume)| Question { volume, ..Question::on(Topic::SIZES) });
    let mut questions = Vec::from_iter(sizes);
    for (volume, number) in storage.volumes() {
        for partition in volume.partitions()? {
            let firsts = (0..partition.bytes() / SECTOR_BYTES).step_by(MOST_SECTORS as usize);
            let about =
                |first| Question::about(number, partition.number, first..first + MOST_SECTORS);
            questions.extend(firsts.map(about));
        }
    }
    questions.push(Question::on(Topic::DONE));
    questions.reverse();
    Ok(questions)
}

/// The mimic's end.
impl CopyState {
    /// Whether to say yes. None if the write is not a question.
    pub(super) fn answer(&mut self, storage: &Storage, write: &[u8]) -> Option<bool> {
        let (access, sector) = write.split_first_chunk()?;
        let (question, _) = Question::read_from_prefix(sector).ok()?;
        if Access::parse(access) != unused_sector() || question.signature != SIGNATURE {
            return None;
        }
        let own = question.facts_of(storage).ok();
        let is_yes = match question.topic {
            Topic::ECHO => true,
            Topic::SIZES => own.is_some_and(|own| {
                // Partitions that the master has added at the end move no others.
                let count = own.iter().rposition(|&size| size != 0).map_or(0, |last| last + 1);
                own[..count] == question.facts[..count]
            }),
            Topic::SECTORS => own == Some(question.facts),
            Topic::DONE => matches!(self, Self::CatchingUp | Self::Same),
            Topic::REMINDER => *self == Self::Same,
            _ => false,
        };
        match (question.topic, is_yes) {
            (Topic::ECHO, _) => *self = Self::CatchingUp,
            (Topic::SIZES, false) => *self = Self::Other,
            (Topic::DONE, true) => *self = Self::Same,
            _ => {}
        }
        Some(is_yes)
    }

    /// While it catches up, the copy may hold the only record of newer work.
    pub(super) fn keep_replaced(self, storage: &Storage, write: &[u8]) -> Result<()> {
        let Some((access, new)) = write.split_first_chunk() else { return Ok(()) };
        let access @ Access { partition, track, sector, .. } = Access::parse(access);
        if self == Self::CatchingUp
            && let Ok(old) = storage.read(access, SECTOR_BYTES as usize)
            && old != new
        {
            let what = format!("partition {partition}, track {track}, sector {sector}");
            aside::keep(storage.volume(access.volume)?.path(), &what, &old)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::networks::hinet::disk::Volume;

    fn storage(folder: &tempfile::TempDir) -> Storage {
        Storage::new(vec![Volume::create(&folder.path().join("disk"), 1).unwrap()]).unwrap()
    }

    fn version_1(topic: u8) -> Vec<u8> {
        let mut write = [b"\x12\0\0\0\x02\0\x80\0retrolan mimic check, v1", &[topic][..]].concat();
        write.resize(8 + 128, 0);
        write
    }

    #[test]
    fn our_mimic_answers_the_questions_of_version_1() {
        let (folder, mut copy) = (tempfile::tempdir().unwrap(), CopyState::default());
        let storage = storage(&folder);
        let answers = [1, 5, 2, 6, 5, 6].map(|topic| copy.answer(&storage, &version_1(topic)));
        assert_eq!(answers, [false, false, true, false, true, true].map(Some));
    }

    #[test]
    fn an_original_mimic_is_asked_once_and_gets_the_sector_back() {
        let (folder, mut examiner) = (tempfile::tempdir().unwrap(), Examiner::default());
        let storage = storage(&folder);
        let question = examiner.question(&storage, Duration::ZERO).unwrap();
        assert_eq!(question, version_1(1));
        let repairs = examiner.take_answer(true, &storage, Duration::ZERO).unwrap();
        assert_eq!(Vec::from_iter(repairs.iter().flat_map(Access::emit)), question[..8]);
        assert_eq!(examiner.copy, CopyState::Uncheckable);
        assert_eq!(examiner.question(&storage, Duration::MAX), None);
    }
}
