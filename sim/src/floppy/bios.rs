//! What a PC's BIOS does around the controller's commands: motor, seek, settling and time-out.
//! It does not retry; DOS does.

use super::{Cable, Command, Controller, Fault};
use crate::time::Time;

/// What INT 13h returns.
pub mod status {
    pub const BAD_COMMAND: u8 = 0x01;
    pub const NO_ADDRESS_MARK: u8 = 0x02;
    pub const WRITE_PROTECTED: u8 = 0x03;
    pub const SECTOR_NOT_FOUND: u8 = 0x04;
    pub const DMA_BOUNDARY: u8 = 0x09;
    pub const BAD_CRC: u8 = 0x10;
    pub const SEEK_FAILED: u8 = 0x40;
    pub const TIMED_OUT: u8 = 0x80;
}

const SECTOR_BYTES: usize = 512;

pub struct Bios<C> {
    pub controller: Controller<C>,
    /// The 5150's is the shortest.
    pub timeout: Time,
    pub settling_time: Time,
    /// Waited for only before a write.
    pub motor_start_time: Time,
    pub sectors_per_track: u8,
    pub format_gap: u8,
    must_recalibrate: bool,
}

fn status_of(fault: Fault) -> u8 {
    match fault {
        Fault::NoData | Fault::EndOfCylinder | Fault::ControlMark => status::SECTOR_NOT_FOUND,
        Fault::MissingAddressMark => status::NO_ADDRESS_MARK,
        Fault::DataError => status::BAD_CRC,
        Fault::NotWritable => status::WRITE_PROTECTED,
        Fault::EquipmentCheck => status::SEEK_FAILED,
        Fault::TimedOut => status::TIMED_OUT,
    }
}

impl<C: Cable> Bios<C> {
    /// With the table that DOS installs.
    pub fn new(cable: C) -> Self {
        Self {
            controller: Controller::new(cable),
            timeout: Time::ms(1000),
            settling_time: Time::ms(15),
            motor_start_time: Time::ms(250),
            sectors_per_track: 9,
            format_gap: 80,
            must_recalibrate: true,
        }
    }

    pub fn cable(&self) -> &C {
        &self.controller.cable
    }

    pub fn reset(&mut self) {
        self.must_recalibrate = true;
    }

    /// `place` is the cylinder, the head and the first sector.
    pub async fn read(&mut self, place: [u8; 3], sectors: usize) -> Result<Vec<u8>, u8> {
        self.prepare(place[0], false).await?;
        self.controller.read(self.command(place), sectors * SECTOR_BYTES).await.map_err(status_of)
    }

    pub async fn write(&mut self, place: [u8; 3], data: &[u8]) -> Result<(), u8> {
        self.prepare(place[0], true).await?;
        self.controller.write(self.command(place), 0xFB, data).await.map_err(status_of)
    }

    pub async fn format(&mut self, cylinder: u8, head: u8, ids: &[[u8; 4]]) -> Result<(), u8> {
        self.prepare(cylinder, true).await?;
        let size_code = ids.first().map_or(2, |id| id[3]);
        let formatting =
            self.controller.format(head & 1 != 0, ids, size_code, self.format_gap, 0xF6);
        formatting.await.map_err(status_of)
    }

    fn command(&self, [cylinder, head, sector]: [u8; 3]) -> Command {
        Command {
            side: head & 1 != 0,
            id: [cylinder, head, sector, 2],
            last_sector: self.sectors_per_track,
            is_multi_track: true,
        }
    }

    async fn prepare(&mut self, cylinder: u8, is_write: bool) -> Result<(), u8> {
        let controller = &mut self.controller;
        if !controller.is_selected() {
            controller.select(true).await;
            controller.cable.wait(if is_write { self.motor_start_time } else { Time::ZERO }).await;
        }
        let must_settle = self.must_recalibrate || controller.cylinder() != cylinder;
        if std::mem::take(&mut self.must_recalibrate) {
            controller.recalibrate().await.map_err(status_of)?;
        }
        controller.seek(cylinder).await;
        controller.cable.wait(if must_settle { self.settling_time } else { Time::ZERO }).await;
        controller.deadline = controller.cable.now() + self.timeout;
        Ok(())
    }
}
