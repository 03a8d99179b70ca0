//! A PC's driver that speaks to the card's data port itself, at the bus's full speed.

use crate::isa::Pc;
use retrolan_protocols::cluster::request::{ANSWER_BYTES, Answer, Request};
use retrolan_protocols::cluster::settings::Settings;

pub mod status {
    pub const TO_CARD: u8 = 0x80;
    pub const FAILED: u8 = 0x40;
    pub const VIRTUAL_FRAME: u8 = 0x10;
    pub const FIFO_FRAME: u8 = 0x08;
    pub const NO_DATA: u8 = 0x04;
    pub const CARD_IS_FULL: u8 = 0x02;
}

#[derive(Clone)]
pub struct Driver {
    pub pc: Pc,
    pub base: u16,
}

impl Driver {
    pub fn new(pc: Pc, adapter: u8) -> Self {
        Self { pc, base: Settings::port_base(adapter) }
    }

    pub async fn status(&self) -> u8 {
        self.pc.read_port(self.base).await
    }

    /// Whether the card wants bytes, rather than has some. It also waits out the board's start.
    async fn await_turn(&self) -> bool {
        use status::*;
        loop {
            match self.status().await & (TO_CARD | FAILED | NO_DATA | CARD_IS_FULL) {
                0 => return false,
                bits if bits == TO_CARD | NO_DATA => return true,
                _ => {}
            }
        }
    }

    async fn put(&self, bytes: &[u8]) {
        for &byte in bytes {
            self.pc.write_port(self.base + 1, byte).await;
        }
    }

    async fn take(&self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte = self.pc.read_port(self.base + 1).await;
        }
    }

    /// `data` are sent only if the card asks for them.
    pub async fn execute(&self, request: Request, data: &[u8]) -> (Answer, Vec<u8>) {
        self.await_turn().await;
        self.put(&request.emit()).await;
        if self.await_turn().await {
            self.put(data).await;
            self.await_turn().await;
        }
        let mut answer = [0; ANSWER_BYTES];
        self.take(&mut answer).await;
        let answer = Answer::parse(&answer);
        let mut data = vec![0; answer.length.into()];
        if !data.is_empty() {
            self.await_turn().await;
            self.take(&mut data).await;
        }
        // Until then the status may still show the frame that was just taken.
        self.await_turn().await;
        (answer, data)
    }

    /// Returns the code.
    pub async fn give(&self, command: u8, destination: u8, data: &[u8]) -> u8 {
        self.execute(Request::new(command, destination, data.len()), data).await.0.code
    }
}
