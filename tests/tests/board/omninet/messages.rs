use super::{SILENCE, ack, message};
use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::settings::{Settings, Wire};
use retrolan_sim::time::Time;
use retrolan_tests::noise;
use retrolan_tests::omninet::*;
use retrolan_tests::reference::frame;

#[test]
fn a_message_and_its_acknowledgement_have_the_manuals_layout() {
    at_each_bus_speed([3, 7], |net| {
        net.node(7).setup_receive_with_control(Socket::S90, 2, 100);
        assert_eq!(net.node(3).send_with_control(7, Socket::S90, &[0xC1, 0xC2], b"abc"), 0);
        let message = vec![7, 3, 0xA5, 0x90, 0, 1, 0, 3, 2, 0, 0xC1, 0xC2, b'a', b'b', b'c'];
        assert_eq!(net.packets(), [message, vec![0x50, 0x00, 0xA5, 0x83]]);
    });
}

#[test]
fn the_longest_and_the_emptiest_messages_arrive() {
    at_each_bus_speed([1, 2], |net| {
        for (control, data) in
            [(noise(1, 255), noise(2, 2047)), (vec![], vec![]), (vec![9], vec![])]
        {
            net.node(2).setup_receive_with_control(Socket::B0, control.len() as u8, 2047);
            assert_eq!(net.node(1).send_with_control(2, Socket::B0, &control, &data), 0);
            assert_eq!(net.node(2).received(Socket::B0), from(1, &data));
            assert_eq!(net.node(2).read(place_of(Socket::B0).0 + 4, control.len()), control);
        }
    });
}

#[test]
fn four_sockets_take_four_messages_in_a_row() {
    at_each_bus_speed([1, 2], |net| {
        Socket::ALL.into_iter().for_each(|socket| net.node(2).setup_receive(socket, 64));
        for socket in [Socket::A0, Socket::S80, Socket::B0, Socket::S90] {
            assert_eq!(net.node(1).send(2, socket, &[socket as u8; 64]), 0);
        }
        for socket in Socket::ALL {
            assert_eq!(net.node(2).received(socket), from(1, &[socket as u8; 64]));
        }
    });
}

#[test]
fn a_nak_ends_the_send_at_once_and_leaves_the_socket_untouched() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).write(place_of(Socket::B0).1, &[0xEE; 6]);
        net.node(2).setup_receive_with_control(Socket::B0, 2, 4);
        for (socket, control, data, code) in [
            (Socket::A0, &b"cc"[..], &b"data"[..], 0x82),
            (Socket::B0, b"cc", b"data!", 0x81),
            (Socket::B0, b"c", b"data", 0x83),
            (Socket::B0, b"ccc", b"data", 0x83),
            (Socket::B0, b"c", b"data!", 0x81),
        ] {
            assert_eq!(net.node(1).send_with_control(2, socket, control, data), code);
            assert_eq!(net.packets()[1..], [ack(code, 1)]);
        }
        assert_eq!(net.node(2).received(Socket::B0), None);
        assert_eq!(net.node(2).read(place_of(Socket::B0).1, 6), [0xEE; 6]);
        assert_eq!(net.node(1).send_with_control(2, Socket::B0, b"cc", b"data"), 0);
        assert_eq!(net.node(2).read(place_of(Socket::B0).1, 6), b"data\xEE\xEE");
    });
}

#[test]
fn a_filled_socket_stays_silent_so_the_sender_retries() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 512);
        assert_eq!(net.node(1).send(2, Socket::B0, b"first"), 0);
        net.heard();
        assert_eq!(net.node(1).send(2, Socket::B0, b"second"), 0x80);
        let tries: Vec<_> =
            (0..=10).map(|retries| message(2, 1, 0xB0, retries, 0, b"second")).collect();
        assert_eq!(net.packets(), tries);
        assert_eq!(net.node(2).received(Socket::B0), from(1, b"first"));
    });
}

