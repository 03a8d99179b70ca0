//! How a command is told which board to use.

use anyhow::Result;
use retrolan::link::Link;
use retrolan::link::serial::Serial;

#[derive(clap::Args)]
pub struct BoardChoice {
    /// The board's serial port, if it cannot be found by its USB id
    #[arg(long, global = true, value_name = "PATH")]
    pub port: Option<String>,
}

impl BoardChoice {
    pub fn open(&self) -> Result<Link> {
        Link::open(Serial::open(self.port.as_deref())?)
    }

    pub fn open_for(&self, network: &str) -> Result<Link> {
        let link = self.open()?;
        link.identity().require(network).map(|()| link)
    }
}
