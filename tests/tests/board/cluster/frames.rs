//! Frames on the cable, judged by the reference codec.

use retrolan::cluster::card;
use retrolan::cluster::infer::infer;
use retrolan_protocols::cluster::request::Request;
use retrolan_protocols::cluster::settings::{NinthBit, Packing, Settings, Wire};
use retrolan_sim::cluster::probe::CoaxProbe;
use retrolan_sim::time::Time;
use retrolan_tests::cluster::wire::{self, Carrier, frame};
use retrolan_tests::cluster::{Cluster, assert_near, cards, execute, stations};

fn without_bursts(carriers: Vec<Carrier>) -> Vec<Carrier> {
    carriers.into_iter().filter(|carrier| !carrier.bytes.is_empty()).collect()
}

#[test]
fn a_first_frame_connects_and_has_the_manuals_fields_and_times() {
    let mut network = stations([1, 2]);
    assert_eq!(network.inject(&frame([60, 61, 2, 0x10, 0], &[])), None);
    assert_eq!(network.give(1, 0x03, 1, b"123456789"), 0);
    let heard = without_bursts(network.carriers());
    // The first is the fact sheet's example, and the third ends with CRC-16's check value.
    let expected = [
        vec![1, 2, 0, 4, 0, 0, 0, 0x10, 0x12],
        frame([2, 1, 0, 0x10, 0], &[]),
        [&frame([1, 2, 254, 0x83, 0], b"123456789")[..18], &[0x3D, 0xBB]].concat(),
        frame([2, 1, 254, 0x10, 0], &[]),
    ];
    assert!(heard.iter().map(|carrier| &carrier.bytes).eq(&expected), "{heard:02X?}");
    let data = &heard[2];
    assert!(data.mark && data.ninth_bits == [true; 20]);
    assert_near(data.edges[0] - data.start, 150.0, 0.5);
    assert_near(data.edges[8] - data.edges[0], 8.0 * 11.0 / 0.375, 0.1);
    assert_near(data.edges[9] - data.edges[8], 11.0 / 0.375 + 100.0, 0.5);
    assert_near(data.end - data.edges[9], 11.0 * 11.0 / 0.375, 0.5);
    assert!(heard[3].start - data.end < Time::us(40));
}

#[test]
fn each_question_gets_the_manuals_response() {
    let mut network = stations([1]);
    let to_1 = |control, sequence, data: &[u8]| frame([1, 9, 0, control, sequence], data);
    for (bytes, response) in [
        (to_1(0x1A, 0, &[]), Some(0x10)),
        (to_1(0x83, 0, b"early"), Some(0x16)),
        (to_1(0x04, 0, &[]), Some(0x10)),
        (to_1(0x83, 0, b"first"), Some(0x10)),
        (to_1(0x83, 0, b"first"), Some(0x10)),
        (to_1(0x83, 2, b"third"), Some(0x18)),
        (to_1(0x82, 1, b"sector"), Some(0x10)),
        (to_1(0x82, 2, b"no room"), Some(0x17)),
        (to_1(0x83, 2, b"second"), Some(0x10)),
        (to_1(0x10, 0, &[]), None),
        (frame([2, 9, 0, 0x04, 0], &[]), None),
        (frame([0xFF, 1, 0, 0x21, 0], &[]), Some(0x19)),
        (frame([0xFF, 9, 0, 0x21, 0], &[]), None),
        (to_1(0x83, 3, b"late"), Some(0x16)),
    ] {
        assert_eq!(network.inject(&bytes), response, "{bytes:02X?}");
    }
    assert_eq!(network.collect(0), [&b"first"[..], b"second"]);
    assert_eq!(network.statistics(0), [0, 0, 0, 5, 0, 8, 0, 0, 0, 1, 1, 0]);
}

#[test]
fn the_fifo_keeps_ten_small_and_four_large_frames_in_order() {
    let mut network = stations([1, 2]);
    network.initialize(0, &[(6, 0)]);
    let frames: Vec<_> =
        (0..14).map(|index| vec![index; if index % 4 == 1 { 35 } else { 34 }]).collect();
    for _ in 0..2 {
        frames.iter().for_each(|frame| assert_eq!(network.give(0, 0x03, 2, frame), 0));
        assert_eq!(network.give(0, 0x03, 2, b"x"), 0x34);
        assert_eq!(network.collect(1), frames);
        // The rings then start elsewhere.
        assert_eq!(network.give(0, 0x03, 2, b"y"), 0);
        assert_eq!(network.collect(1), [b"y"]);
    }

    network.initialize(1, &[(0, 4), (1, 1), (2, 1), (3, 3), (4, 10)]);
    let codes = [(0x09, 1), (0x03, 19), (0x03, 4), (0x03, 4), (0x03, 1)]
        .map(|(command, bytes)| network.give(0, command, 2, &vec![0; bytes]));
    assert_eq!(codes, [0x34, 0x34, 0, 0, 0x34]);
}

