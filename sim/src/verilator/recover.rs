//! From a bitstream back to Verilog, by IceStorm. No name survives, so ports are joined by ball.

use crate::{cache, tool};
use anyhow::{Context, Result};
use retrolan_gateware::pinout::Board;
use retrolan_gateware::verilog::{Design, Port, PortKind};
use retrolan_platform::flash::OPTION_ROM;
use sha2::{Digest, Sha256};
use xshell::cmd;

/// One module, in which ball K4 is the net `pin_K4`.
fn netlist(bitstream: &[u8]) -> Result<String> {
    let flags = "-s -l -d cb132";
    let digest = format!("{:x}", Sha256::digest(bitstream));
    let entry = cache::entry("recovered", &[flags, &digest], |shell| {
        shell.write_file("chip.bin", bitstream)?;
        tool::run(cmd!(shell, "iceunpack chip.bin chip.asc"))?;
        let flags = flags.split_whitespace();
        let verilog = tool::run(cmd!(shell, "icebox_vlog {flags...} chip.asc"))?;
        Ok(shell.write_file("chip.v", verilog)?)
    })?;
    Ok(std::fs::read_to_string(entry.join("chip.v"))?)
}

pub fn design(flash: &[u8], board: Board, ports: &[Port]) -> Result<Design> {
    let netlist = netlist(&flash[..flash.len().min(OPTION_ROM as usize)])?;
    let (_, body) = netlist.split_once(");").context("icebox_vlog wrote no module")?;
    let (body, _) = body.rsplit_once("endmodule").context("icebox_vlog's module has no end")?;
    // icebox_vlog does not name the PLL's own pad, which for the PLL at this place is ball P7.
    let (_, pll) =
        body.split_once("PLL_16_0 (\n  .PACKAGEPIN(").context("there is no PLL at P7")?;
    let pll_pad = pll.split(')').next().unwrap_or_default();
    let (mut body, mut declarations) = (format!("{body}assign {pll_pad} = pin_P7;\n"), Vec::new());
    for port in ports {
        for line in board.pin_file(std::slice::from_ref(port)).lines() {
            let mut words = line.rsplit(' ');
            let (ball, bit) = words.next().zip(words.next()).context("a pin file is damaged")?;
            let pad = format!("pin_{ball}");
            if port.kind == PortKind::Bidirectional {
                // Verilator resolves a tri-state driver only on the port itself.
                body = body.replace(&format!("assign {pad} ="), &format!("assign {bit} ="));
            }
            body += &match port.kind {
                PortKind::Output => format!("assign {bit} = {pad};\n"),
                PortKind::Input | PortKind::Bidirectional => format!("assign {pad} = {bit};\n"),
            };
        }
        let direction = match port.kind {
            PortKind::Input => "input",
            PortKind::Output => "output",
            PortKind::Bidirectional => "inout",
        };
        let range = if port.bits > 1 { format!("[{}:0] ", port.bits - 1) } else { String::new() };
        declarations.push(format!("{direction} {range}{}", port.name));
    }
    let verilog = format!("module top({});{body}endmodule\n", declarations.join(", "));
    Ok(Design { verilog, ports: ports.into(), tied_high: Vec::new() })
}
