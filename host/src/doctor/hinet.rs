//! What can be wrong between a HiNet card and its PC.

use super::{Finding, finding, isa_ports};
use crate::link::Identity;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_protocols::link::Counter;

pub fn slot(identity: &Identity, count: &impl Fn(Counter) -> u32) -> Vec<Finding> {
    let no_machine = "if the board is in no PC, run `retrolan config --io-base 0`";
    match Settings::parse(&identity.settings).port_base {
        0 => Vec::new(),
        _ if count(Counter::HostIsInReset) != 0 => {
            let remedy = format!("check that wire and the adapter's power; {no_machine}");
            vec![finding("host", "its reset line is active", false, remedy)]
        }
        base => isa_ports(base, no_machine, count),
    }
}