#[test]
fn a_monitor_keeps_the_token_and_the_start_of_other_stations_frames() {
    let mut network = stations([1]);
    let long: Vec<u8> = (0..50).collect();
    let traffic = [
        frame([5, 6, 70, 0x83, 1], &long),
        frame([6, 5, 72, 0x10, 0], &[]),
        frame([0xF1, 7, 74, 0x45, 0], b"g"),
        frame([1, 7, 76, 0x1A, 0], &[]),
    ];
    let all = [
        (0x83, [&[70], &long[..33]].concat()),
        (0x10, vec![72]),
        (0x45, vec![74, b'g']),
        (0x1A, vec![76]),
    ];
    for (mode, expected) in [(1, &all[..]), (3, &all[2..])] {
        network.initialize(0, &[(0, mode)]);
        assert_eq!(network.give(0, 0x0C, 0xF1, &[]), 0);
        assert_eq!(
            traffic.each_ref().map(|bytes| network.inject(bytes)),
            [None, None, None, Some(0x10)]
        );
        for kept in expected {
            let (answer, data) = execute(&mut network, 0, Request::new(0x02, 0, 578), &[]);
            assert_eq!(&(answer.control, data), kept);
        }
        assert!(network.collect(0).is_empty());
    }
}

#[test]
fn the_blocks_times_are_the_times_on_the_pins() {
    let mut network = stations([0]);
    network.initialize(0, &[(5, 1), (7, 5), (8, 30), (9, 40), (10, 15), (11, 250), (12, 20)]);
    network.inject(&frame([60, 61, 42, 0x10, 0], &[]));
    network.wait(Time::ms(1)).unwrap();
    let raw = Request { source: 0x83, ..Request::new(0x17, 9, 1) };
    assert_eq!(execute(&mut network, 0, raw, b"x").0.code, 0x33);
    let [burst, first, again, second] = &network.carriers()[..] else { panic!() };
    assert_near(burst.end - burst.start, 80.0, 0.5);
    assert_near(first.start - burst.end, 1.5 + 5.0 * (30.0 + 42.0), 0.5);
    assert_near(first.edges[0] - first.start, 80.0, 0.5);
    assert_near(first.edges[9] - first.edges[8], 29.3 + 30.0, 0.5);
    assert_near(again.start - first.end, 1500.0 + 200.0, 200.0);
    assert_near(second.start - again.end, 1.5 + 5.0 * (30.0 + 40.0), 0.5);

    // The reference pauses for 100 us before the data, which with a character is over 120.
    assert_eq!(network.inject(&frame([0, 9, 0, 0x83, 0], b"x")), None);
    network.initialize(0, &[(12, 23)]);
    assert_eq!(network.inject(&frame([0, 9, 0, 0x83, 0], b"x")), Some(0x16));
}

#[test]
fn every_wire_setting_shows_on_the_cable_and_is_worked_out_from_it() {
    let other = Wire {
        is_inverted: true,
        ninth_bit: NinthBit::Zero,
        count_is_high_first: true,
        crc_start: 0xFFFF,
        crc_is_high_first: true,
        packing: Packing::Entry,
        response_steps_token: true,
    };
    for (wire, last_sequence) in [
        (other, 0b1001),
        (Wire { ninth_bit: NinthBit::Even, crc_start: 0, packing: Packing::High, ..other }, 0b0100),
        (Wire { ninth_bit: NinthBit::Odd, crc_start: 0xFFFF, ..Wire::GUESSED }, 0b0001),
        (Wire { ninth_bit: NinthBit::First, ..Wire::GUESSED }, 0b0001),
    ] {
        let mut network = cards([1, 2].map(|station| Settings { wire, ..card(station) }));
        for (board, to) in [(0, 2), (0, 2), (1, 1), (1, 1)] {
            assert_eq!(network.give(board, 0x03, to, b"123456789"), 0);
        }
        assert_eq!(network.collect(0), [b"123456789"; 2]);

        let heard = [false, true].map(|is_inverted| {
            let mut probe = CoaxProbe::new(is_inverted).unwrap();
            network
                .cable
                .waveform()
                .iter()
                .for_each(|&(time, drive)| probe.play(time.into(), drive));
            probe.finish()
        });
        assert_eq!(infer(&heard).unwrap().wire, wire);

        let [.., data, ack] = &without_bursts(wire::carriers(network.cable.waveform()))[..] else {
            panic!()
        };
        // The catalogue's check values for CRC-16/ARC and CRC-16/MODBUS.
        let mut crc = if wire.crc_start == 0 { [0x3D, 0xBB] } else { [0x37, 0x4B] };
        let mut count = [9, 0];
        crc.rotate_left(wire.crc_is_high_first.into());
        count.rotate_left(wire.count_is_high_first.into());
        assert_eq!(
            (data.bytes[4], &data.bytes[5..7], &data.bytes[18..]),
            (last_sequence, &count[..], &crc[..])
        );
        assert_eq!(data.mark, !wire.is_inverted);
        assert_eq!(
            data.bytes[2].wrapping_sub(ack.bytes[2]),
            2 * u8::from(wire.response_steps_token)
        );
        // These bytes are 01h, 02h and 33h.
        let ninth_bits = [0, 1, 11].map(|index| u8::from(data.ninth_bits[index]));
        assert_eq!(
            ninth_bits,
            [[1, 1, 1], [0, 0, 0], [1, 1, 0], [0, 0, 1], [1, 0, 0]][wire.ninth_bit as usize]
        );
    }
}
