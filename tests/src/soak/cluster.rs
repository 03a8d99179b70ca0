//! The Cluster's traffic: a PC on the disk server, and two PCs that exchange frames.

use super::disk::{Client, Disk};
use super::pair::{self, Card};
use super::repeats::{Content, Frame};
use super::storm::{History, Pace};
use super::tally::Tally;
use super::{BUS_RESET, Clock, Program, Rig, Workload};
use crate::cluster::{block, wire};
use anyhow::Result;
use retrolan::cluster::server::Offer;
use retrolan::cluster::{boards, boot, card};
use retrolan::simulation::{Conditions, Serving};
use retrolan_protocols::cluster::request::Request;
use retrolan_protocols::cluster::settings::Settings;
use retrolan_sim::board::Board;
use retrolan_sim::cable::{Cable, TapId};
use retrolan_sim::cluster::driver::{Driver, status};
use retrolan_sim::isa::Pc;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::cell::Cell;
use std::rc::Rc;

/// For a reply, in place of the disk loader's four seconds.
const PATIENCE: Time = Time::ms(60);
/// In place of eight, so that short cuts too make a card give up.
const RETRIES: u8 = 3;

struct Adapter<const AT_MOST_ONCE: bool = false>(Driver);

impl<const AT_MOST_ONCE: bool> Adapter<AT_MOST_ONCE> {
    /// The frame that this status bit tells of, with the command that fetches it.
    async fn fetch(&self, bit: u8, command: u8) -> Option<Vec<u8>> {
        (self.0.status().await & bit != 0).then_some(())?;
        let (answer, data) = self.0.execute(Request::new(command, 0, 578), &[]).await;
        (answer.code == 0).then_some(data)
    }
}

impl<const AT_MOST_ONCE: bool> Card for Adapter<AT_MOST_ONCE> {
    const PACE: Pace = Pace {
        exchange: Time::ms(4),
        longest_fault: Time::ms(25),
        bit_error_rates: 1e-3..1e-1,
        recovery: Time::ms(500),
    };
    const REPEATS_AFTER_RESET: bool = !AT_MOST_ONCE;
    const REPEATS_AFTER_GIVING_UP: bool = !AT_MOST_ONCE;

    async fn start(pc: Pc) -> Self {
        let driver = Driver::new(pc, 1);
        while driver.give(0x00, 0, &block(&[(5, RETRIES)])).await != 0 {}
        Self(driver)
    }

    async fn send(&self, station: u8, data: &[u8]) -> bool {
        self.0.give(0x03, station, data).await == 0
    }

    async fn take(&self) -> Option<Vec<u8>> {
        self.fetch(status::FIFO_FRAME, 0x02).await
    }

    fn frames(cable: &Cable, tap: TapId) -> Vec<Frame> {
        let frame = |carrier: wire::Carrier| {
            let content = match &carrier.bytes[..] {
                [_, _, _, 0x10, _, _, _, _, _] => Content::Acknowledgement,
                [_, _, _, 0x04, _, _, _, _, _] => Content::FreshStart,
                [_, _, _, 0x83, _, _, _, _, _, data @ .., _, _] => Content::Data(data.into()),
                _ => Content::Other,
            };
            Frame::on(cable, tap, carrier.start, carrier.end, content)
        };
        wire::carriers(cable.driven_by(tap)).into_iter().map(frame).collect()
    }
}

pub fn messages<const AT_MOST_ONCE: bool>(seed: u64, clock: Clock) -> Result<Rig> {
    let settings =
        [1, 2].map(|station| Settings { is_at_most_once: AT_MOST_ONCE, ..card(station) });
    let network = boards(settings, Conditions { seed, ..Conditions::default() })?;
    Ok(pair::rig::<Adapter<AT_MOST_ONCE>>(network, seed, clock))
}

/// It follows the disk loader's procedure.
struct DiskClient<'a> {
    card: Adapter,
    served: &'a Served,
}

impl DiskClient<'_> {
    async fn ask(&self, kind: u8, sector: usize, data: &[u8]) -> Option<Vec<u8>> {
        let Served { disk, tag } = self.served;
        tag.set(tag.get().wrapping_add(1));
        let request = [&[kind, 1, tag.get()][..], &(sector as u32).to_le_bytes(), data].concat();
        self.card.send(0, &request).await.then_some(())?;
        let deadline = disk.clock.now() + PATIENCE;
        while disk.clock.now() < deadline {
            let reply = self.card.fetch(status::VIRTUAL_FRAME, 0x01).await;
            if let Some(reply) = reply.filter(|reply| reply.get(2) == Some(&tag.get())) {
                return reply.starts_with(&[0xA2, 0]).then(|| reply[3..].into());
            }
        }
        None
    }
}

impl Client for DiskClient<'_> {
    async fn read(&mut self, sector: usize) -> Option<Vec<u8>> {
        self.ask(0xA0, sector, &[]).await
    }

    async fn write(&mut self, sector: usize, data: &[u8]) -> bool {
        self.ask(0xA1, sector, data).await.is_some()
    }
}

struct Served {
    disk: Disk,
    /// It outlasts a reset, because the remote IPL that would come between is left out.
    tag: Cell<u8>,
}

impl Workload for Served {
    fn pace(&self) -> Pace {
        Pace {
            exchange: Time::ms(25),
            longest_fault: Time::ms(60),
            bit_error_rates: 1e-4..5e-2,
            recovery: Time::ms(1500),
        }
    }

    fn program(self: Rc<Self>, network: &Network, board: usize) -> Option<Program> {
        let pc = (board == 0).then(|| network.boards[0].pc())?;
        Some(Box::pin(async move {
            pc.reset_bus(BUS_RESET).await;
            self.disk.exercise(DiskClient { card: Adapter::start(pc).await, served: &self }).await
        }))
    }

    fn serve(&self, board: &mut Board) -> Result<Option<Serving>> {
        Ok(Some(boot::serve_from(board, Offer::disk(&self.disk.path, false)?)))
    }

    fn progress(&self) -> Time {
        self.disk.progress.get()
    }

    fn audit(&self, _: &Network, _: &History, tally: &mut Tally) -> Result<()> {
        self.disk.audit(tally)
    }
}

pub fn disk(seed: u64, clock: Clock) -> Result<Rig> {
    let settings = [card(1), Settings { adapter: 0, ..card(2) }];
    let network = boards(settings, Conditions { seed, ..Conditions::default() })?;
    Ok((network, Rc::new(Served { disk: Disk::floppy(seed, clock)?, tag: Cell::new(0) })))
}
