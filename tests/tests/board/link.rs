//! The USB link, with the real firmware at one end and the real host code at the other.

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use retrolan::link::port::Port;
use retrolan::link::sniffer::Sniffer;
use retrolan::link::{Link, framing};
use retrolan::omninet::station::{Event, Station};
use retrolan::omninet::usb_station::UsbStation;
use retrolan_gateware::personality::Personality;
use retrolan_protocols::link::Counter;
use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::command::Command;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::isa::XT_HZ;
use retrolan_sim::laptop::SimulatedPort;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;
use retrolan_tests::reference::{FLAG, frame, stuffed, with_crc};
use retrolan_tests::rv32::frames_from;
use retrolan_tests::{effort, noise, seeded};
use std::io::{ErrorKind, Result};
use std::ops::Range;
use std::time::Duration;

/// Loses bytes both ways, and is unplugged for a while.
struct Faulty {
    port: SimulatedPort,
    random: ChaCha8Rng,
    loss: f64,
    unplugged: Range<Duration>,
}

impl Faulty {
    fn damage(&mut self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        bytes.retain(|_| !self.random.random_bool(self.loss));
        if self.unplugged.contains(&self.port.now()) {
            Err(ErrorKind::BrokenPipe.into())
        } else {
            Ok(bytes)
        }
    }
}

impl Port for Faulty {
    fn name(&self) -> String {
        "faulty".into()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let bytes = self.damage(bytes.into())?;
        self.port.write(&bytes)
    }

    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        let bytes = self.port.read(timeout)?;
        self.damage(bytes)
    }

    fn now(&self) -> Duration {
        self.port.now()
    }

    fn recover(&mut self) -> Result<()> {
        self.port.read(Duration::from_millis(10)).map(drop)
    }
}

fn ask(net: &mut Omninet, request: &[u8]) -> Vec<u8> {
    net.board(1).usb.to_board.extend(framing::frame(request));
    let has_replied = |network: &retrolan_sim::network::Network| {
        let bytes = &network.boards[0].usb.from_board;
        bytes.len() > 1 && bytes.back() == Some(&0)
    };
    net.network.wait_until(PATIENCE, has_replied).unwrap();
    let mut reply = frames_from(&mut net.network).remove(0);
    reply.drain(3..7);
    reply
}

#[test]
fn requests_and_replies_have_the_documented_bytes() {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    let version = env!("CARGO_PKG_VERSION").as_bytes();
    let settings = node_settings(1).emit();
    let greeting = [
        &[9, 0, 0, 1, 7][..],
        b"omninet",
        &[version.len() as u8],
        version,
        &[settings.len() as u8],
        &settings,
    ];
    assert_eq!(ask(&mut net, &[9, 0x00]), greeting.concat());
    assert_eq!(ask(&mut net, &[10, 0x7F]), [10, 0x7F, 1], "an unknown kind");
    assert_eq!(ask(&mut net, &[11, 0x12, 1]), [11, 0x12, 3], "not joined");
    assert_eq!(ask(&mut net, &[12, 0x10]), [12, 0x10, 2], "malformed");
    assert_eq!(ask(&mut net, &[13, 0x10, 5]), [13, 0x10, 0, 5]);
    assert_eq!(ask(&mut net, &[14, 0x11, 1, 0xB0, 0, 2, 0, b'x']), [14, 0x11, 2], "a false length");
    assert_eq!(ask(&mut net, &[15, 0x11, 1, 0xB0, 0, 1, 0, b'x']), [15, 0x11, 0, 0x82]);
    assert_eq!(net.node(1).send_with_control(5, Socket::A0, b"c", b"da"), 0);
    let received = [16, 0x13, 0, 0, 1, 1, 0xA0, 1, 2, 0, b'c', b'd', b'a'];
    assert_eq!(
        [ask(&mut net, &[16, 0x13, 0]), ask(&mut net, &[16, 0x13, 0])],
        [received; 2],
        "a repeat"
    );
    assert_eq!(ask(&mut net, &[17, 0x13, 0]), [17, 0x13, 0, 0, 0]);
}

#[test]
fn random_requests_are_all_answered_and_the_card_works_on() {
    let (mut net, random) = (Omninet::with_nodes([1], XT_HZ), &mut seeded(1));
    for sequence in 0..effort(80, 255) {
        let kind =
            [0, 1, 4, 0x10, 0x10, 0x11, 0x11, 0x12, 0x13, 0x13, 0x55][random.random_range(0..11)];
        let arguments: Vec<u8> = (0..random.random_range(0..40))
            .map(|_| random.random::<u8>() & 0xB3 & if kind == 0x11 { 0xB1 } else { 3 })
            .collect();
        assert_eq!(
            ask(&mut net, &[&[sequence, kind], &arguments[..]].concat())[..2],
            [sequence, kind]
        );
    }
    assert_eq!(net.node(1).execute(Command::Initialize), 1);
}

