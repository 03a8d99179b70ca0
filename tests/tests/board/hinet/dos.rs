//! HIWHO.COM on the emulated 8088, under `pc/hinet/test-dos.asm`, with one board.

use retrolan::hinet::DOS_PROGRAMS;
use retrolan::simulation::BIOS;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_sim::xt::Xt;
use retrolan_tests::assemble;
use retrolan_tests::hinet::*;

fn run(tail: &str, after_ms: u64) -> (String, Vec<Vec<u8>>) {
    let mut net =
        Hinet::with(Disk::default(), &[Settings { port_base: 0x2A0, ..Settings::default() }]);
    let source = include_str!("../../../../pc/hinet/test-dos.asm");
    let floppy = assemble(source, &[("tail", tail.as_bytes()), DOS_PROGRAMS[0]]);
    net.network.wait(Time::ms(after_ms)).unwrap();
    let mut xt = Xt::new(net.network, BIOS).unwrap();
    xt.devices.floppy = Some(floppy);
    while !xt.devices.screen.ends_with(b"]") && xt.now() < Time::ms(2000) {
        xt.run(Time::ms(10)).unwrap();
    }
    (String::from_utf8_lossy(&xt.devices.screen).into(), bytes_of(&frames_on(xt.network())))
}

#[test]
fn it_logs_in_prints_the_who_table_and_logs_out() {
    for after_ms in (10..26).step_by(retrolan_tests::effort(8, 1)) {
        let (screen, frames) = run(" anne secret /2a0", after_ms);
        assert_eq!(
            screen,
            "User  Name      Since\r\n  00  MASTER    00:00:00\r\n  01  ANNE      13:45:30\r\n[0]"
        );
        assert!(frames.iter().any(|frame| frame.starts_with(b"\0\x13ANNE    SECRET")));
        assert!(frames.contains(&vec![0, 0x1F, 1]));
    }
}

#[test]
fn it_says_when_the_card_is_not_at_its_port() {
    assert!(
        run("", 10).0.starts_with("No card at that port") && run("/340", 10).0.ends_with("[1]")
    );
}
