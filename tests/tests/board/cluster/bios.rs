//! INT 5Ah on the emulated 8088.

use retrolan::cluster::card;
use retrolan::flash_image::FlashImage;
use retrolan_gateware::personality::Personality;
use retrolan_platform::flash::OPTION_ROM;
use retrolan_protocols::cluster::request::Request;
use retrolan_protocols::cluster::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_tests::cluster::caller::{Caller, Lcb, RE_ENABLES, TAKES_FRAME, lcb};
use retrolan_tests::cluster::{Cluster, USUAL, block, execute, wire};
use retrolan_tests::{effort, noise};

/// The PC is station 1. It and the others are initialised.
fn pc_with(others: &[u8]) -> Caller {
    let mut pc = Caller::with_cards(card(1), others);
    (1..=others.len()).for_each(|board| pc.initialize(board, &[]));
    assert_eq!(pc.code(0x00, 0, &USUAL), 0x00);
    pc.carriers();
    pc
}

#[test]
fn before_initialization_only_the_commands_without_3a_work() {
    let mut pc = Caller::with_cards(card(37), &[]);
    for command in [0x01, 0x02, 0x03, 0x08, 0x09, 0x0A, 0x0F, 0x17] {
        assert_eq!(pc.code(command, 2, b"x"), 0x3A, "{command:02X}");
    }
    for command in [0x0B, 0x0E] {
        let before = lcb(command, 0, &[], &[]);
        assert_eq!(pc.call(&before), Lcb { source: 37, status: 0, code: 0, ..before });
    }
    assert_eq!([pc.code(0x0C, 0xF0, &[]), pc.code(0x0D, 0, &[])], [0, 0]);
    for unknown in [0x04, 0x18, 0x82, 0xC3] {
        let after = pc.call(&lcb(unknown, 0, &[], &[]));
        assert_eq!((after.code, after.status), (0x3D, 0xFF));
    }

    for changes in
        [&[(1, 5)][..], &[(2, 12)], &[(3, 76)], &[(4, 6)], &[(0, 2)], &[(0, 8)], &[(7, 0)]]
    {
        assert_eq!(pc.code(0x00, 0, &block(changes)), 0x3E, "{changes:?}");
    }
    assert_eq!(pc.code(0x00, 0, &USUAL[..14]), 0x3E);
    assert_eq!(pc.code(0x00, 0, &block(&[(0, 4), (1, 5)])), 0x00);
    assert_eq!(pc.code(0x02, 0, b"x"), 0x3B);
}

#[test]
fn frames_are_gathered_from_two_buffers_and_scattered_into_two() {
    let (mut pc, data) = (pc_with(&[2]), noise(1, 578));
    assert_eq!(pc.code_of(&lcb(0x03, 2, &data[..6], &data[6..])), 0x00);
    assert_eq!(pc.code_of(&lcb(0x08, 0xFF, &[], b"all")), 0x00);
    assert_eq!(pc.code(0x03, 0xFF, b"too"), 0x00);
    assert_eq!(pc.code(0x09, 2, b"sector"), 0x00);
    assert_eq!(pc.types(), [0x04, 0x10, 0x83, 0x10, 0x45, 0x45, 0x82, 0x10]);
    assert_eq!(pc.collect(1), [&data[..], b"all", b"too"]);
    assert_eq!(execute(pc.network(), 1, Request::new(0x01, 0, 578), &[]).1, b"sector");
    for command in [0x03, 0x08, 0x09] {
        assert_eq!(pc.code_of(&lcb(command, 2, &data, b"x")), 0x37);
        assert_eq!(pc.code(command, 2, &[]), 0x38);
    }

    for (command, data) in [(0x03, &data[..]), (0x03, b"ab"), (0x09, b"disk"), (0x03, b"too long")]
    {
        assert_eq!(pc.give(1, command, 1, data), 0);
    }
    assert_eq!(pc.read_port(0x790), 0x9C);
    let from_2 = |control, status, code, first: &[u8], second: &[u8]| Lcb {
        source: 2,
        status,
        code,
        ..lcb(control, 1, first, second)
    };
    let mut take =
        |command, first, second| pc.call(&lcb(command, 0, &vec![0; first], &vec![0; second]));
    assert_eq!(take(0x02, 10, 600), from_2(0x83, 0, 0x00, &data[..10], &data[10..]));
    assert_eq!(take(0x02, 10, 600), from_2(0x83, 1, 0x00, b"ab", &[]));
    assert_eq!(take(0x02, 3, 2), from_2(0x83, 3, 0x37, b"too", b" l"));
    assert_eq!(take(0x01, 0, 9), from_2(0x82, 2, 0x00, &[], b"disk"));
    assert_eq!([pc.code(0x01, 0, b"x"), pc.code(0x02, 0, b"x")], [0x3B; 2]);
    assert_eq!(pc.inject(&wire::frame([0xFF, 9, 0, 0x45, 0], &[])), None);
    assert_eq!(pc.call(&lcb(0x02, 0, b"x", &[])).code, 0x38);

    // Connected, with four frames received and two sent.
    assert_eq!(pc.call(&lcb(0x07, 2, &[], &[])).status, 0x82);
    assert_eq!(pc.call(&lcb(0x07, 3, &[], &[])).status, 0x00);
    assert_eq!(
        pc.call(&lcb(0x10, 0, &[9; 12], &[])).buffers[0],
        [0, 0, 0, 4, 0, 4, 0, 0, 0, 0, 0, 0]
    );
}

