//! `cargo xtask test`: the linters, then the tests that this machine has the files and the time for.

use crate::setup::{self, Purpose};
use crate::{boards, cross_check};
use anyhow::Result;
use xshell::{Shell, cmd};

const LINTERS: [&str; 12] = [
    "cargo fmt --all --check",
    "shellcheck .ci/run",
    "luacheck --quiet host/wireshark",
    "flake8 --max-line-length 100 boards/kicad",
    "mypy --strict --cache-dir target/mypy --follow-imports skip boards/kicad",
    "cppcheck --quiet --error-exitcode=1 --enable=warning,portability sim/src/verilator/shim.cpp host/tests/cli/preload",
    "verilator --lint-only -Wno-MULTITOP sim/src/verilator/primitives.v",
    "verilator --lint-only -Wno-MULTITOP sim/src/verilator/hard_blocks.v",
    "cargo clippy --locked --workspace --all-targets -- --deny warnings",
    "cargo clippy --locked --package retrolan-firmware --features softcore --profile firmware -- --deny warnings",
    "cargo clippy --locked --package retrolan --no-default-features -- --deny warnings",
    "cargo doc --locked --workspace --no-deps --lib",
];

/// Ignored tests that need an outside file: the variable that names it, and a part of their names.
const OPTIONAL: [(&str, &str); 3] = [
    ("RETROLAN_DOS_IMAGE", "::real_dos_"),
    ("RETROLAN_SAMPLES", "::real_samples_"),
    ("RETROLAN_ROMS", "::real_roms_"),
];
/// Ignored tests that a later step runs, once it has made what they need.
const RUN_LATER: [&str; 4] = ["windows::", "released::", "eeschema::", "routed_afresh"];

pub fn run(shell: &Shell, is_long: bool) -> Result<()> {
    setup::install(shell, Purpose::Testing)?;
    boards::install_kicad(shell)?;
    for linter in LINTERS {
        let mut words = linter.split_whitespace();
        let program = words.next().unwrap_or_default();
        cmd!(shell, "{program} {words...}").env("RUSTDOCFLAGS", "--deny warnings").run()?;
    }

    let _effort = is_long.then(|| shell.push_env("RETROLAN_LONG", "1"));
    let tests = || cmd!(shell, "cargo test --locked --workspace --no-fail-fast");
    tests().run()?;
    let (given, lacking): (Vec<_>, Vec<_>) =
        OPTIONAL.into_iter().partition(|(variable, _)| shell.var_os(variable).is_some());
    if is_long {
        let left_out = lacking.iter().map(|(_, names)| *names).chain(RUN_LATER);
        tests()
            .args(["--", "--ignored"])
            .args(left_out.flat_map(|names| ["--skip", names]))
            .run()?;
    } else if !given.is_empty() {
        tests().args(["--", "--ignored"]).args(given.iter().map(|(_, names)| names)).run()?;
    }
    cross_check::run(shell)
}
