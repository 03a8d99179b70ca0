//! What can be wrong between a Transporter and its machine.

use super::{Finding, finding};
use crate::link::Identity;
use retrolan_protocols::link::Counter;
use retrolan_protocols::omninet::settings::{Machine, Settings};

pub const UNANSWERED: (&str, &str) = (
    "messages that nobody acknowledged",
    "check the node numbers; with original cards, compare `retrolan sniff` with `retrolan config`",
);

pub fn host_bus(identity: &Identity, count: &impl Fn(Counter) -> u32) -> Vec<Finding> {
    let settings = Settings::parse(&identity.settings);
    if settings.machine == Machine::None {
        return Vec::new();
    }
    let (cycles, ours) = (count(Counter::HostCycles), count(Counter::PortCycles));
    let no_machine = "if the board is in no machine, run `retrolan config --machine none`";
    if count(Counter::HostIsInReset) != 0 {
        return vec![finding(
            "host",
            "its reset line is active",
            false,
            format!("check that wire and the adapter's power; {no_machine}"),
        )];
    } else if identity.personality == "omninet-dma" {
        return vec![
            finding(
                "host",
                format!("{ours} command address bytes"),
                ours > 0,
                format!("start the host's driver, and check STROBE and READY; {no_machine}"),
            ),
            finding(
                "host",
                format!("{cycles} DMA cycles"),
                cycles > 0 || ours < 3,
                "check DMARQ and DMAGO",
            ),
        ];
    }
    let mut findings = super::isa_ports(settings.port_base, no_machine, count);
    if cycles > 0 && settings.has_rom {
        let reads = count(Counter::RomCycles);
        let remedy = "restart the PC now that the board is up; a 5150 needs the BIOS of 10/27/82 to look for ROMs";
        findings.push(finding("ISA", format!("{reads} reads of the boot ROM"), reads > 0, remedy));
    }
    findings
}