#[test]
fn silence_rejects_stop_multicast_and_raw_frames() {
    let mut pc = pc_with(&[2]);
    assert_eq!(pc.code(0x00, 0, &block(&[(5, 1), (6, 0)])), 0x00);
    assert_eq!([pc.code(0x03, 9, b"x"), pc.code(0x09, 9, b"x")], [0x33; 2]);
    assert_eq!([pc.code(0x09, 2, b"x"), pc.code(0x09, 2, b"x")], [0x00, 0x34]);
    assert_eq!(pc.call(&lcb(0x07, 2, &[], &[])).status, 0xA1);
    pc.carriers();
    for (destination, kind, data, code) in [
        (2, 0x1A, &[][..], 0x00),
        (9, 0x1A, &[], 0x33),
        (2, 0x82, b"x", 0x34),
        (2, 0x83, &[0; 579], 0x37),
    ] {
        assert_eq!(pc.code_of(&Lcb { source: kind, ..lcb(0x17, destination, data, &[]) }), code);
    }
    assert_eq!(pc.types(), [0x1A, 0x10, 0x1A, 0x1A, 0x82, 0x17]);

    assert_eq!(pc.code(0x0C, 0xF3, &[]), 0x00);
    for group in [0xF2, 0xF3, 0xFF] {
        assert_eq!(pc.give(1, 0x08, group, &[group]), 0);
    }
    assert_eq!(pc.code(0x0A, 0, &[]), 0x00);
    assert_eq!(pc.give(1, 0x03, 1, b"stopped"), 0x33);
    assert_eq!(pc.code(0x0F, 0, &[]), 0x00);
    assert_eq!(pc.give(1, 0x03, 1, b"started"), 0x00);
    assert_eq!(pc.collect(0), [&[0xF3][..], &[0xFF], b"started"]);
}

