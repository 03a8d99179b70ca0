//! Copies a whole drive to an image, and back.

use super::client::Client;
use super::server::{BOOT_EXTENSION, MAX_IMAGE_BYTES};
use super::station::Station;
use crate::image::{Image, companion, lock};
use anyhow::{Context, Result, bail, ensure};
use retrolan_protocols::omninet::constellation::{
    BLOCK_BYTES, FIRMWARE_BOOT, FIRMWARE_BOOT_BLOCKS, status,
};
use std::collections::BTreeSet;
use std::fs::OpenOptions;
use std::os::unix::fs::FileExt;
use std::path::Path;

pub const UNREADABLE_EXTENSION: &str = "unreadable";
const LIST_HEADING: &str = "# retrolan unreadable blocks, version 1";
const READ_TRIES: u32 = 3;

fn offset_of(block: u32) -> u64 {
    u64::from(block) * BLOCK_BYTES as u64
}

fn read_list(image: &Path) -> Result<BTreeSet<u32>> {
    let path = companion(image, UNREADABLE_EXTENSION);
    let bytes = if path.exists() { std::fs::read(&path)? } else { Vec::new() };
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim).zip(1..);
    let block = |(line, number): (&str, u32)| {
        line.parse().with_context(|| {
            format!(
                "{}, line {number}: not a block number; mend or delete the file",
                path.display()
            )
        })
    };
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(block).collect()
}

/// Replaced in one step, so that an interruption cannot spoil it.
fn write_list(image: &Path, blocks: &BTreeSet<u32>) -> Result<()> {
    let lines: String = blocks.iter().map(|block| format!("{block}\n")).collect();
    let (path, draft) =
        (companion(image, UNREADABLE_EXTENSION), companion(image, "unreadable.new"));
    std::fs::write(&draft, format!("{LIST_HEADING}\n{lines}"))?;
    Ok(std::fs::rename(draft, path)?)
}

fn read_stubbornly(client: &mut Client<impl Station>, block: u32) -> Result<Option<Vec<u8>>> {
    for _ in 0..READ_TRIES {
        match client.read(block)? {
            Ok(data) => return Ok(Some(data)),
            Err(status::NO_DRIVE) => {
                bail!("the drive has gone offline; run this again when it is back")
            }
            Err(_) => {}
        }
    }
    Ok(None)
}

/// Returns the unreadable blocks, which are zeros in the image. It works in `IMAGE.partial`, and
/// goes on from there if run again. `on_block` gets the blocks done and their total, and may stop it.
pub fn dump(
    client: &mut Client<impl Station>,
    image: &Path,
    mut on_block: impl FnMut(u32, u32) -> bool,
) -> Result<BTreeSet<u32>> {
    ensure!(!image.exists(), "{} exists; choose another name", image.display());
    let blocks = client.blocks()?;
    let path = companion(image, "partial");
    let name = || path.display().to_string();
    let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path);
    let file = file.with_context(|| format!("cannot write {}", name()))?;
    lock(&file, false).with_context(name)?;

    let done = u32::try_from(file.metadata()?.len() / BLOCK_BYTES as u64).unwrap_or(u32::MAX);
    let mut unreadable = read_list(image)?;
    unreadable.retain(|&block| block < done);
    let another = || format!("{} is from another drive; move it away to start afresh", name());
    ensure!(done <= blocks, another());
    for block in [0, 8, done / 2, done.saturating_sub(1)]
        .into_iter()
        .filter(|block| *block < done && !unreadable.contains(block))
    {
        let mut stored = vec![0; BLOCK_BYTES];
        file.read_exact_at(&mut stored, offset_of(block))?;
        ensure!(read_stubbornly(client, block)?.is_none_or(|data| data == stored), another());
    }

    for block in done..blocks {
        ensure!(on_block(block, blocks), "stopped at block {block}; run the same command to go on");
        let data = read_stubbornly(client, block)?;
        if data.is_none() {
            unreadable.insert(block);
            write_list(image, &unreadable)?;
        }
        file.write_all_at(&data.unwrap_or(vec![0; BLOCK_BYTES]), offset_of(block))
            .with_context(name)?;
    }

    let mut boot = Vec::new();
    for block in 0..FIRMWARE_BOOT_BLOCKS {
        let Ok(data) = client.command(&[FIRMWARE_BOOT, block], BLOCK_BYTES)? else { break };
        boot.extend(data);
    }
    if !boot.is_empty() {
        std::fs::write(companion(image, BOOT_EXTENSION), boot)?;
    }
    if companion(image, UNREADABLE_EXTENSION).exists() {
        write_list(image, &unreadable)?;
    }
    file.sync_all()?;
    std::fs::rename(&path, image)?;
    Ok(unreadable)
}

/// Returns the blocks that would not take their data. Only those that differ are written, so a
/// second run goes on where the first stopped. Those that the dump could not read are left alone.
pub fn restore(
    client: &mut Client<impl Station>,
    path: &Path,
    mut on_block: impl FnMut(u32, u32) -> bool,
) -> Result<BTreeSet<u32>> {
    let (image, unknown) = (Image::open(path, true, MAX_IMAGE_BYTES)?, read_list(path)?);
    let (blocks, room) = ((image.bytes() / BLOCK_BYTES as u64) as u32, client.blocks()?);
    ensure!(
        blocks <= room,
        "the image has {blocks} blocks and the drive only {room}; choose a larger drive"
    );
    let mut failed = BTreeSet::new();
    for block in (0..blocks).filter(|block| !unknown.contains(block)) {
        ensure!(on_block(block, blocks), "stopped at block {block}; run the same command to go on");
        let wanted = image.read(offset_of(block), BLOCK_BYTES)?;
        if client.read(block)?.as_ref() != Ok(&wanted) {
            let written = client.write(block, &wanted)?;
            ensure!(
                written != Err(status::WRITE_PROTECTED),
                "the drive is write-protected; release it, and run this again"
            );
            if written.is_err() || client.read(block)? != Ok(wanted) {
                failed.insert(block);
            }
        }
    }
    Ok(failed)
}
