use super::capture::Capture;
use super::{Net, cluster, edulan, exos, hinet, omninet};
use anyhow::Result;
use retrolan::capture::summary::hex;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::probe::Frame;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    net: Net,
    /// A value change dump (VCD)
    capture: PathBuf,
    /// Print one JSON object for each frame
    #[arg(long)]
    json: bool,
    /// Which of the capture's channels is a signal, as in line=D0; needed only if its name and activity do not say
    #[arg(long, value_name = "NAME=CHANNEL")]
    signal: Vec<String>,
}

pub struct Found {
    pub signal: &'static str,
    pub summary: String,
    pub frame: Frame,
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
    let net = arguments.net;
    let mut capture = Capture::open(&arguments.capture, &arguments.signal, net.signals())?;
    match net {
        Net::Omninet => omninet::decode::find(&mut capture, show),
        Net::Edulan => edulan::decode::find(&mut capture, show),
        Net::Cluster => cluster::decode::find(&mut capture, arguments.json, show),
        Net::Hinet => hinet::decode::find(&mut capture, show),
        Net::Exos => exos::decode::find(&mut capture, show),
    }?;
    capture.finish()?;
    if !has_found {
        eprintln!(
            "No frames. Check the channels, and that they were sampled at {} MHz or more.",
            net.slowest_sampling_mhz()
        );
    }
    Ok(())
}
