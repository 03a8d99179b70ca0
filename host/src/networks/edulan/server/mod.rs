//! The file server: a frame from a station in, the frames that answer it out.

mod disk;
mod disks;
mod ledger;
mod mounting;
mod session;
mod tracks;
mod writes;

use super::catalog::{Catalog, Placement};
use crate::image::Geometry;
use anyhow::{Context, Result};
use disks::Disks;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use retrolan_protocols::edulan::SERVER;
use retrolan_protocols::edulan::message::{Header, Kind, Status};
use retrolan_protocols::edulan::relay::OWN_DRIVE;
use serde::{Deserialize, Serialize};
use session::Session;
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Origin {
    pub board: usize,
    pub ray: u8,
    pub station: u8,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { board, ray, station } = *self;
        match ray {
            OWN_DRIVE => write!(formatter, "The drive of board {}", board + 1),
            _ => write!(formatter, "Station {station} (board {}, ray {})", board + 1, ray + 1),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub tracks_fetched: u64,
    /// Sectors written and tracks formatted.
    pub stored: u64,
    /// Requests that were answered from memory.
    pub duplicates: u64,
}

pub struct Server {
    catalog: Catalog,
    disks: Disks,
    sessions: BTreeMap<Origin, Session>,
    /// Disks that have just been swapped in, and when each appears.
    arriving: Vec<(Placement, Duration)>,
    /// How long a drive stays empty in a swap. DOS without a change line trusts a disk for 2 s.
    pub swap_pause: Duration,
    pub statistics: Statistics,
    notices: Vec<String>,
    last_trouble: String,
    now: Duration,
    random: ChaCha8Rng,
}

fn frame(header: Header, body: &[u8]) -> Vec<u8> {
    [&header.emit(), body].concat()
}

impl Server {
    /// Each start needs a new `seed`, or drives would trust what they cached before it.
    pub fn new(catalog: Catalog, seed: u64) -> Result<Self> {
        Self::with_geometry(catalog, seed, None)
    }

    /// The geometry overrules what raw images say. In a classroom it is only for those that cannot
    /// be opened without one.
    pub fn with_geometry(catalog: Catalog, seed: u64, geometry: Option<Geometry>) -> Result<Self> {
        let (mut disks, mut random) = (Disks::default(), ChaCha8Rng::seed_from_u64(seed));
        disks.geometry = geometry;
        Ok(Self {
            notices: disks.open_only(&catalog, random.random())?,
            catalog,
            disks,
            sessions: BTreeMap::new(),
            arriving: Vec::new(),
            swap_pause: Duration::from_millis(2500),
            statistics: Statistics::default(),
            last_trouble: String::new(),
            now: Duration::ZERO,
            random,
        })
    }

    /// Puts bytes on a disk from its first sector on, as if a station had. Opened with them in
    /// it, an image might be taken for the kind of file that they are.
    pub fn fill(&mut self, medium: u32, bytes: &[u8]) -> Result<()> {
        let disk = self.disks.get(medium).context("no such disk is served")?;
        let floppy = disk.floppy.as_mut().map_err(|why| anyhow::anyhow!("{why}"))?;
        tracks::fill(floppy, bytes)?;
        disk.ledger.adopt(floppy);
        disk.revision = disk.revision.wrapping_add(1);
        Ok(())
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Swaps disks, users and applications. After a failure the old ones are still served.
    pub fn replace_catalog(&mut self, new: Catalog) -> Result<()> {
        let opened = self.disks.open_only(&new, self.random.random());
        if opened.is_err() {
            self.disks.open_only(&self.catalog, self.random.random())?;
        }
        self.notices.extend(opened?);
        let swapped_in =
            new.placements.iter().filter(|each| !self.catalog.placements.contains(each));
        self.arriving.extend(swapped_in.map(|each| (each.clone(), self.now + self.swap_pause)));
        for session in self.sessions.values_mut() {
            if session.user.as_ref().is_some_and(|user| !new.users.contains(user)) {
                session.log_out();
            }
        }
        self.catalog = new;
        Ok(())
    }

    /// Notices changed images that no drive is asking about.
    pub fn look_at_files(&mut self) {
        let media = Vec::from_iter(self.catalog.placements.iter().map(|each| each.medium));
        media.into_iter().for_each(|medium| self.refresh(medium));
    }

    fn refresh(&mut self, first: u32) {
        let Some(disk) = self.disks.get(first) else { return };
        let before = disk.medium(first);
        self.notices.extend(disk.refresh(self.now));
        if disk.medium(first) != before {
            let swapped = self.catalog.placements.iter().filter(|each| each.medium == first);
            self.arriving.extend(swapped.map(|each| (each.clone(), self.now + self.swap_pause)));
        }
    }

    /// What has happened that whoever runs the server should know.
    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// `request` and the replies are without their CRCs.
    pub fn handle(&mut self, board: usize, ray: u8, request: &[u8], now: Duration) -> Vec<Vec<u8>> {
        self.now = self.now.max(now);
        self.arriving.retain(|&(_, appears_at)| appears_at > self.now);
        let Some((header, body)) = request.split_first_chunk() else { return Vec::new() };
        let header = Header::parse(header);
        if header.destination != SERVER || !(1..SERVER).contains(&header.source) {
            return Vec::new();
        }
        let origin = Origin { board, ray, station: header.source };
        let reply = Header { destination: header.source, source: SERVER, flags: 0, ..header };
        let done = |status: Status| {
            frame(Header { flags: status.into(), ..reply.of_kind(Kind::DONE) }, &[])
        };

        let mut session =
            self.sessions.get_mut(&origin).filter(|known| known.token == header.session);
        let is_known = session.is_some();
        if let Some(session) = &mut session {
            session.heard_at = self.now;
            session.last_exchange.take_if(|(last, _)| last != request);
            if let Some((_, reply)) = &session.last_exchange {
                self.statistics.duplicates += 1;
                return vec![reply.clone()];
            }
        }
        let answer = match header.kind() {
            Kind::MOUNT => return vec![self.mount(origin, reply, is_known)],
            Kind::FETCH | Kind::MESSAGE if !is_known => return vec![done(Status::STALE)],
            Kind::FETCH => {
                return self.fetch(origin, reply, body).unwrap_or_else(|why| vec![done(why)]);
            }
            Kind::WRITE | Kind::FORMAT if self.store(origin, &header, body) => done(Status::OK),
            Kind::WRITE | Kind::FORMAT => return vec![done(Status::NOT_STORED)],
            Kind::MESSAGE => match self.answer(origin, body) {
                Some(answer) => frame(reply.of_kind(Kind::ANSWER), &answer),
                None => done(Status::MALFORMED),
            },
            Kind::REPORT => {
                self.report(origin, &header);
                done(Status::OK)
            }
            _ => done(Status::MALFORMED),
        };
        if let Some(session) = self.sessions.get_mut(&origin).filter(|_| is_known) {
            session.last_exchange = Some((request.into(), answer.clone()));
        }
        vec![answer]
    }

    fn answer(&mut self, origin: Origin, request: &[u8]) -> Option<Vec<u8>> {
        let session = self.sessions.get_mut(&origin)?;
        let before = session.user.clone();
        let answer = session.answer(request, &self.catalog);
        if let Some(user) = session.user.clone().filter(|user| before.as_ref() != Some(user)) {
            self.notices.push(format!("{origin}: {} has logged in.", user.name));
            let others = self.sessions.iter_mut().filter(|(other, _)| **other != origin);
            others
                .filter(|(_, other)| other.user.as_ref() == Some(&user))
                .for_each(|(_, other)| other.log_out());
        }
        answer
    }
}
