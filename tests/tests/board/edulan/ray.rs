//! Appendix K's access method on the pins, the hub's rays, and losses on the cable.

use super::{patched, sector};
use futures::future::join_all;
use retrolan::edulan::simulated::frames_on;
use retrolan::link::Link;
use retrolan::link::sniffer::Sniffer;
use retrolan_platform::floppy::led;
use retrolan_protocols::edulan::settings::Settings;
use retrolan_protocols::link::{kind, status};
use retrolan_protocols::sdlc::Ending;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::time::Time;
use retrolan_tests::edulan::{Edulan, Shelf, disk, drive, hub};
use retrolan_tests::{noise, reference};
use std::time::Duration;

fn shelf() -> Shelf {
    Shelf::with(&[("a", &disk(1, 360))])
}

fn station(station: u8, ray: usize) -> BoardSetup {
    BoardSetup { ray, ..drive(Settings { station, ..Settings::default() }) }
}

fn all_read(net: &mut Edulan) {
    let reads =
        join_all(net.pcs.iter_mut().zip(0..).map(|(pc, cylinder)| pc.read([cylinder, 0, 1], 1)));
    for (read, cylinder) in net.network.run(Time::ms(2000), reads).unwrap().into_iter().zip(0..) {
        assert_eq!(read, Ok(sector(&disk(1, 360), [cylinder, 0, 1])));
    }
}

/// The first ray's transmissions: start, end, and the bytes without the CRC if that is right.
fn dialogue_frames(net: &Edulan) -> Vec<(Time, Time, Option<Vec<u8>>)> {
    let bursts = reference::clocked_bursts(
        net.network.cable.waveform(),
        net.network.other_pairs[0].waveform(),
    );
    bursts.iter().map(|burst| (burst.start, burst.end, burst.payload())).collect()
}

#[test]
fn contending_stations_keep_the_gaps_and_send_data_only_after_rts_and_cts() {
    let slow = drive(Settings { station: 3, bit_clocks: 30, ..Settings::default() });
    let far = BoardSetup { position: Time::ns(600), clock_offset_ppm: 200.0, ..station(2, 0) };
    let mut net = Edulan::new(shelf(), 1, [station(1, 0), far, slow, hub()]);
    all_read(&mut net);

    let (frames, mut dialogues) = (dialogue_frames(&net), 0);
    for run in frames.windows(3) {
        let [(_, first_end, first), (start, end, second), (third_start, _, third)] = run else {
            panic!()
        };
        match second.as_deref() {
            Some(&[to, from, 0x84]) => {
                assert!(*start - *first_end >= Time::us(400));
                // Two flags, five bytes and a flag, with a few zeros inserted.
                let bits = (*end - *start).as_ns() / if from == 3 { 1000 } else { 667 };
                assert!((63..=67).contains(&bits) && (to == 254 || from == 254), "{bits}");
            }
            Some(&[to, from, 0x85]) => {
                assert_eq!(first.as_deref(), Some(&[from, to, 0x84][..]));
                assert_eq!(third.as_ref().unwrap()[..2], [from, to]);
                assert!(*start - *first_end < Time::us(200) && *third_start - *end < Time::us(200));
                dialogues += 1;
            }
            Some(&[to, from, ..]) => assert_eq!(first.as_deref(), Some(&[from, to, 0x85][..])),
            _ => assert!(*end - *start < Time::us(150), "only an RTS may collide"),
        }
    }
    assert!(dialogues > 35, "{dialogues}");
}

#[test]
fn an_unanswered_frame_is_tried_32_times_with_waits_that_differ() {
    let mut net = Edulan::unserved(shelf(), 1, [station(7, 0)]);
    net.wait_ms(45);
    let frames = dialogue_frames(&net);
    assert_eq!(
        frames.iter().map(|frame| frame.2.clone()).collect::<Vec<_>>(),
        vec![Some(vec![254, 7, 0x84]); 32]
    );
    let mut waits: Vec<_> =
        frames.windows(2).map(|pair| (pair[1].0 - pair[0].1).as_ns() / 1000).collect();
    waits.sort_unstable();
    waits.dedup();
    assert!(
        waits.len() > 15 && waits[0] >= 400 && waits[waits.len() - 1] < 400 + 1024,
        "{waits:?}"
    );
}

#[test]
fn a_lost_sector_is_asked_for_again_and_a_write_whose_acknowledgement_is_lost_is_stored_once() {
    let mut net = Edulan::new(shelf(), 1, [station(1, 0), hub()]);
    let hub = net.network.boards[1].tap();
    let lose_hubs_next_data = |net: &mut Edulan| {
        // It follows an RTS that is itself after a long gap.
        let is_due = |network: &retrolan_sim::network::Network| match network.cable.transmissions()
        {
            [.., rts, cts] => {
                rts.tap == hub
                    && cts.end == Time::NEVER
                    && cts.start - rts.end < Time::us(50)
                    && rts.end - rts.start < Time::us(60)
                    && network.now() - cts.start < Time::us(1)
            }
            _ => false,
        };
        net.network.wait_until(Time::ms(100), is_due).unwrap();
        net.network.cable.lose_next(hub, 1);
    };
    net.wait_ms(15);
    lose_hubs_next_data(&mut net);
    assert!(net.read([0, 0, 1], 9).unwrap() == disk(1, 360)[..9 * 512]);
    assert_eq!(
        frames_on(&net.network)
            .unwrap()
            .iter()
            .filter(|frame| frame.bytes.len() == 530 && frame.bytes[12..14] == [0, 0])
            .count(),
        9
    );

    net.write([0, 0, 1], &[1; 512]).unwrap();
    while net.statistics().stored == 0 {
        net.network.wait(Time::us(100)).unwrap();
    }
    lose_hubs_next_data(&mut net);
    assert!(net.stored("a") == patched(&disk(1, 360), 0, &[1; 512]));
    assert_eq!((net.statistics().stored, net.statistics().duplicates), (1, 1));
}

