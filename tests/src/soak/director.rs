//! Runs a workload, lets storms loose on it, and sees that it recovers from each.

use super::storm::{self, Event, Fault, History, Pace};
use super::tally::Tally;
use super::{Clock, Machine, Program, Rig, Workload};
use anyhow::{Context as _, Result, bail, ensure};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use retrolan::simulation::Serving;
use retrolan_sim::network::{Alarm, Network};
use retrolan_sim::time::Time;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

/// The programs are polled at least this often.
pub const TICK: Time = Time::us(2);
/// A greeting before the board has started would be repeated only 40 ms later.
const START_UP: Time = Time::ms(12);
/// Noise or a cut may find the cable idle, but not this often in a row.
const TRIES: usize = 30;

pub struct Director {
    network: Network,
    workload: Rc<dyn Workload>,
    pace: Pace,
    clock: Clock,
    random: ChaCha8Rng,
    /// By board.
    programs: Vec<Option<Program>>,
    server: Option<Serving>,
    alarm: Arc<Alarm>,
    /// One of each that can happen here.
    faults: Vec<Fault>,
    history: History,
    storm_began_at: Time,
    tally: Tally,
}

impl Director {
    /// Returns once traffic flows.
    pub fn start((network, workload): Rig, clock: Clock, seed: u64) -> Result<Self> {
        let boards = 0..network.boards.len();
        let program = |board| Rc::clone(&workload).program(&network, board);
        let mut director = Self {
            programs: boards.clone().map(program).collect(),
            pace: workload.pace(),
            network,
            workload,
            clock,
            random: crate::seeded(seed),
            server: None,
            alarm: Arc::default(),
            faults: vec![Fault::Noise, Fault::Cut, Fault::ClockOffset],
            history: Vec::new(),
            storm_began_at: Time::ZERO,
            tally: Tally::default(),
        };
        director.run_to(START_UP)?;
        director.apply(Event::Serve)?;
        director.faults.extend(boards.map(|board| Fault::Reset { board }));
        director.faults.extend(director.server.is_some().then_some(Fault::Kill));
        director.await_recovery().context("before any fault")?;
        Ok(director)
    }

    /// Each fault leads a storm, and noise and cuts `repeats` storms each.
    pub fn deal(&mut self, repeats: usize) -> Result<()> {
        let mut deck =
            [self.faults.clone(), [Fault::Noise, Fault::Cut].repeat(repeats - 1)].concat();
        deck.shuffle(&mut self.random);
        for leader in deck {
            let mut faults = vec![leader];
            let any = self.faults.choose(&mut self.random).copied().unwrap_or(leader);
            for (follower, chance) in [(Fault::Noise, 0.5), (Fault::ClockOffset, 0.2), (any, 0.3)] {
                if self.random.random_bool(chance) && !faults.contains(&follower) {
                    faults.push(follower);
                }
            }
            if self.storm(&faults)?.contains(&leader) {
                self.insist_on(leader)?;
            }
        }
        Ok(())
    }

    pub fn deal_at_once(&mut self) -> Result<()> {
        self.storm(&self.faults.clone())?.into_iter().try_for_each(|missed| self.insist_on(missed))
    }

    pub fn finish(mut self) -> Result<Tally> {
        let transmissions = self.network.cable.transmissions();
        self.tally.damaged = transmissions.iter().filter(|each| each.bit_errors > 0).count() as u64;
        self.tally.simulated = self.network.now();
        self.workload.audit(&self.network, &self.history, &mut self.tally)?;
        Ok(self.tally)
    }

    fn insist_on(&mut self, fault: Fault) -> Result<()> {
        for _ in 0..TRIES {
            if self.storm(&[fault])?.is_empty() {
                return Ok(());
            }
        }
        bail!("{fault:?} met no traffic in {TRIES} storms")
    }

