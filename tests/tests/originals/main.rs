//! Other people's software against the Verilated boards. `docs/compatibility.md` lists the files.

mod enterprise;
mod exos;
mod rv32;

use std::path::PathBuf;

fn folder() -> PathBuf {
    std::env::var_os("RETROLAN_ROMS").expect("RETROLAN_ROMS names no folder").into()
}

fn original(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}
