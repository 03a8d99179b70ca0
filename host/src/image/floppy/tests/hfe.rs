use super::*;

/// The first ID on a PC disk with its CRC, and the CRC of a data field of 512 bytes of F6.
const FIRST_ID: [u8; 7] = [0xFE, 0, 0, 1, 2, 0xCA, 0x6F];
const FILLER_CRC: [u8; 2] = [0x2B, 0xF6];

/// A track's cells in the order of time.
#[derive(Default)]
struct Cells(Vec<bool>);

impl Cells {
    fn bytes(mut self, bytes: &[u8]) -> Self {
        for bit in bytes.iter().flat_map(|byte| (0..8).rev().map(move |at| byte >> at & 1 == 1)) {
            let clock = !bit && self.0.last() != Some(&true);
            self.0.extend([clock, bit]);
        }
        self
    }

    fn field(self, bytes: &[u8]) -> Self {
        let mut cells = self.bytes(&[0; 12]);
        cells.0.extend("0100010010001001".repeat(3).chars().map(|cell| cell == '1'));
        cells.bytes(bytes).bytes(&[0x4E; 22])
    }

    fn field_with_crc(self, mark: u8, contents: &[u8]) -> Self {
        let bytes = [&[0xA1, 0xA1, 0xA1, mark], contents].concat();
        let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&bytes);
        self.field(&[&bytes[3..], &crc.to_be_bytes()].concat())
    }

    fn first_sector() -> Self {
        Self::default().field(&FIRST_ID).field(&[&[0xFB], &[0xF6; 512][..], &FILLER_CRC].concat())
    }
}

/// As a file has them: low bit first.
fn pack(cells: &[bool]) -> Vec<u8> {
    let byte = |eight: &[bool]| eight.iter().rfold(0, |byte, &cell| byte << 1 | u8::from(cell));
    cells.chunks(8).map(byte).collect()
}

/// One cylinder, with side 1 unformatted.
fn file_of(signature: &[u8], kbit_per_second: u16, stream: &[u8]) -> Vec<u8> {
    let rate = kbit_per_second.to_le_bytes();
    let mut bytes = [signature, &[0, 1, 2, 0xFF], &rate, &[0, 0, 7, 1, 1, 0]].concat();
    bytes.resize(512, 0xFF);
    bytes.extend([2, 2 * stream.len() as u16].map(u16::to_le_bytes).concat());
    for part in stream.chunks(256) {
        bytes.resize(bytes.len().next_multiple_of(512), 0);
        bytes.extend(part);
    }
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    bytes
}

fn version_1(cells: &Cells) -> Vec<u8> {
    file_of(b"HXCPICFE", 250, &pack(&cells.0))
}

pub fn example() -> Vec<u8> {
    let cells = Cells::first_sector()
        .field_with_crc(0xFE, &[7, 8, 2, 0])
        .field_with_crc(0xF8, &noise(128))
        .field_with_crc(0xFE, &[0, 0, 3, 0])
        .field(&[&[0xFB], &[3; 130][..]].concat())
        .field_with_crc(0xFE, &[0, 0, 4, 0])
        // A bad ID, whose data must not go to the sector before.
        .field(&[0xFE, 0, 0, 5, 0, 0, 0])
        .field_with_crc(0xFB, &[5; 128])
        .field_with_crc(0xFE, &[0, 0, 6, 0])
        .bytes(&[0x4E; 40])
        .field_with_crc(0xFB, &[6; 128]);
    version_1(&cells)
}

/// Sector 2, with weak cells among its zeros, comes before the index and sector 1.
pub fn with_opcodes() -> Vec<u8> {
    let [nop, index, set_rate, skip, weak] = [0x0F, 0x8F, 0x4F, 0xCF, 0x2F];
    let second = Cells::default().field_with_crc(0xFE, &[0, 0, 2, 0]);
    let mut second = pack(&second.field_with_crc(0xFB, &[0; 128]).0);
    second[200] = weak;
    let first = Cells::first_sector().0;
    let stream: [&[u8]; 6] = [
        &[set_rate, 36u8.reverse_bits()],
        &second,
        &[index],
        &pack(&first[..2000]),
        &[nop, skip, 3u8.reverse_bits(), pack(&first[2000..2005])[0] << 3],
        &pack(&first[2005..]),
    ];
    file_of(b"HXCHFEV3", 250, &stream.concat())
}

#[test]
fn marks_and_crcs_are_decoded() {
    let floppy = TestFile::new(&example()).open();
    assert_eq!((floppy.form(), shape(&floppy)), ("HFE", (1, 2, 5, Density::Double)));
    let expected = [
        sector([0, 0, 1, 2], &[0xF6; 512]),
        Sector { is_deleted: true, ..sector([7, 8, 2, 0], &noise(128)) },
        Sector { has_bad_crc: true, ..sector([0, 0, 3, 0], &[3; 128]) },
        Sector::without_data(SectorId::parse([0, 0, 4, 0])),
        Sector::without_data(SectorId::parse([0, 0, 6, 0])),
    ];
    assert_eq!(floppy.track(0, 0), expected);
    assert!(floppy.track(0, 1).is_empty());
}

#[test]
fn a_sector_may_lie_across_the_index() {
    for shift in [201, 300, 500, 3003] {
        let mut cells = Cells::first_sector();
        cells.0.rotate_left(shift);
        let floppy = TestFile::new(&version_1(&cells)).open();
        assert_eq!(floppy.track(0, 0), [sector([0, 0, 1, 2], &[0xF6; 512])]);
    }
}

#[test]
fn version_3_opcodes_are_obeyed() {
    let floppy = TestFile::new(&with_opcodes()).open();
    let weak = Sector { has_bad_crc: true, ..sector([0, 0, 2, 0], &[0; 128]) };
    assert_eq!(floppy.track(0, 0), [sector([0, 0, 1, 2], &[0xF6; 512]), weak]);
    assert_eq!(floppy.density(), Density::High360);
}

#[test]
fn what_cannot_be_played_is_refused() {
    for (at, byte, cause) in [(8, 1, "version"), (10, 3, "damaged"), (11, 2, "FM"), (13, 4, "kbit")]
    {
        let mut bytes = example();
        bytes[at] = byte;
        assert_refused(&bytes, cause);
    }
    // FM's 00 and its FE with the clock C7, at two cells to each of its own.
    let fm = "1010101010101010".repeat(6) + "1111010101111110" + "1010101010101010";
    let fm = Cells(fm.chars().flat_map(|cell| [false, cell == '1']).collect());
    assert_refused(&version_1(&fm), "cylinder 0, side 0: it is FM");
    let long = Cells::default().field_with_crc(0xFE, &[0, 0, 1, 3]);
    assert_refused(&version_1(&long), "sector 1 is over 512 bytes");
    assert_refused(&version_1(&Cells::default().bytes(&[0x4E; 99])), "no sectors");
    assert_refused(&file_of(b"HXCHFEV3", 250, &[0xFF]), "opcode");
    assert_refused(&example()[..2000], "cut short");
}
