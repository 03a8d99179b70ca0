use retrolan::hinet::server::storage::Storage;
use retrolan::hinet::server::{Notice, Options, Server};
use retrolan::hinet::simulated;
use retrolan::link::Link;
use retrolan::link::port::Port;
use retrolan::simulation::Conditions;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::press_button;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[test]
fn a_board_that_restarts_while_its_tables_are_filled_in_does_not_stop_the_server() {
    let mut network = simulated::boards(&[Settings::default()], Conditions::default()).unwrap();
    network.wait(Time::ms(15)).unwrap();
    let disk = Disk::default();
    let (storage, options) = (disk.storage(), disk.options());
    let laptop = network.boards[0].attach_laptop(|port| {
        let mut server = Server::start(Link::open(port)?, storage, options)?;
        anyhow::Ok((server.step()?, server.step()?))
    });
    // The first long request is the table of write modes.
    network.wait_until(Time::ms(20), |network| network.boards[0].usb.to_board.len() > 200).unwrap();
    press_button(&mut network, 0);
    network.wait_until(Time::ms(300), |_| laptop.is_done()).unwrap();
    assert_eq!(laptop.take_result().unwrap().unwrap(), (vec![Notice::Restarted], vec![]));
    assert!(!network.cable.transmissions().is_empty(), "it does not poll");
}

/// A laptop whose lid is shut, before its next request, whenever the flag is set.
struct Sleepy<P>(P, Arc<AtomicBool>);

impl<P: Port> Port for Sleepy<P> {
    fn name(&self) -> String {
        self.0.name()
    }

    fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        while self.1.load(Ordering::Relaxed) {
            self.0.read(Duration::from_millis(10))?;
        }
        self.0.write(bytes)
    }

    fn read(&mut self, timeout: Duration) -> std::io::Result<Vec<u8>> {
        self.0.read(timeout)
    }

    fn now(&self) -> Duration {
        self.0.now()
    }

    fn recover(&mut self) -> std::io::Result<()> {
        self.0.recover()
    }
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_pause_of_the_laptop_keeps_users_locks_and_owners() {
    let (disk, is_asleep) = (Disk::default(), Arc::new(AtomicBool::new(false)));
    disk.volume().set_mode(0, 1, 0xFF).unwrap();
    let mut network = simulated::boards(&[Settings::default()], Conditions::default()).unwrap();
    let (storage, options, flag) = (disk.storage(), disk.options(), Arc::clone(&is_asleep));
    let serving = network.boards[0].attach_laptop(|port| {
        let mut server = Server::start(Link::open(Sleepy(port, flag))?, storage, options)?;
        loop {
            assert!(!server.step()?.contains(&Notice::Restarted));
        }
    });
    let mut net = Hinet { network, disk, serving };
    net.log_in(0, "ANNE", "");
    let (grant, lock) = ([0x20, 1, 0, 1, 1, 1], lock(0x19, b"LEDGER"));
    let first = [net.reply(0, &grant)[0], net.reply(0, &lock)[0]];

    is_asleep.store(true, Ordering::Relaxed);
    net.network.wait(Time::ms(2200)).unwrap();
    assert!(frames_on(&net.network).pop().unwrap().end + Time::ms(50) < net.network.now());
    is_asleep.store(false, Ordering::Relaxed);
    assert_eq!((first, [net.reply(0, &grant)[0], net.reply(0, &lock)[0]]), ([1, 0], [0xFB, 0x81]));
    assert_eq!(net.write(0, [0x12, 0, 1, 1, 0, 0, 1, 0], &[1; 128]), "MD");
}

