use crate::Desk;
use retrolan::capture::pcap::PcapWriter;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::sdlc_probe::Frame;

/// The fields of each frame in `c.pcapng`, with spaces between them.
pub fn dissect(desk: &Desk, fields: &str) -> Vec<String> {
    desk.write("retrolan.lua", include_str!("../../wireshark/retrolan.lua"));
    let fields: String = fields.split(' ').map(|field| format!(" -e {field}")).collect();
    let text =
        desk.succeed(&format!("tshark -X lua_script:retrolan.lua -r c.pcapng -T fields{fields}"));
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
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
    let desk = Desk::new();
    let mut writer =
        PcapWriter::new(std::fs::File::create(desk.path("c.pcapng")).unwrap(), "omninet").unwrap();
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
    for (bytes, _) in cases.clone() {
        writer.write(&Frame { time: Default::default(), bytes, ending: Ending::Good }).unwrap();
    }
    assert_eq!(dissect(&desk, "_ws.col.Info _ws.lua.error"), cases.map(|(_, info)| info));
}
