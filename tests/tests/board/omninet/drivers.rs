//! What the Corvus Concept's ROM, the Victor 9000's ROM and CP/NET rely on, with vectors written
//! out byte by byte as they write them.

use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::command::Command;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;

/// Runs a vector whose result record is at 000h, from an address that needs all three bytes.
fn execute(net: &mut Omninet, node: u8, vector: &[u8]) -> u8 {
    net.node(node).write(0x5A0, vector);
    net.node(node).write(0x000, &[0xFF]);
    net.node(node).strobe(0x5A0);
    net.node(node).result()
}

#[test]
fn send_has_twelve_bytes_high_byte_first_and_setup_receive_the_same_eleven() {
    at_each_bus_speed([1, 2], |net| {
        assert_eq!(execute(net, 2, &[0xF0, 0, 0, 0, 0xA0, 0, 0x09, 0x10, 0x01, 0x02, 0]), 0xFE);
        net.node(1).write(0x723, &[0x42; 0x102]);
        assert_eq!(execute(net, 1, &[0x40, 0, 0, 0, 0xA0, 0, 0x07, 0x23, 0x01, 0x02, 0, 2]), 0);
        assert_eq!(net.node(2).read(0x910, 0x102), [0x42; 0x102]);
    });
}

#[test]
fn control_bytes_start_at_offset_4_of_both_result_records() {
    at_each_bus_speed([1, 2], |net| {
        assert_eq!(execute(net, 2, &[0xF0, 0, 0, 0, 0xB0, 0, 8, 0, 0, 0, 3]), 0xFE);
        net.node(1).write(0x001, &[1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(execute(net, 1, &[0x40, 0, 0, 0, 0xB0, 0, 8, 0, 0, 0, 3, 2]), 0);
        assert_eq!(net.node(2).read(0x004, 3), [4, 5, 6]);
        assert_eq!(net.node(1).read(0x001, 7), [1, 2, 3, 4, 5, 6, 7]);
    });
}

#[test]
fn the_receive_record_is_code_source_and_length() {
    at_each_bus_speed([37, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 1000);
        assert_eq!(net.node(37).send(2, Socket::B0, &[0; 0x123]), 0);
        assert_eq!(net.node(2).read(place_of(Socket::B0).0, 4), [0x00, 37, 0x01, 0x23]);
    });
}

#[test]
fn echo_and_end_receive_take_their_argument_at_offset_4_and_echo_gives_exactly_c0() {
    at_each_bus_speed([1, 2], |net| {
        net.lose_next_from(1, 2);
        assert_eq!(execute(net, 1, &[0x02, 0, 0, 0, 2]), 0xC0, "even after retries");
        net.node(2).setup_receive(Socket::S90, 8);
        assert_eq!(execute(net, 2, &[0x10, 0, 0, 0, 0x90]), 0);
        assert_eq!(net.node(1).send(2, Socket::S90, b"x"), 0x82);
    });
}

#[test]
fn a_card_does_not_answer_its_own_echo_but_its_twin_does() {
    at_each_bus_speed([5], |net| {
        assert_eq!(execute(net, 5, &[0x20, 0, 0, 0]), 5);
        assert_eq!(execute(net, 5, &[0x02, 0, 0, 0, 5]), 0x80);
    });
    at_each_bus_speed([5, 5], |net| assert_eq!(execute(net, 5, &[0x02, 0, 0, 0, 5]), 0xC0));
}

#[test]
fn ready_comes_back_after_the_third_address_byte_while_the_command_runs() {
    at_each_bus_speed([1], |net| {
        net.node(1).issue(Command::Echo { destination: 9 });
        let issued_at = net.network.now();
        net.node(1).wait_for_ready();
        assert!(net.network.now() < issued_at + Time::us(50));
        assert_eq!(net.node(1).read(RECORD, 1), [0xFF]);
    });
}

#[test]
fn initialize_finishes_within_65535_polls() {
    at_each_bus_speed([1], |net| {
        net.node(1).issue(Command::Initialize);
        net.node(1).read(RECORD, 0);
        assert!((0..65535).any(|_| net.node(1).read_port(0x249) == 1));
    });
}

#[test]
fn a_filled_socket_is_set_up_again_without_end_receive() {
    at_each_bus_speed([1, 2], |net| {
        for data in [b"one", b"two"] {
            net.node(2).setup_receive(Socket::B0, 8);
            assert_eq!(net.node(1).send(2, Socket::B0, data), 0);
            assert_eq!(net.node(2).received(Socket::B0), from(1, data));
        }
    });
}

#[test]
fn a_send_may_overwrite_the_vector_of_a_pending_receive() {
    at_each_bus_speed([1, 2], |net| {
        // Every command here has its vector at the same address.
        net.node(1).setup_receive_with_control(Socket::B0, 3, 8);
        net.node(2).setup_receive(Socket::A0, 8);
        assert_eq!(net.node(1).send(2, Socket::A0, b"request"), 0);
        assert_eq!(net.node(2).send_with_control(1, Socket::B0, b"ctl", b"result"), 0);
        assert_eq!(net.node(1).received(Socket::B0), from(2, b"result"));
    });
}

#[test]
fn the_presence_test_reads_all_twelve_counter_bits_back() {
    at_each_bus_speed([1], |net| {
        for [high, low] in [0x000_u16, 0xFFF, 0x555, 0xAAA].map(u16::to_be_bytes) {
            net.node(1).write_port(0x24A, low);
            net.node(1).write_port(0x248, high);
            assert_eq!(
                [net.node(1).read_port(0x248) & 0x0F, net.node(1).read_port(0x24A)],
                [high, low]
            );
        }
    });
}

#[test]
fn the_read_without_increment_tracks_the_buffer() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 8);
        assert_eq!([net.node(2).read_port(0x249), net.node(2).read_port(0x249)], [0xFE; 2]);
        assert_eq!(net.node(1).send(2, Socket::B0, b"x"), 0);
        assert_eq!(net.node(2).read_port(0x249), 0x00);
    });
}

