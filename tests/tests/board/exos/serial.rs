//! The serial port.

use futures::future::join;
use retrolan::capture::vcd;
use retrolan::exos::serial::{Losses, SerialPort, word_format};
use retrolan::link::Link;
use retrolan_protocols::exos::settings::Settings;
use retrolan_protocols::link::{kind, status};
use retrolan_sim::time::Time;
use retrolan_tests::exos::enterprise::{DATA, Enterprise, RATES, STATUS};
use retrolan_tests::exos::wire::{characters, lows, us};
use retrolan_tests::exos::{Room, machine};
use retrolan_tests::noise;
use std::rc::Rc;
use std::time::Duration;

/// With the Enterprise's channel open and idle: both its outputs low.
fn connect(settings: Settings) -> (Room, Rc<Enterprise>) {
    let (room, enterprise) = Room::serial(settings);
    enterprise.set(DATA, false);
    enterprise.set(STATUS, false);
    (room, enterprise)
}

/// Sends all of `outgoing`, and reads so many bytes.
fn talk(
    link: Link,
    code: u8,
    format: u8,
    mut outgoing: Vec<u8>,
    wanted: usize,
) -> anyhow::Result<(Vec<u8>, Losses)> {
    let (mut port, mut incoming) = (SerialPort::open(link, code, format)?, Vec::new());
    while !outgoing.is_empty() || incoming.len() < wanted {
        incoming.extend(port.exchange(&mut outgoing, true)?);
    }
    Ok((incoming, port.losses))
}

async fn until_open(enterprise: &Enterprise) {
    enterprise.until(|| !enterprise.is_high(DATA)).await;
    enterprise.sleep(100.0).await;
}

async fn write(enterprise: &Enterprise, bits: u16, count: u8) {
    enterprise.put_bits(bits, count).await;
    enterprise.sleep(enterprise.span(1.0, 0.0, 0.0)).await;
}

async fn read(enterprise: &Enterprise) -> u8 {
    enterprise.set(STATUS, true);
    enterprise.until(|| enterprise.is_high(DATA)).await;
    let byte = enterprise.get_bits(enterprise.now(), 9).await as u8;
    enterprise.set(STATUS, false);
    byte
}

