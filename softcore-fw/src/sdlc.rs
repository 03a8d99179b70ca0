//! The SDLC port.

use crate::register::{Read, Write};
use retrolan_platform::registers::{
    EMPTY, FRAME_ABORTED, FRAME_BAD_CRC, FRAME_GOOD, LAST_BYTE, SDLC_ADDRESS_SLOTS, SDLC_ADDRESSES,
    SDLC_PUT, SDLC_TAKE, Writable,
};
use retrolan_protocols::sdlc::{Ending, Received};

pub fn listen_for(addresses: [u8; SDLC_ADDRESS_SLOTS]) {
    for (address, index) in addresses.into_iter().zip(SDLC_ADDRESSES.0..) {
        Writable::<8>(index).write(address.into());
    }
}

#[inline(always)]
pub fn receive() -> Option<Received> {
    Some(match SDLC_TAKE.read() {
        EMPTY => return None,
        byte @ 0..EMPTY => Received::Byte(byte as u8),
        FRAME_GOOD => Received::End(Ending::Good),
        FRAME_BAD_CRC => Received::End(Ending::BadCrc),
        FRAME_ABORTED => Received::End(Ending::Aborted),
        _ => Received::End(Ending::Overrun),
    })
}

#[inline(always)]
pub fn put(byte: u8, is_last: bool) {
    SDLC_PUT.write(u32::from(byte) | if is_last { LAST_BYTE } else { 0 });
}