#[test]
fn the_special_transmit_bits_interrupt_on_either_line() {
    for irq in [3, 7] {
        let mut pc = Caller::with_cards(Settings { irq, ..card(1) }, &[2]);
        pc.initialize(1, &[]);
        assert_eq!(pc.code(0x00, 0, &USUAL), 0x00);
        pc.write_port(0x21, !(1 << irq));
        pc.write_port(0x792, 0);
        assert_eq!(pc.code(0x83, 2, &[7; 300]), 0x00);
        assert_eq!(pc.call(&lcb(0x07, 2, &[], &[])).status & 0x10, 0x10);
        assert_eq!([pc.code(0x23, 0, &[]), pc.code(0x03, 2, b"x")], [0x3F; 2]);
        assert_eq!(pc.interrupts()[0], 0);
        pc.0.run(Time::ms(16)).unwrap();
        assert_eq!(pc.interrupts(), [1, 0x01, 0x00]);
        assert_eq!([pc.code(0x23, 0, &[]), pc.code(0x43, 0, &[])], [0x00; 2]);
        let again = pc.call(&lcb(0x43, 0, &[], &[]));
        assert_eq!((again.code, again.status), (0x3D, 0xFE));
        assert_eq!(pc.code(0x23, 0, &[]), 0x00);

        // A frame waits until the interrupt is enabled again.
        assert_eq!(pc.give(1, 0x03, 1, b"x"), 0);
        pc.0.run(Time::ms(1)).unwrap();
        assert_eq!((pc.interrupts()[0], pc.read_port(0x792)), (1, 0x02));
        pc.write_port(0x792, 0);
        pc.0.run(Time::ms(2)).unwrap();
        assert_eq!(pc.interrupts(), [2, 0x02, 0x00]);
        pc.collect(0);

        assert_eq!(pc.code(0x86, 0xFF, &[0; 3]), 0x00);
        pc.write_port(0x792, 0);
        pc.0.run(Time::ms(20)).unwrap();
        assert_eq!(pc.interrupts(), [3, 0x03, 0x00]);
        assert_eq!(pc.call(&lcb(0x46, 0xFF, &[0; 3], &[])).buffers[0], [0b110, 0, 0]);
        for (initiate, finish, code) in [(0x88, 0x48, 0x00), (0x89, 0x49, 0x33)] {
            assert_eq!([pc.code(initiate, 9, b"x"), pc.code(finish, 0, &[])], [0x00, code]);
        }
    }
}

#[test]
fn a_handler_that_finds_a_command_in_progress_lets_it_finish_and_is_called_again() {
    let mut pc = pc_with(&[]);
    pc.write_port(0x21, !(1 << 3));
    for (habits, last_check, cause) in
        [(0, 0x39, 0x02), (RE_ENABLES, 0x00, 0x02), (RE_ENABLES | TAKES_FRAME, 0x00, 0x00)]
    {
        pc.set_handler(habits);
        let before = pc.interrupts()[0];
        pc.write_port(0x792, 0);
        // The frame comes while the PC waits for a transmit, which the long preamble holds up.
        let broadcast = wire::frame([0xFF, 9, 0, 0x45, 0], b"x");
        let waveform = wire::waveform(pc.network().now(), Time::ms(5), &broadcast);
        pc.network().cable.play(&waveform);
        assert_eq!(pc.code(0x08, 0xFF, &[0; 100]), 0x00);
        pc.0.run(Time::ms(5)).unwrap();
        let [count, last_cause, check] = pc.interrupts();
        assert_eq!((last_cause, check, pc.read_port(0x792)), (0x02, last_check, cause), "{habits}");
        assert!((1..=3).contains(&(count - before)), "{habits}");
        pc.collect(0);
    }
}

#[test]
fn a_handler_that_takes_one_frame_at_a_time_gets_them_all() {
    let mut pc = pc_with(&[]);
    for _ in 0..3 {
        pc.inject(&wire::frame([0xFF, 9, 0, 0x45, 0], b"x"));
    }
    pc.set_handler(RE_ENABLES | TAKES_FRAME);
    pc.write_port(0x21, !(1 << 3));
    pc.write_port(0x792, 0);
    pc.0.run(Time::ms(10)).unwrap();
    assert_eq!((pc.interrupts()[0], pc.read_port(0x792)), (3, 0x00));
}

#[test]
fn initialize_recovers_from_an_unfinished_command_a_stop_and_a_held_reset() {
    let mut pc = pc_with(&[2]);
    let upsets: [fn(&mut Caller); 4] = [
        |pc| assert_eq!(pc.code(0x83, 9, &[7; 100]), 0x00),
        |pc| assert_eq!([pc.code(0x0A, 0, &[]), pc.code(0x83, 2, b"x")], [0x00; 2]),
        |pc| assert_eq!(pc.code(0x86, 0xFF, &[0; 3]), 0x00),
        |pc| pc.write_port(0x793, 1),
    ];
    for upset in upsets {
        upset(&mut pc);
        assert_eq!([pc.code(0x00, 0, &USUAL), pc.code(0x03, 2, b"well")], [0x00; 2]);
        assert_eq!((pc.collect(1), pc.read_port(0x792)), (vec![b"well".to_vec()], 0x00));
    }
}

