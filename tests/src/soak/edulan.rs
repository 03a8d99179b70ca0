//! EDULAN's traffic: a PC that works its way across a disk which is behind a hub.

use super::disk::Disk;
use super::storm::{History, Pace};
use super::tally::Tally;
use super::{Clock, Machine, Program, Rig, Workload};
use anyhow::Result;
use rand::Rng;
use retrolan::edulan::catalog::Catalog;
use retrolan::edulan::server::Server;
use retrolan::edulan::simulated;
use retrolan::simulation::{Conditions, Serving};
use retrolan_platform::floppy::led;
use retrolan_sim::board::Board;
use retrolan_sim::floppy::{Bios, BoardCable, Cable, Outputs};
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

/// From the end of a write until it is in the cache, and LED 1 on, at the latest.
const LIGHT_DELAY: Time = Time::ms(5);

struct Classroom {
    disk: Disk,
    leds: Cell<u8>,
    /// The sector, and when its write ended.
    last_write: Cell<Option<(usize, Time)>>,
    /// A sector whose write ended just before the drive was reset, and by how much.
    in_doubt: Cell<Option<(usize, Time)>>,
    limits_met: RefCell<Vec<String>>,
}

fn number_of([cylinder, head, sector]: [u8; 3]) -> usize {
    (usize::from(cylinder) * 2 + usize::from(head)) * 9 + usize::from(sector) - 1
}

impl Classroom {
    /// Once LED 1 is out, the image must have every write.
    async fn check_stored(&self) -> Result<()> {
        self.disk.clock.until(|| self.leds.get() & (led::DISK | led::UNSAVED) == led::DISK).await;
        if let Some((sector, lead)) = self.in_doubt.take()
            && self.disk.ledger.borrow_mut().excuse(sector, &self.disk.image()?)
        {
            self.limits_met.borrow_mut().push(format!(
                "wiped: the drive was reset {lead:?} after the write of sector {sector} ended"
            ));
        }
        self.disk.check_image()
    }

    /// Each new cylinder keeps the ray busy. A track starts at its index after a step, so its first
    /// two sectors are the ones that cost no turn of the disk.
    async fn run(&self, cable: BoardCable) -> Result<()> {
        let Disk { clock, ledger, random, progress, .. } = &self.disk;
        cable.set(Outputs::default());
        let mut pc = Bios::new(cable);
        (pc.controller.habits.step_time, pc.motor_start_time) = (Time::ms(1), Time::ZERO);
        self.check_stored().await?;
        for cylinder in (0..40).cycle() {
            let (begun_at, mut has_failed) = (clock.now(), false);
            let (head, written) = {
                let mut random = random.borrow_mut();
                (random.random_range(0..=1), random.random_range(1..=2))
            };
            for place in [1, 2].map(|sector| [cylinder, head, sector]) {
                let number = number_of(place);
                if place[2] != written {
                    match pc.read(place, 1).await {
                        Ok(data) => ledger.borrow_mut().check_read(number, &data)?,
                        Err(_) => has_failed = true,
                    }
                } else if pc.write(place, &self.disk.begin_write(number)).await.is_ok() {
                    ledger.borrow_mut().acknowledge(number);
                    self.last_write.set(Some((number, clock.now())));
                } else {
                    has_failed = true;
                }
            }
            clock.sleep(LIGHT_DELAY).await;
            self.check_stored().await?;
            if !has_failed {
                progress.set(begun_at);
            }
        }
        Ok(())
    }
}

impl Workload for Classroom {
    fn pace(&self) -> Pace {
        Pace {
            exchange: Time::ms(80),
            longest_fault: Time::ms(60),
            bit_error_rates: 1e-4..2e-2,
            recovery: Time::ms(1500),
        }
    }

    fn machine(&self) -> Machine {
        Machine::FloppyPc
    }

    fn program(self: Rc<Self>, network: &Network, board: usize) -> Option<Program> {
        let cable = (board == 0).then(|| network.boards[0].floppy_cable())?;
        Some(Box::pin(async move { self.run(cable).await }))
    }

    fn serve(&self, board: &mut Board) -> Result<Option<Serving>> {
        let mut catalog = Catalog::default();
        catalog.put(0, Some(&self.disk.path), false)?;
        // The medium is a hash of the path, which is new in each run, and its bits are on the ray.
        catalog.placements[0].medium = 1;
        let server = Server::new(catalog, self.disk.random.borrow_mut().random())?;
        Ok(Some(simulated::serve_from(board, 0, &Arc::new(Mutex::new(server)))))
    }

    fn watch(&self, network: &mut Network) {
        self.leds.set(network.boards[0].leds());
    }

    fn note_reset(&self, board: usize) {
        if let Some((sector, ended_at)) = self.last_write.get()
            && let lead = self.disk.clock.now() - ended_at
            && board == 0
            && lead < LIGHT_DELAY
        {
            self.in_doubt.set(Some((sector, lead)));
        }
    }

    fn progress(&self) -> Time {
        self.disk.progress.get()
    }

    fn audit(&self, _: &Network, _: &History, tally: &mut Tally) -> Result<()> {
        tally.limits_met.extend(self.limits_met.take());
        self.disk.audit(tally)
    }
}

pub fn disk(seed: u64, clock: Clock) -> Result<Rig> {
    let network = simulated::ray(1, true, Conditions { seed, ..Conditions::default() })?;
    let (leds, last_write, in_doubt, limits_met) = Default::default();
    let disk = Disk::floppy(seed, clock)?;
    Ok((network, Rc::new(Classroom { disk, leds, last_write, in_doubt, limits_met })))
}
