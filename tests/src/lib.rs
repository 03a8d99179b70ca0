//! The verbs that the testbenches and benchmarks are written in.

pub mod cluster;
pub mod constellation;
pub mod omninet;
pub mod reference;
pub mod rv32;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// `short`, or `long` under `cargo xtask test --long`.
pub fn effort<T>(short: T, long: T) -> T {
    if std::env::var_os("RETROLAN_LONG").is_some() { long } else { short }
}

pub fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    seeded(seed).fill_bytes(&mut bytes);
    bytes
}
