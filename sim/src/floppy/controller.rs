//! A uPD765's seek, read, write and format commands.

use super::separator::{FREE_CELLS, Separator};
use super::signal::{Signal, crc_of};
use super::{Cable, Heard, Outputs};
use crate::time::Time;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RECALIBRATE_STEPS: usize = 77;
const STEP_PULSE: Time = Time::us(8);
/// Older parts see nothing for this long after an index pulse.
const BLIND_TIME: Time = Time::ms(1);
/// When the first of a data field's marks may end, in bytes after the ID's CRC.
const DATA_WINDOW: std::ops::RangeInclusive<u64> = 28..=62;
const MARKS: u64 = 0x4489_4489_4489;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NoData,
    MissingAddressMark,
    DataError,
    NotWritable,
    EndOfCylinder,
    /// The sector has a deleted data mark.
    ControlMark,
    /// Recalibration found no track 0.
    EquipmentCheck,
    /// The controller would go on for ever; the deadline has passed.
    TimedOut,
}

#[derive(Clone, Copy, Debug)]
pub struct Habits {
    pub bits_per_second: u32,
    pub step_time: Time,
    pub head_load_time: Time,
    pub precompensation: Time,
    pub precompensated_from: u8,
    /// Each written pulse is off by up to this much, either way.
    pub jitter: Time,
    /// Gap bytes that are written after a sector's CRC.
    pub tail_bytes: usize,
}

impl Default for Habits {
    /// IBM's adapter under DOS.
    fn default() -> Self {
        Self {
            bits_per_second: 250_000,
            step_time: Time::ms(6),
            head_load_time: Time::ms(4),
            precompensation: Time::ns(250),
            precompensated_from: 0,
            jitter: Time::ZERO,
            tail_bytes: 1,
        }
    }
}

/// The parameters of a read or a write. The transfer ends with its count of bytes.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub side: bool,
    /// Cylinder, head, sector and size code.
    pub id: [u8; 4],
    pub last_sector: u8,
    pub is_multi_track: bool,
}

impl Command {
    fn sector_bytes(&self) -> usize {
        128 << self.id[3].min(6)
    }

    fn advance(&mut self) -> Result<(), Fault> {
        if self.id[2] != self.last_sector {
            self.id[2] = self.id[2].wrapping_add(1);
        } else if self.is_multi_track && !self.side {
            (self.side, self.id[1], self.id[2]) = (true, self.id[1] ^ 1, 1);
        } else {
            return Err(Fault::EndOfCylinder);
        }
        Ok(())
    }
}

pub struct Controller<C> {
    pub cable: C,
    pub habits: Habits,
    pub deadline: Time,
    outputs: Outputs,
    cylinder: u8,
    head_is_loaded: bool,
    separator: Separator,
    /// Cells that have passed but have not been looked at, and whether the last has a pulse.
    owed: (u64, bool),
    cells: u64,
    index_pulses: u32,
    index_at: Time,
    random: ChaCha8Rng,
}

impl<C: Cable> Controller<C> {
    pub fn new(cable: C) -> Self {
        Self {
            cable,
            habits: Habits::default(),
            deadline: Time::NEVER,
            outputs: Outputs::default(),
            cylinder: 0,
            head_is_loaded: false,
            separator: Separator::new(Time::us(2), Time::ZERO),
            owed: (0, false),
            cells: 0,
            index_pulses: 0,
            index_at: Time::ZERO,
            random: ChaCha8Rng::seed_from_u64(765),
        }
    }

    pub fn cylinder(&self) -> u8 {
        self.cylinder
    }

    pub fn is_selected(&self) -> bool {
        self.outputs.select
    }

    /// On a PC the adapter selects a drive and runs its motor together.
    pub async fn select(&mut self, is_selected: bool) {
        self.change(|outputs| (outputs.select, outputs.motor) = (is_selected, is_selected));
        self.head_is_loaded &= is_selected;
        self.cable.wait(Time::us(20)).await;
    }

    pub fn choose_side(&mut self, side: bool) {
        self.change(|outputs| outputs.side = side);
    }

