//! The link's requests to a board that is master or mimic.

use super::storage::Order;
use crate::link::{Link, Silence};
use anyhow::{Context, Result, ensure};
use retrolan_protocols::hinet::link::{MAX_TABLE_BYTES, Report, Role, SpoolArea, TIME_BYTES};
use retrolan_protocols::link::{Counter, Kind, Status};
use std::time::Duration;

const WAIT_MS: u8 = 50;
/// For an exchange that an earlier run has begun to end.
const LAST_EXCHANGE: Duration = Duration::from_millis(25);
/// Even a master with no users polls for its mimic three times a second.
const LISTENING_TIME: Duration = Duration::from_millis(350);

pub struct Board {
    pub link: Link,
    /// A `HINET_SERVE` that the board may or may not have had. Only the very same bytes are known
    /// for a repeat.
    unanswered: Option<Vec<u8>>,
}

/// The board has restarted, or as a mimic has tired of waiting for the host.
#[derive(Debug)]
pub struct RoleLost;

impl std::fmt::Display for RoleLost {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "the board has dropped its role")
    }
}

impl std::error::Error for RoleLost {}

impl Board {
    pub fn new(link: Link) -> Self {
        Self { link, unanswered: None }
    }

    /// Whether any frame comes while the board itself sends none.
    pub fn hears_a_frame(&mut self) -> Result<bool> {
        self.link.greet()?;
        self.link.pause(LAST_EXCHANGE)?;
        let (before, end) = (self.frames_heard()?, self.link.now() + LISTENING_TIME);
        while self.link.now() < end {
            self.link.pause(LAST_EXCHANGE)?;
            if self.frames_heard()? != before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn frames_heard(&mut self) -> Result<[u32; 2]> {
        let counters = self.link.counters()?;
        Ok([Counter::GoodFrames, Counter::BadCrcs].map(|counter| counters.get(counter)))
    }

    pub fn begin(&mut self, role: Role, area: SpoolArea) -> Result<()> {
        let arguments = [role.into(), area.partition, area.volume, area.block_shift];
        self.link
            .exchange(Kind::HINET_BEGIN, &arguments, Duration::from_millis(5))?
            .done()
            .map(drop)
    }

    fn ask(&mut self, kind: Kind, arguments: &[u8], expected: Duration) -> Result<Vec<u8>> {
        let reply = self.link.exchange(kind, arguments, expected)?;
        ensure!(reply.status() != Status::NOT_JOINED, RoleLost);
        reply.done()
    }

    /// Gives the board an order. Returns its report, and the bytes of any event.
    pub fn serve(&mut self, time: [u8; TIME_BYTES], order: &Order) -> Result<(Report, Vec<u8>)> {
        let length = (order.data.len() as u16).to_le_bytes();
        let arguments = self.unanswered.take().unwrap_or_else(|| {
            [&[WAIT_MS][..], &time, &[order.kind], &length, &order.data].concat()
        });
        let result = self.ask(Kind::HINET_SERVE, &arguments, Duration::from_millis(WAIT_MS.into()));
        self.unanswered =
            result.as_ref().is_err_and(|error| error.is::<Silence>()).then_some(arguments);
        let result = result?;
        let (report, bytes) =
            result.split_first_chunk().context("the board's reply is cut short")?;
        Ok((Report::parse(report), bytes.into()))
    }

    pub fn read_table(&mut self, offset: u16) -> Result<Vec<u8>> {
        let arguments = [offset.to_le_bytes(), MAX_TABLE_BYTES.to_le_bytes()].concat();
        self.ask(Kind::HINET_READ_TABLE, &arguments, Duration::ZERO)
    }

    pub fn write_table(&mut self, offset: u16, bytes: &[u8]) -> Result<()> {
        let arguments = [&offset.to_le_bytes(), bytes].concat();
        self.ask(Kind::HINET_WRITE_TABLE, &arguments, Duration::ZERO).map(drop)
    }
}
