//! The requests that every personality answers alike.

use super::{Link, Writer};
use crate::flash;
use crate::register::{Read, Write};
use retrolan_platform::CLOCKS_PER_US;
use retrolan_platform::registers::{LINK_IS_SENDING, RESTART, TIMER};
use retrolan_platform::settings::{MAX_PAYLOAD_BYTES, Network};
use retrolan_protocols::link::{VERSION, status};

pub struct Identity {
    pub personality: &'static str,
    pub network: Network,
}

impl Identity {
    #[inline(never)]
    pub fn greet(&self, result: &mut Writer) {
        result.put_byte(VERSION);
        let mut put_field = |bytes: &[u8]| {
            result.put_byte(bytes.len() as u8);
            result.put(bytes);
        };
        put_field(self.personality.as_bytes());
        put_field(env!("CARGO_PKG_VERSION").as_bytes());
        flash::with_settings(self.network, put_field);
    }

    #[inline(never)]
    pub fn store_settings(&self, link: &Link) -> u8 {
        let (arguments, mut buffer) = (link.arguments(), [0; MAX_PAYLOAD_BYTES]);
        let Some(payload) = buffer.get_mut(..arguments.remaining as usize) else {
            return status::MALFORMED;
        };
        payload.iter_mut().zip(arguments).for_each(|(byte, value)| *byte = value);
        if flash::store_settings(self.network, payload) {
            status::DONE
        } else {
            status::FLASH_FAILED
        }
    }
}

impl Link {
    /// Once the reply has left the UART.
    pub fn restart() {
        while LINK_IS_SENDING.is_set() {}
        let sent_at = TIMER.read();
        while TIMER.read().wrapping_sub(sent_at) < 10 * CLOCKS_PER_US {}
        RESTART.write(0);
    }
}
