//! HiNet's exchanges beside the manual's totals.

use crate::{Table, Target};
use anyhow::Result;
use retrolan_protocols::hinet::settings::{FAST_TURNAROUND_US, USUAL_TURNAROUND_US};
use retrolan_tests::hinet::timing;

pub fn measure(table: &mut Table) -> Result<()> {
    let (usual, fast) = (timing::measure(USUAL_TURNAROUND_US), timing::measure(FAST_TURNAROUND_US));
    for (usual, fast) in usual.iter().zip(&fast) {
        let name =
            |what: &str| format!("hinet, {} ({:.2} ms): {what}", usual.name, usual.manual_ms);
        table.row(&name("ms"), usual.ms, 2, Target::AtMost(usual.allowed_ms + timing::EXCESS_MS));
        table.row(&name("frames alone, ms"), usual.frames_ms, 2, Target::None);
        if usual.stored_ms > 0.0 {
            table.row(&name("wait for storing, ms"), usual.stored_ms, 2, Target::None);
        }
        table.row(&name("fast, ms"), fast.ms, 2, Target::None);
        table.row(&name("fast turnaround, us"), fast.turnaround_us, 0, Target::AtMost(50.0));
    }
    Ok(())
}