#[test]
fn after_a_restart_a_number_that_a_station_still_answers_to_is_not_given_out() {
    let mut net = Hinet::new(2);
    assert_eq!(net.log_in(1, "ANNE", "").user, 1);
    // The first restart leaves ANNE in the board's memory; after the second, only a poll finds her.
    for (number, is_polled) in [(2, false), (3, true)] {
        net.network.boards[0].attach_laptop(drop);
        net.serving =
            simulated::serve(&mut net.network.boards[0], net.disk.storage(), net.disk.options());
        net.network.forget();
        assert_eq!(net.log_in(0, "BEN", "").user, number);
        let frames = bytes_of(&frames_on(&net.network));
        assert_eq!(frames.windows(2).any(|pair| pair == [b"\x01P", b"\0A"]), is_polled);
    }
}

#[test]
fn a_second_volume_has_its_own_modes_and_keeps_one_that_is_forced() {
    let (disk, second) = (Disk::default(), Disk::default());
    second.volume().set_mode(0, 1, 0xFD).unwrap();
    let mut network = simulated::boards(&[Settings::default()], Conditions::default()).unwrap();
    let storage = Storage::new(vec![disk.volume(), second.volume()]).unwrap();
    let serving = simulated::serve(&mut network.boards[0], storage, disk.options());
    let mut net = Hinet { network, disk, serving };
    net.log_in(0, "ANNE", "");
    let write = |net: &mut Hinet, volume| net.write(0, [0x12, 0, 1, 1, 0, 0, 1, volume], &[1; 128]);
    assert_eq!([write(&mut net, 0), write(&mut net, 1)], ["MD", "O"]);
    net.reply(0, &[0x20, 3, 1, 1, 0xFE, 1]);
    assert_eq!(write(&mut net, 1), "MD");
    assert_eq!(second.bytes()[16384 + 0x14 * 128 + 1], 0xFE);
}

/// While the flag is set the board hears nothing, and the laptop's clock runs on by itself.
struct Cut<P> {
    port: P,
    is_cut: Arc<AtomicBool>,
    time_lost: Duration,
    last_request: Arc<Mutex<Vec<u8>>>,
}

impl<P: Port> Port for Cut<P> {
    fn name(&self) -> String {
        self.port.name()
    }

    fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        *self.last_request.lock().unwrap() = bytes.into();
        if self.is_cut.load(Ordering::Relaxed) { Ok(()) } else { self.port.write(bytes) }
    }

    fn read(&mut self, timeout: Duration) -> std::io::Result<Vec<u8>> {
        if !self.is_cut.load(Ordering::Relaxed) {
            return self.port.read(timeout);
        }
        self.time_lost += timeout;
        Ok(Vec::new())
    }

    fn now(&self) -> Duration {
        self.port.now() + self.time_lost
    }

    fn recover(&mut self) -> std::io::Result<()> {
        self.port.recover()
    }
}

#[test]
fn after_a_silence_of_the_link_the_same_request_is_made_again_though_the_clock_has_moved() {
    let mut network = simulated::boards(&[Settings::default()], Conditions::default()).unwrap();
    let disk = Disk::default();
    let clock = || {
        static SECONDS: AtomicU64 = AtomicU64::new(0);
        (simulated::options().clock)()
            + Duration::from_secs(SECONDS.fetch_add(1, Ordering::Relaxed))
    };
    let (storage, options) = (disk.storage(), Options { clock, ..disk.options() });
    let laptop = network.boards[0].attach_laptop(|port| {
        let (is_cut, last) = (Arc::new(AtomicBool::new(false)), Arc::default());
        let (time_lost, last_request) = (Duration::ZERO, Arc::clone(&last));
        let port = Cut { port, is_cut: Arc::clone(&is_cut), time_lost, last_request };
        let mut server = Server::start(Link::open(port).unwrap(), storage, options).unwrap();
        [true, false].map(|is_silent| {
            is_cut.store(is_silent, Ordering::Relaxed);
            assert_eq!(server.step().is_err(), is_silent);
            last.lock().unwrap().clone()
        })
    });
    network.wait_until(Time::ms(300), |_| laptop.is_done()).unwrap();
    let [unanswered, repeated] = laptop.take_result().unwrap();
    assert_eq!(unanswered, repeated);
}