#[test]
fn cluster_status_tells_on_from_initialized_and_draws_the_stations() {
    let (mut pc, count) = (Caller::with_cards(card(1), &[2, 9]), effort(10, 64));
    pc.initialize(1, &[]);
    for (which, expected) in [(0x00, [0b110, 0b10]), (0xFF, [0b100, 0])] {
        let after = pc.call(&lcb(0x06, which, &vec![0x55; count], &[]));
        assert_eq!((after.code, &after.buffers[0][..2]), (0, &expected[..]));
        assert_eq!(after.buffers[0][count.div_ceil(8)], 0x55);
    }
    assert_eq!(pc.code(0x05, 0x00, &vec![0; count]), 0x00);
    let cells = &pc.0.devices.cells;
    let station = |row, column: u8| {
        let cell = |offset| cells[&[row, 5 * column + offset]];
        (String::from_utf8((0..4).map(|offset| cell(offset).0).collect()).unwrap(), cell(1).1)
    };
    assert_eq!(station(0, 0), (" 00 ".into(), 0x07));
    assert_eq!(station(0, 1), ("*01*".into(), 0xF0));
    assert_eq!(station(0, 2), ("X02X".into(), 0x70));
    assert_eq!(station(2, 1), ("X09X".into(), 0x70));
    assert_eq!((cells.len(), pc.0.devices.screen.contains(&7)), (4 * count, false));
}

#[test]
fn a_duplicate_address_is_refused_and_shown() {
    let mut pc = Caller::with_cards(card(1), &[1]);
    pc.carriers();
    assert_eq!(pc.code(0x00, 0, &USUAL), 0x32);
    assert_eq!(pc.types(), [0x21, 0x19]);
    for command in [0x01, 0x02, 0x03, 0x08, 0x09, 0x17] {
        assert_eq!(pc.code(command, 2, b"x"), 0x32);
    }
    assert_eq!(pc.call(&lcb(0x07, 1, &[], &[])).status, 0x80);
    assert_eq!(pc.code(0x05, 0x00, &[0; 2]), 0x00);
    assert!(pc.0.devices.screen.ends_with(b"X01*\x07"));
}

#[test]
fn the_diagnostics_test_the_card_and_reach_its_stand_in_memories() {
    let mut pc = pc_with(&[]);
    assert_eq!(pc.code(0x11, 0x03, &[]), 0x00);
    assert!(pc.carriers().is_empty(), "the internal loop reached the cable");
    assert_eq!(pc.code(0x11, 0x08, &[]), 0x00);
    assert_eq!(pc.types(), [0x10]);
    pc.write_port(0x21, !(1 << 3));
    for (test, interrupts, cause) in [(0x10, 1, 1), (0x60, 2, 2), (0x80, 2, 3), (0x40, 2, 0)] {
        assert_eq!(pc.code(0x11, 0x40, &[]), 0x00);
        pc.write_port(0x792, 0);
        assert_eq!(pc.code(0x11, test, &[]), 0x00);
        assert_eq!((pc.interrupts()[0], pc.read_port(0x792)), (interrupts, cause));
    }
    pc.write_port(0x21, 0xFF);

    let at = |command, address, data: &[u8]| Lcb {
        address: Some(address),
        ..lcb(command, 0, data, &[])
    };
    for (write, address, length) in [(0x12, 0x2000, 50), (0x14, 0x60, 32)] {
        let data = noise(address.into(), length);
        assert_eq!(pc.code_of(&at(write, address, &data)), 0x00);
        assert_eq!(pc.call(&at(write + 1, address, &vec![0; length])).buffers[0], data);
    }
    assert_eq!(pc.call(&at(0x15, 0x80, &[0])).buffers[0], [0xFF]);
    assert_eq!(pc.call(&at(0x13, 0x3000, &[0; 2])).buffers[0], [0xFF, !1]);

    // The 2653 counts nothing until it has its mode and its start.
    let mut crc_after = |controls: &[(u16, u8)]| {
        for (address, value) in
            controls.iter().copied().chain(b"123456789".map(|digit| (0x3004, digit)))
        {
            assert_eq!(pc.code_of(&at(0x12, address, &[value])), 0x00);
        }
        [0, 1].map(|_| pc.call(&at(0x13, 0x3007, &[0])).buffers[0][0])
    };
    assert_eq!(crc_after(&[(0x3005, 0x02), (0x3006, 0x49), (0x3005, 0x01)]), [0x3D, 0xBB]);
    assert_eq!(crc_after(&[(0x3005, 0x02)]), [0, 0]);
    assert_eq!(crc_after(&[(0x3006, 0x00), (0x3005, 0x01)]), [0, 0]);

    let call = pc.call(&at(0x16, 0x2000, &[]));
    assert_eq!((call.code, call.status), (0x3D, 0xFD));
    pc.network().boards[0].remove_coax_adapter().unwrap();
    let driver_test = pc.call(&lcb(0x11, 0x09, &[], &[]));
    assert_eq!((driver_test.code, driver_test.status), (0x3D, 0x08));
}

