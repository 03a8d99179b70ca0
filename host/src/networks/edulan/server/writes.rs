//! A station's writes: those to store, and those that its drive has refused.

use super::disks::Stored;
use super::{Origin, Server};
use retrolan_protocols::edulan::message::{Header, Refusal};

impl Server {
    /// Needs no session: the write may be from before a logout, a swap or a restart.
    pub(super) fn store(&mut self, origin: Origin, header: &Header, body: &[u8]) -> bool {
        self.refresh(self.disks.first_of(header.medium));
        let stored = self.disks.store(origin, header, body);
        let trouble = match &stored {
            Ok(Stored::InImage) => None,
            Ok(Stored::Aside(file)) => Some(format!(
                "{origin} held writes for a disk that has since been changed by another program or PC. They are kept in {}.",
                file.display()
            )),
            Err(error) => Some(format!("{origin} keeps a write that cannot be stored: {error:#}.")),
        };
        if let Some(trouble) = trouble {
            if trouble != self.last_trouble {
                self.notices.push(trouble.clone());
            }
            self.last_trouble = trouble;
            return stored.is_ok();
        }
        self.statistics.stored += 1;
        if let Some(session) =
            self.sessions.get_mut(&origin).filter(|known| known.token == header.session)
        {
            let count = session.own_writes.entry(header.medium).or_default();
            *count = count.wrapping_add(1);
        }
        true
    }

    pub(super) fn report(&mut self, origin: Origin, header: &Header) {
        let why = match Refusal::try_from(header.flags) {
            Ok(Refusal::Protected) => "the disk is write-protected",
            Ok(Refusal::DoesNotFit) => {
                "the image cannot hold it; use a raw image of that format, or an IMD file"
            }
            _ => "it could not be decoded; check the cable, and the drive type in the PC's BIOS",
        };
        let (Header { cylinder, side, .. }, disk) = (header, self.disks.name(header.medium));
        self.notices.push(format!(
            "{origin} refused a write or format of cylinder {cylinder}, side {side} of {disk}: {why}."
        ));
    }
}
