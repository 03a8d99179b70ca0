//! A capture's blocks, read at the rate that its headers show.

use crate::capture::channels::Capture;
use crate::capture::window;
use crate::networks::exos::describe::describe;
use crate::networks::exos::frames::Recording;
use crate::networks::exos::rate::config_for;
use crate::simulation::Found;
use anyhow::Result;

fn advise(baud: f64) {
    match config_for(baud) {
        Some(config) => log::info!("{baud:.0} baud, as with: {config}"),
        None => log::info!("{baud:.0} baud, which the board cannot do; check the time scale."),
    }
}

pub fn find(capture: &mut Capture, mut show: impl FnMut(Found) -> Result<()>) -> Result<()> {
    capture.choose(["data", "status"])?;
    let mut has_advised = false;
    window::for_each(capture, |window| {
        let mut recording = Recording::default();
        window.changes.iter().for_each(|&(time, line, drive)| recording.push(time, line, drive));
        let frames = recording.frames()?;
        if let Some(bit) = recording.bit_time().filter(|_| !frames.is_empty() && !has_advised) {
            advise(1.0 / bit.as_secs_f64());
            has_advised = true;
        }
        frames.into_iter().filter(|frame| window.own.contains(&frame.time)).try_for_each(|frame| {
            show(Found { signal: "data", summary: describe(&frame.bytes, frame.ending), frame })
        })
    })
}
