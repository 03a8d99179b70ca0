//! From a personality to a flash image, through yosys, nextpnr and icepack.

use crate::flash_image::FlashImage;
use anyhow::{Context, Result, ensure};
use retrolan_gateware::personality::Personality;
use retrolan_gateware::pinout::Board;
use retrolan_gateware::verilog::Design;
use retrolan_platform::CLOCK_HZ;
use retrolan_sim::tool;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::path::Path;
use xshell::{Shell, cmd};

pub const DEFAULT_SEED: u32 = 1;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Report {
    pub logic_cells: u32,
    pub block_rams: u32,
    pub clock_mhz: f64,
    pub fmax_mhz: f64,
}

#[derive(Deserialize)]
struct NextpnrReport {
    utilization: HashMap<String, Usage>,
    fmax: HashMap<String, Speed>,
}

#[derive(Deserialize)]
struct Usage {
    used: u32,
}

#[derive(Deserialize)]
struct Speed {
    achieved: f64,
}

impl NextpnrReport {
    fn read(shell: &Shell) -> Result<Self> {
        serde_json::from_str(&shell.read_file("nextpnr.json")?)
            .context("cannot read nextpnr's report")
    }

    fn used(&self, kind: &str) -> Result<u32> {
        Ok(self
            .utilization
            .get(kind)
            .with_context(|| format!("nextpnr's report has no {kind}"))?
            .used)
    }
}

impl Report {
    fn check_timing(&self) -> Result<()> {
        let Self { clock_mhz, fmax_mhz, .. } = self;
        ensure!(
            fmax_mhz >= clock_mhz,
            "timing fails: {fmax_mhz:.1} MHz of {clock_mhz} MHz; try another --seed"
        );
        Ok(())
    }
}

fn synthesize(shell: &Shell, design: &Design) -> Result<()> {
    shell.write_file("top.v", &design.verilog)?;
    // No core reads a word while it is written, so block RAMs need no logic around them.
    let script = "read_verilog top.v; proc; select -assert-none t:$dlatch; \
                  synth_ice40 -no-rw-check -top top -json top.json";
    tool::run(cmd!(shell, "yosys -q -l yosys.log -p {script}"))?;
    Ok(())
}

/// Leaves `top.v`, `top.asc`, `flash.bin`, `report.json` and the tools' logs in `folder`.
/// When timing fails there is no `flash.bin`.
pub fn build(
    personality: Personality,
    board: Board,
    seed: u32,
    folder: &Path,
    on_step: impl Fn(&str),
) -> Result<Report> {
    let shell = Shell::new()?;
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    shell.change_dir(folder);
    for stale in ["flash.bin", "report.json", "top.asc"] {
        shell.remove_path(stale)?;
    }

    on_step("synthesising");
    let design = personality.design();
    shell.write_file("top.pcf", board.pin_file(&design.ports))?;
    synthesize(&shell, &design)?;

    on_step("placing and routing");
    let clock_mhz = f64::from(CLOCK_HZ) / 1e6;
    let (frequency, seed) = (clock_mhz.to_string(), seed.to_string());
    tool::run(cmd!(
        shell,
        "nextpnr-ice40 -q -l nextpnr.log --hx8k --package cb132 --freq {frequency} --seed {seed}
            --timing-allow-fail --json top.json --pcf top.pcf --asc top.asc --report nextpnr.json"
    ))?;
    let placed = NextpnrReport::read(&shell)?;
    let slowest = placed.fmax.values().map(|clock| clock.achieved).reduce(f64::min);
    let report = Report {
        logic_cells: placed.used("ICESTORM_LC")?,
        block_rams: placed.used("ICESTORM_RAM")?,
        clock_mhz,
        fmax_mhz: slowest.context("nextpnr timed no clock")?,
    };
    shell.write_file("report.json", serde_json::to_string_pretty(&report)? + "\n")?;
    report.check_timing()?;

    // With -s the flash stays awake after configuration, for the softcore to run from.
    tool::run(cmd!(shell, "icepack -s top.asc top.bin"))?;
    let image = FlashImage::of(personality).with_bitstream(&shell.read_binary_file("top.bin")?);
    shell.write_file("flash.bin", Vec::from(image))?;
    Ok(report)
}

/// The logic cells that a core takes by itself.
pub fn logic_cells(design: &Design) -> Result<u32> {
    let (shell, folder) = (Shell::new()?, tempfile::tempdir()?);
    shell.change_dir(folder.path());
    synthesize(&shell, design)?;
    tool::run(cmd!(
        shell,
        "nextpnr-ice40 -q --hx8k --package ct256 --pack-only --json top.json --report nextpnr.json"
    ))?;
    NextpnrReport::read(&shell)?.used("ICESTORM_LC")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_design_slower_than_its_clock_is_refused() {
        let report = |fmax_mhz| Report { logic_cells: 1, block_rams: 1, clock_mhz: 30.0, fmax_mhz };
        assert!(report(30.0).check_timing().is_ok());
        assert!(report(29.9).check_timing().unwrap_err().to_string().contains("timing fails"));
    }
}
