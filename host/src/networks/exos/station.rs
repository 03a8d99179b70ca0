//! The machine that a board is on the network, for the computer on its USB port.

use crate::link::Link;
use anyhow::{Context, Result, ensure};
use retrolan_platform::CLOCK_HZ;
use retrolan_protocols::exos::block::BlockFlags;
use retrolan_protocols::exos::sender::{Fate, ONLY_OUTGOING};
use retrolan_protocols::exos::settings::Settings;
use retrolan_protocols::exos::{BROADCAST, LAST_MACHINE, is_machine};
use retrolan_protocols::link::{Kind, Status};
use std::collections::BTreeSet;
use std::time::Duration;

const WAIT_MS: u8 = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub source: u8,
    pub is_broadcast: bool,
    pub ends_record: bool,
    pub ends_file: bool,
    /// It is a broadcast, and that machine's last one was missed.
    pub follows_loss: bool,
    pub data: Vec<u8>,
}

pub struct News {
    /// Of the last block sent, with its tries that were not acknowledged.
    pub fate: Fate,
    pub failures: u8,
    pub block: Option<Block>,
}

impl News {
    fn parse(result: &[u8]) -> Option<Self> {
        let (&[fate, failures], rest) = result.split_first_chunk()?;
        let block =
            rest.split_first_chunk().map(|(&[destination, source, flags, loss], data)| Block {
                source,
                is_broadcast: destination == BROADCAST,
                ends_record: BlockFlags::from(flags).contains(BlockFlags::END_OF_RECORD),
                ends_file: BlockFlags::from(flags).contains(BlockFlags::END_OF_FILE),
                follows_loss: loss != 0,
                data: data.into(),
            });
        Some(Self { fate: *Fate::ALL.get(usize::from(fate))?, failures, block })
    }
}

pub struct Station {
    link: Link,
    address: u8,
    channels: BTreeSet<u8>,
    is_sending: bool,
    /// The board may hold blocks that it acknowledged for an earlier program.
    must_drop_leftovers: bool,
}

impl Station {
    /// With no address, as the machine that the board's settings name. No channel is open yet.
    pub fn join(link: Link, address: Option<u8>) -> Result<Self> {
        let address = address.unwrap_or(Settings::parse(&link.identity().settings).machine);
        ensure!(is_machine(address), "give a --node from 1 to {LAST_MACHINE}");
        let mut station = Self {
            link,
            address,
            channels: BTreeSet::new(),
            is_sending: false,
            must_drop_leftovers: true,
        };
        station.rejoin().map(|()| station)
    }

    pub fn address(&self) -> u8 {
        self.address
    }

    pub(super) fn settings(&self) -> Settings {
        Settings::parse(&self.link.identity().settings)
    }

    /// The rate of the last block that another machine sent, to anyone. Firmware 0.1 cannot tell.
    pub(super) fn baud_heard(&mut self) -> Result<Option<f64>> {
        let reply = self.link.exchange(Kind::EXOS_RATE, &[], Duration::ZERO)?;
        let clocks = reply.done().ok().and_then(|result| result.first_chunk().copied());
        let clocks = clocks.map(u32::from_le_bytes).filter(|&clocks| clocks > 0);
        Ok(clocks.map(|clocks| 9.0 * f64::from(CLOCK_HZ) / f64::from(clocks)))
    }

    /// The board's time.
    pub fn now(&self) -> Duration {
        self.link.now()
    }

    /// The first polls then give the blocks that a program which was killed has left on the board.
    /// Otherwise they are dropped, so that they do not become the start of another file.
    pub fn keep_leftovers(&mut self) {
        self.must_drop_leftovers = false;
    }

    fn drop_leftovers(&mut self) -> Result<()> {
        while self.must_drop_leftovers {
            self.must_drop_leftovers = self.ask_for_news(0)?.block.is_some();
        }
        Ok(())
    }

    fn ask_for_news(&mut self, wait_ms: u8) -> Result<News> {
        let result = self.request(Kind::EXOS_POLL, &[wait_ms, self.is_sending.into()])?;
        News::parse(&result).context("the board's reply is cut short")
    }

    /// For one machine's blocks, or with `CATCH_ALL` for those of all that have no channel.
    pub fn open(&mut self, channel: u8) -> Result<()> {
        self.drop_leftovers()?;
        self.channels.insert(channel);
        self.request(Kind::EXOS_CHANNEL, &[channel, 1]).map(drop)
    }

    /// A block that the channel has acknowledged still arrives.
    pub fn close(&mut self, channel: u8) -> Result<()> {
        self.channels.remove(&channel);
        self.request(Kind::EXOS_CHANNEL, &[channel, 0]).map(drop)
    }

    /// Drops the channel's received block, and the block on its way to that machine.
    pub fn clear(&mut self, channel: u8) -> Result<()> {
        self.request(Kind::EXOS_CLEAR, &[channel]).map(drop)
    }

    /// Drops only the block on its way to that machine.
    pub fn withdraw(&mut self, machine: u8) -> Result<()> {
        self.is_sending = false;
        self.request(Kind::EXOS_CLEAR, &[machine, ONLY_OUTGOING]).map(drop)
    }

    /// The last block must no longer be pending. With 0 `tries` it is tried for ever.
    pub fn start(
        &mut self,
        destination: u8,
        ends: impl Into<BlockFlags>,
        data: &[u8],
        tries: u8,
    ) -> Result<()> {
        self.request(Kind::EXOS_SEND, &[&[destination, ends.into().bits(), tries], data].concat())?;
        self.is_sending = true;
        Ok(())
    }

    /// Waits a few milliseconds for a block, or for the fate of the one being sent.
    pub fn poll(&mut self) -> Result<News> {
        self.poll_within(Duration::MAX)
    }

    pub(super) fn poll_within(&mut self, limit: Duration) -> Result<News> {
        let news = self.ask_for_news(limit.as_millis().min(WAIT_MS.into()) as u8)?;
        self.is_sending = news.fate == Fate::Pending;
        Ok(news)
    }

    /// Returns the blocks that had been acknowledged but not yet collected.
    pub fn leave(mut self) -> Result<Vec<Block>> {
        while let Some(&channel) = self.channels.first() {
            self.close(channel)?;
        }
        let mut blocks = Vec::new();
        while let Some(block) = self.poll()?.block {
            blocks.push(block);
        }
        self.link.greet().map(|()| blocks)
    }

    fn rejoin(&mut self) -> Result<()> {
        let reply = self.link.exchange(Kind::EXOS_JOIN, &[self.address], Duration::ZERO)?;
        ensure!(
            reply.status() != Status::OTHER_DEVICE_IS_OPEN,
            "the board's serial port is open; close it before using the network"
        );
        reply.done()?;
        for &channel in &self.channels {
            self.link.exchange(Kind::EXOS_CHANNEL, &[channel, 1], Duration::ZERO)?.done()?;
        }
        Ok(())
    }

    /// Joins again if the board has restarted, or has tired of waiting.
    fn request(&mut self, kind: Kind, arguments: &[u8]) -> Result<Vec<u8>> {
        loop {
            match self.link.exchange(kind, arguments, Duration::from_millis(WAIT_MS.into()))? {
                reply if reply.status() == Status::NOT_JOINED => self.rejoin()?,
                reply => return reply.done(),
            }
        }
    }
}
