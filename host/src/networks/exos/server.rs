//! The teacher's machine: it collects what the class sends, and hands a file out meanwhile.

use super::folder::{Folder, Saved};
use super::handout::{Handout, Turn};
use super::outbox::Outbox;
use super::station::{News, Station};
use crate::capture::summary::excerpt;
use anyhow::Result;
use retrolan_protocols::exos::{BROADCAST, LAST_MACHINE};

use std::collections::VecDeque;

#[derive(Debug, PartialEq, Eq)]
pub enum Notice {
    Saved(Saved),
    HandedOut { destination: u8 },
}

pub struct Server {
    station: Station,
    folder: Folder,
    /// The first has its turn until it is done or does not answer.
    handouts: VecDeque<Handout>,
}

impl Server {
    pub fn new(mut station: Station, folder: Folder, handouts: Vec<Outbox>) -> Result<Self> {
        station.keep_leftovers();
        (1..=LAST_MACHINE).try_for_each(|machine| station.open(machine))?;
        Ok(Self { station, folder, handouts: handouts.into_iter().map(Handout::new).collect() })
    }

    /// Takes a few milliseconds.
    pub fn step(&mut self) -> Result<Vec<Notice>> {
        let mut notices = Vec::new();
        let now = self.station.now();
        let news = match self.handouts.iter().position(|handout| !handout.is_resting(now)) {
            Some(place) => {
                self.handouts.rotate_left(place);
                self.hand_out(&mut notices)?
            }
            None => self.station.poll()?,
        };
        if let Some(block) = news.block {
            log::debug!("Machine {}: a block of bytes {}", block.source, excerpt(&block.data));
            self.handouts.iter_mut().for_each(|handout| handout.hear(&block, now));
            notices.extend(self.folder.store(&block)?.map(Notice::Saved));
        }
        Ok(notices)
    }

    fn hand_out(&mut self, notices: &mut Vec<Notice>) -> Result<News> {
        let others_wait = self.handouts.iter().skip(1).any(|other| !other.has_been_delivered);
        let handout = &mut self.handouts[0];
        let ((news, turn), destination) =
            (handout.step(&mut self.station, others_wait)?, handout.destination());
        notices.extend((turn == Turn::Delivered).then_some(Notice::HandedOut { destination }));
        match turn {
            Turn::GoesOn => {}
            Turn::Delivered if destination == BROADCAST => drop(self.handouts.pop_front()),
            Turn::Delivered | Turn::Passes => self.handouts.rotate_left(1),
        }
        Ok(news)
    }

    /// For what is no part of serving.
    pub(super) fn station(&mut self) -> &mut Station {
        &mut self.station
    }

    /// Who has not had all of the file.
    pub fn still_waiting(&self) -> impl Iterator<Item = u8> {
        self.handouts.iter().filter(|handout| !handout.has_been_delivered).map(Handout::destination)
    }

    /// Saves all that was acknowledged, finished or not.
    pub fn stop(mut self) -> Result<Vec<Saved>> {
        let mut saved = Vec::new();
        for block in self.station.leave()? {
            saved.extend(self.folder.store(&block)?);
        }
        saved.extend(self.folder.close()?);
        Ok(saved)
    }
}
