//! Cursors over the link's memory, which takes byte accesses only.

use crate::memory::{load, store};

/// Made only for addresses in the link's memory or the window.
#[derive(Clone, Copy)]
pub struct Reader {
    pub address: u32,
    pub remaining: u32,
}

impl Reader {
    pub fn new(address: u32, remaining: u32) -> Self {
        Self { address, remaining }
    }

    /// Splits off the next bytes.
    pub fn split(&mut self, bytes: u32) -> Option<Self> {
        let part = Self::new(self.address, bytes);
        self.remaining = self.remaining.checked_sub(bytes)?;
        self.address += bytes;
        Some(part)
    }

    pub fn read<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        bytes.iter_mut().zip(self.split(N as u32)?).for_each(|(byte, value)| *byte = value);
        Some(bytes)
    }
}

impl Iterator for Reader {
    type Item = u8;

    #[inline(always)]
    fn next(&mut self) -> Option<u8> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.address += 1;
        Some(load(self.address - 1))
    }
}

#[derive(Clone, Copy)]
pub struct Writer {
    pub start: u32,
    pub address: u32,
}

impl Writer {
    pub fn new(start: u32, skipped: u32) -> Self {
        Self { start, address: start + skipped }
    }

    #[inline(always)]
    pub fn length(&self) -> u32 {
        self.address - self.start
    }

    #[inline(always)]
    pub fn put_byte(&mut self, byte: u8) {
        store(self.address, byte);
        self.address += 1;
    }

    #[inline(never)]
    pub fn put(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.put_byte(byte));
    }

    #[inline(never)]
    pub fn put_counts(&mut self, counts: &[u32]) {
        counts.iter().for_each(|count| self.put(&count.to_le_bytes()));
    }
}
