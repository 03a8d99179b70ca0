use super::board::BoardChoice;
use super::{edulan, omninet};
use anyhow::{Result, bail, ensure};
use std::io::Write;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: BoardChoice,
    /// Start from the defaults, not from what is stored
    #[arg(long)]
    defaults: bool,
    /// The board's number on its network
    #[arg(long, value_name = "N")]
    node: Option<u8>,
    #[command(flatten, next_help_heading = "Omninet")]
    omninet: omninet::config::Options,
    #[command(flatten, next_help_heading = "EDULAN")]
    edulan: edulan::config::Options,
}

/// One network's settings, as the options that change them.
pub trait Configure {
    /// The payload to store.
    fn apply(&self, stored: &[u8], node: Option<u8>) -> Result<Vec<u8>>;
    /// Each option's name and value.
    fn show(&self, stored: &[u8]) -> Vec<(&'static str, String)>;
    fn is_empty(&self) -> bool;
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut link = arguments.choice.open()?;
    let identity = link.identity().clone();
    let all: [(_, &dyn Configure); _] =
        [("omninet", &arguments.omninet), ("edulan", &arguments.edulan)];
    let Some(&(_, options)) = all.iter().find(|(network, _)| *network == identity.network()) else {
        bail!(
            "the board runs {}, which this program does not know; update it",
            identity.personality
        );
    };
    for (network, other) in all {
        ensure!(
            network == identity.network() || other.is_empty(),
            "the board runs {}, and an option is for {network}; see --help",
            identity.personality
        );
    }

    let stored = &identity.settings[..];
    let payload = options.apply(if arguments.defaults { &[] } else { stored }, arguments.node)?;
    if options.show(&payload) != options.show(stored) {
        link.check_nothing_is_unsaved()?;
        // Newer firmware may have fields that this program does not know.
        link.store_settings(&[&payload, stored.get(payload.len()..).unwrap_or_default()].concat())?;
        eprintln!("Stored. The board has restarted; restart the machine that it is in, too.");
    }
    for (name, value) in options.show(&link.identity().settings) {
        writeln!(std::io::stdout(), "{name:<16} {value}")?;
    }
    Ok(())
}
