mod boot;
pub mod config;
pub mod decode;
mod partition;
pub mod serve;
mod station;
mod user;

use anyhow::{Context, Result, ensure};
use retrolan::hinet::DOS_PROGRAMS;
use retrolan::hinet::disk::{Volume, filesystem};
use retrolan_protocols::hinet::VOLUMES;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub enum Verb {
    /// Make a volume that has only partition 0
    Mkdisk {
        disk: PathBuf,
        /// Of partition 0, which holds the tables and the boot programs
        #[arg(long, default_value = "256K", value_parser = partition::size_parser())]
        size: u8,
    },
    /// Show all of a volume's tables
    List { disk: PathBuf },
    /// List, add, import or export partitions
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
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Show who is logged in to the master
    Who(station::Login),
    /// Copy a volume of a living master to a new file; run it again to resume
    Dump {
        disk: PathBuf,
        #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..i64::from(VOLUMES)))]
        volume: u8,
        #[command(flatten)]
        login: station::Login,
    },
}

fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(bytes.len() as u64 <= limit, "{} is over the limit of {limit} bytes", path.display());
    Ok(bytes)
}

fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    ensure!(!path.exists(), "{} exists; choose another name", path.display());
    File::create_new(path)
        .and_then(|mut file| file.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn joined(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(",").trim_end_matches(',').into()
}

pub fn run(verb: &Verb) -> Result<()> {
    match verb {
        Verb::Mkdisk { disk, size } => Volume::create(disk, *size).map(drop),
        Verb::List { disk } => {
            let volume = Volume::open(disk, true)?;
            [partition::list, user::list, boot::list].iter().try_for_each(|list| list(&volume))
        }
        Verb::Partition(verb) => partition::run(verb),
        Verb::User(verb) => user::run(verb),
        Verb::Boot(verb) => boot::run(verb),
        Verb::Diskdefs => Ok(write!(std::io::stdout(), "{}", filesystem::diskdefs())?),
        Verb::Dos { folder } => super::dos::write_programs(&DOS_PROGRAMS, folder),
        Verb::Who(login) => station::who(login),
        Verb::Dump { disk, volume, login } => station::dump(login, *volume, disk),
    }
}
