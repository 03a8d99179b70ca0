//! Collision avoidance, measured on the pins.

use futures::future::join_all;
use retrolan::cluster::{board, card};
use retrolan::simulation::Conditions;
use retrolan_protocols::cluster::request::Request;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::cluster::driver::{Driver, status};
use retrolan_sim::time::Time;
use retrolan_tests::cluster::wire::{self, frame};
use retrolan_tests::cluster::{Cluster, assert_near, drivers, initialized, stations};
use retrolan_tests::effort;
use std::cell::Cell;

/// At two thirds of the speed of light.
const KILOMETRE: Time = Time::us(5);

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn every_address_has_the_formulas_window_at_the_end_of_a_kilometre() {
    for address in 0..64_u8 {
        let mut network = Conditions::default().empty_network(375_000);
        network.add(BoardSetup { position: KILOMETRE, ..board(&card(address)) }).unwrap();
        let pc = network.boards[0].pc();
        network.run(Time::ms(20), async { while pc.read_port(0x790).await != 0xA4 {} }).unwrap();
        // The card's power-up announcement falls due during this frame.
        let token = address.wrapping_mul(22).wrapping_add(6);
        let last_frame = frame([0x70, 63 - address, token, 0x83, 0], &[0; 240]);
        network.cable.play(&wire::waveform(network.now(), Time::us(150), &last_frame));
        let has_sent = |network: &retrolan_sim::network::Network| {
            network.cable.transmissions().iter().any(|sent| sent.end < network.now())
        };
        network.wait_until(Time::ms(20), has_sent).unwrap();

        let [ours, theirs] = &network.carriers()[..] else { panic!("a burst at {address}") };
        let reversed =
            u8::from_str_radix(&format!("{address:07b}").chars().rev().collect::<String>(), 2)
                .unwrap();
        let formula = 200.0 + f64::from(token.wrapping_add(reversed) % 128) * 40.0 / 2.0;
        // The way there, the carrier-sense counter, and the way back.
        assert_near(theirs.start - ours.end, 5.0 + 1.5 + formula + 5.0, 0.4);
        assert_eq!(theirs.bytes, frame([0xFF, address, token.wrapping_sub(2), 0x21, 0], &[]));
    }
}

#[test]
fn the_carrier_outlasts_a_dropout_of_under_1_5_us() {
    let mut network = stations([1]);
    for (dropout_ns, is_answered) in [(1400, true), (1600, false)] {
        let mut waveform =
            wire::waveform(network.now(), Time::us(150), &frame([1, 9, 0, 0x1A, 0], &[]));
        // In the fourth character's ninth and stop bits.
        let place = 1 + 3 * 11 + 9;
        let (time, level) = waveform[place];
        waveform.splice(
            place..=place,
            [
                (time, level),
                (time + Time::ns(100), None),
                (time + Time::ns(100 + dropout_ns), level),
            ],
        );
        network.cable.play(&waveform);
        network.wait(Time::us(1200)).unwrap();
        assert_eq!(network.cable.transmissions().len(), usize::from(is_answered));
        network.carriers();
    }
}

#[test]
fn after_the_synchronised_period_a_burst_of_150_us_restarts_it() {
    let mut network = stations([0]);
    let driver = Driver::new(network.boards[0].pc(), 1);
    // With token 0 this station's window is the first, and it has passed.
    network.cable.play(&wire::waveform(
        network.now(),
        Time::us(150),
        &frame([60, 61, 0, 0x10, 0], &[]),
    ));
    network.wait(Time::us(700)).unwrap();
    assert_eq!(network.run(Time::ms(10), driver.give(0x08, 0xFF, b"x")).unwrap(), 0);
    let [last, burst, sent] = &network.carriers()[..] else { panic!() };
    assert_near(burst.start - last.end, 1.5 + 200.0 + 64.0 * 40.0, 0.5);
    assert_near(burst.end - burst.start, 150.0, 0.5);
    assert!(burst.mark && burst.bytes.is_empty());
    assert_near(sent.start - burst.end, 1.5 + 200.0, 0.5);
}

#[test]
fn eight_saturated_stations_along_a_kilometre_never_collide_and_share_equally() {
    let mut network = Conditions::default().empty_network(375_000);
    for address in 0..8 {
        let position = KILOMETRE * address.into() / 7;
        network.add(BoardSetup { position, ..board(&card(address)) }).unwrap();
    }
    let (mut network, rounds) = (initialized(network), effort(1, 4));
    // Partners are half a round apart, so that each station has the same work at its turn.
    (0..8).for_each(|board| assert_eq!(network.give(board, 0x03, board as u8 ^ 1, b"x"), 0));
    network.carriers();
    let (drivers, sent) = (drivers(&network), &Cell::new(0));
    let saturate = async |(driver, address): (&Driver, u8)| {
        while sent.get() < 64 * rounds + 8 {
            assert_eq!(driver.give(0x03, address ^ 1, &[address; 8]).await, 0);
            sent.set(sent.get() + 1);
            if driver.status().await & status::FIFO_FRAME != 0 {
                driver.execute(Request::new(0x02, 0, 578), &[]).await;
            }
        }
    };
    network.run(Time::ms(3000), join_all(drivers.iter().zip(0..).map(saturate))).unwrap();

    network.cable.forget_shorter_than(Time::us(160));
    assert_eq!(network.cable.collisions(), 0);
    let (mut shares, heard) = ([0_usize; 8], network.carriers());
    let data = heard.iter().filter(|carrier| carrier.bytes.len() > 9);
    assert_eq!(data.clone().count(), sent.get(), "a frame was sent again");
    data.skip(8).take(64 * rounds).for_each(|frame| shares[usize::from(frame.bytes[1])] += 1);
    // A PC takes a millisecond to reload, so neighbours in the order swap a turn now and then.
    assert!(shares.iter().all(|share| share.abs_diff(8 * rounds) <= 2), "{shares:?}");
}
