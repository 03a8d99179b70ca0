//! From reset to the program's `main`.

use crate::register::Write;
use retrolan_platform::registers::{LEDS, RESTART, address};

// As on the original card, the light stays on if the program is damaged. The check is in
// assembly so that it relies on as little as possible of what it checks.
core::arch::global_asm!(
    ".section .start, \"ax\"",
    ".global _start",
    "_start:",
    "    li   t0, 1",
    "    sw   t0, {leds}(zero)",
    "    la   a0, _start",
    "    la   a1, __image_end",
    "    li   t0, 0",
    "1:  lw   t1, 0(a0)",
    "    add  t0, t0, t1",
    "    addi a0, a0, 4",
    "    bltu a0, a1, 1b",
    "    beqz t0, 2f",
    "    ebreak",
    "2:  la   a0, __pinned_source",
    "    la   a1, __pinned_start",
    "    la   a2, __pinned_end",
    "3:  lw   t0, 0(a0)",
    "    sw   t0, 0(a1)",
    "    addi a0, a0, 4",
    "    addi a1, a1, 4",
    "    bltu a1, a2, 3b",
    "    la   a2, __bss_end",
    "4:  bgeu a1, a2, 5f",
    "    sw   zero, 0(a1)",
    "    addi a1, a1, 4",
    "    j    4b",
    "5:  sw   zero, {leds}(zero)",
    "    la   sp, __stack_top",
    "    tail main",
    leds = const address(LEDS.0) as i32,
);

/// A restart takes the board off every bus and brings it back clean.
#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    loop {
        RESTART.write(0);
    }
}