#[test]
fn a_send_that_gets_through_late_returns_its_number_of_retries() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 512);
        net.lose_next_from(1, 10);
        assert_eq!(net.node(1).send(2, Socket::B0, b"first"), 10);

        net.node(1).start_sending(2, Socket::B0, &[], b"second");
        net.wait(Time::ms(1));
        net.node(2).setup_receive(Socket::B0, 512);
        assert!((1..=10).contains(&net.node(1).result()));
        assert_eq!(net.node(2).received(Socket::B0), from(1, b"second"));
    });
}

#[test]
fn a_broadcast_reaches_every_ready_socket_and_nobody_answers() {
    at_each_bus_speed([1, 2, 3, 4], |net| {
        [1, 2, 3].into_iter().for_each(|node| net.node(node).setup_receive(Socket::S80, 8));
        assert_eq!(net.node(1).send(0xFF, Socket::S80, b"to all"), 0);
        assert_eq!(net.packets(), [message(0xFF, 1, 0x80, 0, 0, b"to all")]);
        let received = [1, 2, 3].map(|node| net.node(node).received(Socket::S80));
        assert_eq!(received, [None, from(1, b"to all"), from(1, b"to all")]);
    });
}

#[test]
fn a_foreign_stations_packets_are_answered_only_when_they_are_ours() {
    at_each_bus_speed([1], |net| {
        net.node(1).setup_receive(Socket::B0, 8);
        assert_eq!(net.inject(&message(2, 9, 0xB0, 0, 1, b"other")), SILENCE);
        assert_eq!(net.inject(&message(0x50, 9, 0xB0, 0, 1, b"other")), SILENCE);
        assert_eq!(net.inject(&message(1, 9, 0x42, 0, 1, b"socket")), [ack(0x82, 9)]);
        assert_eq!(net.inject(&[1, 9, 0xA5]), [ack(0xC0, 9)]);
        assert_eq!(net.inject(&message(1, 9, 0xB0, 0, 1, b"ours")), [ack(0x00, 9)]);
        assert_eq!(net.node(1).received(Socket::B0), from(9, b"ours"));
    });
}

#[test]
fn an_acknowledgement_counts_if_it_names_us_or_nobody_and_starts_within_20_us() {
    at_each_bus_speed([1], |net| {
        net.node(1).poke(0xE1, 0);
        for (whom, delay_us, code) in
            [(0x81, 9, 0), (0x00, 9, 0), (0x82, 9, 0x80), (0x81, 18, 0), (0x81, 21, 0x80)]
        {
            let sent = net.network.cable.transmissions().len();
            net.node(1).start_sending(9, Socket::B0, &[], b"x");
            let has_ended = |network: &retrolan_sim::network::Network| {
                network.cable.transmissions().get(sent).is_some_and(|last| last.end != Time::NEVER)
            };
            net.network.wait_until(PATIENCE, has_ended).unwrap();
            net.wait(Time::us(delay_us));
            net.start_playing(&frame(13, &[0x50, 0, 0xA5, whom], 12));
            assert_eq!(net.node(1).result(), code, "for {whom:02X} after {delay_us} + 1 us");
            net.heard();
        }
    });
}

#[test]
fn the_unverified_wire_details_are_settings() {
    let wire = Wire {
        ack_marker: 0xC5,
        sync_marker: 0xC6,
        padding_bytes: 3,
        padding_value: 0xEE,
        leading_flags: 17,
    };
    let mut net =
        Omninet::with_boards([1, 2].map(|node| {
            (node, retrolan::omninet::board(&Settings { wire, ..node_settings(node) }))
        }));
    net.node(2).setup_receive(Socket::B0, 8);
    assert_eq!(net.node(1).send(2, Socket::B0, b"x"), 0);
    let heard = net.heard();
    assert_eq!(heard[0].leading_flags(), 17);
    assert_eq!(
        heard[0].payload().unwrap(),
        [2, 1, 0xA5, 0xB0, 0, 1, 0, 1, 0, 0xEE, 0xEE, 0xEE, b'x']
    );
    assert_eq!(heard[1].payload().unwrap(), [0xC5, 0, 0xA5, 0x81]);
    assert_eq!(net.node(2).received(Socket::B0), from(1, b"x"));
    net.node(1).execute(retrolan_protocols::omninet::command::Command::Initialize);
    assert_eq!(net.packets()[0], [0xC6, 1, 0xA5]);
}
