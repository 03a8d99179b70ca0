//! Gives the linker script the memory map.

use retrolan_platform::memory::{OMNINET_RAM_BYTES, RAM, RESET_VECTOR};

fn main() {
    let folder = env!("CARGO_MANIFEST_DIR");
    println!("cargo::rerun-if-changed=link.x");
    println!("cargo::rustc-link-arg-bins=--defsym=RAM_START={RAM}");
    println!("cargo::rustc-link-arg-bins=--defsym=RESET_VECTOR={RESET_VECTOR}");
    println!("cargo::rustc-link-arg-bins=--defsym=RAM_BYTES={OMNINET_RAM_BYTES}");
    println!("cargo::rustc-link-arg-bins=-T{folder}/link.x");
}
