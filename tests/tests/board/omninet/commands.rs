use super::{SILENCE, ack};
use retrolan::flash_image::FlashImage;
use retrolan_gateware::personality::Personality;
use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::command::{Command, Transfer};
use retrolan_sim::board::BoardSetup;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;
use retrolan_tests::reference::{FLAG, stuffed};

#[test]
fn power_up_sends_eleven_syncs() {
    let mut net = Omninet::cold([(63, retrolan::omninet::board(&node_settings(63)))]);
    net.node(63).wait_for_ready();
    assert_eq!(net.node(63).execute(Command::WhoAmI), 63);
    assert_eq!(net.packets(), vec![[0xFE, 63, 0xA5]; 11]);
    assert_eq!(net.board(63).leds(), 0);
}

#[test]
fn a_board_without_settings_is_node_1() {
    let blank = BoardSetup::new(Personality::Omninet, FlashImage::of(Personality::Omninet).into());
    assert_eq!(Omninet::with_boards([(1, blank)]).node(1).execute(Command::WhoAmI), 1);
}

#[test]
fn initialize_restores_the_defaults_ends_all_sockets_and_sends_eleven_syncs() {
    at_each_bus_speed([5, 6], |net| {
        net.node(5).poke(0xE1, 2);
        net.node(5).poke(0xE6, 9);
        Socket::ALL.into_iter().for_each(|socket| net.node(5).setup_receive(socket, 8));
        assert_eq!(net.node(5).execute(Command::Initialize), 5);
        assert_eq!(net.packets(), vec![[0xFE, 5, 0xA5]; 11]);
        assert_eq!([net.node(5).peek(0xE1), net.node(5).peek(0xE6)], [10, 0]);
        assert_eq!(Socket::ALL.map(|socket| net.node(6).send(5, socket, b"late")), [0x82; 4]);
    });
}

#[test]
fn echo_finds_a_node_without_disturbing_its_host() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).write_port(0x24D, 0);
        assert_eq!(net.node(1).echo(2), 0xC0);
        assert_eq!(net.packets(), [vec![2, 1, 0xA5], ack(0xC0, 1)]);
        assert_eq!(net.node(2).read_port(0x24F), 0);
        assert_eq!(net.node(1).echo(3), 0x80);
        assert_eq!(net.packets(), vec![[3, 1, 0xA5]; 11]);
    });
}

#[test]
fn node_numbers_above_7f_other_than_broadcast_are_refused_with_86() {
    at_each_bus_speed([1], |net| {
        net.node(1).poke(0xE1, 0);
        for node in [0x80, 0xFE] {
            assert_eq!(
                [net.node(1).echo(node), net.node(1).send(node, Socket::B0, b"x")],
                [0x86; 2]
            );
        }
        assert_eq!(net.packets(), SILENCE);
        assert_eq!(
            [
                net.node(1).echo(0x7F),
                net.node(1).send(0x7F, Socket::B0, b"x"),
                net.node(1).echo(0xFF)
            ],
            [0x80; 3]
        );
    });
}

#[test]
fn other_sockets_than_80_90_a0_and_b0_are_refused_with_84() {
    at_each_bus_speed([1], |net| {
        for socket in [0x00, 0x30, 0x70, 0x81, 0xB8, 0xC0, 0xFF] {
            assert_eq!(net.node(1).execute(send_command(2, socket, 0, 1)), 0x84);
            assert_eq!(
                net.node(1)
                    .execute(Command::SetupReceive(Transfer { socket, ..Transfer::default() })),
                0x84
            );
            assert_eq!(net.node(1).end_receive(socket), 0x84);
        }
        assert_eq!(net.packets(), SILENCE);
    });
}

#[test]
fn a_ready_socket_cannot_be_set_up_again_until_it_is_ended() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::A0, 16);
        assert_eq!(net.node(2).execute(setup_command(Socket::A0, 0, 1)), 0x85);
        assert_eq!(net.node(1).send(2, Socket::A0, b"still sixteen"), 0);
        assert_eq!(net.node(2).received(Socket::A0), from(1, b"still sixteen"));

        for state in ["filled", "inactive"] {
            assert_eq!(net.node(2).end_receive(0xA0), 0, "{state}");
            assert_eq!(net.node(1).send(2, Socket::A0, b"x"), 0x82);
        }
        net.node(2).setup_receive(Socket::A0, 16);
        assert_eq!(net.node(2).end_receive(0xA0), 0);
        assert_eq!(net.node(1).send(2, Socket::A0, b"x"), 0x82);
    });
}

