//! Random numbers for back-off, cheap on a processor that cannot multiply.

/// Marsaglia's xorshift. Outside entropy is stirred in, so that stations that were switched on
/// together drift apart.
#[derive(Clone, Debug)]
pub struct Random(u32);

impl Random {
    pub fn new(seed: u8) -> Self {
        Self(0x9E37_79B9 ^ u32::from(seed) << 20 ^ u32::from(seed) << 3)
    }

    pub fn draw(&mut self, entropy: u32) -> u32 {
        let mut state = self.0.wrapping_add(entropy);
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        self.0 = state;
        state >> 8
    }
}
