mod cache;
mod classroom;
mod dos_driver;
mod drive;
mod mailbox;
mod mfm;
mod ray;
mod replaced;
mod reports;
mod reset;
mod server;

const TRACK: usize = 9 * 512;

/// Where a sector of a double-sided disk with nine to a track starts.
fn offset([cylinder, head, sector]: [u8; 3]) -> usize {
    (usize::from(cylinder) * 2 + usize::from(head)) * TRACK + (usize::from(sector) - 1) * 512
}

fn sector(image: &[u8], place: [u8; 3]) -> Vec<u8> {
    image[offset(place)..][..512].into()
}

fn patched(image: &[u8], at: usize, data: &[u8]) -> Vec<u8> {
    [&image[..at], data, &image[at + data.len()..]].concat()
}

/// Its cylinder, head and size code, and its sectors' numbers and record types.
type Track<'a> = ([u8; 3], &'a [(u8, u8)]);

/// An ImageDisk file, as its manual lays one out. A sector is filled with its number.
fn imd(tracks: &[Track]) -> Vec<u8> {
    let mut file = b"IMD 1.18: 01/01/1987 00:00:00\r\n\x1A".to_vec();
    for &([cylinder, head, size_code], sectors) in tracks {
        file.extend([5, cylinder, head, sectors.len() as u8, size_code]);
        file.extend(sectors.iter().map(|sector| sector.0));
        for &(number, record) in sectors {
            file.push(record);
            file.extend(vec![number; usize::from(record != 0) * (128 << size_code)]);
        }
    }
    file
}
