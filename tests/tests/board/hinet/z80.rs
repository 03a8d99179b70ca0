//! A station with the habits of the manual's SENDNET and RECNET, played onto the cable bit by bit.

use super::NOW;
use super::boot::{BIOS_BYTES, boot_disk};
use retrolan_protocols::hinet::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::{noise, reference};

const DELAY: Time = Time::us(500);
/// While it programs its SIO again.
const DEAF: Time = Time::us(200);

struct Z80 {
    net: Hinet,
    hears_from: Time,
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
            if frame.start >= self.hears_from && frame.bytes.first() == Some(&user) {
                self.hears_from = frame.end + DEAF;
                return frame.bytes[1..].into();
            }
        }
        panic!("nothing came for user {user}");
    }

    fn send(&mut self, data: &[u8]) {
        let bits = reference::frame(3, &to(0, data), 3);
        let [data, clock] =
            reference::clocked(&bits[..bits.len() - 3], self.net.network.now() + DELAY, BIT_TIME);
        self.hears_from = clock[clock.len() - 1].0 + DEAF;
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
    let net = Hinet::with(boot_disk(), &[Settings { port_base: 0, ..Settings::default() }]);
    let mut z80 = Z80 { net, hears_from: Time::ZERO };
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
