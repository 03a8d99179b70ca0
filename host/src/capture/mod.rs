//! Waveforms and frames as files.

pub mod pcap;
pub mod summary;
pub mod svg;
pub mod vcd;

use anyhow::{Context, Result};
use std::fs::File;
use std::path::Path;

/// Makes or empties a file that the user has named for output.
pub fn create(path: &Path) -> Result<File> {
    File::create(path).with_context(|| format!("cannot write {}", path.display()))
}
