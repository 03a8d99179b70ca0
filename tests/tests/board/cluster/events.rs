//! The same link control program on the event-level cable.

use rand::Rng;
use retrolan_protocols::cluster::request::Request;
use retrolan_sim::cluster::events::EventCable;
use retrolan_sim::time::Time;
use retrolan_tests::cluster::{Cluster, USUAL, assert_near, block, stations, wire};
use retrolan_tests::{effort, noise, seeded};

fn give(cable: &mut EventCable, node: usize, command: u8, to: u8, data: &[u8]) -> u8 {
    cable.execute(node, Request::new(command, to, data.len()), data).0.code
}

fn initialized(addresses: &[u8], block: &[u8]) -> EventCable {
    let mut cable = EventCable::new(addresses.iter().copied());
    (0..addresses.len()).for_each(|node| assert_eq!(give(&mut cable, node, 0x00, 0, block), 0));
    cable.frames.clear();
    cable
}

fn take(cable: &mut EventCable, node: usize) -> Option<Vec<u8>> {
    let (answer, data) = cable.execute(node, Request::new(0x02, 0, 578), &[]);
    (answer.code == 0).then_some(data)
}

#[test]
fn the_event_cable_keeps_the_verilated_cables_time() {
    let addresses = [0, 5, 42, 63];
    let (mut events, mut network) = (initialized(&addresses, &USUAL), stations(addresses));
    for node in 0..3 {
        assert_eq!(
            (give(&mut events, node, 0x03, 63, b"x"), network.give(node, 0x03, 63, b"x")),
            (0, 0)
        );
    }
    let token = events.frames.last().unwrap().bytes[2];
    network.carriers();

    // Every station has a frame ready behind a long one, so from there on no host has a say.
    let long = wire::frame([60, 61, token, 0x83, 0], &[0; 300]);
    network.cable.play(&wire::waveform(network.now(), Time::us(150), &long));
    for (node, (command, to, bytes)) in
        [(0x83, 63, 200), (0x89, 63, 1), (0x83, 63, 40), (0x88, 0xFF, 90)].into_iter().enumerate()
    {
        let data = noise(node as u64, bytes);
        assert_eq!(
            (give(&mut events, node, command, to, &data), network.give(node, command, to, &data)),
            (0, 0)
        );
    }
    events.frames.clear();
    let released_at = events.now() + Time::ms(8);
    events.jam(Time::ms(8));
    while events.now() < released_at + Time::ms(25) {
        events.step();
    }
    network.wait(Time::ms(30)).unwrap();
    let [jam, verilated @ ..] = &network.carriers()[..] else { panic!() };
    assert_eq!((verilated.len(), events.frames.len()), (7, 7));
    for (real, model) in verilated.iter().zip(&events.frames) {
        assert_eq!(real.bytes, model.bytes);
        assert_near(real.start - jam.end, (model.start - released_at).as_seconds() * 1e6, 5.0);
        assert_near(real.end - jam.end, (model.end - released_at).as_seconds() * 1e6, 5.0);
    }
}

#[test]
fn sixty_four_saturated_stations_never_collide_and_share_equally() {
    let addresses: Vec<u8> = (0..64).collect();
    let (mut cable, rounds) = (initialized(&addresses, &USUAL), effort(8, 100));
    let (mut sent, mut received) = ([0_u8; 64], [0_u8; 64]);
    let mut start = |cable: &mut EventCable, node: usize| {
        cable.start(node, Request::new(0x03, (node as u8 + 1) % 64, 578), &[sent[node]; 578]);
        sent[node] += 1;
    };
    (0..64).for_each(|node| start(&mut cable, node));
    while cable.frames.len() < 2 * 64 * (3 + rounds) {
        cable.step();
        for (node, count) in received.iter_mut().enumerate() {
            let Some((answer, _)) = cable.take_answer(node) else { continue };
            assert_eq!(answer.code, 0);
            while let Some(data) = take(&mut cable, node) {
                assert_eq!(data, [*count; 578]);
                *count += 1;
            }
            start(&mut cable, node);
        }
    }
    assert!(cable.frames.iter().all(|frame| !frame.has_collided));
    let mut shares = [0; 64];
    let data = cable.frames.iter().filter(|frame| frame.bytes[3] == 0x83);
    data.skip(2 * 64).for_each(|frame| shares[usize::from(frame.bytes[1])] += 1);
    assert_eq!(shares, [rounds; 64]);
    assert!(received.iter().all(|&count| usize::from(count) >= rounds - 1));
}

