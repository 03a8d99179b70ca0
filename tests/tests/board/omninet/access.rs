use futures::future::{join, join_all};
use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::command::Command;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;
use retrolan_tests::{effort, noise};
use std::collections::BTreeSet;

#[test]
fn the_acknowledgement_starts_before_the_line_is_idle_and_inside_the_window_4000_feet_away() {
    for (cable, latest) in [(Time::ZERO, Time::us(9)), (Time::ns(5700), Time::us(20))] {
        let board = |node, position| {
            (node, BoardSetup { position, ..retrolan::omninet::board(&node_settings(node)) })
        };
        let mut net = Omninet::with_boards([board(1, Time::ZERO), board(2, cable)]);
        // The line ends high after some and low after others, so that its release is a transition.
        for data in 0..6 {
            net.node(2).setup_receive(Socket::B0, 8);
            assert_eq!(net.node(1).send(2, Socket::B0, &[data]), 0);
            let [message, ack] = &net.heard()[..] else { panic!() };
            assert!(
                (Time::us(7)..latest).contains(&(ack.start - message.end)),
                "{:?}",
                ack.start - message.end
            );
        }
    }
}

#[test]
fn a_sender_waits_for_15_quiet_bits_and_10_us_of_preparation() {
    at_each_bus_speed([1], |net| {
        net.node(1).poke(0xE5, 0);
        let mut shortest = Time::NEVER;
        // Even the least scale adds up to 31 us at random, so it takes many tries to see the least.
        for _ in 0..80 {
            // Gaps of 14 bits are not yet an idle line.
            let last_transition = net.start_playing(&("01111111111111".repeat(30) + "00")) - BIT;
            assert_eq!(net.node(1).send(0xFF, Socket::B0, b"x"), 0);
            shortest = shortest.min(net.heard().last().unwrap().start - last_transition);
        }
        assert!((Time::us(25)..Time::us(30)).contains(&shortest), "{shortest:?}");
    });
}

#[test]
fn a_transition_in_the_10_us_of_preparation_stops_the_transmission_until_the_last_moment() {
    for bus_hz in BUS_SPEEDS {
        let run = |interruption: Option<Time>| {
            let mut net = Omninet::with_nodes([1], bus_hz);
            net.node(1).issue(send_command(0xFF, 0xB0, 0, 1));
            if let Some(time) = interruption {
                net.network.cable.play(&[(time, Some(false)), (time + Time::ns(100), None)]);
            }
            assert_eq!(net.node(1).result(), 0);
            (net.network.cable.transmissions().last().unwrap().start, net.node(1).peek(0xE6))
        };
        let (undisturbed, avoided) = run(None);
        assert_eq!(avoided, 0);
        for early in [Time::ns(400), Time::us(5), Time::ns(9900)] {
            let (start, avoided) = run(Some(undisturbed - early));
            assert!(start > undisturbed + Time::us(15) && avoided == 1, "{early:?} before");
        }
        assert_eq!(
            run(Some(undisturbed - Time::us(11))).1,
            0,
            "the line was busy before the preparation"
        );
    }
}

#[test]
fn retries_back_off_at_random_within_the_scale() {
    at_each_bus_speed([1], |net| {
        for (scale, longest) in [(7, 256), (1, 64)] {
            net.node(1).poke(0xE5, scale);
            net.node(1).poke(0xE1, 30);
            assert_eq!(net.node(1).echo(9), 0x80);
            let gaps: BTreeSet<_> = net
                .heard()
                .windows(2)
                .skip(1)
                .map(|pair| (pair[1].start - pair[0].end).as_ns() / 1000)
                .collect();
            // 20 us for the acknowledgement, 10 to prepare, and the firmware's few once it is cached.
            assert!(gaps.iter().all(|gap| (30..40 + longest).contains(gap)), "{gaps:?}");
            assert!(gaps.len() > 15 && gaps.last() > Some(&(30 + longest * 3 / 4)), "{gaps:?}");
        }
    });
}

#[test]
fn two_nodes_that_start_together_collide_and_both_get_through() {
    let board = |node, position| {
        (node, BoardSetup { position, ..retrolan::omninet::board(&node_settings(node)) })
    };
    let mut net = Omninet::with_boards([board(1, Time::ZERO), board(2, Time::us(5))]);
    for node in [1, 2] {
        net.node(node).setup_receive(Socket::B0, 8);
        net.node(node).write(SEND_DATA, &[node; 8]);
        net.node(node).send(0xFF, Socket::S80, &[node; 8]);
    }
    let (one, two, before) = (net.driver(1), net.driver(2), net.network.cable.collisions());
    let codes = net.run(join(
        one.execute(send_command(2, 0xB0, 0, 8), RECORD),
        two.execute(send_command(1, 0xB0, 0, 8), RECORD),
    ));
    assert!(net.network.cable.collisions() >= before + 2);
    assert!((1..=10).contains(&codes.0) && (1..=10).contains(&codes.1), "{codes:?}");
    assert_eq!(
        [1, 2].map(|node| net.node(node).received(Socket::B0)),
        [from(2, &[2; 8]), from(1, &[1; 8])]
    );
}

#[test]
fn eight_contending_nodes_all_get_through() {
    const NODES: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
    at_each_bus_speed(NODES, |net| {
        let drivers = NODES.map(|node| net.driver(node));
        for round in 1..=effort(3, 7) {
            let data = |node: u8| noise(u64::from(node * 8 + round), 40);
            for node in NODES {
                net.node(node).setup_receive(Socket::B0, 40);
                net.node(node).write(SEND_DATA, &data(node));
            }
            let send = |node: u8| -> Command { send_command((node + round) % 8, 0xB0, 0, 40) };
            let codes = net.run(join_all(
                NODES.map(|node| drivers[usize::from(node)].execute(send(node), RECORD)),
            ));
            assert!(codes.iter().all(|&code| code <= 10), "{codes:02X?}");
            for node in NODES {
                assert_eq!(
                    net.node((node + round) % 8).received(Socket::B0),
                    from(node, &data(node))
                );
            }
        }
        assert!(NODES.iter().any(|&node| net.node(node).peek(0xE6) > 0), "they never contended");
    });
}
