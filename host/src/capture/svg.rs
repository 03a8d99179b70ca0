//! One exchange as a timing diagram: a lane for each board, with its frames to scale.

use anyhow::{Result, ensure};
use retrolan_sim::cable::Transmission;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::fmt::Write;
use std::ops::Range;

const WIDTH: f64 = 860.0;
const LANES_X: f64 = 80.0;
const LANE_HEIGHT: usize = 36;
const LINE_HEIGHT: usize = 18;
/// On each side of the longest frame.
const NEIGHBOURS: usize = 3;

pub struct Bar {
    pub board: usize,
    pub span: Range<Time>,
    pub summary: String,
}

/// Each frame is a moment within it, and its summary. It gets the transmission of that moment.
pub fn bars_of(
    network: &Network,
    transmissions: &[Transmission],
    frames: impl Iterator<Item = (Time, String)>,
) -> Vec<Bar> {
    let bar = |(time, summary)| {
        let sent = transmissions.iter().rfind(|sent| sent.start <= time)?;
        let board = network.boards.iter().position(|board| board.tap() == sent.tap)?;
        Some(Bar { board, span: sent.start..sent.end.min(network.now()), summary })
    };
    // Of frames that share a transmission, the last says most.
    let mut bars: Vec<_> = frames.filter_map(bar).collect();
    bars.dedup_by(|later, earlier| {
        later.span == earlier.span && {
            std::mem::swap(later, earlier);
            true
        }
    });
    bars
}

/// The last of the longest frames, with those that are close to it.
fn exchange(bars: &[Bar]) -> &[Bar] {
    let length = |index: &usize| bars[*index].span.end - bars[*index].span.start;
    let Some(longest) = (0..bars.len()).max_by_key(length) else { return bars };
    let is_close =
        |later: &usize| bars[*later].span.start - bars[later - 1].span.end < length(&longest) / 4;
    let before = (1..=longest).rev().take(NEIGHBOURS).take_while(is_close).count();
    let after = (longest + 1..bars.len()).take(NEIGHBOURS).take_while(is_close).count();
    &bars[longest - before..=longest + after]
}

pub fn draw(bars: &[Bar]) -> Result<String> {
    let bars = exchange(bars);
    ensure!(!bars.is_empty(), "the cable has carried no frame to draw; send a longer file");
    let mut boards: Vec<_> = bars.iter().map(|bar| bar.board).collect();
    boards.sort_unstable();
    boards.dedup();
    let ms = |time: Time| (time - bars[0].span.start).as_seconds() * 1e3;
    let total_ms = bars.iter().map(|bar| ms(bar.span.end)).fold(f64::MIN_POSITIVE, f64::max);
    let x = |at_ms: f64| LANES_X + at_ms / total_ms * (WIDTH - LANES_X - 40.0);
    let axis = LANE_HEIGHT * boards.len() + 10;
    let height = axis + LINE_HEIGHT * (bars.len() + 2);

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' font-family='monospace' \
         font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (lane, board) in boards.iter().enumerate() {
        writeln!(svg, "<text x='8' y='{}'>board {board}</text>", LANE_HEIGHT * lane + 32)?;
    }
    for at_ms in (0..=4).map(|quarter| total_ms * f64::from(quarter) / 4.0) {
        let (x, y) = (x(at_ms), axis + 14);
        writeln!(svg, "<path d='M{x:.1} 18V{axis}' stroke='#ccc'/>")?;
        writeln!(svg, "<text x='{x:.1}' y='{y}' text-anchor='middle'>{at_ms:.2} ms</text>")?;
    }
    for (bar, number) in bars.iter().zip(1..) {
        let (start_ms, end_ms) = (ms(bar.span.start), ms(bar.span.end));
        let (left, width) = (x(start_ms), (x(end_ms) - x(start_ms)).max(1.0));
        let top = LANE_HEIGHT * boards.partition_point(|&board| board < bar.board) + 20;
        let summary = bar.summary.replace('&', "&amp;").replace('<', "&lt;");
        let y = axis + LINE_HEIGHT * (number + 1);
        writeln!(
            svg,
            "<rect x='{left:.1}' y='{top}' width='{width:.1}' height='16' fill='#3b6ea5'/>"
        )?;
        writeln!(svg, "<text x='{left:.1}' y='{}'>{number}</text>", top - 3)?;
        writeln!(
            svg,
            "<text x='8' y='{y}'>{number}. {start_ms:.2} to {end_ms:.2} ms: {summary}</text>"
        )?;
    }
    Ok(svg + "</svg>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_frame_is_drawn_to_scale_with_its_answer_and_not_a_distant_frame() {
        let bar = |board, us: Range<u64>, summary: &str| Bar {
            board,
            span: Time::us(us.start)..Time::us(us.end),
            summary: summary.into(),
        };
        let svg =
            draw(&[bar(0, 0..10, "far"), bar(3, 1000..1500, "a < b"), bar(0, 1600..1740, "ack")])
                .unwrap();
        assert!(
            svg.contains("x='80.0' y='56' width='500.0'")
                && svg.contains("x='680.0' y='20' width='140.0'")
        );
        assert!(svg.contains("1. 0.00 to 0.50 ms: a &lt; b") && !svg.contains("far"));
        assert!(draw(&[]).is_err());
    }
}
