//! The two ends of mimicking: the master sends each sector that is written, and the mimic stores it.

use super::Notice;
use super::mirror::{CopyState, Examiner};
use super::storage::{Order, Storage};
use anyhow::Result;
use retrolan_protocols::hinet::link::{Event, OrderKind, Report};
use retrolan_protocols::hinet::{Access, SECTOR_BYTES};
use std::collections::{HashSet, VecDeque};
use std::time::Duration;

/// A master polls its mimic three times a second.
const MASTER_SILENCE: Duration = Duration::from_secs(2);

/// The master's end.
#[derive(Default)]
pub struct Feeder {
    pub examiner: Option<Examiner>,
    /// The sectors that the mimic has yet to store, oldest first. It gets their latest contents.
    backlog: VecDeque<Access>,
    queued: HashSet<Access>,
    /// The last write was the examiner's.
    is_asking: bool,
}

impl Feeder {
    pub fn sectors_waiting(&self) -> usize {
        self.backlog.len()
    }

    pub fn queue(&mut self, sectors: impl IntoIterator<Item = Access>) {
        self.backlog.extend(sectors.into_iter().filter(|access| self.queued.insert(*access)));
    }

    fn drop_oldest(&mut self) -> Option<Access> {
        self.backlog.pop_front().inspect(|access| _ = self.queued.remove(access))
    }

    /// Its command and its sector.
    pub fn next_write(&mut self, storage: &Storage, now: Duration) -> Option<Vec<u8>> {
        while let Some(&access) = self.backlog.front() {
            if let Ok(sector) = storage.read(access, SECTOR_BYTES.into()) {
                self.is_asking = false;
                return Some([&access.emit()[..], &sector].concat());
            }
            // A station has taken its partition away since.
            self.drop_oldest();
        }
        self.is_asking = true;
        self.examiner.as_mut()?.question(storage, now)
    }

    pub fn take_reply(&mut self, storage: &mut Storage, is_yes: bool, now: Duration) -> Result<()> {
        if let Some(examiner) = self.examiner.as_mut().filter(|_| self.is_asking) {
            let differing = examiner.take_answer(is_yes, storage, now)?;
            self.queue(differing);
        } else if let Some(access) = self.drop_oldest()
            && !is_yes
        {
            storage.notices.push(Notice::MimicRefused(access));
            self.examiner.iter_mut().for_each(Examiner::note_refused_write);
        }
        Ok(())
    }
}

/// The mimic's end.
#[derive(Default)]
pub struct Follower {
    pub copy: CopyState,
    polls_seen: u8,
    polled_at: Option<Duration>,
}

impl Follower {
    /// Returns the answer, if the report has a write.
    pub fn take_report(
        &mut self,
        storage: &mut Storage,
        report: Report,
        write: &[u8],
        now: Duration,
    ) -> Option<Order> {
        let (was_polled, has_write) = (self.polled_at.is_some(), report.event() != Event::NONE);
        if std::mem::replace(&mut self.polls_seen, report.tables_version) != report.tables_version
            || has_write
        {
            self.polled_at = Some(now);
        }
        self.polled_at.take_if(|polled_at| now > *polled_at + MASTER_SILENCE);
        if self.polled_at.is_some() != was_polled {
            storage.notices.push(Notice::Mimic { is_online: !was_polled });
            self.copy = CopyState::Unchecked;
        }
        let verdict =
            |is_yes| Order::plain(if is_yes { OrderKind::ACCEPT } else { OrderKind::REFUSE });
        let answer = has_write.then(|| match self.copy.answer(storage, write) {
            Some(is_yes) => verdict(is_yes),
            None if self.copy.keep_replaced(storage, write).is_err() => verdict(false),
            None => storage.answer(report.event, report.user, write),
        });
        storage.written.clear();
        answer
    }
}
