//! Which disk a station finds in each drive, and the tracks that it fetches from it.

use super::session::Session;
use super::{Origin, Server, frame, tracks};
use crate::networks::edulan::catalog::{Access, Application, Placement};
use rand::Rng;
use retrolan_protocols::edulan::message::{Header, Kind, Mounted, Status};
use std::time::Duration;

/// A drive that has been silent for this long no longer keeps others from writing.
const WRITER_LAPSE: Duration = Duration::from_secs(3);
/// Fewer might be one drive whose replies came late.
const CLASHES_OF_TWINS: u32 = 3;

impl Server {
    fn visible_to(&self, origin: Origin) -> impl Iterator<Item = &Placement> {
        let session = self.sessions.get(&origin);
        self.catalog.placements.iter().filter(move |placement| {
            session.is_some_and(|session| session.may_see(&placement.access, origin.station))
                && !self.arriving.iter().any(|(arriving, _)| arriving == *placement)
        })
    }

    fn start_session(&mut self, origin: Origin, unknown_token: u32) {
        let token = self.random.random_range(1..=u32::MAX);
        let mut session = Session { token, heard_at: self.now, ..Session::default() };
        match self.sessions.get(&origin) {
            None => self.notices.push(format!("{origin} is on.")),
            Some(old) => {
                let is_clash = unknown_token != 0 && unknown_token == old.ousted_token;
                session.ousted_token = old.token;
                session.clashes = old.clashes.saturating_add(is_clash.into());
                if is_clash && session.clashes == CLASHES_OF_TWINS {
                    self.notices.push(format!(
                        "{origin} is two drives, which log each other out; give one another number with `retrolan config --node N`."
                    ));
                }
            }
        }
        self.sessions.insert(origin, session);
    }

    fn in_drive(&self, origin: Origin, drive: u8) -> Option<Placement> {
        let session = self.sessions.get(&origin)?;
        self.visible_to(origin)
            .find(|each| session.drive_of(each, &self.catalog) == Some(drive))
            .cloned()
    }

    pub(super) fn mount(&mut self, origin: Origin, reply: Header, is_known: bool) -> Vec<u8> {
        if !is_known {
            self.start_session(origin, reply.session);
        }
        if let Some(placement) = self.in_drive(origin, reply.index) {
            self.refresh(placement.medium);
        }
        let placement = self.in_drive(origin, reply.index);

        let medium = placement.as_ref().map_or(0, |placement| placement.medium);
        let writer = self.disks.get(medium).and_then(|disk| disk.writer).filter(|&writer| {
            self.sessions.get(&writer).is_some_and(|other| self.now - other.heard_at < WRITER_LAPSE)
                && self.visible_to(writer).any(|each| each.medium == medium)
        });
        let session = &self.sessions[&origin];
        let mut mounted = Mounted { session: session.token, ..Mounted::default() };
        let mut header = Header { medium: 0, ..reply.of_kind(Kind::MOUNTED) };
        if let Some((disk, placement)) = self.disks.get(medium).zip(placement)
            && let Ok(floppy) = &disk.floppy
        {
            let is_its =
                |each: &Application| placement.access == Access::Application(each.name.clone());
            disk.writer = writer.or(Some(origin));
            let is_protected = floppy.protection().is_some() || disk.writer != Some(origin);
            if !is_protected {
                disk.ledger.hand_to(origin, floppy);
            }
            header.medium = disk.medium(medium);
            mounted = Mounted {
                revision: disk
                    .revision
                    .wrapping_sub(*session.own_writes.get(&header.medium).unwrap_or(&0)),
                application: self
                    .catalog
                    .applications
                    .iter()
                    .position(is_its)
                    .map_or(0, |place| place as u8 + 1),
                density: floppy.density(),
                cylinders: floppy.cylinders(),
                is_protected,
                has_fixed_layout: floppy.has_fixed_layout(),
                ..mounted
            };
        }
        frame(header, &mounted.emit())
    }

    pub(super) fn fetch(
        &mut self,
        origin: Origin,
        reply: Header,
        body: &[u8],
    ) -> Result<Vec<Vec<u8>>, Status> {
        let wanted = u32::from_le_bytes(*body.first_chunk().ok_or(Status::MALFORMED)?);
        let first = self.disks.first_of(reply.medium);
        let is_visible = self.visible_to(origin).any(|each| each.medium == first);
        let disk =
            self.disks.get(first).filter(|disk| is_visible && disk.medium(first) == reply.medium);
        let floppy = disk.and_then(|disk| disk.floppy.as_ref().ok()).ok_or(Status::STALE)?;
        self.statistics.tracks_fetched += u64::from(wanted == u32::MAX);
        let parts = tracks::parts(floppy.track(reply.cylinder, reply.side), wanted).into_iter();
        Ok(parts
            .map(|(kind, index, body)| frame(Header { index, ..reply.of_kind(kind) }, &body))
            .collect())
    }
}