#[test]
fn a_cable_that_is_never_free_gives_36() {
    let mut pc = pc_with(&[]);
    assert_eq!(pc.code(0x00, 0, &block(&[(14, 1)])), 0x00);
    pc.jam(Time::us(100), Time::us(150), Time::ms(140));
    for command in [0x03, 0x06] {
        let before = pc.network().now();
        assert_eq!(pc.code(command, 2, b"x"), 0x36);
        assert!((Time::ms(67)..Time::ms(70)).contains(&(pc.network().now() - before)));
    }
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_carrier_that_lasts_a_second_gives_31_and_30() {
    let mut pc = pc_with(&[]);
    let stuck_at = pc.network().now();
    pc.jam(Time::ms(1040), Time::ZERO, Time::ms(1040));
    assert_eq!(pc.code(0x03, 2, b"x"), 0x31);
    assert!((Time::ms(1000)..Time::ms(1002)).contains(&(pc.network().now() - stuck_at)));
    for command in [0x05, 0x06, 0x08, 0x09, 0x17] {
        assert_eq!(pc.code(command, 2, b"x"), 0x31);
    }
    assert_eq!([pc.code(0x00, 0, &USUAL), pc.code(0x03, 2, b"x")], [0x30, 0x3A]);
    pc.network().wait(Time::ms(40)).unwrap();
    assert_eq!(pc.code(0x00, 0, &USUAL), 0x00);
}

#[test]
fn an_absent_or_stopped_adapter_gives_3c_and_is_reset() {
    let mut pc = pc_with(&[]);
    for adapter in 1..=4 {
        assert_eq!(pc.code_of(&Lcb { adapter, ..lcb(0x0D, 0, &[], &[]) }), 0x3C);
    }
    assert_eq!(pc.code(0x02, 0, b"x"), 0x3B);
    pc.write_port(0x793, 1);
    assert_eq!([pc.code(0x02, 0, b"x"), pc.code(0x02, 0, b"x")], [0x3C, 0x3A]);
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_command_that_outlasts_its_time_gives_3c_and_the_card_is_reset() {
    let mut pc = pc_with(&[]);
    assert_eq!([pc.code(0x00, 0, &block(&[(13, 1), (14, 255)])), pc.code(0x0A, 0, &[])], [0; 2]);
    let since = pc.network().now();
    assert_eq!(pc.code(0x03, 2, b"x"), 0x3C);
    assert!((Time::ms(16_700)..Time::ms(16_705)).contains(&(pc.network().now() - since)));
    assert_eq!(pc.code(0x0F, 0, &[]), 0x3A);
}

#[test]
fn select_adapter_reaches_a_card_that_is_not_the_first() {
    let mut pc = Caller::with_cards(Settings { adapter: 3, ..card(5) }, &[]);
    // The PC has room for one board, so the first adapter's ROM is put in RAM and installed there.
    let flash = Vec::from(FlashImage::of(Personality::Cluster));
    pc.0.write_memory(0x8_0000, &flash[OPTION_ROM as usize..][..2048]);
    pc.0.write_memory(0x740, &[0x03, 0x00, 0x00, 0x80]);
    pc.run([0xFF, 0x1F], [0, 0x740, 0, 0, 0]);
    assert_eq!(pc.0.devices.screen, b"Cluster: the card fails its self-test.\r\n");
    let answers = [0, 1, 2, 3].map(|adapter| pc.call(&Lcb { adapter, ..lcb(0x0B, 0, &[], &[]) }));
    assert_eq!(answers.each_ref().map(|after| after.code), [0x3C, 0x3C, 0x00, 0x3C]);
    assert_eq!(answers[2].source, 5);
}