#[test]
fn codes_stay_at_f0_or_above_while_pending_and_have_bit_7_only_on_failure() {
    at_each_bus_speed([1, 2], |net| {
        let codes_seen = |net: &mut Omninet| {
            net.node(1).start_sending(2, Socket::B0, &[], b"x");
            let mut codes = net.node(1).read(RECORD, 0);
            while codes.last().is_none_or(|&code| code >= 0xF0) {
                codes.push(net.node(1).read_port(0x249));
            }
            codes.dedup();
            codes
        };
        assert_eq!(codes_seen(net), [0xFF, 0x82]);
        // More retries than a code can count would look like failure, or like pending.
        net.node(2).setup_receive(Socket::B0, 8);
        net.node(1).poke(0xE1, 0xFF);
        net.node(1).poke(0xE5, 0);
        net.lose_next_from(1, 0x7F);
        assert_eq!(codes_seen(net), [0xFF, 0x7F]);
        assert_eq!(codes_seen(net), [0xFF, 0x80]);
    });
}

#[test]
fn a_receive_armed_only_after_the_send_shows_fe_and_a_server_that_retries_gets_through() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 16);
        assert_eq!(net.node(1).send(2, Socket::B0, b"request"), 0);
        assert_eq!(net.node(2).send(1, Socket::S80, b"reply"), 0x82);
        // The reply is on its way again while the client arms.
        net.node(2).start_sending(1, Socket::S80, &[], b"reply");
        net.node(1).setup_receive(Socket::S80, 16);
        if net.node(2).result() == 0x82 {
            assert_eq!(net.node(2).send(1, Socket::S80, b"reply"), 0);
        }
        assert_eq!(net.node(1).received(Socket::S80), from(2, b"reply"));
    });
}
