//! What `serve hinet` says while it runs.

use crate::networks::hinet::describe::command_name;
use crate::networks::hinet::disk::name::Name;
use crate::networks::hinet::server::login::Honour;
use crate::networks::hinet::server::{CopyState, Notice};
use retrolan_protocols::hinet::link::{Incident, Trouble};
use retrolan_protocols::hinet::{Access, Command, user};

pub fn tell_of_copy(copy: CopyState) {
    match copy {
        CopyState::Unchecked => {}
        CopyState::CatchingUp => {
            log::info!("The mimic's copy is being compared with the master's.")
        }
        CopyState::Same => log::info!("The mimic's copy is the same as the master's."),
        CopyState::Other => log::warn!(
            "The mimic's copy is not the master's and cannot catch up; give it a fresh copy."
        ),
        CopyState::Uncheckable => {
            log::info!("The mimic is not retrolan's, so its copy cannot be compared.")
        }
    }
}

pub fn tell(notice: Notice, is_mimic: bool) {
    match notice {
        Notice::LoggedIn { user, name, honour } => {
            let remark = match Honour(honour).of_known_machine() {
                Honour::LOGIN_PLEASE => ", with an unknown name or password",
                Honour::OS_MENU | Honour::NOTHING => ", but no OS in the table suits it",
                _ => "",
            };
            log::info!("{name} is user {user}{remark}.");
        }
        Notice::Refused { user, command, reason } => {
            log::info!("User {user}, {}: {reason}.", command_name(command));
        }
        Notice::Spooled(path) => log::info!("Printed to {}.", path.display()),
        Notice::SpoolFailed(reason) => log::info!("A print job waits: {reason}."),
        Notice::Mimic { is_online: true } if is_mimic => {
            log::info!("The master is polling this mimic.")
        }
        Notice::Mimic { is_online: false } if is_mimic => {
            log::warn!("The master has stopped polling; this copy may fall behind.")
        }
        Notice::Mimic { is_online } => {
            log::info!("The mimic is {}-line.", if is_online { "on" } else { "off" });
        }
        Notice::MimicRefused(access) => {
            log::info!(
                "The mimic refused a sector of partition {}; give it a fresh copy.",
                access.partition
            );
        }
        Notice::Restarted => {
            log::info!("The board has started afresh; stations must log in again.")
        }
    }
}

/// An error has the original's name for it, and the command in hexadecimal as the original gave it.
pub fn describe_incident(incident: Incident, name: Option<&Name>) -> String {
    let Incident { trouble, user, untold, command } = incident;
    let who = match name {
        _ if user == user::MIMIC => "The mimic".into(),
        Some(name) => format!("User {user} {name}"),
        None => format!("User {user}"),
    };
    let error = |kind: &str, meaning: &str| {
        let length = Command(command[0]).length().map_or(command.len(), usize::from);
        let bytes = Vec::from_iter(command.iter().take(length).map(|byte| format!(" {byte:02X}")));
        let exchange = if user == user::MIMIC {
            String::new()
        } else {
            format!(" Command:{}.", bytes.concat())
        };
        format!("{who}: {kind} net error; {meaning}.{exchange}")
    };
    let what = match trouble {
        Trouble::LATE => error("LATE", "a frame did not come"),
        Trouble::CRC => error("CRC", "a frame was damaged"),
        Trouble::OVR => error("OVR", "a frame was too long"),
        Trouble::DENIED if Command(command[0]) == Command::SPOOL => {
            format!("{who} may not spool there.")
        }
        Trouble::DENIED => {
            let Access { partition, volume, .. } = Access::parse(&command);
            format!(
                "{who} may not write to partition {partition} of volume {volume}, because of its mode."
            )
        }
        Trouble::LOGGED_OUT => format!("{who} has logged out."),
        Trouble::SILENT => format!("{who} has stopped answering, and is logged out."),
        _ => error("SYNC", "a frame was not what was due"),
    };
    if untold == 0 { what } else { format!("{what} {untold} more such things followed at once.") }
}
