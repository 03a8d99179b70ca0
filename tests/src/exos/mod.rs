//! Boards with laptops, and modelled Enterprises, on one cable.

pub mod enterprise;
pub mod wire;

use anyhow::Result;
use enterprise::Enterprise;
use retrolan::exos::outbox::{End, Outbox};
use retrolan::exos::station::{Block, Station};
use retrolan::exos::{board, network_cable, serial_cable};
use retrolan::link::Link;
use retrolan::simulation::Conditions;
use retrolan_protocols::exos::settings::Settings;
use retrolan_sim::exos::lead::Lead;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};
use std::task::{Context, Poll, Waker};

/// How often an Enterprise looks at its lines.
const STEP: Time = Time::us(2);
const LIMIT: Time = Time::ms(8000);

pub struct Room {
    pub network: Network,
    machines: Vec<Rc<Enterprise>>,
}

pub fn machine(machine: u8) -> Settings {
    Settings { machine, ..Settings::default() }
}

/// Returns the attempts that were not acknowledged.
pub fn send(station: &mut Station, to: u8, file: &[u8], end: End) -> Result<u64> {
    let mut outbox = Outbox::new(to, file, end);
    outbox.send(station, 0, |_, _| Ok(())).map(|()| outbox.failures)
}

impl Room {
    pub fn new(network: Network, boards: impl IntoIterator<Item = Settings>) -> Self {
        let mut room = Self { network, machines: Vec::new() };
        for settings in boards {
            room.network.add(board(&settings)).unwrap();
        }
        // LED 0 is lit while the firmware checks itself.
        room.wait(Time::us(200));
        let has_started = |network: &Network| network.boards.iter().all(|board| board.leds() == 0);
        room.network.wait_until(LIMIT, has_started).unwrap();
        room.wait(Time::ms(4));
        room
    }

    pub fn with_boards(boards: impl IntoIterator<Item = Settings>) -> Self {
        Self::new(network_cable(Conditions::default()), boards)
    }

    /// The board drives the network's `cable`.
    pub fn serial(settings: Settings) -> (Self, Rc<Enterprise>) {
        let mut room = Self::new(serial_cable(Conditions::default()), [settings]);
        let enterprise = room.attach(0, 1);
        (room, enterprise)
    }

    pub fn enterprise(&mut self, address: u8) -> Rc<Enterprise> {
        self.attach(address, 0)
    }

    fn attach(&mut self, address: u8, end: usize) -> Rc<Enterprise> {
        let machine =
            Rc::new(Enterprise::new(address, Lead::attach(&mut self.network, end).unwrap()));
        self.machines.push(Rc::clone(&machine));
        machine
    }

    /// Starts host code on a board's USB port. The future has its result.
    pub fn laptop<T: Send + 'static, F: FnOnce(Link) -> Result<T> + Send + 'static>(
        &mut self,
        board: usize,
        program: F,
    ) -> impl Future<Output = T> + use<T, F> {
        let laptop = self.network.boards[board].attach_laptop(|port| program(Link::open(port)?));
        std::future::poll_fn(move |_| {
            laptop.take_result().map_or(Poll::Pending, |result| Poll::Ready(result.unwrap()))
        })
    }

    /// The same, once it has joined the network.
    pub fn station<T: Send + 'static, F: FnOnce(Station) -> Result<T> + Send + 'static>(
        &mut self,
        board: usize,
        program: F,
    ) -> impl Future<Output = T> + use<T, F> {
        self.laptop(board, |link| program(Station::join(link, None)?))
    }

    /// Has the first board open these channels and collect all that arrives.
    pub fn collect(&mut self, channels: &'static [u8]) -> Receiver<Block> {
        let (sender, blocks) = channel();
        let _never_ends = self.station::<(), _>(0, move |mut station| {
            channels.iter().try_for_each(|&channel| station.open(channel))?;
            loop {
                station.poll()?.block.into_iter().try_for_each(|block| sender.send(block))?;
            }
        });
        self.wait(Time::ms(12));
        blocks
    }

    pub fn plug(&mut self, board: usize, is_plugged_in: bool) {
        self.network.boards[board].exos_lead().is_plugged_in = is_plugged_in;
    }

    /// None if the time runs out first.
    pub fn run_for<T>(&mut self, span: Time, program: impl Future<Output = T>) -> Option<T> {
        let (end, mut program) = (self.network.now() + span, std::pin::pin!(program));
        while self.network.now() < end {
            self.machines.iter().for_each(|machine| machine.touch(&mut self.network));
            if let Poll::Ready(result) =
                program.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                return Some(result);
            }
            self.network.wait(STEP).unwrap();
        }
        None
    }

    pub fn run<T>(&mut self, program: impl Future<Output = T>) -> T {
        self.run_for(LIMIT, program).expect("the program did not end")
    }

    pub fn wait(&mut self, span: Time) {
        self.run_for(span, std::future::pending::<()>());
    }
}