#[test]
fn the_whole_table_of_retries_and_time_outs_holds() {
    let mut cable = initialized(&[1, 2], &block(&[(1, 0), (2, 0), (6, 7)]));
    assert_eq!(give(&mut cable, 0, 0x03, 2, b"x"), 0x34);
    let delays = cable.frames[3..].chunks_exact(2).map(|pair| pair[1].start - pair[0].end);
    assert_eq!(delays.clone().count(), 7);
    for (delay, ms) in delays.zip([240.0, 90.0, 160.0, 250.0, 360.0, 490.0, 640.0]) {
        assert_near(delay, ms * 1e3 + 1600.0, 1400.0);
    }

    let (since, frames) = (cable.now(), cable.frames.len());
    cable.fault = Box::new(Vec::clear);
    assert_eq!(give(&mut cable, 0, 0x03, 2, &[0; 578]), 0x33);
    assert_eq!(cable.frames.len() - frames, 9);
    assert!((Time::ms(160)..Time::ms(200)).contains(&(cable.now() - since)));

    let since = cable.now();
    cable.start(0, Request::new(0x08, 0xFF, 1), b"x");
    let answer = std::iter::repeat_with(|| {
        cable.jam(Time::ms(50));
        cable.take_answer(0)
    });
    assert_eq!(answer.flatten().next().unwrap().0.code, 0x36);
    assert_near(cable.now() - since, 200.0 * 67e3, 60e3);

    let mut cable = initialized(&[1, 2], &block(&[(1, 0), (2, 0), (6, 255), (13, 1)]));
    let since = cable.now();
    assert_eq!(give(&mut cable, 0, 0x03, 2, b"x"), 0x3C);
    assert_near(cable.now() - since, 16.7e6, 5e3);
}

#[test]
fn a_bad_error_or_a_lost_connection_is_mended_by_connecting_again() {
    for (forged_sequence, response) in [(Some(2), 0x18), (None, 0x16)] {
        let mut cable = initialized(&[1, 2], &USUAL);
        assert_eq!(give(&mut cable, 0, 0x03, 2, b"a"), 0);
        assert_eq!(take(&mut cable, 1).unwrap(), b"a");
        let mut pending = forged_sequence;
        cable.fault = Box::new(move |bytes| match (bytes[3], pending.take()) {
            (0x21, _) => bytes.clear(),
            (_, Some(sequence)) => *bytes = wire::frame([2, 1, bytes[2], 0x83, sequence], b"b"),
            _ => {}
        });
        if forged_sequence.is_none() {
            cable.reset(1);
            assert_eq!(give(&mut cable, 1, 0x00, 0, &USUAL), 0);
        }
        cable.frames.clear();
        assert_eq!(give(&mut cable, 0, 0x03, 2, b"b"), 0);
        assert!(
            cable
                .frames
                .iter()
                .map(|frame| frame.bytes[3])
                .eq([0x83, response, 0x04, 0x10, 0x83, 0x10])
        );
        assert_eq!([take(&mut cable, 1), take(&mut cable, 1)], [Some(b"b".into()), None]);
    }
}

#[test]
fn through_heavy_damage_a_frame_arrives_once_if_acknowledged_and_never_twice() {
    let (mut cable, mut random) = (initialized(&[1, 2], &block(&[(5, 3)])), seeded(1));
    cable.fault = Box::new(move |bytes| {
        let place = random.random_range(0..bytes.len());
        match random.random_range(0..9) {
            0 => bytes.clear(),
            1 => bytes.truncate(place),
            2 => bytes[place] ^= 1 << (place % 8),
            _ => {}
        }
    });
    let mut failures = 0;
    for number in 0..effort(3000, 30_000) {
        let (node, data) = (number / 3 % 2, noise(number as u64, 1 + number % 60));
        let code = give(&mut cable, node, 0x03, 2 - node as u8, &data);
        let arrived: Vec<_> = std::iter::from_fn(|| take(&mut cable, 1 - node)).collect();
        assert!(arrived == [data] || (code == 0x33 && arrived.is_empty()), "{number}: {code:02X}");
        failures += usize::from(code != 0);
    }
    assert!(failures > 100);
}

#[test]
fn stations_that_connect_to_each_other_at_once_through_losses_get_each_frame_once() {
    for seed in 0..effort(300, 3000) {
        let addresses = [(seed % 31) as u8, 32 + (seed % 29) as u8];
        let (mut cable, mut random) = (initialized(&addresses, &block(&[(5, 60)])), seeded(seed));
        cable.fault =
            Box::new(move |bytes| bytes.truncate(if random.random_bool(0.3) { 0 } else { 99 }));
        let mut sent = [0_u8; 2];
        (0..2).for_each(|node| cable.start(node, Request::new(0x03, addresses[1 - node], 1), &[0]));
        while sent != [3; 2] {
            cable.step();
            for node in 0..2 {
                let Some((answer, _)) = cable.take_answer(node) else { continue };
                assert_eq!(answer.code, 0);
                sent[node] += 1;
                if sent[node] < 3 {
                    cable.start(node, Request::new(0x03, addresses[1 - node], 1), &[sent[node]]);
                }
            }
        }
        for node in 0..2 {
            assert_eq!(
                std::iter::from_fn(|| take(&mut cable, node)).flatten().collect::<Vec<_>>(),
                [0, 1, 2],
                "{seed}"
            );
        }
    }
}
