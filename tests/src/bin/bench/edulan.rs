//! EDULAN beside a modelled real drive, under the same controller and BIOS.

use crate::{Table, Target};
use anyhow::Result;
use futures::FutureExt;
use retrolan::edulan::transfer::{self, DISK_BYTES, Options};
use retrolan::simulation::Conditions;
use retrolan_sim::floppy::{Bios, RealDrive};
use retrolan_sim::time::Time;
use retrolan_tests::noise;

fn seconds(calls: &[Time]) -> f64 {
    calls.iter().map(|call| call.as_seconds()).sum()
}

/// Each track's time, from the angle that suits the drive best.
fn real_drive(disk: &[u8], settling_time: Time) -> Vec<Time> {
    let read = |angle_ms| {
        let mut bios = Bios::new(RealDrive::new(disk, Time::ms(angle_ms)));
        bios.settling_time = settling_time;
        let pass = transfer::pass(&mut bios, disk, false, &|_| {}).now_or_never().unwrap();
        assert!(pass.read == disk);
        pass.call_times
    };
    (0..200)
        .step_by(20)
        .map(read)
        .min_by(|one, other| seconds(one).total_cmp(&seconds(other)))
        .unwrap()
}

pub fn measure(table: &mut Table) -> Result<()> {
    let disk = noise(4, DISK_BYTES);
    let real = real_drive(&disk, Time::ms(15));
    table.row("edulan: a real drive reads 360K, s", seconds(&real), 2, Target::None);
    let unsettled = seconds(&real_drive(&disk, Time::ZERO));
    table.row("edulan: the same with no settling time, s", unsettled, 2, Target::None);
    for (senders, limit) in [(1, 1.0), (5, 1.25)] {
        let conditions = Conditions { senders, ..Conditions::default() };
        let (outcome, pcs) = transfer::carry(&disk, conditions, Options::default(), |_| {})?;
        outcome.failure.map_or(Ok(()), Err)?;
        let totals = || pcs.iter().map(|calls| seconds(calls));
        let (slowest, fastest) = (totals().fold(0.0, f64::max), totals().fold(f64::MAX, f64::min));
        let name = |what: &str| format!("edulan, {senders} on a ray: {what}");
        table.row(&name("360K from a cold cache, s"), slowest, 2, Target::None);
        table.row(
            &name("times a real drive's"),
            slowest / seconds(&real),
            2,
            Target::AtMost(limit),
        );
        if senders > 1 {
            table.row(&name("slowest PC over fastest"), slowest / fastest, 3, Target::AtMost(1.05));
        }
        // No call can be quicker than the shortest, which waits for nothing but its track.
        let calls = || pcs.iter().flatten().map(|call| call.as_seconds() * 1e3);
        let added_ms = calls().fold(0.0, f64::max) - calls().fold(f64::MAX, f64::min);
        table.row(&name("longest call less shortest, ms"), added_ms, 0, Target::AtMost(400.0));
    }
    Ok(())
}
