//! The Transporter's program: it takes commands from its host and packets from the line.
//!
//! `receiver` and `sender` have deadlines, the tightest being an acknowledgement within the
//! sender's twelve trailing flags. `commands` has none.

mod commands;
mod hardware;
mod internals;
mod parity;
mod receiver;
mod sender;

pub use hardware::{Attempt, Hardware};

use super::command::Transfer;
use super::settings::{Settings, Wire};
use crate::random::Random;
use internals::Internals;
use parity::ParityTable;
use receiver::Reception;
use sender::Job;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SocketState {
    Inactive,
    Ready,
    Filled,
}

/// A copy of the Setup Receive vector, which the host is free to overwrite.
#[derive(Clone, Copy, Debug)]
struct ReceiveSocket {
    state: SocketState,
    result_address: u32,
    buffer: Transfer,
}

pub struct Transporter<H: Hardware> {
    hardware: H,
    node: u8,
    wire: Wire,
    sockets: [ReceiveSocket; 4],
    parity: ParityTable,
    internals: Internals,
    random: Random,
    reception: Reception,
    job: Option<Job>,
    /// The vector address's bytes so far, below a marker bit.
    vector_address: u32,
}

impl<H: Hardware> Transporter<H> {
    /// Starts as the original does at power-up, with its Syncs.
    pub fn power_up(hardware: H, settings: &Settings) -> Self {
        let inactive = ReceiveSocket {
            state: SocketState::Inactive,
            result_address: 0,
            buffer: Transfer::default(),
        };
        let mut transporter = Self {
            hardware,
            node: settings.node,
            wire: settings.wire,
            sockets: [inactive; 4],
            parity: ParityTable::default(),
            internals: Internals::default(),
            random: Random::new(settings.node),
            reception: Reception::default(),
            job: None,
            vector_address: 1,
        };
        transporter.hardware.listen_for([
            settings.node,
            settings.wire.ack_marker,
            settings.wire.sync_marker,
        ]);
        transporter.initialize(None);
        transporter
    }

    /// Does whatever can be done now. It never waits.
    #[inline(always)]
    pub fn poll(&mut self) {
        // The attempt is read first: whatever ended it is then sure to be among the bytes.
        let attempt = self.hardware.attempt();
        if let Some(received) = self.hardware.receive() {
            self.on_received(received, attempt);
        } else if self.job.is_some() {
            self.advance_job(attempt);
        } else if !self.reception.is_storing()
            && let Some(byte) = self.hardware.take_address_byte()
        {
            self.on_address_byte(byte);
        }
    }

    /// The return code is written last, so that a host that sees it can trust the rest.
    fn report(&mut self, result_address: u32, code: u8) {
        self.hardware.write(result_address, code);
        self.hardware.interrupt();
    }
}
