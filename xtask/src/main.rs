//! The project's chores. This crate depends on none of the others, so that it builds before
//! their tools are installed.

mod boards;
mod cross;
mod cross_check;
mod dist;
mod dist_check;
mod install_check;
mod released;
mod setup;
mod suite;
mod wine;

use anyhow::{Result, bail, ensure};
use dist::System;
use setup::Purpose;
use std::process::ExitCode;
use xshell::{Shell, cmd};

const USAGE: &str = "usage: cargo xtask COMMAND
  demo           carry a file between two simulated boards
  test [--long]  lints, tests and timing closure; --long adds seeds, simulations and the release
  cross          only the tests of the Windows and macOS programs
  released       only the tests of release 0.1 at either end of the USB link
  originals      only the tests against original software, whose files are in the folder RETROLAN_ROMS
  bench [GROUP]  measure speed and size against their targets; a network, usb, chips or ram
  soak [ARGS]    a seeded campaign of faults on all five networks
  dist [--check] an archive with the program and all flash images; --check tries both archives, and cargo install
  dist --target x86_64-pc-windows-gnu
                 the archive for Windows
  boards [--route]
                 make the KiCad projects and the fabrication files; --route finds all tracks afresh
  boards --check design rules, and layout and schematic against the netlist; --long adds KiCad's electrical check
  generate       rewrite the pin files and the generated doc tables
  setup          only install what is missing";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => demo(&shell),
        ["test"] => suite::run(&shell, false),
        ["test", "--long"] => {
            suite::run(&shell, true)?;
            boards::check_in_eeschema(&shell)?;
            released::check(&shell)?;
            check_release(&shell)
        }
        ["cross"] => {
            setup::install(&shell, Purpose::Testing)?;
            cross_check::run(&shell)
        }
        ["released"] => {
            setup::install(&shell, Purpose::Simulating)?;
            released::check(&shell)
        }
        ["originals"] => {
            ensure!(
                shell.var_os("RETROLAN_ROMS").is_some(),
                "set RETROLAN_ROMS to a folder with the files that docs/compatibility.md lists"
            );
            setup::install(&shell, Purpose::Simulating)?;
            Ok(cmd!(
                shell,
                "cargo test --locked --workspace --test originals -- --ignored --nocapture"
            )
            .run()?)
        }
        ["bench", ref groups @ ..] => {
            setup::install(&shell, Purpose::Building)?;
            run_testbench(&shell, "bench", groups)
        }
        ["soak", ref arguments @ ..] => {
            setup::install(&shell, Purpose::Simulating)?;
            run_testbench(&shell, "soak", arguments)
        }
        ["dist"] => release(&shell, Purpose::Building, System::This),
        ["dist", "--target", cross::WINDOWS] => {
            release(&shell, Purpose::BuildingForWindows, System::Windows)
        }
        ["dist", "--check"] => check_release(&shell),
        ["boards", "--check", "--long"] => {
            boards::run(&shell, &["--check"])?;
            boards::check_in_eeschema(&shell)
        }
        ["boards", ref options @ ..] => boards::run(&shell, options),
        ["generate"] => {
            setup::install(&shell, Purpose::Simulating)?;
            run_testbench(&shell, "generate", &[])
        }
        ["setup"] => {
            setup::install(&shell, Purpose::Testing)?;
            boards::install_kicad(&shell).map(drop)
        }
        ["--help" | "-h" | "help"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("{USAGE}"),
    }
}

fn release(shell: &Shell, purpose: Purpose, system: System) -> Result<()> {
    setup::install(shell, purpose)?;
    let [archive] = dist::make(shell, [system])?;
    println!("{}", archive.display());
    Ok(())
}

fn check_release(shell: &Shell) -> Result<()> {
    setup::install(shell, Purpose::CheckingTheRelease)?;
    dist_check::run(shell)?;
    install_check::run(shell)?;
    println!("Both archives work, and so does `cargo install --git`.");
    Ok(())
}

fn run_testbench(shell: &Shell, program: &str, arguments: &[&str]) -> Result<()> {
    Ok(cmd!(shell, "cargo run --locked --package retrolan-tests --bin {program} -- {arguments...}")
        .run()?)
}

fn demo(shell: &Shell) -> Result<()> {
    setup::install(shell, Purpose::Building)?;
    cmd!(shell, "cargo build --locked").run()?;
    shell.create_dir("target/demo")?;
    let retrolan = || cmd!(shell, "cargo run --quiet --locked --");
    let run = |arguments: &str| retrolan().args(arguments.split_whitespace()).run();
    run("sim omninet --send README.md --out target/demo/README.md --vcd target/demo/cable.vcd")?;
    run("decode omninet target/demo/cable.vcd")?;
    let has_arrived =
        shell.read_binary_file("README.md")? == shell.read_binary_file("target/demo/README.md")?;
    ensure!(has_arrived, "target/demo/README.md differs from README.md");
    run("build omninet --board cu-v2 --out target/demo/omninet")?;
    println!(
        "README.md crossed the simulated cable, and the same design is in target/demo/omninet/flash.bin."
    );
    Ok(())
}