    /// Returns those that came to nothing, because the cable was idle.
    fn storm(&mut self, faults: &[Fault]) -> Result<Vec<Fault>> {
        let delay = storm::up_to(&mut self.random, self.pace.exchange);
        self.run_to(self.network.now() + delay)?;
        // Acknowledgements are too short for chance to hit them often, and matter most.
        if self.random.random() {
            self.await_traffic(|this| this.workload.is_acknowledgement_due(&this.network))?;
        }
        let (before, now) = (self.tally.clone(), self.network.now());
        let boards = self.network.boards.len();
        self.storm_began_at = now;
        for (time, event) in storm::draw(&mut self.random, faults, &self.pace, boards) {
            self.run_to(now + time)?;
            self.apply(event)?;
        }
        let recovery = self.await_recovery()?;
        self.tally.slowest_recovery = self.tally.slowest_recovery.max(recovery);

        let transmissions = self.network.cable.transmissions();
        self.tally.bit_errors = transmissions.iter().map(|each| u64::from(each.bit_errors)).sum();
        let was_cut = transmissions.iter().any(|each| each.met_cut && each.end >= now);
        self.tally.cuts += u64::from(was_cut);
        let has_missed = |fault: &&Fault| match fault {
            Fault::Noise => self.tally.bit_errors == before.bit_errors,
            Fault::Cut => !was_cut,
            _ => false,
        };
        Ok(faults.iter().filter(has_missed).copied().collect())
    }

    fn apply(&mut self, event: Event) -> Result<()> {
        let (network, last) = (&mut self.network, self.programs.len() - 1);
        self.history.push((network.now(), event));
        match event {
            Event::BitErrorRate(rate) => network.cable.set_bit_error_rate(rate),
            Event::ClockOffset { board, ppm } => {
                network.boards[board].set_clock_offset(ppm);
                self.tally.clock_offsets += 1;
            }
            Event::Cut => network.cut_off(Some(last)),
            Event::Mend => network.cut_off(None),
            Event::Halt { board, presses_button } => {
                let machine = self.workload.machine();
                let has_bus_reset = self.programs[board].is_some() && machine == Machine::IsaPc;
                network.boards[board].hold_button(presses_button || !has_bus_reset);
                self.workload.note_reset(board);
                if machine != Machine::Apart {
                    self.programs[board] = None;
                }
                self.tally.resets += 1;
            }
            Event::Boot { board } => {
                network.boards[board].hold_button(false);
                if self.programs[board].is_none() {
                    self.programs[board] = Rc::clone(&self.workload).program(network, board);
                }
            }
            Event::Kill => {
                // Its thread fails on the dead port, and saves nothing.
                network.boards[last].attach_laptop(drop);
                self.server.take().context("no server runs")?;
                self.tally.kills += 1;
            }
            Event::Serve => self.server = self.workload.serve(&mut network.boards[last])?,
        }
        Ok(())
    }

    /// How long it took.
    fn await_recovery(&mut self) -> Result<Time> {
        let calm_since = self.network.now();
        self.await_traffic(|this| this.workload.progress() >= calm_since)?;
        Ok(self.network.now() - calm_since)
    }

    fn await_traffic(&mut self, is_there: impl Fn(&Self) -> bool) -> Result<()> {
        let (limit, since) = (self.pace.recovery, self.network.now());
        self.run_until(|this| {
            ensure!(this.network.now() <= since + limit, "hang: no traffic for {limit:?}");
            Ok(is_there(this))
        })
    }

    fn run_to(&mut self, time: Time) -> Result<()> {
        self.run_until(|this| Ok(this.network.now() >= time))
    }

    fn run_until(&mut self, is_done: impl Fn(&Self) -> Result<bool>) -> Result<()> {
        let waker = Waker::from(Arc::clone(&self.alarm));
        let mut run = || {
            while !is_done(self)? {
                self.tick(&waker)?;
            }
            anyhow::Ok(())
        };
        run().with_context(|| {
            let storm = self.history.iter().filter(|(time, _)| *time >= self.storm_began_at);
            format!("at {:?}, after {:?}", self.network.now(), Vec::from_iter(storm))
        })
    }

    fn tick(&mut self, waker: &Waker) -> Result<()> {
        let (end, alarm) = (self.network.now() + TICK, &self.alarm);
        alarm.silence();
        self.workload.watch(&mut self.network);
        for program in self.programs.iter_mut().flatten() {
            if let Poll::Ready(ending) = program.as_mut().poll(&mut Context::from_waker(waker)) {
                ending?;
                bail!("a machine's program has ended");
            }
        }
        if let Some(ending) = self.server.as_ref().and_then(Serving::take_result) {
            ending.context("the server has stopped")?;
            bail!("the server has stopped");
        }
        let is_due = |network: &Network| alarm.has_rung() || network.now() >= end;
        self.network.wait_until(Time::NEVER, is_due)?;
        self.clock.set(self.network.now());
        Ok(())
    }
}