    pub async fn seek(&mut self, cylinder: u8) {
        for _ in 0..self.cylinder.abs_diff(cylinder) {
            self.step(cylinder > self.cylinder).await;
        }
        self.cylinder = cylinder;
    }

    pub async fn recalibrate(&mut self) -> Result<(), Fault> {
        self.cylinder = 0;
        for _ in 0..RECALIBRATE_STEPS {
            if !self.cable.status().track0 {
                self.step(false).await;
            }
        }
        if self.cable.status().track0 { Ok(()) } else { Err(Fault::EquipmentCheck) }
    }

    /// The next ID that passes.
    pub async fn read_id(&mut self, side: bool) -> Result<[u8; 4], Fault> {
        self.load_head(side).await;
        self.search(side, |_| true).await
    }

    pub async fn read(&mut self, mut command: Command, bytes: usize) -> Result<Vec<u8>, Fault> {
        self.load_head(command.side).await;
        let mut data = Vec::new();
        loop {
            self.search(command.side, |id| id == command.id).await?;
            let mark = self.find_data_mark().await?;
            data.extend(self.field(mark, command.sector_bytes()).await?.ok_or(Fault::DataError)?);
            if mark == 0xF8 {
                return Err(Fault::ControlMark);
            } else if data.len() >= bytes {
                data.truncate(bytes);
                return Ok(data);
            }
            command.advance()?;
        }
    }

    /// `mark` is FBh, or F8h for deleted data. A last sector that is not filled gets zeros.
    pub async fn write(
        &mut self,
        mut command: Command,
        mark: u8,
        data: &[u8],
    ) -> Result<(), Fault> {
        self.begin_writing(command.side).await?;
        for (index, part) in data.chunks(command.sector_bytes()).enumerate() {
            if index > 0 {
                command.advance()?;
            }
            self.search(command.side, |id| id == command.id).await?;
            let (mut signal, mut sector) = (Signal::default(), part.to_vec());
            sector.resize(command.sector_bytes(), 0);
            signal.field(mark, &sector);
            signal.fill(0x4E, self.habits.tail_bytes);
            self.write_after_id(&signal).await?;
        }
        Ok(())
    }

    /// Writes where the data field of the ID that has just passed would start.
    pub async fn write_after_id(&mut self, signal: &Signal) -> Result<(), Fault> {
        self.cable.wait(self.cell() * 16 * 22).await;
        let ends_at = self.open_gate(signal);
        self.cable.wait_until(ends_at.min(self.deadline)).await;
        self.change(|outputs| outputs.write_gate = false);
        if ends_at > self.deadline { Err(Fault::TimedOut) } else { Ok(()) }
    }

    /// From one index pulse to the next. `size_code` is that of the data, whatever the IDs say.
    pub async fn format(
        &mut self,
        side: bool,
        ids: &[[u8; 4]],
        size_code: u8,
        gap: u8,
        filler: u8,
    ) -> Result<(), Fault> {
        self.begin_writing(side).await?;
        let data = vec![filler; 128 << size_code.min(6)];
        let mut signal = Signal::of_track(ids.iter().map(|&id| (id, &data[..])), gap.into());
        signal.fill(0x4E, 16_000);
        self.wait_for_index().await?;
        self.open_gate(&signal);
        let ending = self.wait_for_index().await;
        self.change(|outputs| outputs.write_gate = false);
        ending
    }

    pub async fn wait_for_index(&mut self) -> Result<(), Fault> {
        while self.cable.listen(self.deadline).await.ok_or(Fault::TimedOut)?.1 != Heard::Index {}
        Ok(())
    }

    fn change(&mut self, change: impl FnOnce(&mut Outputs)) {
        change(&mut self.outputs);
        self.cable.set(self.outputs);
    }

    fn cell(&self) -> Time {
        Time::period_of(2.0 * f64::from(self.habits.bits_per_second))
    }

    async fn step(&mut self, is_inward: bool) {
        self.change(|outputs| outputs.inward = is_inward);
        self.cable.wait(Time::us(2)).await;
        self.change(|outputs| outputs.step = true);
        self.cable.wait(STEP_PULSE).await;
        self.change(|outputs| outputs.step = false);
        self.cable.wait(self.habits.step_time - STEP_PULSE - Time::us(2)).await;
    }

