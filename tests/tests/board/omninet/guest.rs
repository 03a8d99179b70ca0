//! The board's second node, which the USB host controls. Node 1 is always on the laptop's board.

use retrolan::link::Link;
use retrolan::omninet::station::{Event, Message, Offer, Station};
use retrolan::omninet::usb_station::UsbStation;
use retrolan_protocols::omninet::Socket;
use retrolan_sim::isa::XT_HZ;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;
use retrolan_tests::{effort, noise, press_button};
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(100);
/// Long enough for a laptop to greet the board, send its Syncs and look for its twin.
const JOINING: Time = Time::ms(20);

fn join(link: Link) -> UsbStation {
    UsbStation::join(link, 0).unwrap()
}

fn message(peer: u8, socket: Socket, control: &[u8], data: &[u8]) -> Message {
    Message { peer, socket, control: control.into(), data: data.into() }
}

#[test]
fn the_longest_message_goes_there_and_back_within_one_board_and_over_the_cable() {
    for client in [1, 2] {
        let mut net = Omninet::with_nodes([1, 2], XT_HZ);
        let laptop = net.laptop(1, |link| {
            let mut station = join(link);
            let Ok(Some(Event::Message(request))) = station.receive(WAIT, None) else { panic!() };
            (station.send(&request).unwrap(), request)
        });
        net.wait(JOINING);
        let data = noise(1, 556);
        net.node(client).setup_receive_with_control(Socket::B0, 4, 556);
        assert_eq!(net.node(client).send_with_control(0, Socket::B0, b"ctrl", &[0; 557]), 0x81);
        assert_eq!(net.node(client).send_with_control(0, Socket::B0, b"ctrl", &data), 0);
        assert_eq!(net.finish(&laptop), (0, message(client, Socket::B0, b"ctrl", &data)));
        assert_eq!(net.node(client).received(Socket::B0), from(0, &data));
    }
}

#[test]
fn the_two_nodes_of_a_board_echo_refuse_and_broadcast_to_each_other() {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    assert_eq!(net.node(1).echo(0), 0x80);
    net.node(1).setup_receive(Socket::S80, 8);
    let laptop = net.laptop(1, |link| {
        let mut station = join(link);
        assert_eq!([1, 2].map(|node| station.echo(node).unwrap()), [true, false]);
        let codes = [(1, Socket::A0), (0x90, Socket::A0), (0xFF, Socket::S80)]
            .map(|(peer, socket)| station.send(&message(peer, socket, b"", b"hello")).unwrap());
        assert_eq!(codes, [0x82, 0x86, 0]);
        station.receive(WAIT, None).unwrap()
    });
    net.wait(JOINING * 2);
    assert_eq!(net.node(1).received(Socket::S80), from(0, b"hello"));
    assert_eq!([0, 1].map(|node| net.node(1).echo(node)), [0xC0, 0x80]);
    assert_eq!(net.node(1).send(0xFF, Socket::S90, b"anyone?"), 0);
    assert_eq!(net.finish(&laptop), Some(Event::Message(message(1, Socket::S90, b"", b"anyone?"))));
}

#[test]
fn a_number_that_is_taken_cannot_be_joined() {
    let mut net = Omninet::with_nodes([1, 2], XT_HZ);
    for (node, cause) in
        [(1, "the board's own card"), (2, "already on the network"), (64, "up to 63")]
    {
        let error =
            net.on_laptop(1, move |link| UsbStation::join(link, node).err().unwrap().to_string());
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(net.node(2).echo(2), 0x80, "the refused guest is still there");
}

#[test]
fn an_offer_answers_only_its_own_request_without_waiting_for_usb_and_reports_failure() {
    let mut net = Omninet::with_nodes([1, 2], XT_HZ);
    let reply = message(2, Socket::B0, b"", &noise(2, 512));
    let offer = Offer { request: message(2, Socket::A0, b"", b"read 7"), reply: reply.clone() };
    let laptop = net.laptop(1, move |link| {
        let mut station = join(link);
        [(); 4].map(|()| station.receive(WAIT, Some(&offer)).unwrap().unwrap())
    });
    net.wait(JOINING);
    net.node(2).setup_receive(Socket::B0, 512);
    assert_eq!(net.node(2).send(0, Socket::A0, b"read 8"), 0);
    net.wait(Time::ms(4));
    net.heard();
    assert_eq!(net.node(2).send(0, Socket::A0, b"read 7"), 0);
    net.wait(Time::ms(8));
    let [request, _, answer, _] = &net.heard()[..] else { panic!() };
    assert!(answer.start - request.end < Time::ms(1), "{:?}", answer.start - request.end);
    assert_eq!(net.node(2).received(Socket::B0), from(0, &reply.data));

    net.node(2).end_receive(0xB0);
    assert_eq!(net.node(2).send(0, Socket::A0, b"read 7"), 0);
    let other = Event::Message(message(2, Socket::A0, b"", b"read 8"));
    assert_eq!(
        net.finish(&laptop),
        [other, Event::OfferTaken, Event::OfferTaken, Event::OfferFailed { reply, code: 0x82 }]
    );
}

#[test]
fn resetting_the_pc_leaves_the_guest_alone_and_resetting_the_board_makes_it_join_again() {
    let mut net = Omninet::with_nodes([1, 2], XT_HZ);
    let laptop = net.laptop(1, |link| {
        let mut station = join(link);
        [(); 2].map(|()| {
            station.receive(WAIT, None).unwrap().or_else(|| station.receive(WAIT, None).unwrap())
        })
    });
    net.wait(JOINING);
    net.node(2).start_sending(0, Socket::B0, &[], &[1; 300]);
    net.wait(Time::ms(1));
    net.node(1).reset_bus(Time::ms(5));
    assert_eq!(net.node(2).result(), 0);

    net.wait(Time::ms(5));
    press_button(&mut net.network, 0);
    while net.node(2).echo(0) != 0xC0 {}
    assert!(net.node(2).send(0, Socket::B0, &[2]) < 0x80);
    let data = net.finish(&laptop).map(|event| match event {
        Some(Event::Message(message)) => message.data,
        other => panic!("{other:?}"),
    });
    assert_eq!(data, [vec![1; 300], vec![2]]);
}

#[test]
fn a_guest_whose_host_has_gone_leaves_after_two_seconds_or_at_the_next_greeting() {
    let mut net = Omninet::with_nodes([1], XT_HZ);
    net.on_laptop(1, |link| drop(join(link)));
    assert_eq!(
        [0; 2].map(|_| net.node(1).send(0, Socket::B0, b"x")),
        [0, 0x80],
        "one message is kept for the host"
    );
    if effort(false, true) {
        net.wait(Time::ms(1950));
        assert_eq!(net.node(1).echo(0), 0xC0);
        net.wait(Time::ms(60));
    } else {
        net.on_laptop(1, drop);
    }
    assert_eq!(net.node(1).echo(0), 0x80);
    assert_eq!(
        net.on_laptop(1, |link| join(link).receive(Duration::ZERO, None).unwrap()),
        None,
        "nor is it another host's"
    );
}