#[test]
fn lost_bytes_and_an_unplugged_cable_neither_lose_nor_repeat_a_message() {
    let (mut net, count) = (Omninet::with_nodes([1], XT_HZ), effort(10, 60));
    let laptop = net.board(1).attach_laptop(move |port| {
        let unplugged = Duration::from_millis(90)..Duration::from_millis(160);
        let mut link =
            Link::open(Faulty { port, random: seeded(2), loss: 0.002, unplugged }).unwrap();
        let errors_before = link.counters().unwrap().get(Counter::LinkErrors);
        let mut station = UsbStation::join(link, 0).unwrap();
        for _ in 0..count {
            let Ok(Some(Event::Message(message))) = (0..)
                .map(|_| station.receive(Duration::from_millis(5), None))
                .find(|event| !matches!(event, Ok(None)))
                .unwrap()
            else {
                panic!()
            };
            assert!(station.send(&message).unwrap() < 0x80);
        }
        errors_before
    });
    for round in 0..count {
        net.node(1).setup_receive(Socket::B0, 100);
        while net.node(1).send(0, Socket::B0, &noise(round, 100)) >= 0x80 {}
        while net.node(1).received(Socket::B0).is_none() {
            net.wait(Time::us(200));
        }
        assert_eq!(net.node(1).received(Socket::B0), from(0, &noise(round, 100)));
    }
    let errors_before = net.finish(&laptop);
    assert!(net.network.now() > Time::ms(160), "the cable was never unplugged");
    assert!(
        net.on_laptop(1, |mut link| link.counters().unwrap().get(Counter::LinkErrors))
            > errors_before
    );
}

#[test]
fn settings_are_kept_in_flash_and_a_power_cut_at_any_moment_leaves_the_old_or_the_new() {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    let original = net.board(1).flash().to_vec();
    let mut flashes = vec![original.clone()];
    let laptop = net.laptop(1, |mut link| {
        for node in [7, 9] {
            link.store_settings(&node_settings(node).emit()).unwrap();
            assert_eq!(link.identity().settings, node_settings(node).emit());
        }
    });
    while !laptop.is_done() {
        net.wait(Time::us(10));
        let flash = net.board(1).flash();
        if flash[0x10_0000..] != flashes.last().unwrap()[0x10_0000..] {
            flashes.push(flash.to_vec());
        }
    }
    net.finish(&laptop);
    assert_eq!(net.node(1).execute(Command::WhoAmI), 9);
    assert!(net.board(1).flash()[..0x10_0000] == original[..0x10_0000]);

    assert!(flashes.len() > 30);
    let node_after_power_cut = |flash: &Vec<u8>| {
        let mut net = Omninet::cold([(1, BoardSetup::new(Personality::Omninet, flash.clone()))]);
        net.node(1).wait_for_ready();
        net.node(1).execute(Command::WhoAmI)
    };
    let mut nodes: Vec<_> =
        flashes.iter().rev().step_by(effort(3, 1)).map(node_after_power_cut).collect();
    nodes.dedup();
    assert_eq!(nodes, [9, 7, 1]);
}

#[test]
fn the_counters_count_what_happens_on_both_buses() {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    let counters = [
        Counter::HostCycles,
        Counter::PortCycles,
        Counter::LineTransitions,
        Counter::BadCrcs,
        Counter::AbortedFrames,
    ];
    let read = move |mut link: Link| {
        link.counters().map(|all| counters.map(|counter| all.get(counter))).unwrap()
    };
    let before = net.on_laptop(1, read);
    net.node(1).read_port(0x3F8);
    net.node(1).read_port(0x248);
    net.node(1).write_port(0x24A, 0);
    let bits = format!("{FLAG}{}{FLAG}{}1111111", stuffed(&[1, 2, 3, 4]), stuffed(&[1]));
    net.play(&bits);
    let after = net.on_laptop(1, read);
    let transitions = bits.matches('0').count().next_multiple_of(2) as u32;
    assert_eq!(
        std::array::from_fn(|index| after[index] - before[index]),
        [3, 2, transitions, 1, 1]
    );
}

/// Plays frames back to back, and returns what a sniffer that stalls once for this long saw.
fn sniff(payloads: &[Vec<u8>], stall: Duration) -> (Vec<retrolan_sim::probe::Frame>, u64) {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    let bits: String =
        payloads.iter().map(|payload| frame(1, payload, 0)).chain([FLAG.into()]).collect();
    let end = Duration::from_micros(bits.len() as u64 + 12_000);
    let laptop = net.board(1).attach_laptop(move |port| {
        let unplugged =
            port.now() + Duration::from_millis(20)..port.now() + Duration::from_millis(20) + stall;
        let mut sniffer = Sniffer::new(
            Link::open(Faulty { port, random: seeded(1), loss: 0.0, unplugged }).unwrap(),
        );
        let mut frames = Vec::new();
        while sniffer.link.now() < end {
            frames.extend(sniffer.poll().unwrap());
        }
        (frames, sniffer.dropped())
    });
    net.wait(Time::ms(4));
    net.start_playing(&bits);
    net.finish(&laptop)
}

#[test]
fn at_full_line_load_the_sniffer_drops_nothing() {
    let long = (0..3).map(|seed| noise(seed, 2312));
    let short = (0..300).map(|seed| noise(seed, 4));
    let payloads: Vec<_> = long.chain(short).chain([vec![0xDB; 600]]).collect();
    let (frames, dropped) = sniff(&payloads, Duration::ZERO);
    assert_eq!((frames.len(), dropped), (payloads.len(), 0));
    for (seen, payload) in frames.iter().zip(&payloads) {
        assert_eq!((&seen.bytes, seen.ending), (&with_crc(payload), Ending::Good));
    }
    let apart = (frames[1].time - frames[0].time)
        .as_micros()
        .abs_diff(frame(1, &payloads[1], 0).len() as u128);
    assert!(apart < 400, "the time is {apart} us out");
}

#[test]
fn a_sniffer_whose_host_stalls_says_how_many_frames_it_dropped() {
    let payloads: Vec<_> = (0..80).map(|seed| noise(seed, 100)).collect();
    let (frames, dropped) = sniff(&payloads, Duration::from_millis(25));
    assert!(dropped > 5 && frames.len() as u64 + dropped == 80, "{} and {dropped}", frames.len());
    let mut sent = payloads.iter().map(|payload| with_crc(payload));
    assert!(frames.iter().all(|seen| sent.any(|bytes| bytes == seen.bytes)));
}
