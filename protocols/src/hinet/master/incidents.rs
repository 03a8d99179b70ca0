//! Errors, denials and logouts, kept until the host can be told.

use super::memory::COMMAND;
use super::{Master, Wait};
use crate::hinet::link::{Incident, Trouble};
use crate::hinet::node::Node;
use crate::hinet::{SECTOR_BYTES, user};

impl Master {
    #[inline(never)]
    pub(super) fn note(&mut self, node: &mut impl Node, trouble: Trouble) {
        self.has_outcome = true;
        if let Some(waiting) = &mut self.incident {
            waiting.untold = waiting.untold.saturating_add(1);
            return;
        }
        let command = core::array::from_fn(|offset| node.load(COMMAND + offset as u32));
        self.incident = Some(Incident { trouble, user: self.user, untold: 0, command });
    }

    /// `bytes` is None for silence, and 0 for a damaged frame.
    #[inline(never)]
    pub(super) fn note_wrong_reply(
        &mut self,
        node: &mut impl Node,
        wait: Wait,
        bytes: Option<u16>,
    ) {
        if matches!(wait, Wait::MimicReady | Wait::MimicStored) {
            self.user = user::MIMIC;
        }
        let is_sector = matches!(wait, Wait::Sector | Wait::DeniedSector);
        let trouble = match bytes {
            None => Trouble::LATE,
            Some(0) => Trouble::CRC,
            Some(bytes) if bytes > if is_sector { SECTOR_BYTES } else { 1 } => Trouble::OVR,
            Some(_) => Trouble::SYNC,
        };
        self.note(node, trouble);
    }

    pub fn take_incident(&mut self) -> Option<Incident> {
        self.incident.take()
    }
}
