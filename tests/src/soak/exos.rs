//! The Enterprise's traffic: a machine that saves to the server's folder, or loads from the laptop.

use super::director::TICK;
use super::ledger::{Message, Messages};
use super::storm::{Event, History, Pace};
use super::tally::Tally;
use super::{Clock, Machine, Program, Rig, Workload};
use crate::exos::enterprise::{Answer, Enterprise};
use crate::exos::{machine, send};
use anyhow::{Context, Result, ensure};
use retrolan::exos::folder::Folder;
use retrolan::exos::outbox::End;
use retrolan::exos::server::Server;
use retrolan::exos::station::Station;
use retrolan::exos::{board, network_cable};
use retrolan::link::Link;
use retrolan::simulation::{Conditions, Serving};
use retrolan_sim::board::Board;
use retrolan_sim::exos::lead::Lead;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tempfile::TempDir;

const BOARD: u8 = 1;
const ENTERPRISE: u8 = 2;
/// Before a block is tried again, in place of the ROM's 0.24 s or more.
const REST: Time = Time::ms(3);
/// An acknowledgement lies within this of when it is due.
const ACK_REACH: Time = Time::ms(1);
/// A USB round trip, and the board's time over it.
const USB_DELAY: Time = Time::ms(2);

/// What the laptop's thread shares with the Enterprise.
struct Books {
    clock: Clock,
    ledger: Mutex<Messages>,
    folder: TempDir,
    /// The folder's files, one after the other, at the last look.
    saved: Mutex<Vec<u8>>,
}

impl Books {
    fn ledger(&self) -> MutexGuard<'_, Messages> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A step of the server stores one block at most.
    fn look_in_folder(&self) -> Result<()> {
        let entries = self.folder.path().read_dir()?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<Result<Vec<_>>>()?;
        paths.sort();
        let all = paths.iter().map(std::fs::read).collect::<Result<Vec<_>, _>>()?.concat();
        let mut saved = self.saved.lock().unwrap_or_else(PoisonError::into_inner);
        let new = all.strip_prefix(&saved[..]).context("changed: a saved file is not as it was")?;
        if !new.is_empty() {
            self.ledger().arrive(new, self.clock.now())?;
        }
        self.ledger().note_empty(self.clock.now() - USB_DELAY);
        *saved = all;
        Ok(())
    }

    fn collect(&self, station: Station) -> Result<()> {
        let mut server = Server::new(station, Folder::open(self.folder.path())?, Vec::new())?;
        loop {
            server.step()?;
            self.look_in_folder()?;
        }
    }

    fn hand_out(&self, mut station: Station) -> Result<()> {
        loop {
            let file = self.ledger().begin(self.clock.now());
            match send(&mut station, ENTERPRISE, &file, End::Close) {
                Ok(_) => self.ledger().acknowledge(self.clock.now()),
                Err(error) if error.to_string().starts_with("the board restarted") => {}
                Err(error) => return Err(error),
            }
        }
    }
}

struct Room {
    is_saving: bool,
    enterprise: Enterprise,
    books: Arc<Books>,
    /// Each block that got as far as its final acknowledgement, with when that was due.
    endings: RefCell<Vec<(Vec<u8>, Time)>>,
}

impl Room {
    fn final_ack_due_at(&self) -> Time {
        Time::from_seconds(self.enterprise.final_ack_due_at.get() / 1e6)
    }

    async fn save(&self) -> Result<()> {
        let clock = &self.books.clock;
        // Three blocks to a file: two end a record, and the last the file too.
        for kind in [0xA1, 0xA1, 0xE1].into_iter().cycle() {
            let data = self.books.ledger().begin(clock.now());
            let block = self.enterprise.block(BOARD, kind, &data);
            loop {
                match self.enterprise.attempt(&block).await {
                    Answer::Whole => break self.books.ledger().acknowledge(clock.now()),
                    Answer::HeaderOnly => self.note_ending(&data),
                    Answer::None => {}
                }
                clock.sleep(REST).await;
            }
        }
        Ok(())
    }

