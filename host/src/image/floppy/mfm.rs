//! Finds the sectors in one revolution of IBM MFM. A bit is a clock cell and a data cell; a field
//! is three A1 bytes that each lack a clock, a mark, the contents, and a CRC of all those.

use super::Sector;
use crc::{CRC_16_IBM_3740, Crc};
use retrolan_protocols::edulan::track::SectorId;
use std::ops::RangeInclusive;

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
const BYTE_CELLS: usize = 16;
const SYNC_CELLS: u64 = 0x4489_4489_4489;
const SYNC_BYTES: usize = 3;
const ID_MARK: u8 = 0xFE;
const DATA_MARKS: RangeInclusive<u8> = 0xF8..=0xFB;
const DELETED_MARKS: RangeInclusive<u8> = 0xF8..=0xF9;
/// From the start of an ID field, which has 10 bytes, to where controllers stop waiting for data.
const DATA_WITHIN_BYTES: usize = 10 + 43;

/// FM's zero and ID mark, with one cell and with two to each of FM's.
const FM_ID_CELLS: [(u64, usize); 2] = [(0xAAAA_F57E, 32), (0x4444_4444_5511_1554, 64)];

#[derive(Clone, Copy, PartialEq)]
pub enum Cell {
    Empty,
    Flux,
    /// Reads differently each time.
    Weak,
}

/// Where the pattern starts. Here and below, the track is a circle.
fn find(cells: &[Cell], pattern: u64, length: usize) -> impl Iterator<Item = usize> {
    let (mut window, mask) = (0, u64::MAX >> (64 - length));
    let circle = cells.iter().cycle().take(cells.len() + length - 1);
    circle.enumerate().filter_map(move |(at, &cell)| {
        window = window << 1 | u64::from(cell == Cell::Flux);
        (window & mask == pattern).then(|| (at + 1).checked_sub(length))?
    })
}

fn byte_at(cells: &[Cell], start: usize) -> u8 {
    let data_cells = (start + 1..start + BYTE_CELLS).step_by(2);
    data_cells.fold(0, |byte, at| byte << 1 | u8::from(cells[at % cells.len()] == Cell::Flux))
}

#[derive(Clone, Copy)]
struct Field {
    start: usize,
    mark: u8,
}

impl Field {
    /// The contents, and whether they are sure to pass the CRC.
    fn read(self, cells: &[Cell], length: usize) -> (Vec<u8>, bool) {
        let span = self.start..self.start + (SYNC_BYTES + 1 + length + 2) * BYTE_CELLS;
        let bytes: Vec<_> = span.clone().step_by(BYTE_CELLS).map(|at| byte_at(cells, at)).collect();
        let is_weak = span.into_iter().any(|at| cells[at % cells.len()] == Cell::Weak);
        (bytes[SYNC_BYTES + 1..][..length].to_vec(), !is_weak && CRC.checksum(&bytes) == 0)
    }
}

/// An ID with a bad CRC is left out, as no controller would find it.
pub fn sectors(cells: &[Cell]) -> Vec<Sector> {
    let fields: Vec<_> = find(cells, SYNC_CELLS, SYNC_BYTES * BYTE_CELLS)
        .map(|start| Field { start, mark: byte_at(cells, start + SYNC_BYTES * BYTE_CELLS) })
        .filter(|field| field.mark == ID_MARK || DATA_MARKS.contains(&field.mark))
        .collect();
    let pairs = fields.iter().zip(fields.iter().cycle().skip(1));
    pairs.filter_map(|(&field, &next)| sector_at(cells, field, next)).collect()
}

fn sector_at(cells: &[Cell], field: Field, next: Field) -> Option<Sector> {
    let (id, is_good) = (field.mark == ID_MARK).then(|| field.read(cells, 4))?;
    let id = SectorId::parse(id.try_into().ok().filter(|_| is_good)?);
    let distance = (next.start + cells.len() - field.start) % cells.len();
    let has_data = next.mark != ID_MARK && distance <= DATA_WITHIN_BYTES * BYTE_CELLS;
    let Some(length) = id.data_bytes().filter(|_| has_data) else {
        return Some(Sector::without_data(id));
    };
    let (data, is_good) = next.read(cells, length as usize);
    let is_deleted = DELETED_MARKS.contains(&next.mark);
    Some(Sector { id, data: Some(data), is_deleted, has_bad_crc: !is_good })
}

pub fn has_fm_id(cells: &[Cell]) -> bool {
    FM_ID_CELLS.iter().any(|&(pattern, length)| find(cells, pattern, length).next().is_some())
}
