use super::{edulan, omninet};
use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Be a Corvus disk server
    Omninet(omninet::serve::Arguments),
    /// Be the file server of networked floppy drives
    Edulan(edulan::serve::Arguments),
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match arguments {
        Arguments::Omninet(arguments) => omninet::serve::run(arguments),
        Arguments::Edulan(arguments) => edulan::serve::run(arguments),
    }
}