#[test]
fn a_jammed_ray_and_garbage_frames_do_no_lasting_harm() {
    let mut net = Edulan::new(shelf(), 1, [station(1, 0), hub()]);
    let mut bits = String::new();
    for (length, seed) in [0, 1, 2, 3, 13, 14, 30, 526, 540, 541, 2000].into_iter().zip(0..) {
        for addresses in [[1, 254], [254, 1]] {
            bits += &reference::frame(1, &[&addresses[..], &noise(seed, length)].concat(), 1);
        }
    }
    assert!(bits.len() > 55_000, "too short to count as a jam");
    let waveforms = reference::clocked(&bits, net.network.now() + Time::us(1), Time::us(1));
    net.network.pairs().zip(waveforms).for_each(|(pair, waveform)| pair.play(&waveform));
    all_read(&mut net);
    assert!(net.stored("a") == disk(1, 360));
}

#[test]
fn one_server_drives_all_four_rays_of_a_hub_and_a_second_hub() {
    let boards = (0..5).map(|ray| station(1, ray)).chain([BoardSetup { ray: 4, ..hub() }, hub()]);
    let mut net = Edulan::unserved(shelf(), 5, boards);
    [5, 6].into_iter().for_each(|hub| net.serve_from(hub));
    net.wait_for_disks();
    all_read(&mut net);
    let arrivals =
        net.server().take_notices().into_iter().filter(|notice| notice.ends_with("is on."));
    assert_eq!(arrivals.count(), 5);
}

#[test]
fn a_drive_with_the_server_on_its_usb_port_serves_its_ray_too_and_a_hub_can_sniff_it() {
    let mut net = Edulan::unserved(shelf(), 3, [station(1, 2), station(2, 2), hub()]);
    let sniffing = net.network.boards[2].attach_laptop(|port| {
        let (mut sniffer, mut frames) = (Sniffer::new(Link::open(port).unwrap()), Vec::new());
        sniffer.ray = 2;
        while sniffer.link.now() < Duration::from_millis(100) {
            frames.extend(sniffer.poll().unwrap());
        }
        (frames, sniffer.dropped())
    });
    net.serve_from(0);
    net.wait_for_disks();
    all_read(&mut net);
    net.network.wait_until(Time::ms(200), |_| sniffing.is_done()).unwrap();
    let (frames, dropped) = sniffing.take_result().unwrap();
    // The first may have begun before the sniffing did.
    let damaged = frames.iter().skip(1).position(|frame| frame.ending != Ending::Good);
    assert_eq!((dropped, damaged), (0, None));
    let first = sector(&disk(1, 360), [1, 0, 1]);
    assert!(
        frames
            .iter()
            .any(|frame| frame.bytes[..2] == [2, 254] && frame.bytes.get(16..528) == Some(&first))
    );
}

#[test]
fn malformed_relay_requests_are_refused_and_send_nothing() {
    let mut net = Edulan::unserved(shelf(), 1, [hub()]);
    let laptop = net.network.boards[0].attach_laptop(|port| {
        let mut link = Link::open(port).unwrap();
        let frame = |ray: u8, length: u16| {
            [&[ray][..], &length.to_le_bytes(), &vec![1; length.into()]].concat()
        };
        let mut status_of =
            |kind, arguments: &[u8]| link.exchange(kind, arguments, Duration::ZERO).unwrap().status;
        for frames in
            [frame(0, 15), frame(0, 543), frame(0, 16).repeat(9), frame(0, 20)[..10].into()]
        {
            assert_eq!(
                status_of(kind::EDULAN_RELAY, &[&[0][..], &frames].concat()),
                status::MALFORMED
            );
        }
        assert_eq!(status_of(kind::EDULAN_RELAY, &[]), status::MALFORMED);
        assert_eq!(status_of(kind::SNIFF, &[0, 4]), status::MALFORMED);
        assert_eq!(status_of(kind::OMNINET_JOIN, &[0]), status::UNKNOWN_KIND);
        assert_eq!(
            status_of(kind::EDULAN_RELAY, &[&[5][..], &frame(4, 16)].concat()),
            status::DONE
        );
    });
    net.network.wait_until(Time::ms(200), |_| laptop.is_done()).unwrap();
    laptop.take_result().unwrap();
    assert!(net.network.cable.transmissions().is_empty() && !net.is_lit(0x80 | led::NO_CACHE));
}
