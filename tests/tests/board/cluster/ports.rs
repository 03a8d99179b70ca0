//! The four ISA registers.

use retrolan::cluster::{board, card};
use retrolan::simulation::Conditions;
use retrolan_protocols::cluster::request::Request;
use retrolan_protocols::cluster::settings::Settings;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::cluster::driver::Driver;
use retrolan_sim::time::Time;
use retrolan_tests::cluster::{Cluster, assert_near, cards, stations};
use retrolan_tests::noise;

const BASES: [u16; 4] = [0x0790, 0x0B90, 0x1390, 0x2390];

#[test]
fn each_adapter_answers_at_its_own_ports_on_slow_and_fast_buses() {
    for (adapter, megahertz) in [(1, 4.77), (2, 6.0), (3, 8.33), (4, 10.0)] {
        let mut network = Conditions::default().empty_network(375_000);
        let setup = board(&Settings { adapter, ..card(40 + adapter) });
        let pc = network.add(BoardSetup { isa_clock_hz: megahertz * 1e6, ..setup }).unwrap().pc();
        let driver = Driver { pc: pc.clone(), base: BASES[usize::from(adapter) - 1] };
        let program = async {
            assert_eq!(driver.execute(Request::new(0x0B, 0, 0), &[]).await.0.source, 40 + adapter);
            for base in BASES.into_iter().chain([0x390, driver.base + 4]) {
                assert_eq!(pc.read_port(base).await != 0xFF, base == driver.base);
            }
            assert_eq!(pc.read_memory(0xD_0000).await, if adapter == 1 { 0x55 } else { 0xFF });
        };
        network.run(Time::ms(30), program).unwrap();
    }
}

#[test]
fn the_status_bits_follow_a_command_and_a_reset() {
    let mut network = stations([1]);
    let pc = network.boards[0].pc();
    let settled = async || {
        pc.wait(Time::us(600)).await;
        pc.read_port(0x790).await
    };
    let program = async {
        assert_eq!(settled().await, 0x84);
        pc.write_port(0x791, 0xFF).await;
        assert_eq!(settled().await, 0x85);
        for byte in [0, 0x08, 1, 0, 0, 0] {
            pc.write_port(0x791, byte).await;
        }
        assert_eq!(pc.read_port(0x790).await, 0x87);
        assert_eq!(settled().await, 0x85);
        pc.write_port(0x791, b'x').await;
        assert_eq!(settled().await, 0xA7);
        pc.wait(Time::ms(4)).await;
        assert_eq!(settled().await, 0x01);

        pc.write_port(0x793, 1).await;
        assert_eq!(settled().await, 0x44);
        pc.write_port(0x793, 0).await;
        assert_eq!(settled().await, 0xA4);
    };
    network.run(Time::ms(20), program).unwrap();
    assert_eq!(network.give(0, 0x02, 0, &[]), 0x3A);
    network.initialize(0, &[]);
    network.run(Time::ms(1), pc.reset_bus(Time::us(5))).unwrap();
    assert_eq!(network.give(0, 0x02, 0, &[]), 0x3A);
}

#[test]
fn an_interrupt_is_one_low_pulse_of_10_us_on_the_chosen_line() {
    for (irq, is_disabled) in [(3, false), (7, false), (3, true)] {
        let mut network = cards([Settings { irq, ..card(1) }]);
        let driver = Driver::new(network.boards[0].pc(), 1);
        let program = async {
            driver.pc.write_port(0x792, 0).await;
            if is_disabled {
                driver.pc.write_port(0x793, 0).await;
            }
            assert_eq!(driver.give(0x88, 0xFF, b"x").await, 0);
            let (mut low, end) = (Vec::new(), driver.pc.seen().now + Time::ms(5));
            while driver.pc.seen().now < end {
                driver.pc.wait(Time::ns(200)).await;
                let mut seen = driver.pc.seen();
                low.extend((seen.irqs[usize::from(irq)].take() == Some(false)).then_some(seen.now));
                assert_eq!(seen.irqs, [None; 8]);
            }
            assert_eq!(driver.pc.read_port(0x792).await, 0x01);
            low
        };
        match network.run(Time::ms(10), program).unwrap()[..] {
            [first, .., last] if !is_disabled => assert_near(last - first, 10.0, 0.6),
            ref low => assert!(is_disabled && low.is_empty()),
        }
    }
}

#[test]
fn any_bytes_at_the_data_port_leave_a_card_that_a_reset_brings_back() {
    let mut network = stations([1, 2]);
    let pc = network.boards[0].pc();
    let program = async {
        for byte in noise(5, 3000) {
            pc.write_port(0x791, byte % 0x18).await;
            pc.read_port(0x791).await;
            pc.wait(Time::us(15)).await;
        }
        pc.write_port(0x793, 1).await;
        pc.write_port(0x793, 0).await;
    };
    network.run(Time::ms(100), program).unwrap();
    network.initialize(0, &[]);
    network.collect(1);
    assert_eq!(network.give(0, 0x03, 2, b"well"), 0);
    assert_eq!(network.collect(1), [b"well"]);
}
