//! The other buffered Transporters of the manual's appendices.

use retrolan_protocols::omninet::Socket;
use retrolan_protocols::omninet::settings::{Machine, Settings};
use retrolan_sim::time::Time;
use retrolan_tests::omninet::*;

/// From each appendix's table.
#[derive(Clone, Copy)]
struct Ports {
    status_and_counter_high: u16,
    ram_and_car: u16,
    counter_low: u16,
    ram_counting: u16,
}

const fn ports(
    status_and_counter_high: u16,
    ram_and_car: u16,
    counter_low: u16,
    ram_counting: u16,
) -> Ports {
    Ports { status_and_counter_high, ram_and_car, counter_low, ram_counting }
}

const NC: Ports = ports(0x97, 0x96, 0x95, 0x94);
const SONY: Ports = ports(0x4F, 0x4E, 0x4D, 0x4C);

/// Node 1 is the machine, and node 2 an IBM PC.
fn network(machine: Machine, port_base: u16) -> Omninet {
    let settings = Settings { machine, port_base, has_rom: false, ..node_settings(1) };
    let mut net = Omninet::cold(
        [settings, node_settings(2)]
            .map(|settings| (settings.node, retrolan::omninet::board(&settings))),
    );
    net.wait(Time::ms(16));
    net
}

/// Puts the bytes at 123h, runs the vector at their start, and returns the code at 12Fh.
fn execute(net: &mut Omninet, ports: Ports, extra_bits: u8, bytes: &[u8]) -> u8 {
    let mut node = net.node(1);
    node.write_port(ports.status_and_counter_high, 0x01 | extra_bits);
    node.write_port(ports.counter_low, 0x23);
    bytes.iter().for_each(|&byte| node.write_port(ports.ram_counting, byte));
    for byte in [0, 0x01, 0x23] {
        assert!((0..5000).any(|_| node.read_port(ports.status_and_counter_high) & 0x80 != 0));
        node.write_port(ports.ram_and_car, byte);
    }
    node.write_port(ports.counter_low, 0x2E);
    assert_eq!(node.read_port(ports.ram_counting), bytes[11]);
    (0..5000).map(|_| node.read_port(ports.ram_and_car)).find(|&code| code != 0xFF).unwrap()
}

const WHO_AM_I: [u8; 13] = [0x01, 0, 0x01, 0x2F, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF];

#[test]
fn each_machines_ports_send_a_message_and_no_other_port_answers() {
    for (machine, base, ports) in [
        (Machine::OldIbm, None, ports(0x248, 0x249, 0x24A, 0x24B)),
        (Machine::Pcjr, None, ports(0x3F8, 0x3F9, 0x3FA, 0x3FB)),
        (Machine::Universal, Some(0xE0), ports(0xE3, 0xE2, 0xE1, 0xE0)),
        (Machine::Nc, None, NC),
        (Machine::Sony, None, SONY),
    ] {
        let base = base.unwrap_or(machine.usual_port_base());
        let mut net = network(machine, base);
        net.node(2).setup_receive(Socket::B0, 8);
        let vector = [0x40, 0, 0x01, 0x2F, 0xB0, 0, 0x01, 0x30, 0, 2, 0, 2, 0xFF, b'h', b'i'];
        assert_eq!(execute(&mut net, ports, 0, &vector), 0, "{machine:?}");
        assert_eq!(net.node(2).received(Socket::B0), from(1, b"hi"));
        assert_eq!(
            [base - 1, base + 4, base + 7].map(|port| net.node(1).read_port(port)),
            [0xFF; 3],
            "{machine:?}"
        );
    }
}

#[test]
fn the_sony_card_shows_completion_in_bit_4_until_port_4d_is_read() {
    let mut net = network(Machine::Sony, 0x4C);
    assert_eq!(net.node(1).read_port(0x4F) & 0x10, 0);
    assert_eq!(execute(&mut net, SONY, 0, &WHO_AM_I), 1);
    net.node(1).write_port(0x4D, 0);
    // A Z80 puts a register on the upper address lines.
    assert_eq!(net.node(1).read_port(0xAB4F) & 0x10, 0x10);
    net.node(1).read_port(0x4D);
    assert_eq!(net.node(1).read_port(0x4F) & 0x10, 0);
}

#[test]
fn the_nc_card_interrupts_while_bit_4_of_port_97_is_set() {
    let mut net = network(Machine::Nc, 0x94);
    let state =
        |net: &mut Omninet| (net.node(1).read_port(0x97) & 0x10, net.board(1).pc().seen().irqs[2]);
    assert_eq!(execute(&mut net, NC, 0x10, &WHO_AM_I), 1);
    assert_eq!(state(&mut net), (0x10, Some(true)));
    net.node(1).write_port(0x97, 0x00);
    assert_eq!(state(&mut net), (0, None));
}

#[test]
fn a_board_in_no_machine_has_no_card() {
    let mut net = network(Machine::None, 0);
    assert_eq!(net.packets(), vec![[0xFE, 2, 0xA5]; 11]);
    assert_eq!(
        [net.node(1).read_port(0x248), net.node(1).read_port(0), net.node(2).echo(1)],
        [0xFF, 0xFF, 0x80]
    );
}
