//! Verilated Cluster Adapters, driven through their data ports. Numbers are the manual's own.

pub mod caller;
pub mod wire;

use futures::future::join_all;
use retrolan::cluster::{boards, card};
use retrolan::simulation::Conditions;
use retrolan_protocols::cluster::request::{Answer, Request};
use retrolan_protocols::cluster::settings::Settings;
use retrolan_sim::cluster::driver::Driver;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use wire::Carrier;

/// The initialisation control block in the manual's table.
pub const USUAL: [u8; 15] = [0, 4, 10, 73, 40, 8, 2, 20, 10, 75, 50, 50, 50, 7, 200];

/// That block, with these bytes changed.
pub fn block(changes: &[(usize, u8)]) -> [u8; 15] {
    let mut block = USUAL;
    changes.iter().for_each(|&(place, value)| block[place] = value);
    block
}

pub fn assert_near(time: Time, us: f64, tolerance_us: f64) {
    assert!((time.as_seconds() * 1e6 - us).abs() <= tolerance_us, "{time:?} is not {us} us");
}

pub fn execute(
    network: &mut Network,
    board: usize,
    request: Request,
    data: &[u8],
) -> (Answer, Vec<u8>) {
    let driver = Driver::new(network.boards[board].pc(), 1);
    network.run(Time::ms(20_000), driver.execute(request, data)).unwrap()
}

/// Stations go by the places of their boards.
pub trait Cluster {
    fn network(&mut self) -> &mut Network;

    fn give(&mut self, board: usize, command: u8, destination: u8, data: &[u8]) -> u8 {
        execute(self.network(), board, Request::new(command, destination, data.len()), data).0.code
    }

    fn initialize(&mut self, board: usize, changes: &[(usize, u8)]) {
        assert_eq!(self.give(board, 0x00, 0, &block(changes)), 0);
    }

    /// All that the FIFO holds.
    fn collect(&mut self, board: usize) -> Vec<Vec<u8>> {
        let mut next = || execute(self.network(), board, Request::new(0x02, 0, 578), &[]);
        std::iter::from_fn(|| Some(next()).filter(|(answer, _)| answer.code != 0x3B))
            .map(|(answer, data)| {
                assert_eq!(answer.code, 0);
                data
            })
            .collect()
    }

    fn statistics(&mut self, board: usize) -> Vec<u8> {
        execute(self.network(), board, Request::new(0x10, 0, 12), &[]).1
    }

    /// The carriers since the last call, bursts included.
    fn carriers(&mut self) -> Vec<Carrier> {
        self.network().wait(Time::us(10)).unwrap();
        let carriers = wire::carriers(self.network().cable.waveform());
        self.network().forget();
        carriers
    }

    /// The control bytes of the frames since the last call.
    fn types(&mut self) -> Vec<u8> {
        self.carriers().iter().filter_map(|carrier| carrier.bytes.get(3).copied()).collect()
    }

    /// Plays a frame, and returns the control byte of its response.
    fn inject(&mut self, bytes: &[u8]) -> Option<u8> {
        self.carriers();
        let network = self.network();
        let waveform = wire::waveform(network.now(), Time::us(150), bytes);
        network.cable.play(&waveform);
        network.wait(waveform[waveform.len() - 1].0 + Time::us(700) - network.now()).unwrap();
        self.carriers().get(1).map(|response| response.bytes[3])
    }

    /// Holds the carrier for `on` at a time, with `off` between, from now until `span` has passed.
    fn jam(&mut self, on: Time, off: Time, span: Time) {
        let (now, period) = (self.network().now(), on + off);
        let starts = (0..span.as_ns().div_ceil(period.as_ns())).map(|count| now + period * count);
        let waveform: Vec<_> =
            starts.flat_map(|start| [(start, Some(true)), (start + on, None)]).collect();
        self.network().cable.play(&waveform);
    }
}

impl Cluster for Network {
    fn network(&mut self) -> &mut Network {
        self
    }
}

pub fn drivers(network: &Network) -> Vec<Driver> {
    network.boards.iter().map(|board| Driver::new(board.pc(), 1)).collect()
}

pub fn cards(settings: impl IntoIterator<Item = Settings>) -> Network {
    initialized(boards(settings, Conditions::default()).unwrap())
}

/// With the usual block.
pub fn initialized(mut network: Network) -> Network {
    let drivers = drivers(&network);
    let all = join_all(drivers.iter().map(|driver| driver.give(0x00, 0, &USUAL)));
    assert!(network.run(Time::ms(100), all).unwrap().iter().all(|&code| code == 0));
    network.carriers();
    network
}

pub fn stations(addresses: impl IntoIterator<Item = u8>) -> Network {
    cards(addresses.into_iter().map(card))
}
