use crate::Desk;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use retrolan::capture::pcap::PcapWriter;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::probe::Frame;

/// The fields of each frame in `c.pcapng`, with spaces between them.
pub fn dissect(desk: &Desk, fields: &str) -> Vec<String> {
    desk.write("retrolan.lua", include_str!("../../wireshark/retrolan.lua"));
    let fields: String = fields.split(' ').map(|field| format!(" -e {field}")).collect();
    let text =
        desk.succeed(&format!("tshark -X lua_script:retrolan.lua -r c.pcapng -T fields{fields}"));
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// For each frame, `fields` must come out as its text, with no error from Lua.
pub fn assert_dissected(network: &str, fields: &str, cases: &[(Vec<u8>, &str)]) {
    let desk = Desk::new();
    let file = std::fs::File::create(desk.path("c.pcapng")).unwrap();
    let mut writer = PcapWriter::new(file, network).unwrap();
    for (bytes, _) in cases.iter().cloned() {
        writer.write(&Frame { time: Default::default(), bytes, ending: Ending::Good }).unwrap();
    }
    let expected = Vec::from_iter(cases.iter().map(|case| case.1));
    assert_eq!(dissect(&desk, &format!("{fields} _ws.lua.error")), expected);
}

#[test]
fn tshark_dissects_a_simulated_transfer() {
    let desk = Desk::new();
    desk.write("in", "hi");
    desk.succeed("retrolan sim omninet --send in --out out --pcap c.pcapng");
    let frames = dissect(&desk, "omninet.src omninet.dst omninet.data _ws.col.Info");
    assert_eq!(frames[21..], ["1 Sync", "1 0 6869 Message to socket 80", "1 ACK"]);
}

#[test]
fn tshark_dissects_constellation_and_survives_damage() {
    let checked = |packet: &[u8]| {
        [packet, &crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(packet).to_le_bytes()]
            .concat()
    };
    let cases = [
        (
            checked(&[0, 1, 0xA5, 0xB0, 0, 1, 0, 4, 4, 0, 0, 4, 2, 0, 0x32, 0x11, 8, 1]),
            "Message to socket B0: read 512, drive 1, sector 65800",
        ),
        (checked(&[1, 0, 0xA5, 0xB0, 0, 1, 0, 2, 0, b'G', b'O']), "Message to socket B0: go"),
        (
            checked(&[1, 0, 0xA5, 0xB0, 0, 1, 0, 0, 3, 0, 0, 1, 0x8F]),
            "Message to socket B0: result 8F",
        ),
        (checked(&[0x50, 0x82, 0xA5, 0]), "NAK, socket inactive"),
        (checked(&[2, 1, 0xA5]), "Echo"),
        (checked(&[1, 0, 0xA5, 0xB0, 0, 1, 9, 9, 9]), "Message with false lengths"),
        (checked(&[1]), "Unknown packet"),
        (vec![2, 1, 0xA5, 0, 0], "Damaged frame"),
    ];
    assert_dissected("omninet", "_ws.col.Info", &cases);
}

#[test]
fn tshark_dissects_damaged_copies_of_every_networks_frames_without_an_error() {
    let sdlc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC);
    let arc = crc::Crc::<u16>::new(&crc::CRC_16_ARC);
    let (desk, mut random) = (Desk::new(), ChaCha8Rng::seed_from_u64(1));
    let mut file = std::fs::File::create(desk.path("c.pcapng")).unwrap();
    for (network, good) in [
        ("omninet", &b"\0\x01\xA5\xB0\0\x01\0\x04\x04\0\0\x04\x02\0\x32\x11\x08\x01"[..]),
        ("edulan", b"\xFE\x01\x02\x07sessmedi\0\0\0\0body"),
        ("hinet", b"\0\x12\0\x01\x02\x03\0\x04\0"),
        ("cluster", b"\x01\x02\0\x83\0\x07\0\xA0\x01\x09\x01\0\x01\0"),
        ("exos", b"\0\x40\x85\xE1\0\x40\x85\xE1\xBF\xFE\x01A\xCA\xB1"),
    ] {
        let mut writer = PcapWriter::new(&mut file, network).unwrap();
        for _ in 0..400 {
            let (mut packet, at) = (good.to_vec(), random.random_range(0..good.len()));
            packet[at] = random.random::<u8>() >> random.random_range(0..8);
            packet.truncate(random.random_range(1..2 * good.len()));
            // Or the damage would stop at the CRC.
            let checked = |crc: &crc::Crc<u16>, field: &[u8]| {
                [field, &crc.checksum(field).to_le_bytes()].concat()
            };
            let bytes = match (network, packet.split_at_checked(7)) {
                ("cluster", Some((header, data))) => {
                    [checked(&arc, header), checked(&arc, data)].concat()
                }
                ("cluster" | "exos", _) => packet,
                _ => checked(&sdlc, &packet),
            };
            writer.write(&Frame { time: Default::default(), bytes, ending: Ending::Good }).unwrap();
        }
    }
    let lines = dissect(&desk, "_ws.col.Protocol _ws.lua.error _ws.malformed");
    assert_eq!(
        lines,
        ["Omninet", "EDULAN", "HiNet", "Cluster", "EXOS"].map(|name| [name; 400]).concat()
    );
}
