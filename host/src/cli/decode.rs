use super::Net;
use anyhow::{Context, Result, bail};
use retrolan::capture::vcd::Changes;
use retrolan::omninet::BITS_PER_SECOND;
use retrolan::omninet::describe::{describe, hex};
use retrolan_protocols::omninet::settings::Wire;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::sdlc_probe::{Frame, SdlcProbe};
use std::fs::File;
use std::io::{BufReader, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    net: Net,
    /// A value change dump (VCD)
    capture: PathBuf,
    /// Print one JSON object for each frame
    #[arg(long)]
    json: bool,
    /// Which of the capture's channels is a signal, as in line=D0
    #[arg(long, value_name = "NAME=CHANNEL")]
    signal: Vec<String>,
}

fn print(frames: &[Frame], as_json: bool) -> Result<usize> {
    for Frame { time, bytes, ending } in frames {
        let (seconds, summary) = (time.as_secs_f64(), describe(bytes, *ending, &Wire::default()));
        let line = if as_json {
            let crc_ok = *ending == Ending::Good;
            serde_json::json!({ "seconds": seconds, "bytes": hex(bytes), "crc_ok": crc_ok, "summary": summary }).to_string()
        } else {
            format!("{seconds:12.6}  {summary}")
        };
        writeln!(std::io::stdout(), "{line}")?;
    }
    Ok(frames.len())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Net::Omninet = arguments.net;
    let mut channel = "line";
    for mapping in &arguments.signal {
        match mapping.split_once('=') {
            Some(("line", chosen)) => channel = chosen,
            _ => bail!("--signal {mapping}: omninet has one signal; write --signal line=CHANNEL"),
        }
    }
    let name = || arguments.capture.display().to_string();
    let file = File::open(&arguments.capture).with_context(|| format!("cannot read {}", name()))?;
    let mut changes = Changes::open(BufReader::new(file), "line", channel).with_context(name)?;

    let mut probe = SdlcProbe::new(BITS_PER_SECOND)?;
    let mut count = 0;
    while let Some((time, drive)) = changes.next_change().with_context(name)? {
        count += print(&probe.play(time, drive), arguments.json)?;
    }
    count += print(&probe.finish(), arguments.json)?;
    if count == 0 {
        eprintln!(
            "No frames on {channel}. Check the channel, and that it was sampled at 4 MHz or more."
        );
    }
    Ok(())
}
