//! Verilated EDULAN boards, each drive with a PC's controller on its cable, and their server.

use retrolan::edulan::catalog::Catalog;
use retrolan::edulan::hub::{Hub, lock};
use retrolan::edulan::server::{Server, Statistics};
use retrolan::edulan::{BITS_PER_SECOND, classroom, simulated};
use retrolan::link::Link;
use retrolan::simulation::Conditions;
use retrolan_gateware::personality::Personality;
use retrolan_platform::floppy::led;
use retrolan_protocols::edulan::settings::Settings;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::floppy::{Bios, BoardCable, Cable, Status};
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;
use tempfile::TempDir;

/// From the Argon2 reference program, for `secret`, with its cheapest parameters.
pub const HASH: &str =
    "$argon2id$v=19$m=8,t=1,p=1$cmV0cm9sYW4$jdzgCqxdWmScIZXc6Vu/fUJqOhO7G+yBuT0oxbvV/FA";

pub type Pc = Bios<BoardCable>;

/// How long the server is busy with each sector that it stores, and with the next track asked for.
#[derive(Clone, Copy, Default)]
pub struct Slowness {
    pub store_ms: u64,
    pub fetch_ms: u64,
}

/// The server's files.
pub struct Shelf(TempDir);

impl Shelf {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let shelf = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| std::fs::write(shelf.path(name), bytes).unwrap());
        shelf
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `class.toml` if there is one, or else the file `a` in drive 0.
    pub fn catalog(&self) -> Catalog {
        if self.path("class.toml").exists() {
            return classroom::read(&self.path("class.toml")).unwrap();
        }
        let mut catalog = Catalog::default();
        catalog.put(0, Some(&self.path("a")), false).unwrap();
        catalog
    }
}

pub struct Edulan {
    pub network: Network,
    pub pcs: Vec<Pc>,
    pub shelf: Shelf,
    server: Arc<Mutex<Server>>,
    slowness: Arc<Mutex<Slowness>>,
}

/// Seeded noise that cannot be taken for a boot sector.
pub fn disk(seed: u64, kib: usize) -> Vec<u8> {
    let mut bytes = crate::noise(seed, kib * 1024);
    (bytes[0], bytes[510]) = (0, 0);
    bytes
}

pub fn drive(settings: Settings) -> BoardSetup {
    simulated::board(Personality::Edulan, &settings)
}

pub fn hub() -> BoardSetup {
    simulated::board(Personality::EdulanHub, &Settings::default())
}

/// A mailbox request, as `docs/edulan-protocol.md` lays it out.
pub fn message(kind: u8, argument: u8, text: &str) -> Vec<u8> {
    let mut sector = [b"EDLN\x01", &[kind, 0x77, argument][..], text.as_bytes()].concat();
    sector.resize(512, 0);
    sector
}

impl Edulan {
    /// Nothing serves yet. The PCs step as fast as a uPD765 can, and their motors start at once.
    pub fn unserved(
        shelf: Shelf,
        rays: usize,
        boards: impl IntoIterator<Item = BoardSetup>,
    ) -> Self {
        let (mut network, mut pcs) =
            (Conditions::default().clocked_network(BITS_PER_SECOND, rays), Vec::new());
        for setup in boards {
            let is_drive = setup.personality == Personality::Edulan;
            let board = network.add(setup).unwrap();
            pcs.extend(is_drive.then(|| {
                let mut pc = Bios::new(board.floppy_cable());
                (pc.controller.habits.step_time, pc.motor_start_time) = (Time::ms(1), Time::ZERO);
                pc
            }));
        }
        let server = Arc::new(Mutex::new(Server::new(shelf.catalog(), 1).unwrap()));
        lock(&server).swap_pause = Duration::ZERO;
        network.wait(Time::ms(20)).unwrap();
        Self { network, pcs, shelf, server, slowness: Arc::default() }
    }

    /// Served through the last board, once every drive has its disk.
    pub fn new(shelf: Shelf, rays: usize, boards: impl IntoIterator<Item = BoardSetup>) -> Self {
        let mut net = Self::unserved(shelf, rays, boards);
        net.serve_from(net.network.boards.len() - 1);
        net.wait_for_disks();
        net
    }

    /// One board, with the server on its own USB port. The image is the file `a`.
    pub fn with_disk(image: &[u8]) -> Self {
        Self::set_up(image, Settings::default())
    }

    pub fn set_up(image: &[u8], settings: Settings) -> Self {
        let mut net = Self::new(Shelf::with(&[("a", image)]), 1, [drive(settings)]);
        if image.len() >= 1200 * 1024 {
            net.pcs[0].controller.habits.bits_per_second = 500_000;
            net.pcs[0].sectors_per_track = (image.len() / (160 * 512)) as u8;
        }
        net
    }

