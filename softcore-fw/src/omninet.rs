//! The buffered Transporter's hardware.

use crate::register::{Read, Write};
use crate::sdlc;
use retrolan_platform::memory::WINDOW;
use retrolan_platform::registers::*;
use retrolan_protocols::omninet::transporter::{Attempt, Hardware};
use retrolan_protocols::sdlc::Received;

pub struct BufferedCard;

#[inline(always)]
fn in_buffer(address: u32) -> *mut u8 {
    (WINDOW | address & 0xFFF) as usize as *mut u8
}

impl Hardware for BufferedCard {
    #[inline(always)]
    fn read(&mut self, address: u32) -> u8 {
        // SAFETY: the buffer is mapped there, and is no memory that Rust owns.
        unsafe { in_buffer(address).read_volatile() }
    }

    #[inline(always)]
    fn write(&mut self, address: u32, value: u8) {
        // SAFETY: as for reading.
        unsafe { in_buffer(address).write_volatile(value) }
    }

    #[inline(always)]
    fn take_address_byte(&mut self) -> Option<u8> {
        u8::try_from(CARD_TAKE_CAR.read()).ok()
    }

    #[inline(always)]
    fn interrupt(&mut self) {
        CARD_INTERRUPT.write(0);
    }

    fn listen_for(&mut self, addresses: [u8; 3]) {
        sdlc::listen_for(&addresses);
    }

    fn set_flag_counts(&mut self, leading: u8, leading_ack: u8, trailing: u8) {
        OMNINET_LEADING_FLAGS.write(leading.into());
        OMNINET_ACK_FLAGS.write(leading_ack.into());
        SDLC_TRAILING_FLAGS.write(trailing.into());
    }

    #[inline(always)]
    fn receive(&mut self) -> Option<Received> {
        sdlc::receive()
    }

    #[inline(always)]
    fn line_is_idle(&mut self) -> bool {
        OMNINET_IDLE.is_set()
    }

    #[inline(always)]
    fn contend(&mut self, backoff_us: u16) {
        OMNINET_CONTEND.write(backoff_us.into());
    }

    /// Read in this order, the registers cannot show a step that has not happened.
    #[inline(always)]
    fn attempt(&mut self) -> Attempt {
        match (OMNINET_PENDING.is_set(), OMNINET_SENT.is_set()) {
            (true, true) => Attempt::Listening,
            (true, false) if OMNINET_GRANTED.is_set() => Attempt::Granted,
            (true, false) => Attempt::Waiting,
            (false, true) => Attempt::Unanswered,
            (false, false) if OMNINET_JAMMED.is_set() => Attempt::Jammed,
            (false, false) => Attempt::Deferred,
        }
    }

    #[inline(always)]
    fn withdraw(&mut self) {
        OMNINET_WITHDRAW.write(0);
    }

    #[inline(always)]
    fn acknowledge(&mut self) -> bool {
        OMNINET_ACKNOWLEDGE.write(0);
        OMNINET_ACKNOWLEDGING.is_set()
    }

    #[inline(always)]
    fn has_room(&mut self) -> bool {
        SDLC_HAS_ROOM.is_set()
    }

    #[inline(always)]
    fn put(&mut self, byte: u8, is_last: bool) {
        sdlc::put(byte, is_last);
    }

    #[inline(always)]
    fn entropy(&mut self) -> u32 {
        TIMER.read()
    }
}
