//! What an Enterprise's Z80 is wired to: the paged memory, the Dave chip's interrupts and ports,
//! and as much of the Nick video chip as delays the processor. Times are in seconds.

use super::keyboard::Keyboard;
use retrolan_sim::exos::lead::Levels;

const SEGMENT_BYTES: usize = 16 << 10;
const BASIC_SEGMENT: usize = 4;
const FIRST_VIDEO_SEGMENT: usize = 0xFC;
/// Nick lets the Z80 at video memory once in each of its slots. These two figures are ep128emu's.
const SLOTS_PER_SECOND: f64 = 889_846.0;
const VIDEO_LATENCY: f64 = 0.36e-6;
const FRAME: f64 = 57.0 * 312.0 / SLOTS_PER_SECOND;
const PREFIXES: [u8; 4] = [0xCB, 0xDD, 0xED, 0xFD];

/// The interrupt sources' bits in port B4h. Each one's latch is the bit above.
const KILOHERTZ: u8 = 0x01;
const HERTZ: u8 = 0x04;
const VIDEO: u8 = 0x10;
const STATUS: u8 = 0x40;

pub struct Chips {
    pub now: f64,
    pub clock: f64,
    pub keyboard: Keyboard,
    /// DATA and STATUS.
    pub outputs: Levels,
    pub inputs: Levels,
    memory: Vec<u8>,
    first_ram_segment: usize,
    pages: [u8; 4],
    wait_mode: u8,
    key_row: usize,
    line_table: [u8; 2],
    sources: u8,
    enabled: u8,
    latches: u8,
    /// Of the instruction under way: the clocks that its memory cycles account for, its opcode
    /// fetches, and whether the next read is one.
    clocks_charged: u64,
    fetches: u8,
    is_fetching: bool,
}

impl Chips {
    pub fn new(exos: &[u8], basic: &[u8], kib: usize, megahertz: f64) -> Self {
        let mut memory = vec![0xFF; 256 * SEGMENT_BYTES];
        memory[..exos.len()].copy_from_slice(exos);
        memory[BASIC_SEGMENT * SEGMENT_BYTES..][..basic.len()].copy_from_slice(basic);
        Self {
            now: 0.0,
            clock: 1e-6 / megahertz,
            keyboard: Keyboard::default(),
            outputs: [true; 2],
            inputs: [true; 2],
            memory,
            first_ram_segment: 256 - kib / 16,
            pages: [0; 4],
            wait_mode: 0,
            key_row: 0,
            line_table: [0; 2],
            sources: STATUS,
            enabled: 0,
            latches: 0,
            clocks_charged: 0,
            fetches: 0,
            is_fetching: false,
        }
    }

    /// Returns whether an interrupt is asked for.
    pub fn begin_instruction(&mut self) -> bool {
        self.keyboard.follow(self.now);
        let levels = [
            (KILOHERTZ, (self.now * 1e3) as u64 % 2 == 1),
            (HERTZ, self.now as u64 % 2 == 1),
            (VIDEO, (self.now / FRAME).fract() < 0.05),
            (STATUS, self.inputs[1]),
        ];
        let sources = levels.iter().fold(0, |all, &(bit, is_high)| all | (bit * u8::from(is_high)));
        // The timers interrupt as they change, and the two pins as they fall.
        let edges = (sources ^ self.sources) & (KILOHERTZ | HERTZ | !sources);
        self.latches |= (edges & self.enabled) << 1;
        (self.sources, self.clocks_charged, self.fetches, self.is_fetching) = (sources, 0, 0, true);
        self.latches != 0
    }

    /// Returns its opcode fetches.
    pub fn end_instruction(&mut self, clocks: u64) -> u8 {
        self.now += self.clock * clocks.saturating_sub(self.clocks_charged) as f64;
        self.fetches
    }

    /// Takes a memory cycle's time, and returns its place.
    fn cycle(&mut self, address: u16, is_fetch: bool) -> usize {
        let segment = usize::from(self.pages[usize::from(address) / SEGMENT_BYTES]);
        let clocks = 3 + u8::from(is_fetch);
        self.clocks_charged += u64::from(clocks);
        if segment < FIRST_VIDEO_SEGMENT {
            let waits = self.wait_mode == 0 || (self.wait_mode == 1 && is_fetch);
            self.now += self.clock * f64::from(clocks + u8::from(waits));
        } else {
            let slot = ((self.now + 2.0 * self.clock + VIDEO_LATENCY) * SLOTS_PER_SECOND).ceil();
            self.now = slot / SLOTS_PER_SECOND + self.clock * f64::from(clocks - 3);
        }
        segment * SEGMENT_BYTES + usize::from(address) % SEGMENT_BYTES
    }

    /// The lines of Nick's table that are in a character mode.
    pub fn text(&self) -> Vec<String> {
        let video = &self.memory[FIRST_VIDEO_SEGMENT * SEGMENT_BYTES..];
        let table = usize::from(u16::from_le_bytes(self.line_table) << 4);
        let mut lines = Vec::new();
        for &[_, mode, left, right, low, high, ..] in video[table..].as_chunks::<16>().0 {
            if matches!(mode >> 1 & 7, 3..=5) {
                let width = usize::from((right & 63).saturating_sub(left & 63));
                let cells =
                    video[usize::from(u16::from_le_bytes([low, high]))..].iter().take(width);
                let line = String::from_iter(cells.map(|cell| char::from((cell & 0x7F).max(b' '))));
                lines.push(line.trim().to_owned());
            }
            if mode & 1 == 1 {
                break;
            }
        }
        lines
    }
}

impl iz80::Machine for Chips {
    fn peek(&mut self, address: u16) -> u8 {
        let place = self.cycle(address, self.is_fetching);
        self.fetches += u8::from(self.is_fetching);
        self.is_fetching &= self.fetches == 1 && PREFIXES.contains(&self.memory[place]);
        self.memory[place]
    }

    fn poke(&mut self, address: u16, value: u8) {
        let place = self.cycle(address, false);
        if place / SEGMENT_BYTES >= self.first_ram_segment {
            self.memory[place] = value;
        }
    }

    fn port_in(&mut self, address: u16) -> u8 {
        match address as u8 {
            page @ 0xB0..0xB4 => self.pages[usize::from(page % 4)],
            0xB4 => self.sources | self.latches,
            0xB5 => !self.keyboard.down[self.key_row],
            0xB6 => !(u8::from(self.inputs[0]) << 4 | u8::from(self.inputs[1]) << 5),
            _ => 0xFF,
        }
    }

    fn port_out(&mut self, address: u16, value: u8) {
        match address as u8 {
            nick @ 0x80..0x90 if nick % 4 >= 2 => self.line_table[usize::from(nick % 2)] = value,
            page @ 0xB0..0xB4 => self.pages[usize::from(page % 4)] = value,
            0xB4 => {
                self.enabled = value & (KILOHERTZ | HERTZ | VIDEO | STATUS);
                self.latches &= self.enabled << 1 & !value;
            }
            0xB5 => self.key_row = usize::from(value % 16),
            0xB7 => self.outputs = [value & 1 == 0, value & 2 == 0],
            0xBF => self.wait_mode = value >> 2 & 3,
            _ => {}
        }
    }
}
