//! The station that a board keeps for its USB host.

use retrolan::cluster::station::Station;
use retrolan::link::Link;
use retrolan::link::sniffer::Sniffer;
use retrolan_protocols::link::Counter;
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::laptop::Laptop;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_tests::cluster::wire::frame;
use retrolan_tests::cluster::{Cluster, stations};
use retrolan_tests::noise;
use std::time::Duration;

fn attach<T: Send + 'static>(
    network: &mut Network,
    host: impl FnOnce(Link) -> T + Send + 'static,
) -> Laptop<T> {
    network.boards[0].attach_laptop(|port| host(Link::open(port).unwrap()))
}

fn finish<T>(network: &mut Network, laptop: &Laptop<T>) -> T {
    while !laptop.is_done() {
        assert!(network.now() < Time::ms(1000));
        network.wait(Time::us(100)).unwrap();
    }
    laptop.take_result().unwrap()
}

#[test]
fn with_no_coax_adapter_the_laptop_and_the_card_exchange_frames() {
    let (mut network, frames) = (stations([1]), [noise(1, 578), noise(2, 3), noise(3, 578)]);
    network.boards[0].remove_coax_adapter().unwrap();
    let laptop = attach(&mut network, |link| {
        let mut station = Station::join(link, 7).unwrap();
        let received: Vec<_> =
            std::iter::repeat_with(|| station.receive().unwrap()).flatten().take(3).collect();
        for frame in received {
            assert_eq!(station.send(0x03, frame.source, &frame.data).unwrap(), 0);
        }
        station.others(8, true).unwrap()
    });
    network.wait(Time::ms(15)).unwrap();
    frames.iter().for_each(|frame| assert_eq!(network.give(0, 0x03, 7, frame), 0));
    assert_eq!(finish(&mut network, &laptop), [1]);
    assert_eq!(network.collect(0), frames);
    assert_eq!(network.statistics(0)[..3], [0; 3]);
}

#[test]
fn an_address_in_use_and_malformed_requests_are_refused() {
    for (address, complaint) in [(1, "the board's own card"), (2, "32h"), (64, "up to 63")] {
        let mut network = stations([1, 2]);
        let laptop = attach(&mut network, move |link| {
            Station::join(link, address).err().unwrap().to_string()
        });
        assert!(finish(&mut network, &laptop).contains(complaint));
    }
    let mut network = stations([1]);
    let laptop = attach(&mut network, |mut link| {
        let requests: [(u8, &[u8]); _] = [
            (0x31, &[0, 0, 0, 2, 0, 0, 0, 0]),
            (0x30, &[]),
            (0x30, &[64]),
            (0x30, &[5]),
            (0x31, &[0, 1]),
            (0x31, &[0, 1, 0, 0x03, 9, 0, 0, 0, b'x']),
            (0x31, &[0, 0, 0, 0x12, 0, 0, 0, 0]),
            (0x3F, &[]),
        ];
        requests
            .map(|(kind, arguments)| link.exchange(kind, arguments, Duration::ZERO).unwrap().status)
    });
    assert_eq!(finish(&mut network, &laptop), [3, 2, 2, 0, 2, 2, 2, 1]);
}

#[test]
fn the_sniffer_shows_whole_and_damaged_frames_while_the_card_goes_on_responding() {
    let mut network = stations([1]);
    let (long, question) =
        (frame([5, 6, 0, 0x83, 0], &noise(1, 578)), frame([1, 9, 0, 0x1A, 0], &[]));
    let laptop = attach(&mut network, |link| {
        let (mut sniffer, mut frames) = (Sniffer::new(link), Vec::new());
        while frames.len() < 5 {
            frames.extend(
                sniffer.poll().unwrap().into_iter().map(|frame| (frame.bytes, frame.ending)),
            );
        }
        (frames, sniffer.link.counters().unwrap())
    });
    network.wait(Time::ms(5)).unwrap();
    let responses =
        [&long[..], &long[..20], &long[1..10], &question].map(|bytes| network.inject(bytes));
    assert_eq!(responses, [None, None, None, Some(0x10)]);
    let (frames, counters) = finish(&mut network, &laptop);
    let expected = [
        (long.clone(), Ending::Good),
        (long[..20].into(), Ending::Aborted),
        (long[1..10].into(), Ending::BadCrc),
        (question, Ending::Good),
        (frame([9, 1, 0, 0x10, 0], &[]), Ending::Good),
    ];
    assert_eq!(frames, expected);
    assert_eq!(
        [Counter::BadCrcs, Counter::AbortedFrames, Counter::LateAcks]
            .map(|each| counters.get(each)),
        [1, 1, 0]
    );
    assert!(counters.get(Counter::LineTransitions) > 1000);
}
