//! The Enterprise's network and serial port from the modern end.

mod checker;
mod commands;
#[cfg(feature = "sim")]
mod decode;
pub mod describe;
pub mod folder;
#[cfg(feature = "sim")]
pub mod frames;
mod handout;
mod module;
pub mod outbox;
pub mod rate;
pub mod serial;
pub mod server;
#[cfg(feature = "sim")]
mod simulated;
pub mod station;
#[cfg(feature = "sim")]
pub mod transfer;

#[cfg(feature = "sim")]
pub use simulated::{board, boards, network_cable, serial_boards, serial_cable};

use crate::link::Identity;
use crate::network::finding::{Count, Finding};
use crate::network::serving::Server;
use crate::network::{Id, Network};
use anyhow::Result;
use retrolan_protocols::exos::timing::RATES;
use retrolan_protocols::frame::Frame;

/// At the usual baud code.
pub const BITS_PER_SECOND: u32 = RATES[15].baud;

pub struct Exos;

impl Network for Exos {
    const ID: Id = Id::Exos;
    const TITLE: &str = "Enterprise EXOS";
    const UNANSWERED: (&str, &str) = (
        "blocks that were not acknowledged",
        "normal while a machine is not reading; otherwise check the machine numbers, --baud and --speed",
    );
    const EXAMPLES: &[&str] = &[
        "serve exos homework --hand-out lesson.bas --to all",
        "exos send game.bas --to 2",
        "exos receive game.bas",
        "exos serial --baud 9600",
    ];
    #[cfg(feature = "sim")]
    const SIMULATED: crate::simulation::Simulated = simulated::SIMULATED;

    type Settings = commands::config::Options;
    type Serve = commands::serve::Arguments;
    type Commands = commands::Arguments;

    fn describe(frame: &Frame, _: &[u8]) -> String {
        describe::describe(&frame.bytes, frame.ending)
    }

    fn diagnose(_: &Identity, _: Count) -> Vec<Finding> {
        // The Enterprise is only on the cable, which `doctor` looks at for every network.
        Vec::new()
    }

    fn serve(arguments: Self::Serve) -> Result<Box<dyn Server>> {
        commands::serve::start(arguments)
    }

    fn run(commands: Self::Commands) -> Result<()> {
        commands::run(&commands)
    }
}