    pub fn wait_for_disks(&mut self) {
        (0..self.pcs.len()).for_each(|number| self.wait_for_led(number, led::DISK, true));
    }

    pub fn serve_from(&mut self, board: usize) {
        let (server, slowness) = (Arc::clone(&self.server), Arc::clone(&self.slowness));
        self.network.boards[board].attach_laptop(move |port| -> anyhow::Result<()> {
            let mut hub = Hub::new(Link::open(port)?, board);
            loop {
                let before = lock(&server).statistics;
                hub.step(&server)?;
                let (after, mut slow) = (lock(&server).statistics, slowness.lock().unwrap());
                let mut busy_ms = (after.stored - before.stored) * slow.store_ms;
                if after.tracks_fetched > before.tracks_fetched {
                    busy_ms += std::mem::take(&mut slow.fetch_ms);
                }
                drop(slow);
                hub.link.pause(Duration::from_millis(busy_ms))?;
            }
        });
    }

    /// It forgets all that is not in its files.
    pub fn kill_server(&mut self) {
        self.network.boards.last_mut().unwrap().attach_laptop(drop);
        *self.server() = Server::new(Catalog::default(), 0).unwrap();
        self.server().swap_pause = Duration::ZERO;
    }

    pub fn restart_server(&mut self) {
        *self.server() = Server::new(self.shelf.catalog(), 2).unwrap();
        self.serve_from(self.network.boards.len() - 1);
    }

    pub fn server(&self) -> MutexGuard<'_, Server> {
        lock(&self.server)
    }

    pub fn statistics(&self) -> Statistics {
        self.server().statistics
    }

    pub fn slow_down(&self, slowness: Slowness) {
        *self.slowness.lock().unwrap() = slowness;
    }

    pub fn swap(&mut self, drive: u8, name: &str, image: &[u8], is_read_only: bool) {
        std::fs::write(self.shelf.path(name), image).unwrap();
        let mut catalog = self.server().catalog().clone();
        catalog.put(drive, Some(&self.shelf.path(name)), is_read_only).unwrap();
        self.server().replace_catalog(catalog).unwrap();
    }

    /// On the first PC.
    pub fn run<T>(&mut self, program: impl AsyncFnOnce(&mut Pc) -> T) -> T {
        self.network.run(Time::ms(120_000), program(&mut self.pcs[0])).unwrap()
    }

    pub fn read(&mut self, place: [u8; 3], sectors: usize) -> Result<Vec<u8>, u8> {
        self.run(async |pc| pc.read(place, sectors).await)
    }

    pub fn write(&mut self, place: [u8; 3], data: &[u8]) -> Result<(), u8> {
        self.run(async |pc| pc.write(place, data).await)
    }

    /// With 512-byte sectors that have these numbers.
    pub fn format(
        &mut self,
        cylinder: u8,
        head: u8,
        numbers: impl IntoIterator<Item = u8>,
    ) -> Result<(), u8> {
        let ids: Vec<_> = numbers.into_iter().map(|number| [cylinder, head, number, 2]).collect();
        self.run(async |pc| pc.format(cylinder, head, &ids).await)
    }

    /// The answer's status, and what follows it.
    pub fn ask(&mut self, kind: u8, argument: u8, text: &str) -> (u8, Vec<u8>) {
        self.write([40, 0, 63], &message(kind, argument, text)).unwrap();
        let answer = self.read([40, 0, 63], 1).unwrap();
        assert_eq!(answer[..7], [b'E', b'D', b'L', b'N', 1, kind | 0x80, 0x77]);
        (answer[7], answer[8..].into())
    }

    pub fn status(&self) -> Status {
        self.pcs[0].cable().status()
    }

    pub fn wait_ms(&mut self, ms: u64) {
        self.network.wait(Time::ms(ms)).unwrap();
    }

    pub fn is_lit(&self, led: u8) -> bool {
        self.network.boards[0].leds() & led != 0
    }

    pub fn wait_for_led(&mut self, board: usize, led: u8, is_lit: bool) {
        let is_so = |network: &Network| (network.boards[board].leds() & led != 0) == is_lit;
        self.network.wait_until(Time::ms(4000), is_so).unwrap();
    }

    /// The file, once the drives have nothing more to store.
    pub fn stored(&mut self, name: &str) -> Vec<u8> {
        simulated::store_writes(&mut self.network, self.pcs.len() as u8, Time::ms(60_000)).unwrap();
        self.shelf.read(name)
    }
}
