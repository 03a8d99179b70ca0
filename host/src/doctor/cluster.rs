//! What can be wrong between a Cluster Adapter and its PC.

use super::{Finding, finding};
use crate::link::Identity;
use retrolan_protocols::cluster::settings::Settings;
use retrolan_protocols::link::Counter;

pub const UNANSWERED: (&str, &str) = (
    "frames that got no response",
    "check the addresses; with original cards, give a capture to `retrolan decode cluster`",
);

pub fn slot(identity: &Identity, count: &impl Fn(Counter) -> u32) -> Vec<Finding> {
    let settings = Settings::parse(&identity.settings);
    if settings.adapter == 0 {
        return Vec::new();
    }
    let no_pc = "if the board is in no PC, run `retrolan config --adapter none`";
    if count(Counter::HostIsInReset) != 0 {
        let remedy = format!("check RESET and the adapter's power; {no_pc}");
        return vec![finding("ISA", "the bus is held in reset", false, remedy)];
    }
    let ports = format!("to the ports at {:X}h", Settings::port_base(settings.adapter));
    let checks = [
        (Counter::HostCycles, "ISA cycles seen", &*format!("switch the PC on; {no_pc}")),
        (Counter::PortCycles, &ports, "check AEN, and address lines 0 to 13"),
        (
            Counter::RomCycles,
            "reads of the ROM",
            "restart the PC; its BIOS must look for option ROMs",
        ),
    ];
    let has_rom = settings.has_rom && settings.adapter == 1;
    let asked = if count(Counter::HostCycles) == 0 { 1 } else { 2 + usize::from(has_rom) };
    let check = |&(counter, what, remedy): &(Counter, &str, &str)| {
        finding("ISA", format!("{} {what}", count(counter)), count(counter) > 0, remedy)
    };
    checks[..asked].iter().map(check).collect()
}
