use crate::cli::decode::{Capture, Found};
use anyhow::Result;
use retrolan::hinet::BITS_PER_SECOND;
use retrolan::hinet::describe::describe;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::sdlc_probe::{Frame, SdlcProbe};

/// Nobody knows a real cable's polarities, so those that give the most good frames are taken.
pub fn find(capture: &mut Capture) -> Result<Vec<Found>> {
    let (_, clock) = (capture.choose("data")?, capture.choose("clock")?);
    let mut changes = Vec::new();
    while let Some((time, channel, drive)) = capture.next_change()? {
        changes.push((time, channel == clock, drive));
    }
    let good =
        |frames: &[Frame]| frames.iter().filter(|frame| frame.ending == Ending::Good).count();
    let (mut best, mut polarity) = (Vec::new(), [false; 2]);
    for inverts in [[false, false], [true, false], [false, true], [true, true]] {
        let seen = changes.iter().map(|&(time, is_clock, drive)| {
            (time, is_clock, drive.map(|level| level ^ inverts[usize::from(is_clock)]))
        });
        let frames = SdlcProbe::frames_of_clocked(seen, BITS_PER_SECOND)?;
        if inverts == polarity || good(&frames) > good(&best) {
            (best, polarity) = (frames, inverts);
        }
        if 2 * good(&best) > best.len() {
            break;
        }
    }
    if polarity != [false; 2] {
        let [data, clock] = polarity.map(crate::cli::config::switch_name);
        eprintln!(
            "For this cable, run `retrolan config --invert-data {data} --invert-clock {clock}`."
        );
    }
    let found = |frame: Frame| Found {
        signal: "data",
        summary: describe(&frame.bytes, frame.ending),
        frame,
    };
    Ok(best.into_iter().map(found).collect())
}
