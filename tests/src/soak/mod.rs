//! Live traffic under seeded faults, judged by ledgers that share nothing with the product.
//! `docs/soak.md` has the rules.

mod clock;
mod cluster;
pub mod director;
mod disk;
mod edulan;
mod exos;
mod hinet;
pub mod ledger;
mod omninet;
mod pair;
pub mod repeats;
pub mod storm;
pub mod tally;

pub use clock::Clock;

use anyhow::Result;
use director::Director;
use futures::future::LocalBoxFuture;
use retrolan::simulation::Serving;
use retrolan_sim::board::Board;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::rc::Rc;
use storm::{History, Pace};
use tally::Tally;

/// What an old machine runs. It ends only with a violation.
pub type Program = LocalBoxFuture<'static, Result<()>>;

/// How long a PC holds its bus in reset as it starts.
const BUS_RESET: Time = Time::us(20);
/// Anything shorter on a cable is a poll, a synchronising burst or the like.
const SHORTEST_MESSAGE: Time = Time::us(200);

/// What a board's reset means to the machine that uses it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machine {
    /// It restarts too, and its program begins by resetting the bus.
    IsaPc,
    /// It restarts too, but has no reset line to the board.
    FloppyPc,
    /// It is elsewhere on the cable, and goes on.
    Apart,
}

/// Endless traffic on a network, and its ledger.
pub trait Workload {
    fn pace(&self) -> Pace;

    fn machine(&self) -> Machine {
        Machine::IsaPc
    }

    /// What the machine at this board runs, from its reset on.
    fn program(self: Rc<Self>, network: &Network, board: usize) -> Option<Program>;

    /// Starts the server afresh on the last board, if there is a server.
    fn serve(&self, _board: &mut Board) -> Result<Option<Serving>> {
        Ok(None)
    }

    /// Before each look at the programs.
    fn watch(&self, _network: &mut Network) {}

    /// As the reset begins.
    fn note_reset(&self, _board: usize) {}

    /// Whether a message has ended within the last tick.
    fn is_acknowledgement_due(&self, network: &Network) -> bool {
        network.cable.transmissions().last().is_some_and(|last| {
            (last.start + SHORTEST_MESSAGE..=network.now()).contains(&last.end)
                && network.now() - last.end <= director::TICK
        })
    }

    /// When the newest work began that has been acknowledged and checked.
    fn progress(&self) -> Time;

    /// The last check. It fills in the bytes, and the cases of a documented limit.
    fn audit(&self, network: &Network, history: &History, tally: &mut Tally) -> Result<()>;
}

pub type Rig = (Network, Rc<dyn Workload>);

pub struct Scenario {
    pub network: &'static str,
    pub traffic: &'static str,
    /// How often a round repeats the faults that cost little time here.
    pub repeats: usize,
    build: fn(u64, Clock) -> Result<Rig>,
}

/// The slowest first, so that threads end together.
pub const SCENARIOS: [Scenario; 9] = [
    Scenario { network: "edulan", traffic: "disk", repeats: 1, build: edulan::disk },
    Scenario { network: "cluster", traffic: "disk", repeats: 1, build: cluster::disk },
    Scenario { network: "exos", traffic: "loads", repeats: 1, build: exos::loads },
    Scenario { network: "exos", traffic: "saves", repeats: 2, build: exos::saves },
    Scenario { network: "omninet", traffic: "disk", repeats: 6, build: omninet::disk },
    Scenario { network: "hinet", traffic: "disk", repeats: 3, build: hinet::disk },
    Scenario {
        network: "cluster",
        traffic: "messages",
        repeats: 6,
        build: cluster::messages::<false>,
    },
    Scenario {
        network: "cluster",
        traffic: "at-most-once",
        repeats: 6,
        build: cluster::messages::<true>,
    },
    Scenario { network: "omninet", traffic: "messages", repeats: 20, build: omninet::messages },
];

impl Scenario {
    fn start(&self, seed: u64) -> Result<Director> {
        // Or every scenario of a round would draw the same storms.
        let name = self.network.bytes().chain(self.traffic.bytes());
        let seed = name.fold(seed, |seed, byte| seed.wrapping_mul(257).wrapping_add(byte.into()));
        let clock = Clock::default();
        Director::start((self.build)(seed, clock.clone())?, clock, seed)
    }

    /// Its share of a round: every kind of fault, each in a storm of its own with others at random.
    pub fn round(&self, seed: u64) -> Result<Tally> {
        let mut director = self.start(seed)?;
        director.deal(self.repeats)?;
        director.finish()
    }

    /// Every kind of fault, in as few storms as it takes.
    pub fn slice(&self, seed: u64) -> Result<Tally> {
        let mut director = self.start(seed)?;
        director.deal_at_once()?;
        director.finish()
    }
}
