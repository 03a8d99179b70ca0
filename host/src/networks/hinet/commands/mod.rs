mod boot;
pub mod config;
mod partition;
pub mod serve;
mod station;
mod telling;
mod user;

use crate::networks::hinet::DOS_PROGRAMS;
use crate::networks::hinet::disk::{Volume, filesystem};
use anyhow::Result;
use retrolan_protocols::hinet::VOLUMES;
use std::io::Write;
use std::path::PathBuf;

/// Prepare a HiNet server's disk, list the users of a working server, or copy its disk
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Make a volume that has only partition 0
    Mkdisk {
        /// The new file
        disk: PathBuf,
        /// The size of partition 0, which holds the tables and the boot programs
        #[arg(long, default_value = "256K", ignore_case = true, value_parser = partition::size_parser())]
        size: u8,
    },
    /// Show all of a volume's tables
    List {
        /// The volume: a file that holds a HiNet server's disk
        disk: PathBuf,
    },
    /// List, add, resize, remove, import or export partitions
    #[command(subcommand)]
    Partition(partition::Verb),
    /// List, add, import or export users
    #[command(subcommand)]
    User(user::Verb),
    #[command(flatten)]
    Boot(boot::Verb),
    /// Print the CP/M partitions' formats for cpmtools
    Diskdefs,
    /// Write the DOS program HIWHO.COM into a folder
    Dos {
        /// Where to put it
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Show who is logged in to the master
    Who(station::Login),
    /// Copy a volume of a working server to a new file; run it again to resume
    Dump {
        /// The new file
        disk: PathBuf,
        /// Which of the server's volumes
        #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..i64::from(VOLUMES)))]
        volume: u8,
        #[command(flatten)]
        login: station::Login,
    },
}

fn joined(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(",").trim_end_matches(',').into()
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match &arguments.verb {
        Verb::Mkdisk { disk, size } => Volume::create(disk, *size).map(drop),
        Verb::List { disk } => {
            let volume = Volume::open(disk, true)?;
            [partition::list, user::list, boot::list].iter().try_for_each(|list| list(&volume))
        }
        Verb::Partition(verb) => partition::run(verb),
        Verb::User(verb) => user::run(verb),
        Verb::Boot(verb) => boot::run(verb),
        Verb::Diskdefs => Ok(write!(std::io::stdout(), "{}", filesystem::diskdefs())?),
        Verb::Dos { folder } => crate::console::dos::write_programs(&DOS_PROGRAMS, folder),
        Verb::Who(login) => station::who(login),
        Verb::Dump { disk, volume, login } => station::dump(login, *volume, disk),
    }
}
