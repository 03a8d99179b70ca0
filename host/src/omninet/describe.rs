//! A frame in one line of text.

use retrolan_protocols::omninet::packet::{Packet, Short};
use retrolan_protocols::omninet::settings::Wire;
use retrolan_protocols::omninet::{BROADCAST, code};
use retrolan_protocols::sdlc::{CRC_BYTES, Ending};

const BYTES_SHOWN: usize = 16;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn excerpt(bytes: &[u8]) -> String {
    match bytes.split_at_checked(BYTES_SHOWN) {
        _ if bytes.is_empty() => "0".into(),
        Some((shown, [_, ..])) => format!("{} ({}..)", bytes.len(), hex(shown)),
        _ => format!("{} ({})", bytes.len(), hex(bytes)),
    }
}

fn node(number: u8) -> String {
    if number == BROADCAST { "all".into() } else { number.to_string() }
}

/// `bytes` includes the CRC.
pub fn describe(bytes: &[u8], ending: Ending, wire: &Wire) -> String {
    let damage = match ending {
        Ending::Good => None,
        Ending::BadCrc => Some("bad CRC"),
        Ending::Aborted => Some("aborted"),
        Ending::Overrun => Some("overrun"),
    };
    let packet = Packet::parse(&bytes[..bytes.len().saturating_sub(CRC_BYTES)], wire);
    match packet.filter(|_| damage.is_none()) {
        None => format!("{}, bytes {}", damage.unwrap_or("unknown packet"), excerpt(bytes)),
        Some(Packet::Message { header, padding, control, data }) => format!(
            "message {} > {} socket {:02X}, retry {}, parity {}, padding {}, control {}, data {}",
            header.source,
            node(header.destination),
            header.socket,
            header.retries,
            u8::from(header.parity),
            excerpt(padding),
            excerpt(control),
            excerpt(data),
        ),
        Some(Packet::Short(Short::Sync { source })) => format!("sync from {source}"),
        Some(Packet::Short(Short::Echo { destination, source })) => {
            format!("echo {source} > {}", node(destination))
        }
        Some(Packet::Short(Short::Ack { code, destination })) => {
            let meaning = match code {
                code::SUCCESS => "ack",
                code::DATA_TOO_LONG => "nak (data too long)",
                code::SOCKET_INACTIVE => "nak (socket inactive)",
                code::CONTROL_MISMATCH => "nak (control length)",
                code::ECHOED => "echo reply",
                _ => "unknown reply",
            };
            format!(
                "{meaning} {code:02X}{}",
                destination.map(|to| format!(" > {to}")).unwrap_or_default()
            )
        }
    }
}