fn sigrok(room: &Room, since: Time, options: &str) -> Vec<String> {
    let recent = room.network.cable.waveform().iter().filter(|change| change.0 > since);
    // It takes `z` for low, and the lines have pull-ups.
    let levels = recent.map(|&(time, drive)| (time - since, drive.or(Some(true))));
    let waveform: Vec<_> = levels.skip_while(|change| change.1 == Some(true)).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    vcd::write(&file, &[("data", &waveform)], room.network.now() - since).unwrap();
    let output = std::process::Command::new("sigrok-cli")
        .args(["-I", "vcd:downsample=1000", "-A", "uart=rx-data:rx-warnings:rx-parity-err", "-P"])
        .arg(format!("uart:rx=data:baudrate=9600:invert_rx=yes:{options}"))
        .arg("-i")
        .arg(file.path())
        .output()
        .expect("sigrok-cli is missing: run `cargo xtask setup`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| line.replace("uart-1: ", ""))
        .collect()
}

#[test]
fn sigrok_reads_each_word_format_and_the_board_reads_it_too() {
    const BYTES: [u8; 4] = [0x00, 0xFF, 0xA4, 0x53];
    let (mut room, enterprise) = connect(Settings { idle_bits: 0, ..machine(1) });
    enterprise.set(STATUS, true);
    // The manual's FORM_SER, apart from the bit for seven data bits and that for one stop bit.
    for (letter, parity, parity_flags) in [('N', "none", 0), ('E', "even", 2), ('O', "odd", 6)] {
        for (bits, stop_bits, flags) in [(8, 2, 0), (7, 2, 1), (8, 1, 8), (7, 1, 9)] {
            let (name, format) = (format!("{bits}{letter}{stop_bits}"), flags | parity_flags);
            assert_eq!(word_format(&name), Some(format));
            let expected = BYTES.map(|byte| byte & 0xFF >> (8 - bits));
            let (since, count) = (room.network.now(), bits + u8::from(letter != 'N'));
            let talking = room.laptop(0, move |link| talk(link, 15, format, BYTES.into(), 4));
            room.wait(Time::ms(16));
            let options = format!("data_bits={bits}:parity={parity}:stop_bits={stop_bits}.0");
            assert_eq!(
                sigrok(&room, since, &options),
                expected.map(|byte| format!("{byte:02X}")),
                "{name}"
            );
            // It looks at only one stop bit.
            let bit = 1e6 / 9600.0;
            let opened = lows(&room.network.cable).into_iter().find(|low| low.start > us(since));
            let since_opening = opened.unwrap().start..f64::INFINITY;
            let sent = characters(&room.network.cable, since_opening, bit, count);
            let length = (sent[3].0 - sent[2].0) / bit;
            assert!((length - f64::from(1 + count + stop_bits)).abs() < 0.02, "{name}: {length}");

            let word = |byte: u8| {
                u16::from(byte)
                    | u16::from(byte.count_ones() % 2 != u32::from(letter == 'O')) << bits
            };
            let writing = async {
                if letter != 'N' {
                    write(&enterprise, word(0x31) ^ 1, count).await;
                }
                for byte in expected {
                    write(&enterprise, word(byte), count).await;
                }
            };
            let losses = Losses { overruns: 0, damaged: (letter != 'N').into() };
            assert_eq!(room.run(join(talking, writing)).0, (expected.into(), losses), "{name}");
        }
    }
}

#[test]
fn all_sixteen_baud_codes_have_the_roms_rates_both_ways() {
    for (code, (baud, _)) in (0..).zip(RATES) {
        let (mut room, enterprise) = connect(machine(1));
        enterprise.baud_code.set(code.into());
        let talking = room.laptop(0, move |link| talk(link, code, 0, vec![0x80], 1));
        let both_ways = async {
            until_open(&enterprise).await;
            let writing = async {
                enterprise.until(|| enterprise.is_high(DATA)).await;
                write(&enterprise, 0xA6, 8).await;
            };
            join(read(&enterprise), writing).await.0
        };
        let ((incoming, _), read) = room.run(join(talking, both_ways));
        assert_eq!((incoming, read), (vec![0xA6], 0x80), "code {code}");
        let lows = lows(&room.network.cable);
        let measured = 8e6 / (lows[1].start - lows[0].end);
        // The ROM hears "9600" best at a lower rate than it sends.
        assert!((measured / baud.min(9600.0) - 1.0).abs() < 0.001, "code {code}: {measured} baud");
    }
}

#[test]
fn each_character_waits_for_an_open_port_that_is_reading() {
    let (mut room, enterprise) = Room::serial(machine(1));
    let file = noise(1, 270);
    let _talking = room.laptop(0, |link| talk(link, 15, 0, noise(1, 270), 1));
    // With no channel open, both of the Enterprise's lines are high.
    room.wait(Time::ms(25));
    enterprise.set(DATA, false);
    enterprise.set(STATUS, false);
    room.wait(Time::ms(5));
    assert_eq!(lows(&room.network.cable).len(), 1);
    for (position, &byte) in file.iter().enumerate() {
        assert_eq!(room.run(read(&enterprise)), byte);
        room.wait(Time::us(if position % 40 == 0 { 3000 } else { 0 }));
    }
}

#[test]
fn status_falls_at_16_characters_and_8_more_are_kept() {
    for (slow_by, overruns) in [(0, 0), (8, 0), (10, 2)] {
        let (mut room, enterprise) = connect(machine(1));
        let host = room.laptop(0, |link| {
            let mut port = SerialPort::open(link, 15, 0)?;
            for _ in 0..6 {
                assert_eq!(port.exchange(&mut Vec::new(), false)?, b"");
            }
            Ok((port.exchange(&mut Vec::new(), true)?, port.losses))
        });
        let sent_while_ready = room.run(async {
            until_open(&enterprise).await;
            let mut sent = 0;
            while enterprise.is_high(STATUS) {
                write(&enterprise, sent, 8).await;
                enterprise.sleep(enterprise.span(1.0, 0.0, 84.0)).await;
                sent += 1;
            }
            for extra in 0..slow_by {
                write(&enterprise, sent + extra, 8).await;
            }
            sent
        });
        assert_eq!(sent_while_ready, 16);
        let kept = Vec::from_iter(0..16 + slow_by.min(8) as u8);
        assert_eq!(room.run(host), (kept, Losses { overruns, damaged: 0 }));
        assert!(enterprise.is_high(STATUS));
    }
}

#[test]
fn the_serial_port_and_the_network_refuse_to_be_open_together() {
    let (mut room, enterprise) = connect(machine(1));
    let host = room.laptop(0, |mut link| {
        let (join, open) = ((kind::EXOS_JOIN, &[1][..]), (kind::EXOS_OPEN_SERIAL, &[15, 0][..]));
        let mut statuses = Vec::new();
        for (kind, arguments) in
            [join, open, (kind::HELLO, &[]), open, join, (kind::HELLO, &[]), join]
        {
            statuses.push(link.exchange(kind, arguments, Duration::ZERO)?.status);
        }
        Ok(statuses)
    });
    let refused = status::OTHER_DEVICE_IS_OPEN;
    assert_eq!(room.run(host), [0, refused, 0, 0, refused, 0, 0]);
    assert!(enterprise.is_high(DATA) && enterprise.is_high(STATUS));
}

#[test]
fn the_serial_port_will_not_hold_a_network_lead_low() {
    let mut room = Room::with_boards([machine(1)]);
    let opening = room.laptop(0, |link| Ok(SerialPort::open(link, 15, 0).map(drop)));
    let error = room.run(opening).unwrap_err().to_string();
    assert!(error.contains("use a serial lead"), "{error}");
    assert!(matches!(&lows(&room.network.cable)[..], [pulse] if pulse.end - pulse.start < 200.0));
}
