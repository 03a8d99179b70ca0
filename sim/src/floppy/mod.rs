//! A PC's floppy system: its BIOS, a uPD765 with a data separator, and the 34-pin cable, at whose
//! far end is a Verilated board or a model of a real drive.
//!
//! It follows the controller's documented behaviour, and uses none of the product's code.

mod bios;
mod controller;
mod real_drive;
mod separator;
mod signal;
mod wiring;

pub use bios::{Bios, status};
pub use controller::{Command, Controller, Fault, Habits};
pub use real_drive::RealDrive;
pub use signal::Signal;
pub(crate) use wiring::Wiring;
pub use wiring::{BoardCable, RECORDED};

use crate::time::Time;

/// The controller's lines, each set while it is active.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs {
    pub select: bool,
    pub motor: bool,
    pub inward: bool,
    pub step: bool,
    pub write_gate: bool,
    pub side: bool,
}

/// The drive's slow lines, each set while it is active.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub track0: bool,
    pub protect: bool,
    pub pin2: bool,
    pub pin34: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    Index,
    Pulse,
}

/// The controller's end of the cable.
#[expect(async_fn_in_trait, reason = "a simulation runs on one thread")]
pub trait Cable {
    fn now(&self) -> Time;
    fn status(&self) -> Status;
    fn set(&self, outputs: Outputs);
    /// Pulses on the write data line, at these times, in place of any still to come.
    fn write(&self, pulses: Vec<Time>);
    /// The next leading edge, with its time; none if `until` comes first.
    async fn listen(&self, until: Time) -> Option<(Time, Heard)>;
    async fn wait_until(&self, time: Time);

    async fn wait(&self, span: Time) {
        self.wait_until(self.now() + span).await;
    }
}
