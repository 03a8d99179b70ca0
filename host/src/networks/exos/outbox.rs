//! A file on its way to one machine or to all, a block at a time.

use super::station::{News, Station};
use anyhow::{Result, ensure};
use retrolan_protocols::exos::block::BlockFlags;
use retrolan_protocols::exos::sender::Fate;
use retrolan_protocols::exos::{BLOCK_BYTES, BROADCAST};
use std::sync::Arc;
use std::time::Duration;

/// IS-BASIC takes up to 104 ms to empty its buffer. A block that comes sooner is refused, which
/// costs most of a second.
const READING_TIME: Duration = Duration::from_millis(105);
/// Each refusal adds a step, for a slower machine or program.
const READING_TIME_STEP: Duration = Duration::from_millis(50);
const LONGEST_READING_TIME: Duration = Duration::from_millis(400);

/// What the last block says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end of a record: more may follow.
    Flush,
    Close,
}

pub struct Outbox {
    pub destination: u8,
    /// Between the blocks of a broadcast, in which the listeners must empty their buffers.
    pub pause: Duration,
    /// The same for one machine.
    pub reading_time: Duration,
    /// Attempts that were not acknowledged.
    pub failures: u64,
    file: Arc<[u8]>,
    end: End,
    blocks_sent: usize,
    is_under_way: bool,
    next_at: Duration,
}

impl Outbox {
    pub fn new(destination: u8, file: impl Into<Arc<[u8]>>, end: End) -> Self {
        Self {
            destination,
            pause: Duration::ZERO,
            reading_time: READING_TIME,
            failures: 0,
            file: file.into(),
            end,
            blocks_sent: 0,
            is_under_way: false,
            next_at: Duration::ZERO,
        }
    }

    pub fn bytes_sent(&self) -> usize {
        self.file.len().min(self.blocks_sent * BLOCK_BYTES)
    }

    pub fn is_done(&self) -> bool {
        self.blocks_sent > 0 && self.bytes_sent() == self.file.len()
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.is_under_way
    }

    /// Any block that was under way must have been withdrawn.
    pub(super) fn rewind(&mut self) {
        (self.blocks_sent, self.is_under_way) = (0, false);
    }

    /// Starts the next block if that is due, and polls the station. The news has the fate
    /// `Unanswered` once for each block that has used up its tries; the next step tries it afresh.
    pub fn step(&mut self, station: &mut Station, tries: u8) -> Result<News> {
        let (news, is_lost) = self.advance(station, tries)?;
        ensure!(
            !is_lost,
            "the board restarted after {} bytes; check its power, and send the file again",
            self.bytes_sent()
        );
        Ok(news)
    }

    /// The same for a block that may be sent again if the board restarts.
    pub(super) fn step_past_restart(&mut self, station: &mut Station, tries: u8) -> Result<News> {
        let (news, is_lost) = self.advance(station, tries)?;
        self.is_under_way &= !is_lost;
        Ok(news)
    }

    /// Also says whether the board has forgotten the block.
    fn advance(&mut self, station: &mut Station, tries: u8) -> Result<(News, bool)> {
        if !self.is_under_way && !self.is_done() && station.now() >= self.next_at {
            self.start_block(station, tries)?;
        }
        let is_pausing = !self.is_under_way && !self.is_done();
        let mut news = match is_pausing {
            true => station.poll_within(self.next_at.saturating_sub(station.now()))?,
            false => station.poll()?,
        };
        match news.fate {
            _ if !self.is_under_way => (news.fate, news.failures) = (Fate::Unknown, 0),
            Fate::Pending => {}
            Fate::Unknown => return Ok((news, true)),
            Fate::Sent | Fate::Unanswered => {
                self.is_under_way = false;
                self.failures += u64::from(news.failures);
                if self.blocks_sent > 0 && news.failures > 0 {
                    self.reading_time =
                        LONGEST_READING_TIME.min(self.reading_time + READING_TIME_STEP);
                }
                self.blocks_sent += usize::from(news.fate == Fate::Sent);
                let pause =
                    if self.destination == BROADCAST { self.pause } else { self.reading_time };
                self.next_at = station.now() + pause;
            }
        }
        Ok((news, false))
    }

    /// Steps to the end, on a station with no channel open. An error from `watch` clears the rest.
    pub fn send(
        &mut self,
        station: &mut Station,
        tries: u8,
        mut watch: impl FnMut(&Self, &News) -> Result<()>,
    ) -> Result<()> {
        while !self.is_done() {
            let news = self.step(station, tries)?;
            ensure!(
                news.fate != Fate::Unanswered,
                "after {} bytes, machine {} did not take a block in {tries} tries; \
                 check its number, that it is reading NET-{}:, and its baud rate, \
                 which is 7200 when EXOS 2.0 starts",
                self.bytes_sent(),
                self.destination,
                station.address()
            );
            if let Err(error) = watch(self, &news) {
                return station.clear(self.destination).and(Err(error));
            }
        }
        Ok(())
    }

    /// The end goes with the last data, even if they fill their block. A header on its own would be
    /// acknowledged by a machine whose buffer is still full, and might be lost on it.
    fn start_block(&mut self, station: &mut Station, tries: u8) -> Result<()> {
        ensure!(
            self.destination != station.address(),
            "machine {} is this computer; choose another --node",
            self.destination
        );
        let rest = &self.file[self.bytes_sent()..];
        let ends = match self.end {
            _ if rest.len() > BLOCK_BYTES => BlockFlags::empty(),
            End::Flush => BlockFlags::END_OF_RECORD,
            End::Close => BlockFlags::END_OF_RECORD | BlockFlags::END_OF_FILE,
        };
        station.start(self.destination, ends, &rest[..rest.len().min(BLOCK_BYTES)], tries)?;
        self.is_under_way = true;
        Ok(())
    }
}
