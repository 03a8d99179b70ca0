//! Boards on one cable, and the loop that moves their time on.

use crate::board::{Board, BoardSetup};
use crate::cable::{Cable, TRANSCEIVER_DELAY};
use crate::time::Time;
use anyhow::{Context as _, Result, bail};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

pub struct Network {
    /// The network's only pair, or its first data pair.
    pub cable: Cable,
    /// Its clock pair, and then the data and clock pairs of each further ray.
    pub other_pairs: Vec<Cable>,
    pub boards: Vec<Board>,
    now: Time,
}

/// A waker that only remembers that it was woken.
#[derive(Default)]
pub struct Alarm(AtomicBool);

impl Alarm {
    #[inline]
    pub fn has_rung(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    pub fn silence(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Network {
    pub fn new(cable: Cable) -> Self {
        Self { cable, other_pairs: Vec::new(), boards: Vec::new(), now: Time::ZERO }
    }

    pub fn add(&mut self, setup: BoardSetup) -> Result<&mut Board> {
        let index = self.boards.len();
        self.boards.push(Board::new(setup, &mut self.cable, &mut self.other_pairs, self.now)?);
        Ok(&mut self.boards[index])
    }

    pub fn now(&self) -> Time {
        self.now
    }

    #[inline]
    pub fn pairs(&mut self) -> impl Iterator<Item = &mut Cable> {
        std::iter::once(&mut self.cable).chain(&mut self.other_pairs)
    }

    /// Cuts all pairs between this board and the others, or with `None` mends them.
    pub fn cut_off(&mut self, board: Option<usize>) {
        let (tap, now) = (board.map(|board| self.boards[board].tap()), self.now);
        self.pairs().for_each(|pair| pair.cut_off(tap, now));
    }

    /// Drops the cables' records so far, for a run without end.
    pub fn forget(&mut self) {
        self.pairs().for_each(Cable::forget);
    }

    /// Summed over the boards.
    pub fn clocks(&self) -> u64 {
        self.boards.iter().map(Board::clocks).sum()
    }

    fn step(&mut self) -> Result<()> {
        let (now, end) = (self.now, self.now + TRANSCEIVER_DELAY);
        for (index, board) in self.boards.iter_mut().enumerate() {
            board
                .advance(&mut self.cable, &mut self.other_pairs, now, end)
                .with_context(|| format!("board {index} at {now:?}"))?;
        }
        self.pairs().for_each(|pair| pair.record(end));
        self.now = end;
        Ok(())
    }

    pub fn wait(&mut self, span: Time) -> Result<()> {
        let end = self.now + span;
        self.wait_until(Time::NEVER, |network| network.now >= end)
    }

    /// Fails if `is_done` has not held within `limit`.
    pub fn wait_until(
        &mut self,
        limit: Time,
        mut is_done: impl FnMut(&Self) -> bool,
    ) -> Result<()> {
        let deadline = self.now + limit;
        while !is_done(self) {
            if self.now > deadline {
                bail!("nothing came of {limit:?} of simulated time");
            }
            self.step()?;
        }
        Ok(())
    }

    /// Runs a program of the boards' PCs to its end. Join futures to run several PCs at once.
    pub fn run<T>(&mut self, limit: Time, program: impl Future<Output = T>) -> Result<T> {
        let alarm = Arc::new(Alarm(AtomicBool::new(true)));
        let waker = Waker::from(Arc::clone(&alarm));
        let mut program = std::pin::pin!(program);
        let mut result = None;
        self.wait_until(limit, |_| {
            if alarm.has_rung() {
                alarm.silence();
                if let Poll::Ready(value) = program.as_mut().poll(&mut Context::from_waker(&waker))
                {
                    result = Some(value);
                }
            }
            result.is_some()
        })?;
        result.context("the program did not end")
    }
}
