//! What the host and a board say to each other over USB. `docs/link.md` describes it in full.
//!
//! The host sends one request and waits for its reply, which is all the flow control there is.
//! It repeats a request that gets none; the board answers a repeat with the same reply.

use crate::sdlc::{Ending, Received};

pub const VERSION: u8 = 1;

/// A request starts with its sequence number and its kind.
pub const REQUEST_HEADER_BYTES: usize = 2;
pub const REPLY_HEADER_BYTES: usize = 7;

codes! {
    /// What a request asks for.
    pub Kind in kind {
        HELLO = 0x00,
        COUNTERS = 0x01,
        STORE_SETTINGS = 0x02,
        RESTART = 0x03,
        SNIFF = 0x04,
        OMNINET_JOIN = 0x10,
        OMNINET_SEND = 0x11,
        OMNINET_ECHO = 0x12,
        OMNINET_RECEIVE = 0x13,
        EDULAN_RELAY = 0x20,
        CLUSTER_JOIN = 0x30,
        CLUSTER_COMMAND = 0x31,
        HINET_BEGIN = 0x40,
        HINET_SERVE = 0x41,
        HINET_READ_TABLE = 0x42,
        HINET_WRITE_TABLE = 0x43,
        HINET_CALLS = 0x44,
        EXOS_JOIN = 0x50,
        EXOS_CHANNEL = 0x51,
        EXOS_CLEAR = 0x52,
        EXOS_SEND = 0x53,
        EXOS_POLL = 0x54,
        EXOS_OPEN_SERIAL = 0x55,
        EXOS_SERIAL = 0x56,
        EXOS_RATE = 0x57,
        PROBE = 0x60,
    }
}

codes! {
    /// What `Kind::PROBE` does with a pin.
    pub PinOrder in probe {
        RELEASE = 0,
        LOW = 2,
        HIGH = 3,
    }
}

codes! {
    /// How a request has ended.
    pub Status in status {
        DONE = 0,
        UNKNOWN_KIND = 1,
        MALFORMED = 2,
        /// The board has restarted, or has heard nothing from the host for two seconds.
        NOT_JOINED = 3,
        /// The board's own card has that node number.
        NODE_IN_USE = 4,
        FLASH_FAILED = 5,
        /// An Enterprise's network and serial port share their lines.
        OTHER_DEVICE_IS_OPEN = 6,
        /// The serial port was asked for on a network lead.
        WRONG_LEAD = 7,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReplyHeader {
    pub sequence: u8,
    pub kind: u8,
    pub status: u8,
    /// The board's timer.
    pub clocks: u32,
}

impl ReplyHeader {
    pub fn parse(&[sequence, kind, status, a, b, c, d]: &[u8; REPLY_HEADER_BYTES]) -> Self {
        Self { sequence, kind, status, clocks: u32::from_le_bytes([a, b, c, d]) }
    }

    pub fn emit(&self) -> [u8; REPLY_HEADER_BYTES] {
        let [a, b, c, d] = self.clocks.to_le_bytes();
        [self.sequence, self.kind, self.status, a, b, c, d]
    }
}

/// The reply to `COUNTERS`: a 32-bit number for each, in this order. Later versions add more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counter {
    LinkErrors,
    HostIsInReset,
    HostCycles,
    PortCycles,
    RomCycles,
    LineTransitions,
    GoodFrames,
    BadCrcs,
    AbortedFrames,
    Overruns,
    UnansweredSends,
    LateAcks,
    CacheIsFaulty,
    ServerIsGone,
    UnsavedTracks,
    RefusedWrites,
}

impl Counter {
    pub const ALL: [Self; Self::RefusedWrites as usize + 1] = [
        Self::LinkErrors,
        Self::HostIsInReset,
        Self::HostCycles,
        Self::PortCycles,
        Self::RomCycles,
        Self::LineTransitions,
        Self::GoodFrames,
        Self::BadCrcs,
        Self::AbortedFrames,
        Self::Overruns,
        Self::UnansweredSends,
        Self::LateAcks,
        Self::CacheIsFaulty,
        Self::ServerIsGone,
        Self::UnsavedTracks,
        Self::RefusedWrites,
    ];
}

/// The stream of frames in the replies to `SNIFF`. A frame's bytes stand for themselves, except
/// that `ESCAPE` is followed by a zero. A frame ends with `ESCAPE`, its ending and the timer.
pub mod sniff {
    use super::*;

    pub const ESCAPE: u8 = 0xDB;
    pub const LONGEST_ENTRY_BYTES: usize = 6;
    const ENDINGS: [Ending; 4] = [Ending::Good, Ending::BadCrc, Ending::Aborted, Ending::Overrun];

    #[inline(always)]
    pub fn emit(received: Received, clocks: impl FnOnce() -> u32, mut put: impl FnMut(u8)) {
        match received {
            Received::Byte(byte) => {
                put(byte);
                if byte == ESCAPE {
                    put(0);
                }
            }
            Received::End(ending) => {
                put(ESCAPE);
                put(ending as u8 + 1);
                clocks().to_le_bytes().into_iter().for_each(put);
            }
        }
    }

    /// Takes the next entry, with the timer if it is an end.
    pub fn parse(stream: &mut &[u8]) -> Option<(Received, u32)> {
        let (entry, rest) = match **stream {
            [ESCAPE, 0, ref rest @ ..] => ((Received::Byte(ESCAPE), 0), rest),
            [ESCAPE, code, a, b, c, d, ref rest @ ..] => {
                let ending = *ENDINGS.get(usize::from(code) - 1)?;
                ((Received::End(ending), u32::from_le_bytes([a, b, c, d])), rest)
            }
            [] | [ESCAPE, ..] => return None,
            [byte, ref rest @ ..] => ((Received::Byte(byte), 0), rest),
        };
        *stream = rest;
        Some(entry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_header_keeps_its_layout() {
        let header = ReplyHeader { sequence: 1, kind: 2, status: 3, clocks: 0x0706_0504 };
        assert_eq!(header.emit(), [1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(ReplyHeader::parse(&[1, 2, 3, 4, 5, 6, 7]), header);
    }

    #[test]
    fn sniffed_entries_keep_their_layout() {
        for (bytes, received, clocks) in [
            (&[0x41][..], Received::Byte(0x41), 0),
            (&[0xDB, 0], Received::Byte(0xDB), 0),
            (&[0xDB, 1, 9, 0, 0, 1], Received::End(Ending::Good), 0x0100_0009),
            (&[0xDB, 2, 0, 0, 0, 0], Received::End(Ending::BadCrc), 0),
            (&[0xDB, 3, 0, 0, 0, 0], Received::End(Ending::Aborted), 0),
            (&[0xDB, 4, 0, 0, 0, 0], Received::End(Ending::Overrun), 0),
        ] {
            assert_eq!(sniff::parse(&mut { bytes }), Some((received, clocks)));
            let mut expected = bytes.iter();
            sniff::emit(received, || clocks, |byte| assert_eq!(Some(&byte), expected.next()));
            assert_eq!(expected.next(), None);
        }
        for broken in [&[0xDB][..], &[0xDB, 1, 0], &[0xDB, 9, 0, 0, 0, 0]] {
            assert_eq!(sniff::parse(&mut { broken }), None);
        }
    }
}