#[test]
fn peek_shows_the_table_of_version_9b() {
    at_each_bus_speed([1], |net| {
        let table = [0xF800, 0xE1, 0xE2, 0xE4, 0xE5, 0xE6].map(|address| net.node(1).peek(address));
        assert_eq!(table, [0x9B, 0x0A, 0x10, 0x18, 7, 0]);
        net.node(1).poke(0xF800, 0x64);
        net.node(1).poke(0x1234, 0x64);
        assert_eq!([net.node(1).peek(0xF800), net.node(1).peek(0x1234)], [0x9B, 0]);
    });
}

#[test]
fn the_receive_status_tells_how_the_last_frame_ended() {
    at_each_bus_speed([1], |net| {
        net.inject(&[1, 9, 0xA5]);
        assert_eq!(net.node(1).peek(0xE7), 0x02);
        net.play(&format!("{FLAG}{}{FLAG}", stuffed(&[1, 9, 0xA5, 0, 0])));
        assert_eq!(net.node(1).peek(0xE7), 0x10);
        net.play(&format!("{FLAG}{}1111111", stuffed(&[1, 9])));
        assert_eq!(net.node(1).peek(0xE7), 0x08);
    });
}

#[test]
fn poking_changes_the_retries_and_the_flags() {
    at_each_bus_speed([1, 2], |net| {
        let flags = |net: &mut Omninet| {
            // Leading flags go on while firmware is fetched from flash, so the first try is lost.
            net.lose_next_from(1, 1);
            assert_eq!(net.node(1).echo(2), 0xC0);
            net.heard()[1..]
                .iter()
                .map(|burst| (burst.leading_flags(), burst.trailing_flags()))
                .collect::<Vec<_>>()
        };
        assert_eq!(flags(net), [(4, 12), (13, 12)]);
        net.node(1).poke(0xE2, 0x20);
        net.node(2).poke(0xE4, 0x08);
        assert_eq!(flags(net), [(4, 24), (5, 12)]);

        net.node(1).poke(0xE1, 3);
        assert_eq!(net.node(1).echo(9), 0x80);
        assert_eq!(net.packets().len(), 4);
    });
}

#[test]
fn each_return_code_raises_an_interrupt_and_a_receive_raises_two() {
    at_each_bus_speed([1, 2], |net| {
        let status =
            |net: &mut Omninet| (net.node(2).read_port(0x24F), net.board(2).pc().seen().irqs[2]);
        assert_eq!(status(net), (0x10, None), "pending since Who Am I, but disabled");
        net.node(2).read_port(0x24E);
        assert_eq!(status(net), (0x30, Some(true)));
        net.node(2).read_port(0x24D);
        assert_eq!(status(net), (0x20, Some(false)));

        net.node(2).setup_receive(Socket::B0, 8);
        assert_eq!(status(net), (0x30, Some(true)));
        net.node(2).write_port(0x24D, 0xFF);
        assert_eq!(net.node(1).send(2, Socket::B0, b"far too long"), 0x81);
        assert_eq!(status(net), (0x20, Some(false)), "the host hears nothing of a NAK");
        assert_eq!(net.node(1).send(2, Socket::B0, b"fits"), 0);
        assert_eq!(status(net), (0x30, Some(true)));
        net.node(2).read_port(0x24C);
        assert_eq!(status(net), (0x10, None));
    });
}

#[test]
fn ready_stays_low_while_a_message_is_being_received() {
    at_each_bus_speed([1, 2], |net| {
        net.node(2).setup_receive(Socket::B0, 300);
        net.node(1).start_sending(2, Socket::B0, &[], &[7; 300]);
        net.wait(Time::us(600));
        net.node(2).write_port(0x249, 0);
        net.wait(Time::ms(1));
        assert_eq!(net.node(2).read_port(0x248) & 0x80, 0);
        net.node(2).wait_for_ready();
        assert_eq!(net.node(2).received(Socket::B0), from(1, &[7; 300]));
    });
}
