use crate::{Desk, complaint, json_lines, utf16};

/// Two flags, 01h 50h with the CRC 1Ah 44h, and a flag.
const BITS: &str = "011111100111111010000000000010100101100000100010 01111110";

/// A capture of `bits` with this many time steps to a bit.
fn capture(timescale: &str, steps: u64, name: &str, bits: &str, first_level: u8) -> String {
    let mut text = format!(
        "$timescale {timescale} $end\n$scope module top $end\n$var wire 1 ! {name} $end\n\
         $var wire 1 \" other $end\n$upscope $end\n$enddefinitions $end\n#0\n{first_level}!\n0\"\n"
    );
    for (count, (index, _)) in bits.replace(' ', "").match_indices('0').enumerate() {
        text += &format!(
            "#{}\n{}!\n",
            (index as u64 + 50) * steps,
            (count + 1 + usize::from(first_level)) % 2
        );
    }
    text
}

fn frames(desk: &Desk, options: &str) -> Vec<(String, bool)> {
    let lines =
        json_lines(&desk.succeed(&format!("retrolan decode omninet c.vcd --json {options}")));
    lines
        .iter()
        .map(|line| (line["bytes"].as_str().unwrap().into(), line["crc_ok"].as_bool().unwrap()))
        .collect()
}

#[test]
fn any_time_scale_polarity_line_ending_and_channel_name_will_do() {
    let desk = Desk::new();
    for (text, options) in [
        (capture("1 us", 1, "line", BITS, 0), ""),
        (capture("10ns", 100, "line", BITS, 1).trim_end().into(), ""),
        (capture("1 fs", 1_000_000_000, "D3", BITS, 1), "--signal line=D3"),
        (
            "\u{FEFF}".to_owned()
                + &capture("100 ps", 10_000, "line", BITS, 1).replace('\n', "\r\n"),
            "--signal line=top.line",
        ),
        (capture("1 us", 1, "line", BITS, 0) + "#86400000000\n1!\n", ""),
        (capture("62.5 ns", 16, "D0", BITS, 0), ""),
        (capture("1 µs", 1, "Line", BITS, 0) + "1\"\n", ""),
        (capture("1 us", 1, "0", BITS, 0).replace("other", "P1.0") + "1\"\n", "--signal line=0"),
        (capture("1 us", 1, "bus [3]", BITS, 0).replace("\n1!", "\nb1 !"), "--signal line=bus[3]"),
    ] {
        desk.write("c.vcd", &text);
        assert_eq!(frames(&desk, options), [("01501a44".into(), true)], "{text}");
    }
}

#[test]
fn utf_16_and_a_date_in_a_code_page_will_do() {
    let (desk, text) = (Desk::new(), capture("1 us", 1, "line", BITS, 0));
    let big_endian = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [utf16(&text), big_endian, [b"$date 1 M\xE4rz $end ", text.as_bytes()].concat()] {
        desk.write("c.vcd", bytes);
        assert_eq!(frames(&desk, ""), [("01501a44".into(), true)]);
    }
}

#[test]
fn the_frames_before_a_damaged_line_are_shown() {
    let (desk, good) = (Desk::new(), capture("1 us", 1, "line", BITS, 0));
    desk.write("c.vcd", format!("META samplerate: 1000000\n{good}oops\n"));
    let output = desk.command("retrolan decode omninet c.vcd").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("01501a44"));
    assert!(complaint(&output).contains(&format!("line {} is damaged", good.lines().count() + 2)));
}

#[test]
fn a_pairs_two_legs_are_not_taken_for_two_signals() {
    let (desk, text) = (Desk::new(), capture("1 us", 1, "D0", BITS, 0));
    desk.write("c.vcd", text.replace("0!", "0! 1\"").replace("1!", "1! 0\""));
    assert!(desk.fail("retrolan decode hinet c.vcd").ends_with("one of: D0, other"));
    let twice = desk.fail("retrolan decode hinet c.vcd --signal data=D0 --signal clock=D0");
    assert!(twice.contains("D0 is given for two signals"), "{twice}");
}

#[test]
fn a_capture_that_sigrok_exported_decodes() {
    let desk = Desk::new();
    desk.write("ours.vcd", capture("100 ns", 10, "line", BITS, 0) + "#2000\n");
    desk.succeed("sigrok-cli -I vcd -i ours.vcd -O vcd -o c.vcd");
    assert_eq!(frames(&desk, ""), [("01501a44".into(), true)]);
}

#[test]
fn damaged_and_cut_frames_are_shown_as_such() {
    let desk = Desk::new();
    desk.write(
        "c.vcd",
        capture("1 us", 1, "line", &(BITS.replace("00100010", "00100011") + &BITS[..33]), 0),
    );
    assert_eq!(frames(&desk, ""), [("01501ac4".into(), false), ("0150".into(), false)]);
    let text = desk.succeed("retrolan decode omninet c.vcd");
    assert!(text.contains("bad CRC") && text.contains("aborted"), "{text}");
}

#[test]
fn a_bad_capture_gets_one_line_that_names_the_cause() {
    let (desk, good) = (Desk::new(), capture("1 us", 1, "line", BITS, 0));
    for (text, cause) in [
        (String::new(), "not a value change dump"),
        ("time,line\n0,1\n1,3.3\n".into(), "line 3 is not a time and a 0 or 1"),
        ("time,line\n1,1\n0,0\n".into(), "time runs backwards at line 3"),
        ("PK\x03\x04".into(), "the session is damaged"),
        (good[..60].into(), "not a value change dump"),
        (good.replace("$timescale 1 us $end", ""), "no $timescale"),
        (good.replace("1 us", "0 us"), "line 1 is no time scale"),
        (good.replace("line", "D0") + "1\"\n", "--signal line=CHANNEL with one of: D0, other"),
        (capture("1 us", 1, "D0", "", 0), "none of D0, other ever changes"),
        (good.replace("wire 1", "wire 8"), "no one-bit channel"),
        (good.replace("other", "line"), "several channels"),
        (good.clone() + "#3\n1!\n", "time runs backwards"),
        (good.clone() + "#18446744073709551615\n1!\n", "centuries"),
        (good.clone() + "#x\n", "damaged"),
    ] {
        desk.write("c.vcd", text);
        let line = desk.fail("retrolan decode omninet c.vcd");
        assert!(line.contains(cause) && line.contains("c.vcd"), "{line}");
    }
    desk.write("c.vcd", b"\xFF\xFE$\0");
    assert!(desk.fail("retrolan decode omninet c.vcd").contains("not a value change dump"));
    assert!(desk.fail("retrolan decode omninet absent.vcd").contains("cannot read absent.vcd"));
    assert!(
        desk.fail("retrolan decode omninet c.vcd --signal data=D0")
            .contains("--signal line=CHANNEL")
    );
}

#[test]
fn a_long_capture_is_decoded_in_bounded_memory() {
    let desk = Desk::new();
    let mut text = "$timescale 1 ns $end $var wire 1 ! clock $end $var wire 1 % data $end $enddefinitions $end\n#0\n".to_owned();
    // Eight million changes, all at one instant, so that they take no time to play.
    text += &"0! 1!\n".repeat(4_000_000);
    desk.write("long", text);
    for network in ["hinet", "edulan"] {
        let line = format!(
            "ulimit -d 150000; exec {} decode {network} long",
            env!("CARGO_BIN_EXE_retrolan")
        );
        let output = desk.command("sh -c").arg(line).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
