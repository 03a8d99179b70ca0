//! A station with the habits of the manual's SENDNET and RECNET, played onto the cable bit by bit.

use super::NOW;
use super::boot::{BIOS_BYTES, boot_disk};
use retrolan::flash_image::FlashImage;
use retrolan::hinet::simulated;
use retrolan_gateware::personality::Personality;
use retrolan_platform::settings;
use retrolan_protocols::hinet::settings::{Patience, Settings};
use retrolan_sim::board::BoardSetup;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::{effort, noise, reference};

/// Counted in the manual's listings, in clocks: from the end of a frame that it has heard, or has
/// sent, until its SIO is programmed to listen again; and from a poll to the start of a command.
const DEAF_AFTER_HEARING: u64 = 1804;
const DEAF_AFTER_SENDING: u64 = 1085;
const DELAY: u64 = 3357;
/// An SIO needs only one of the three flags at each end of a frame.
const SPARE_FLAGS: Time = Time::us(32);
/// At 4 MHz, and on a DMS-4.
const CLOCKS_NS: [u64; 2] = [250, 300];

struct Z80 {
    net: Hinet,
    hears_from: Time,
    clock: Time,
}

impl Z80 {
    fn receive(&mut self, user: u8) -> Vec<u8> {
        let deadline = self.net.network.now() + Time::ms(100);
        while self.net.network.now() < deadline {
            let seen = self.net.network.other_pairs[0].waveform().len();
            let has_ended = |network: &retrolan_sim::network::Network| {
                let clock = network.other_pairs[0].waveform();
                clock.len() > seen && clock[clock.len() - 1].1.is_none()
            };
            self.net.network.wait_until(Time::ms(100), has_ended).unwrap();
            let frame = frames_on(&self.net.network).pop().unwrap();
            self.net.network.forget();
            if frame.start + SPARE_FLAGS >= self.hears_from && frame.bytes.first() == Some(&user) {
                self.hears_from = frame.end - SPARE_FLAGS + self.clock * DEAF_AFTER_HEARING;
                return frame.bytes[1..].into();
            }
        }
        panic!("nothing came for user {user}");
    }

    fn send(&mut self, data: &[u8]) {
        let bits = reference::frame(3, &to(0, data), 3);
        let [data, clock] = reference::clocked(
            &bits[..bits.len() - 3],
            self.net.network.now() + self.clock * DELAY - SPARE_FLAGS,
            BIT_TIME,
        );
        self.hears_from = clock[clock.len() - 1].0 + self.clock * DEAF_AFTER_SENDING;
        self.net.network.cable.play(&data);
        self.net.network.other_pairs[0].play(&clock);
    }

    fn command(&mut self, user: u8, command: &[u8]) -> Vec<u8> {
        while self.receive(user) != b"P" {}
        self.send(command);
        self.receive(user)
    }
}

#[test]
fn a_z80_station_boots_logs_in_loads_its_bios_and_writes() {
    for clock_ns in CLOCKS_NS.into_iter().skip(effort(1, 0)) {
        boot_and_work(Time::ns(clock_ns));
    }
}

#[test]
fn a_station_that_is_slower_still_logs_in_once_the_master_waits_longer() {
    for (patience, is_accepted) in [(Patience::USUAL, false), (Patience(1500), true)] {
        let mut network = simulated::boards(&[], Default::default()).unwrap();
        let stored = patience.emit_after(&Settings { port_base: 0, ..Settings::default() });
        let flash =
            FlashImage::of(Personality::Hinet).with_settings(settings::Network::Hinet, stored);
        let (board, disk) = (
            network.add(BoardSetup::new(Personality::Hinet, flash.into())).unwrap(),
            Disk::default(),
        );
        let serving = simulated::serve(board, disk.storage(), disk.options());
        let mut z80 = Z80 {
            net: Hinet { network, disk, serving },
            hears_from: Time::ZERO,
            clock: Time::ns(400),
        };
        while z80.receive(253) != b"P" {}
        z80.send(b"\x13ANNE          \x34\x12\0\0\x7F");

        assert_eq!(z80.receive(253)[0] == b'L', is_accepted);
    }
}

fn boot_and_work(clock: Time) {
    let net = Hinet::with(boot_disk(), &[Settings { port_base: 0, ..Settings::default() }]);
    let mut z80 = Z80 { net, hears_from: Time::ZERO, clock };
    assert_eq!(z80.receive(254), [noise(11, 0x300), vec![0; 0x80]].concat());

    let acceptance = z80.command(253, b"\x1300001234      \x34\x12\0\0\0");
    assert_eq!(acceptance, [&b"L\x01"[..], &NOW, b"\x34\x12\0\0"].concat());
    let phase_2 = [z80.receive(1), z80.receive(1)].concat();
    assert_eq!((phase_2[0], &phase_2[199..]), (2, &noise(12, 2048)[199..]));

    let &[volume, partition, low, high, sector, sectors, 0] = &phase_2[70..77] else { panic!() };
    let mut bios = Vec::new();
    for kilobyte in 0..sectors / 8 {
        bios.extend(
            z80.command(1, &[0x15, 0, 1, partition, low, high, sector + 8 * kilobyte, volume]),
        );
        z80.send(b"D");
    }
    assert!(bios == noise(13, BIOS_BYTES));

    assert_eq!(z80.command(1, &[0x12, 0, 1, 1, 0, 0, 1, 0]), b"M");
    z80.send(&[0xFF; 128]);
    assert_eq!(z80.receive(1), b"D");
    assert_eq!(z80.command(1, &[0x11, 0, 1, 1, 0, 0, 1, 0]), [0xFF; 128]);
    z80.send(b"D");
    assert_eq!((z80.command(1, &[0x10]).len(), z80.receive(1).len()), (1025, 256));
}
