use super::{Net, cluster, edulan, exos, hinet, omninet};
use anyhow::{Context, Result, bail};
use retrolan::capture::summary::hex;
use retrolan::capture::vcd::Changes;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::cable::Drive;
use retrolan_sim::sdlc_probe::Frame;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::time::Duration;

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

pub struct Found {
    pub signal: &'static str,
    pub summary: String,
    pub frame: Frame,
}

/// A capture whose channels go by the network's own names for its signals.
pub struct Capture {
    name: String,
    changes: Changes<BufReader<File>>,
    mapped: HashMap<String, String>,
}

impl Capture {
    fn open(arguments: &Arguments, signals: &[&str]) -> Result<Self> {
        let mut mapped = HashMap::new();
        for mapping in &arguments.signal {
            match mapping.split_once('=') {
                Some((signal, channel)) if signals.contains(&signal) => {
                    mapped.insert(signal.into(), channel.into())
                }
                _ => bail!("--signal {mapping}: write --signal {}=CHANNEL", signals.join("|")),
            };
        }
        let name = arguments.capture.display().to_string();
        let file = File::open(&arguments.capture).with_context(|| format!("cannot read {name}"))?;
        Ok(Self {
            changes: Changes::open(BufReader::new(file)).context(name.clone())?,
            name,
            mapped,
        })
    }

    /// One that the user has mapped counts as there, so that a wrong name is an error.
    pub fn has(&self, signal: &str) -> bool {
        self.mapped.contains_key(signal) || self.changes.has(signal)
    }

    /// The number that the signal's changes will have: 0 for the first chosen, and so on.
    pub fn choose(&mut self, signal: &str) -> Result<usize> {
        let channel = self.mapped.get(signal).map_or(signal, String::as_str);
        self.changes.choose(signal, channel).with_context(|| self.name.clone())
    }

    pub fn choose_if_there(&mut self, signal: &str) -> Result<Option<usize>> {
        self.has(signal).then(|| self.choose(signal)).transpose()
    }

    pub fn next_change(&mut self) -> Result<Option<(Duration, usize, Drive)>> {
        self.changes.next_change().with_context(|| self.name.clone())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut has_found = false;
    let show = |Found { signal, summary, frame }| {
        let seconds = frame.time.as_secs_f64();
        let line = if arguments.json {
            let (bytes, crc_ok) = (hex(&frame.bytes), frame.ending == Ending::Good);
            serde_json::json!({ "seconds": seconds, "signal": signal, "bytes": bytes, "crc_ok": crc_ok, "summary": summary }).to_string()
        } else {
            format!("{seconds:12.6}  {summary}")
        };
        has_found = true;
        Ok(writeln!(std::io::stdout(), "{line}")?)
    };
    let open = |signals: &[&str]| Capture::open(arguments, signals);
    let slowest_mhz = match arguments.net {
        Net::Omninet => omninet::decode::find(&mut open(&["line"])?, show).map(|()| 4),
        Net::Edulan => {
            let found = edulan::decode::find(&mut open(&edulan::decode::signals())?)?;
            found.into_iter().try_for_each(show).map(|()| 8)
        }
        Net::Hinet => hinet::decode::find(&mut open(&["data", "clock"])?)?
            .into_iter()
            .try_for_each(show)
            .map(|()| 4),
        Net::Cluster => {
            cluster::decode::find(&mut open(&["line"])?, arguments.json, show).map(|()| 4)
        }
        Net::Exos => exos::decode::find(&mut open(&["data", "status"])?, show).map(|()| 1),
    }?;
    if !has_found {
        eprintln!(
            "No frames. Check the channels, and that they were sampled at {slowest_mhz} MHz or more."
        );
    }
    Ok(())
}
