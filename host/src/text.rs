//! Text files as editors save them.

use anyhow::{Context, Result, ensure};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 1 << 20;

/// UTF-8, with or without a byte-order mark, or UTF-16 of either order.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .context("cannot read it")?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "it is over the limit of 1 MiB for a text file");
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).ok().context("it is damaged UTF-16; save it as UTF-8")
    };
    let text = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes)?,
        _ => std::str::from_utf8(&bytes)
            .map_err(|error| line_at(&bytes, error.valid_up_to()))
            .map_err(|line| anyhow::anyhow!("line {line} is not UTF-8; save it as UTF-8"))?
            .into(),
    };
    Ok(text.trim_start_matches('\u{FEFF}').into())
}

/// Counted from 1.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}
