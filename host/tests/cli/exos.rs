//! The commands, for the Enterprise.

use crate::boards::{Boards, Server, output_of, start};
use crate::dissector::{assert_dissected, dissect};
use crate::{Desk, json_lines};
use retrolan::capture::summary::hex;
use std::io::{Read, Write};

fn block(group: [u8; 4], rest: &[u8]) -> Vec<u8> {
    [&group.repeat(4), rest].concat()
}

/// The ROM's broadcast of "123456789" with a flush.
fn vector() -> Vec<u8> {
    block([0, 0x40, 0x85, 0xA1], b"\xBF\xF6\x09123456789\x84\x91")
}

#[test]
fn two_skewed_senders_carry_a_file_and_their_captures_decode() {
    let desk = Desk::new();
    desk.write("in", "123456789");
    let options = "--nodes 2 --skew-ppm 20000 --json --vcd c.vcd --pcap c.pcapng";
    let figures = desk.succeed(&format!("retrolan sim exos --send in --out out {options}"));
    assert_eq!(desk.read("out"), b"123456789");
    let figures = &json_lines(&figures)[0];
    assert_eq!(
        ["bytes", "frames", "retries", "collisions"].map(|name| &figures[name]),
        [9, 2, 0, 0]
    );

    let frames = json_lines(&desk.succeed("retrolan decode exos c.vcd --json"));
    let mut found: Vec<_> = frames.iter().map(|frame| frame["bytes"].as_str().unwrap()).collect();
    found.sort();
    let from = |source| hex(&block([0, 0x41, source, 0xE1], b"\xBE\xF6\x09123456789\x84\x91"));
    assert_eq!(found, [from(0x82), from(0x83)]);
    let dissected = dissect(&desk, "exos.dst exos.data _ws.col.Info");
    assert_eq!(dissected, ["1 313233343536373839 Data, end of file"; 2]);
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn noise_costs_a_retry() {
    let desk = Desk::new();
    desk.write("in", "123456789");
    let figures = desk.succeed("retrolan sim exos --send in --out out --json --ber 4e-3 --seed 2");
    assert!(
        desk.read("out") == b"123456789" && json_lines(&figures)[0]["retries"] != 0,
        "{figures}"
    );
}

/// As a logic analyser would save it, starting so many bits into the first block.
fn capture(blocks: &[Vec<u8>], bit_us: f64, skipped_bits: usize) -> String {
    let character = |&byte: &u8| {
        (0..12).map(move |place| (u8::from((0xE00 | u16::from(byte) << 1) >> place & 1 == 0), 0))
    };
    let levels = blocks.iter().flat_map(|bytes| {
        [(0, 0); 7].into_iter().chain(bytes.iter().flat_map(character)).chain([(1, 1); 9])
    });
    let changes = levels
        .skip(skipped_bits)
        .enumerate()
        .map(|(bit, (data, status))| format!("#{:.0} {data}a {status}b\n", bit as f64 * bit_us));
    let header = "$timescale 1 us $end $var wire 1 a D0 $end $var wire 1 b D1 $end";
    format!("{header} $enddefinitions $end\n{}", changes.collect::<String>())
}

#[test]
fn decode_finds_the_rate_and_a_header_that_had_begun_and_flags_damage() {
    let (desk, mut damaged) = (Desk::new(), vector());
    damaged[20] ^= 1;
    for (baud, advice) in [(10_940.0, "9600 --speed 114"), (301.0, "300 --speed 100")] {
        desk.write("c.vcd", capture(&[vector(), damaged.clone()], 1e6 / baud, 30));
        let line = "retrolan decode exos c.vcd --json --signal data=D0 --signal status=D1";
        let output = desk.command(line).output().unwrap();
        let frames = json_lines(&String::from_utf8_lossy(&output.stdout));
        let found = frames.iter().map(|frame| (frame["bytes"].clone(), frame["crc_ok"] == true));
        let expected = [(hex(&vector()[4..]).into(), true), (hex(&damaged).into(), false)];
        assert_eq!(Vec::from_iter(found), expected);
        assert!(String::from_utf8_lossy(&output.stderr).contains(advice), "{output:?}");
    }
    // With a third channel that changes, their activity does not say which is which.
    let text = String::from_utf8(desk.read("c.vcd")).unwrap();
    desk.write("c.vcd", text.replace("$enddef", "$var wire 1 c D2 $end $enddef") + "0c 1c");
    assert!(desk.fail("retrolan decode exos c.vcd").contains("--signal data=CHANNEL"));
}

#[test]
fn tshark_dissects_the_roms_vectors_and_survives_damage() {
    let cases = [
        (vector(), "5 Data, end of record"),
        (block([0, 0x40, 0x85, 0xE1], b"\xBF\xFE\x01A\xCA\xB1"), "5 Data, end of file"),
        (block([0, 0x49, 0x85, 0xA1], b"\xB6\xF6\x09"), "5 Header without its data"),
        (block([0, 0x49, 0x85, 0xE0], b"\xB6\xFF\x00"), "5 No data, end of file"),
        (block([0, 0x40, 0x85, 0xE1], b"\xBF\xFE\x01B\xCA\xB1"), "5 Bad CRC"),
        (vector()[..25].into(), "5 Data cut short"),
        (vector()[12..].into(), "Damaged header"),
        (vec![0], "Damaged header"),
    ];
    assert_dissected("exos", "exos.src _ws.col.Info", &cases);
}

#[test]
fn the_verbs_the_server_and_the_sniffer_work_on_simulated_boards() {
    let desk = Desk::new();
    let boards = Boards::of("exos", &desk, 2);
    desk.write("in", "hello");
    let receiver = start(&desk, &boards.on(0, "exos receive out"));
    assert_eq!(desk.succeed(&boards.on(1, "exos send in --to 1 --flush")), "5 bytes sent\n");
    desk.succeed(&boards.on(1, "exos send in --to 1"));
    assert_eq!(output_of(receiver), "10 bytes received\n");
    assert_eq!(desk.read("out"), b"hellohello");
    assert!(desk.fail(&boards.on(0, "exos receive out")).contains("name a new file"));
    assert!(desk.fail(&boards.on(1, "exos send in --to 2")).contains("is this computer"));
    assert!(desk.fail(&boards.on(1, "exos serial")).contains("use a serial lead"));

    let sniffer = start(&desk, &boards.on(0, "sniff exos --count 1"));
    desk.succeed(&boards.on(1, "exos send in --to all --node 7"));
    assert!(output_of(sniffer).contains("7 > all  data 5 (68656c6c6f), end of file"));

    let receiver = start(&desk, &boards.on(1, "exos receive copy --from 1"));
    let mut server = Server::start(&desk, &boards.on(0, "serve exos class --hand-out out --to 2"));
    assert_eq!(output_of(receiver), "10 bytes received\n");
    desk.succeed(&boards.on(1, "exos send in --to 1"));
    assert_eq!(
        [server.next_line(), server.next_line()],
        ["Machine 2 has the file.", "Machine 2 sent 5 bytes: class/machine-02-001.bin"]
    );
    server.stop(&desk);
    assert_eq!(desk.read("class/machine-02-001.bin"), b"hello");

    assert!(
        desk.fail(&boards.on(1, "exos send in --to 1 --tries 1")).contains("did not take a block")
    );
    assert!(desk.succeed(&boards.on(1, "doctor")).contains("1 blocks that were not acknowledged"));
    assert!(desk.succeed(&boards.on(0, "config --baud 134.5 --speed 112")).contains("134.5"));
    assert!(desk.fail(&boards.on(0, "config --node 33")).contains("1 to 32"));
}

#[test]
fn two_serial_ports_talk_through_their_pseudo_terminals() {
    let desk = Desk::new();
    let boards = Boards::printed_by("retrolan sim exos --pty --serial", &desk, 2);
    let ends = [0, 1].map(|end| {
        let line = format!("retrolan exos serial --format 8O1 --port {}", boards.ports[end]);
        Boards::printed_by(&line, &desk, 1)
    });
    let open = |end: &Boards| std::fs::File::options().read(true).write(true).open(&end.ports[0]);
    let mut terminals = ends.each_ref().map(|end| open(end).unwrap());
    for (from, to) in [(0, 1), (1, 0)] {
        let (sent, mut heard) = (*b"\0\r\n\x03\x11\x13\xFF more than the 24 in a buffer", [0; 36]);
        terminals[from].write_all(&sent).unwrap();
        terminals[to].read_exact(&mut heard).unwrap();
        assert_eq!(heard, sent);
    }
}

#[test]
fn mistakes_take_one_line() {
    let desk = Desk::new();
    desk.write("in", "a");
    for (arguments, cause) in [
        ("exos send in --to 33", "1 to 32"),
        ("exos send absent --to 2", "cannot read absent"),
        ("exos serial --baud 19200", "7200, 9600"),
        ("exos serial --format 9N1", "as in 8N2"),
        ("serve exos in", "name another folder"),
        ("serve exos class --hand-out in --to all,2", "either all or some"),
        ("sim exos --send in --out out --nodes 32", "32 machines"),
        ("sim exos --boot in", "no PC"),
        ("sim omninet --pty --serial", "only exos"),
    ] {
        let complaint = desk.fail(&format!("retrolan {arguments}"));
        assert!(complaint.contains(cause), "{complaint}");
    }
}