    async fn load(&self) -> Result<()> {
        loop {
            let data = self.enterprise.take_block().await.data;
            self.note_ending(&data);
            self.books.ledger().arrive(&data, self.books.clock.now())?;
        }
    }

    fn note_ending(&self, data: &[u8]) {
        self.endings.borrow_mut().push((data.into(), self.final_ack_due_at()));
    }

    /// Each further arrival needs a final acknowledgement that was given and spoiled, or a server that
    /// was killed before it could tell the board that it had stored the block.
    fn explain(&self, message: &Message, network: &Network, history: &History) -> Result<String> {
        let (mut causes, board) = (Vec::new(), network.boards[0].tap());
        for &(_, due_at) in self.endings.borrow().iter().filter(|(data, _)| *data == message.data) {
            let is_spoiled_ack = network.cable.transmissions().iter().any(|pull| {
                (pull.tap == board) == self.is_saving
                    && (due_at - ACK_REACH..due_at + ACK_REACH).contains(&pull.start)
                    && (pull.met_noise || pull.met_cut)
            });
            causes.extend(
                is_spoiled_ack.then(|| format!("its final acknowledgement was lost at {due_at:?}")),
            );
        }
        for &(time, event) in history.iter().filter(|_| self.is_saving) {
            let was_just_stored = |&stored: &Time| (stored..stored + USB_DELAY).contains(&time);
            if matches!(event, Event::Kill) && message.arrivals.iter().any(was_just_stored) {
                causes.push(format!("the server was killed as it stored it, at {time:?}"));
            }
        }
        ensure!(causes.len() + 1 >= message.arrivals.len(), "too few acknowledgements were lost");
        Ok(causes.join("; "))
    }
}

impl Workload for Room {
    fn pace(&self) -> Pace {
        Pace {
            exchange: Time::ms(45),
            longest_fault: Time::ms(80),
            bit_error_rates: 5e-3..3e-1,
            recovery: Time::ms(1500),
        }
    }

    fn machine(&self) -> Machine {
        Machine::Apart
    }

    fn program(self: Rc<Self>, _: &Network, _: usize) -> Option<Program> {
        Some(Box::pin(
            async move { if self.is_saving { self.save().await } else { self.load().await } },
        ))
    }

    fn serve(&self, board: &mut Board) -> Result<Option<Serving>> {
        let work = if self.is_saving { Books::collect } else { Books::hand_out };
        let books = Arc::clone(&self.books);
        Ok(Some(
            board.attach_laptop(move |port| work(&books, Station::join(Link::open(port)?, None)?)),
        ))
    }

    fn watch(&self, network: &mut Network) {
        self.enterprise.touch(network);
    }

    fn note_reset(&self, _: usize) {
        if self.is_saving {
            self.books.ledger().note_wipe(self.books.clock.now());
        }
    }

    fn is_acknowledgement_due(&self, network: &Network) -> bool {
        network.now() - self.final_ack_due_at() <= TICK * 2
    }

    fn progress(&self) -> Time {
        self.books.ledger().progress()
    }

    fn audit(&self, network: &Network, history: &History, tally: &mut Tally) -> Result<()> {
        self.books.ledger().audit(tally, |message| self.explain(message, network, history))
    }
}

fn rig(is_saving: bool, seed: u64, clock: Clock) -> Result<Rig> {
    let mut network = network_cable(Conditions { seed, ..Conditions::default() });
    network.add(board(&machine(BOARD)))?;
    let enterprise = Enterprise::new(ENTERPRISE, Lead::attach(&mut network, 0)?);
    let (ledger, folder) = (Messages::new(!seed, 4..=16).into(), tempfile::tempdir()?);
    let books = Arc::new(Books { clock, ledger, folder, saved: Mutex::default() });
    Ok((network, Rc::new(Room { is_saving, enterprise, books, endings: RefCell::default() })))
}

pub fn saves(seed: u64, clock: Clock) -> Result<Rig> {
    rig(true, seed, clock)
}

pub fn loads(seed: u64, clock: Clock) -> Result<Rig> {
    rig(false, seed, clock)
}
