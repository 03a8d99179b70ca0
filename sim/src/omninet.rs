//! A PC's driver for the buffered Transporter, following the manual's procedure.

use crate::isa::Pc;
use retrolan_protocols::omninet::code;
use retrolan_protocols::omninet::command::{Command, Vector};

const USUAL_PORT_BASE: u16 = 0x248;
const STATUS_PORT: u16 = 0;
const COUNTER_HIGH_PORT: u16 = 0;
const CAR_PORT: u16 = 1;
const READ_PORT: u16 = 1;
const COUNTER_LOW_PORT: u16 = 2;
const DATA_PORT: u16 = 3;
const READY: u8 = 0x80;

/// The first buffer address past the boot ROM's share.
pub const VECTOR_ADDRESS: u32 = 0x400;

#[derive(Clone)]
pub struct Driver {
    pub pc: Pc,
    pub port_base: u16,
}

/// A filled socket's result record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receipt {
    pub source: u8,
    pub data_bytes: u16,
}

impl Driver {
    pub fn new(pc: Pc) -> Self {
        Self { pc, port_base: USUAL_PORT_BASE }
    }

    pub async fn seek(&self, address: u32) {
        self.pc.write_port(self.port_base + COUNTER_HIGH_PORT, (address >> 8) as u8).await;
        self.pc.write_port(self.port_base + COUNTER_LOW_PORT, address as u8).await;
    }

    pub async fn write(&self, address: u32, bytes: &[u8]) {
        self.seek(address).await;
        for &byte in bytes {
            self.pc.write_port(self.port_base + DATA_PORT, byte).await;
        }
    }

    pub async fn read(&self, address: u32, count: usize) -> Vec<u8> {
        self.seek(address).await;
        let mut bytes = Vec::with_capacity(count);
        for _ in 0..count {
            bytes.push(self.pc.read_port(self.port_base + DATA_PORT).await);
        }
        bytes
    }

    /// Also waits out the board's start, during which the bus reads as all ones.
    pub async fn wait_for_ready(&self) {
        while self.pc.read_port(self.port_base + STATUS_PORT).await & 0xF0 != READY {}
    }

    /// Gives the Transporter a vector's address.
    pub async fn strobe(&self, address: u32) {
        for &byte in &address.to_be_bytes()[1..] {
            self.wait_for_ready().await;
            self.pc.write_port(self.port_base + CAR_PORT, byte).await;
        }
    }

    pub async fn issue(&self, command: Command, result_address: u32) {
        self.write(VECTOR_ADDRESS, &Vector { command, result_address }.emit()).await;
        self.write(result_address, &[code::PENDING]).await;
        self.strobe(VECTOR_ADDRESS).await;
    }

    /// Polls a return code until it is no longer `old`.
    pub async fn wait_for_change(&self, result_address: u32, old: u8) -> u8 {
        self.seek(result_address).await;
        loop {
            let code = self.pc.read_port(self.port_base + READ_PORT).await;
            if code != old {
                return code;
            }
        }
    }

    /// Issues a command, and waits for its first return code.
    pub async fn execute(&self, command: Command, result_address: u32) -> u8 {
        self.issue(command, result_address).await;
        self.wait_for_change(result_address, code::PENDING).await
    }

    /// Waits for a ready socket to be filled.
    pub async fn wait_for_receipt(&self, result_address: u32) -> Receipt {
        self.wait_for_change(result_address, code::SOCKET_READY).await;
        let record = self.read(result_address + 1, 3).await;
        Receipt { source: record[0], data_bytes: u16::from_be_bytes([record[1], record[2]]) }
    }
}
