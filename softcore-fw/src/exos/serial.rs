//! The serial port. STATUS OUT is high while its main buffer has room.

use crate::link::{Reader, Writer};
use crate::register::{Read, Write};
use crate::timer;
use retrolan_platform::exos::SERIAL_IS_OPEN;
use retrolan_platform::registers::*;
use retrolan_protocols::exos::hardware::Heard;
use retrolan_protocols::exos::serial::SerialBuffer;

/// For an input to follow an output that it is joined to.
const ECHO_US: u32 = 20;

#[derive(Default)]
pub struct Serial {
    pub is_open: bool,
    pub buffer: SerialBuffer,
}

impl Serial {
    /// Not on a network lead, where an open port would hold DATA low for everybody.
    pub fn open(&mut self, format: u8) -> bool {
        let was_high = !EXOS_DATA_IS_LOW.is_set();
        EXOS_SERIAL.write(SERIAL_IS_OPEN | u32::from(format));
        timer::wait_us(ECHO_US);
        self.is_open = true;
        if was_high && EXOS_DATA_IS_LOW.is_set() {
            self.close();
        }
        self.show_readiness();
        self.is_open
    }

    /// What has been received stays.
    pub fn close(&mut self) {
        if core::mem::take(&mut self.is_open) {
            EXOS_SERIAL.write(0);
            EXOS_WITHDRAW.write(0);
            self.show_readiness();
        }
    }

    pub fn hear(&mut self, heard: Heard) {
        match heard {
            Heard::Byte { byte, .. } => self.buffer.push(byte),
            Heard::Damaged(_) => self.buffer.damaged = self.buffer.damaged.wrapping_add(1),
            Heard::StatusRose => {}
        }
        self.show_readiness();
    }

    /// How many there was room for.
    pub fn write(&mut self, bytes: Reader) -> u8 {
        let fitting = bytes.take(u8::MAX.into()).take_while(|_| EXOS_HAS_ROOM.is_set());
        fitting.fold(0, |count, byte| {
            EXOS_PUT.write(byte.into());
            count + 1
        })
    }

    pub fn report(&mut self, is_reading: bool, result: &mut Writer) {
        result.put(&self.buffer.overruns.to_le_bytes());
        result.put(&self.buffer.damaged.to_le_bytes());
        if is_reading {
            result.put(self.buffer.take_all());
            self.show_readiness();
        }
    }

    fn show_readiness(&self) {
        EXOS_NOT_READY.write((self.is_open && !self.buffer.is_ready()).into());
    }
}