    async fn load_head(&mut self, side: bool) {
        self.choose_side(side);
        if !std::mem::replace(&mut self.head_is_loaded, true) {
            self.cable.wait(self.habits.head_load_time).await;
        }
    }

    async fn begin_writing(&mut self, side: bool) -> Result<(), Fault> {
        if self.cable.status().protect {
            return Err(Fault::NotWritable);
        }
        self.load_head(side).await;
        Ok(())
    }

    /// When the signal ends.
    fn open_gate(&mut self, signal: &Signal) -> Time {
        let Habits { precompensation, precompensated_from, jitter, .. } = self.habits;
        let shift = if self.cylinder >= precompensated_from { precompensation } else { Time::ZERO };
        let start = self.cable.now() + Time::us(1);
        let mut pulses = signal.pulses(start, self.cell(), shift);
        for pulse in &mut pulses {
            *pulse = *pulse + Time::ns(self.random.random_range(0..=2 * jitter.as_ns())) - jitter;
        }
        self.change(|outputs| outputs.write_gate = true);
        self.cable.write(pulses);
        start + self.cell() * (signal.cells.len() as u64 + 1)
    }

    async fn next_cell(&mut self) -> Result<(), Fault> {
        while self.owed.0 == 0 {
            if self.cable.now() >= self.deadline {
                return Err(Fault::TimedOut);
            }
            match self.cable.listen(self.separator.silence_ends_at()).await {
                Some((time, Heard::Pulse)) => self.owed = (self.separator.take_pulse(time), true),
                Some((time, Heard::Index)) => {
                    (self.index_pulses, self.index_at) = (self.index_pulses + 1, time);
                }
                None => {
                    self.separator.pass_silence();
                    self.owed = (FREE_CELLS, false);
                }
            }
        }
        self.owed.0 -= 1;
        self.cells = self.cells << 1 | u64::from(self.owed == (0, true));
        Ok(())
    }

    async fn next_byte(&mut self) -> Result<u8, Fault> {
        for _ in 0..16 {
            self.next_cell().await?;
        }
        Ok((0..8).fold(0, |byte, place| byte | ((self.cells >> (2 * place) & 1) as u8) << place))
    }

    fn has_marks(&self) -> bool {
        self.cells << 16 == MARKS << 16
    }

    /// None if its CRC is wrong.
    async fn field(&mut self, mark: u8, length: usize) -> Result<Option<Vec<u8>>, Fault> {
        let mut bytes = vec![0xA1, 0xA1, 0xA1, mark];
        for _ in 0..length + 2 {
            bytes.push(self.next_byte().await?);
        }
        Ok((crc_of(&bytes) == 0).then(|| bytes[4..4 + length].into()))
    }

    /// Gives up at the second index pulse.
    async fn search(
        &mut self,
        side: bool,
        is_wanted: impl Fn([u8; 4]) -> bool,
    ) -> Result<[u8; 4], Fault> {
        self.choose_side(side);
        self.separator = Separator::new(self.cell(), self.cable.now());
        (self.owed, self.cells, self.index_pulses) = ((0, false), 0, 0);
        let mut fault = Fault::MissingAddressMark;
        while self.index_pulses < 2 {
            self.next_cell().await?;
            if self.has_marks()
                && self.cable.now() > self.index_at + BLIND_TIME
                && self.next_byte().await? == 0xFE
            {
                let id = self.field(0xFE, 4).await?.ok_or(Fault::DataError)?;
                let id = [id[0], id[1], id[2], id[3]];
                if is_wanted(id) {
                    return Ok(id);
                }
                fault = Fault::NoData;
            }
        }
        Err(fault)
    }

    async fn find_data_mark(&mut self) -> Result<u8, Fault> {
        for cells in 1..=(DATA_WINDOW.end() + 2) * 16 {
            self.next_cell().await?;
            if self.has_marks() && cells >= (DATA_WINDOW.start() + 2) * 16 {
                let mark = self.next_byte().await?;
                return matches!(mark, 0xFB | 0xF8)
                    .then_some(mark)
                    .ok_or(Fault::MissingAddressMark);
            }
        }
        Err(Fault::MissingAddressMark)
    }
}
