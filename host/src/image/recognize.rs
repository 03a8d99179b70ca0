//! Tells a whole raw image from the files that get mistaken for one. A raw image has no
//! signature of its own, so whatever is not known to be wrong is accepted.

use super::Image;
use anyhow::{Result, bail, ensure};

const SECTOR_BYTES: u64 = 512;
const UNPACK: &str = "unpack it first";
const FLOPPY_TOOLS: &str = "convert it to a raw image with dsktrans or floptool";
const QEMU: &str = "convert it with `qemu-img convert -O raw`";

const CONTAINERS: [(&[u8], &str, &str); 15] = [
    (b"PK\x03\x04", "a ZIP archive", UNPACK),
    (b"\x1F\x8B\x08", "a gzip file", UNPACK),
    (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (b"\xFD7zXZ", "an xz file", UNPACK),
    (b"Rar!\x1A", "a RAR archive", UNPACK),
    (b"IMD ", "an ImageDisk file", FLOPPY_TOOLS),
    (b"TD\0", "a Teledisk file", FLOPPY_TOOLS),
    (b"td\0", "a Teledisk file", FLOPPY_TOOLS),
    (b"HXCPICFE", "an HFE file", "convert it to a raw image with the HxC software"),
    (b"HXCHFEV3", "an HFE file", "convert it to a raw image with the HxC software"),
    (b"MComprHD", "a CHD file", "convert it with `chdman extracthd`"),
    (b"QFI\xFB", "a QCOW file", QEMU),
    (b"KDMV", "a VMDK file", QEMU),
    (b"conectix", "a VHD file", QEMU),
    (b"<<< ", "a VDI file", QEMU),
];

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The sectors that a DOS boot sector or partition table says there are.
fn declared_sectors(first: &[u8]) -> u64 {
    if matches!(first[0], 0xEB | 0xE9)
        && number(&first[11..13]) == SECTOR_BYTES
        && first[21] >= 0xF0
    {
        return if first[19..21] == [0, 0] {
            number(&first[32..36])
        } else {
            number(&first[19..21])
        };
    }
    let entries = first[446..510].chunks(16);
    let is_table =
        first[510..] == [0x55, 0xAA] && entries.clone().all(|entry| entry[0] & 0x7F == 0);
    let ends = entries
        .filter(|entry| is_table && entry[4] != 0)
        .map(|entry| number(&entry[8..12]) + number(&entry[12..]));
    ends.max().unwrap_or(0)
}

pub fn check(image: &Image) -> Result<()> {
    let bytes = image.bytes();
    ensure!(bytes > 0, "it is empty; make a blank image with `truncate -s SIZE`");
    let sector_at = |offset| image.read(offset, bytes.min(SECTOR_BYTES) as usize);
    let (first, last) = (sector_at(0)?, sector_at(bytes.saturating_sub(SECTOR_BYTES))?);
    // A fixed-size VHD has its signature only at the end.
    let marked = if last.starts_with(b"conectix") { &last } else { &first };
    if let Some((_, kind, remedy)) =
        CONTAINERS.iter().find(|(signature, ..)| marked.starts_with(signature))
    {
        bail!("it is {kind}, not a raw image; {remedy}");
    }
    ensure!(
        bytes.is_multiple_of(SECTOR_BYTES),
        "its {bytes} bytes are not whole 512-byte sectors, so it is cut short or not a raw image; check where it came from"
    );
    let declared = declared_sectors(&first) * SECTOR_BYTES;
    ensure!(
        declared <= bytes,
        "it is cut short: it has {bytes} bytes and its first sector says {declared}; get it again, or pad it with `truncate -s {declared}`"
    );
    Ok(())
}
