//! The chip, as the Transporter's program sees it.

use crate::register::{Read, Write};
use crate::sdlc;
use core::marker::PhantomData;
use retrolan_platform::registers::*;
use retrolan_protocols::omninet::settings::Settings;
use retrolan_protocols::omninet::transporter::{Attempt, Hardware};
use retrolan_protocols::sdlc::Received;

/// The old machine's side.
pub trait Host: Default {
    const PERSONALITY: &'static str;

    /// Turns its interface on.
    fn attach(settings: &Settings);
    fn is_in_reset() -> bool;
    /// Its bus cycles, those to the card's ports, and those to the ROM.
    fn cycles() -> [u32; 3];
    /// Makes a byte of its memory reachable, and says at which of the softcore's addresses.
    fn locate(address: u32) -> u32;
    /// Whether the last access to its memory went through.
    fn has_answered() -> bool;
}

#[derive(Default)]
pub struct Chip<H>(PhantomData<H>);

impl<H: Host> Chip<H> {
    #[inline(always)]
    fn access<T>(address: u32, access: impl FnOnce(*mut u8) -> T) -> Option<T> {
        let is_guests = (address as i32) < 0;
        let result =
            access(if is_guests { address } else { H::locate(address) } as usize as *mut u8);
        (is_guests || H::has_answered()).then_some(result)
    }
}

impl<H: Host> Hardware for Chip<H> {
    #[inline(always)]
    fn try_read(&mut self, address: u32) -> Option<u8> {
        // SAFETY: the window or the link's memory is mapped there; Rust owns neither.
        Self::access(address, |byte| unsafe { byte.read_volatile() })
    }

    #[inline(always)]
    fn try_write(&mut self, address: u32, value: u8) -> bool {
        // SAFETY: as for reading.
        Self::access(address, |byte| unsafe { byte.write_volatile(value) }).is_some()
    }

    #[inline(always)]
    fn take_address_byte(&mut self) -> Option<u8> {
        u8::try_from(CARD_TAKE_CAR.read()).ok()
    }

    #[inline(always)]
    fn interrupt(&mut self) {
        CARD_INTERRUPT.write(0);
    }

    fn listen_for(&mut self, addresses: [u8; 4]) {
        sdlc::listen_for(addresses);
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
