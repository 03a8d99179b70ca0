//! The words that every network's one-line summaries share.

use retrolan_protocols::sdlc::Ending;

const BYTES_SHOWN: usize = 16;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The length, and the first bytes.
pub fn excerpt(bytes: &[u8]) -> String {
    match bytes.split_at_checked(BYTES_SHOWN) {
        _ if bytes.is_empty() => "0".into(),
        Some((shown, [_, ..])) => format!("{} ({}..)", bytes.len(), hex(shown)),
        _ => format!("{} ({})", bytes.len(), hex(bytes)),
    }
}

pub fn damage(ending: Ending) -> Option<&'static str> {
    match ending {
        Ending::Good => None,
        Ending::BadCrc => Some("bad CRC"),
        Ending::Aborted => Some("aborted"),
        Ending::Overrun => Some("overrun"),
    }
}

/// For a frame that is damaged, or that the network has no such packet as.
pub fn of_unknown(bytes: &[u8], ending: Ending) -> String {
    format!("{}, bytes {}", damage(ending).unwrap_or("unknown packet"), excerpt(bytes))
}
