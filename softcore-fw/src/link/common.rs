//! The requests that every personality answers alike.

use super::{Link, Writer};
use crate::flash;
use crate::register::Read;
use retrolan_platform::registers::LINK_ERRORS;
use retrolan_platform::settings::{MAX_PAYLOAD_BYTES, Network};
use retrolan_protocols::link::{VERSION, kind, status};

pub struct Identity {
    pub personality: &'static str,
    pub network: Network,
}

impl Identity {
    /// Carries out the link's request, and returns its status. `put_counters` follows the order of
    /// `Counter`, from the second on.
    #[inline(always)]
    pub fn answer(
        &self,
        link: &Link,
        result: &mut Writer,
        put_counters: impl FnOnce(&mut Writer),
    ) -> u8 {
        match link.kind {
            kind::HELLO => self.greet(result),
            kind::COUNTERS => {
                result.put_counts(&[LINK_ERRORS.read()]);
                put_counters(result);
            }
            kind::STORE_SETTINGS if self.network != Network::None => {
                return self.store_settings(link);
            }
            kind::RESTART => {}
            _ => return status::UNKNOWN_KIND,
        }
        status::DONE
    }

    #[inline(never)]
    fn greet(&self, result: &mut Writer) {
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
    fn store_settings(&self, link: &Link) -> u8 {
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
