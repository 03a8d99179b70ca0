//! Copies a volume of a living master into a file that can be served.

use super::calls::{Calls, List};
use super::client::Client;
use super::disk::tables::{Allocation, Entry};
use super::disk::{HEADER_BYTES, Partition, header};
use super::server::{HD_STATUS_BYTES, HD_STATUS_EXTENSION, PHASE_1_BYTES, PHASE_1_EXTENSION};
use crate::image::rescue::Rescue;
use crate::image::save_beside;
use anyhow::{Context, Result, ensure};
use retrolan_protocols::hinet::{Access, Command, Message, user};
use std::path::Path;

const READ_BYTES: u64 = 1024;
/// A master that is silent over a sector has usually tried it many times itself.
const TRIES_IN_A_PASS: u32 = 4;
const TRIES_OF_EXTRAS: u32 = 3;
/// A master sends boot phase 1 once a second, so this gives two chances. One long wait would outlast
/// the link's patience with a simulated board.
const PHASE_1_WAITS: u32 = 14;
const PHASE_1_WAIT_MS: u16 = 170;

/// It works in `IMAGE.partial`, and goes on from there if run again. `on_progress` gets the bytes
/// tried and their total, and may stop it. At the end `on_denied` hears of each kilobyte that is
/// left as zeros, whichever run met it; the next run tries those again.
pub async fn dump(
    client: &mut Client<impl Calls>,
    volume: u8,
    image: &Path,
    mut on_progress: impl FnMut(u64, u64) -> bool,
    mut on_denied: impl FnMut(Access) -> Result<()>,
) -> Result<()> {
    let place = |partition: u8, offset: u64| {
        Access { partition, volume, ..Access::default() }.at((offset / 128) as u32)
    };
    let table = client.read(place(0, Allocation::AT.into())).await?;
    let table = table.with_context(|| format!("the master has no volume {volume}"))?;
    let partitions = Partition::all_in(&table);
    let total = partitions.last().map_or(0, |last| last.extent.end);
    // None for the header, which is ours.
    let access_of = |block: u32| {
        let at = u64::from(block) * READ_BYTES;
        let partition = partitions.iter().find(|each| each.extent.contains(&at))?;
        Some(place(partition.number, at - partition.extent.start))
    };

    let mut rescue = Rescue::open(image, "disk", READ_BYTES as usize, (total / READ_BYTES) as u32)?;
    rescue.check(0, &header())?;
    rescue.check(((HEADER_BYTES + u64::from(Allocation::AT)) / READ_BYTES) as u32, &table)?;
    while let Some(block) = rescue.next_block() {
        ensure!(
            on_progress(u64::from(rescue.tried()) * READ_BYTES, total),
            "stopped at byte {}; run the same command to go on",
            u64::from(block) * READ_BYTES
        );
        let data = match access_of(block) {
            None => Some(header()),
            Some(access) if access == place(0, Allocation::AT.into()) => Some(table.clone()),
            Some(access) => client.try_to_read(access, TRIES_IN_A_PASS).await?,
        };
        rescue.record(block, data.as_deref())?;
    }
    let holes = rescue.holes();
    rescue.finish()?;
    holes.into_iter().filter_map(access_of).try_for_each(&mut on_denied)
}

/// Boot phase 1, which a master sends to all and no table names. Returns whether it came.
pub async fn save_phase_1(client: &mut Client<impl Calls>, image: &Path) -> Result<bool> {
    let list =
        List::default().timeout(PHASE_1_WAIT_MS).receive_as(user::BOOT, PHASE_1_BYTES as u16);
    for _ in 0..PHASE_1_WAITS {
        if let Some(code) = client.calls.run(&list).await?.last() {
            return save_beside(image, PHASE_1_EXTENSION, code).map(|()| true);
        }
    }
    Ok(false)
}

/// Returns whether the master gave it, in either of the forms that the manual allows.
pub async fn save_hd_status(client: &mut Client<impl Calls>, image: &Path) -> Result<bool> {
    let asking = List::command(&[Command::HD_STATUS.into()]).receive(HD_STATUS_BYTES as u16);
    let whole = asking.clone().check_length(HD_STATUS_BYTES as u16);
    let whole = whole.send(user::MASTER, &[Message::STATUS_ACK.into()]);
    let split = asking.check_length(1 + 8).receive(128).check_length(128);
    // The other way round, a split status's second frame would spoil the next try.
    for (list, skipped) in (0..TRIES_OF_EXTRAS).flat_map(|_| [(&split, 1), (&whole, 0)]) {
        let ran = client.calls.run(list).await?;

        if ran.is_done {
            let replies = ran.records.into_iter().skip(1).flat_map(|record| record.data);
            let status = Vec::from_iter(replies.skip(skipped));
            return save_beside(image, HD_STATUS_EXTENSION, &status).map(|()| true);
        }
    }
    Ok(false)
}
