//! Whatever goes wrong, the card and the cable work afterwards.

use super::{SILENCE, ack, message};
use rand::Rng;
use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::command::{Command, Transfer};
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;
use retrolan_tests::reference::{FLAG, frame, stuffed, with_crc};
use retrolan_tests::{effort, noise, seeded};

fn assert_both_ways_work(net: &mut Omninet) {
    for (source, destination) in [(1, 2), (2, 1)] {
        net.node(destination).end_receive(0xB0);
        net.node(destination).setup_receive(Socket::B0, 16);
        assert_eq!(net.node(source).send(destination, Socket::B0, b"still here"), 0);
        assert_eq!(net.node(destination).received(Socket::B0), from(source, b"still here"));
    }
}

#[test]
fn an_unknown_command_interrupts_and_writes_nothing() {
    at_each_bus_speed([1, 2], |net| {
        let mut buffer = noise(1, 4096);
        buffer[0x400] = 0x77;
        net.node(1).write(0, &buffer);
        net.node(1).write_port(0x24D, 0);
        net.node(1).strobe(0x400);
        net.wait(Time::ms(1));
        assert_eq!(net.node(1).read_port(0x24F), 0x10);
        assert_eq!(net.node(1).read(0, 4096), buffer);
        assert_both_ways_work(net);
    });
}

#[test]
fn random_vectors_all_end_in_an_interrupt() {
    at_each_bus_speed([1, 2], |net| {
        let random = &mut seeded(2);
        for _ in 0..effort(40, 400) {
            let mut vector: [u8; 12] = random.random();
            vector[0] =
                [0x40, 0xF0, 0x10, 0x01, 0x02, 0x08, vector[0] | 4][random.random_range(0..7)];
            if random.random_bool(0.7) {
                (vector[4], vector[8], vector[11]) = (vector[4] & 0x30 | 0x80, vector[8] & 0x80, 2);
            }
            let address = random.random_range(0..1 << 24);
            net.node(1).write(address, &vector);
            net.node(1).write_port(0x24D, 0);
            net.node(1).strobe(address);
            let pc = net.board(1).pc();
            net.run(async { while pc.read_port(0x24F).await == 0 {} });
        }
        assert_eq!(net.node(1).execute(Command::Initialize), 1);
        assert_both_ways_work(net);
    });
}

#[test]
fn addresses_beyond_the_buffer_wrap_as_the_counter_does() {
    at_each_bus_speed([1, 2], |net| {
        let at = |data_address, data_bytes| Transfer {
            socket: 0xB0,
            data_address,
            data_bytes,
            control_bytes: 0,
        };
        let driver = net.driver(2);
        assert_eq!(
            net.run(driver.execute(Command::SetupReceive(at(0xFF_FFFE, 0xFFFF)), 0x12_3170)),
            0xFE
        );
        net.node(1).write(0xFFC, b"wrapping");
        let driver = net.driver(1);
        assert_eq!(
            net.run(
                driver
                    .execute(Command::Send { transfer: at(0x00_1FFC, 8), destination: 2 }, 0x5100)
            ),
            0
        );
        assert_eq!(net.node(2).read(0x170, 4), [0, 1, 0, 8]);
        assert_eq!(net.node(2).read(0xFFE, 8), b"wrapping");
        assert_both_ways_work(net);
    });
}

#[test]
fn more_than_2047_data_bytes_are_too_long_to_send_or_to_receive() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 0xFFFF);
        assert_eq!(
            [2048, 0xFFFF].map(|length| net.node(1).execute(send_command(2, 0xB0, 0, length))),
            [0x81; 2]
        );
        assert_eq!(net.packets(), SILENCE);
        assert_eq!(net.inject(&message(2, 9, 0xB0, 0, 1, &[0; 2048])), [ack(0x81, 9)]);
        assert_both_ways_work(net);
    });
}

#[test]
fn a_damaged_cut_or_mislabelled_frame_gets_no_answer_and_overruns_nothing() {
    at_each_bus_speed([1, 2], |net| {
        let data_address = place_of(Socket::B0).1;
        net.node(1).write(data_address, &[0xEE; 32]);
        net.node(1).setup_receive(Socket::B0, 4);
        let good = message(1, 9, 0xB0, 0, 1, b"data");
        let changed = |place: usize, mut bytes: Vec<u8>| {
            bytes[place] ^= 1;
            bytes
        };
        for bits in [
            format!("{FLAG}{}{}", stuffed(&changed(11, with_crc(&good))), FLAG.repeat(12)),
            format!("{FLAG}{}", stuffed(&good[..12])),
            frame(2, &changed(2, good.clone()), 12),
            frame(2, &good[..13], 12),
            frame(2, &[&good[..], &[0x55; 20]].concat(), 12),
            frame(2, &[1], 12),
        ] {
            assert_eq!(net.play(&bits), SILENCE);
            assert_eq!(net.node(1).received(Socket::B0), None);
        }
        assert_eq!(net.node(1).read(data_address + 4, 28), [0xEE; 28]);
        assert_both_ways_work(net);
    });
}

#[test]
fn resetting_the_sender_in_mid_frame_frees_the_cable_and_delivers_nothing() {
    for by_button in [false, true] {
        at_each_bus_speed([1, 2], |net| {
            net.node(2).setup_receive(Socket::B0, 2047);
            net.node(1).write_port(0x24E, 0);
            net.node(1).start_sending(2, Socket::B0, &[], &noise(3, 2047));
            net.wait(Time::ms(2));
            net.board(1).hold_button(by_button);
            let reset_at = net.network.now();
            net.node(1).reset_bus(Time::us(if by_button { 0 } else { 200 }));
            let [cut] = &net.heard()[..] else { panic!() };
            assert!(cut.payload().is_none() && cut.end < reset_at + Time::us(200));
            net.board(1).hold_button(false);

            net.node(1).wait_for_ready();
            assert_eq!(net.node(1).read_port(0x24F), 0, "interrupts are off again");
            assert_eq!(net.node(2).received(Socket::B0), None);
            assert_both_ways_work(net);
        });
    }
}

#[test]
fn resetting_the_receiver_in_mid_frame_ends_its_sockets() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 600);
        net.node(1).start_sending(2, Socket::B0, &[], &noise(4, 600));
        net.wait(Time::ms(1));
        // Half an address is forgotten too.
        net.node(2).write_port(0x249, 0);
        net.node(2).reset_bus(Time::ms(1));
        assert_eq!(net.node(1).result(), 0x82);
        assert_both_ways_work(net);
    });
}

#[test]
fn a_station_that_never_stops_makes_commands_fail_rather_than_hang() {
    let mut net = Omninet::with_nodes([1, 2], 8e6);
    net.node(1).setup_receive(Socket::B0, 8);
    // An endless frame to a ready socket: 50 ms of it.
    let babble = [message(1, 9, 0xB0, 0, 1, b"data"), vec![0; 6250]].concat();
    let ends_at = net.start_playing(&format!("{FLAG}{}", stuffed(&babble)));
    net.wait(Time::ms(1));
    assert_eq!(net.node(1).send(2, Socket::B0, b"x"), 0x80);
    assert_eq!(net.node(1).execute(Command::Initialize), 1);
    assert!(net.network.now() < ends_at);
    assert_eq!(net.heard().len(), 1, "the card sent into it");
    assert_both_ways_work(&mut net);
}
