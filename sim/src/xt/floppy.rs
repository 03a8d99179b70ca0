//! INT 13h for a drive A that is a board on the controller's cable.

use super::cpu::Cpu;
use crate::floppy::{Bios, BoardCable, status};
use crate::network::Network;
use crate::time::Time;
use anyhow::Result;

const SECTOR_BYTES: usize = 512;
const TABLE_VECTOR: u32 = 0x1E * 4;
const MOTOR_STATUS: u32 = 0x43F;
const MOTOR_RUNS_ON: Time = Time::ms(2000);
/// The most of a spell between two calls for which the network is run.
const LONGEST_PAUSE: Time = Time::ms(20);
const MOTOR_OFF_PAUSE: Time = Time::ms(150);

/// What the BIOS has been told of its drive.
#[derive(Clone, Copy)]
pub struct DriveType {
    pub cylinders: u8,
    pub sectors: u8,
}

pub struct CableDrive {
    bios: Bios<BoardCable>,
    kind: DriveType,
    /// By the PC's clock.
    used_at: Time,
}

impl CableDrive {
    pub fn new(cable: BoardCable, kind: DriveType) -> Self {
        let mut bios = Bios::new(cable);
        if kind.sectors >= 15 {
            let habits = &mut bios.controller.habits;
            (habits.bits_per_second, habits.precompensation) = (500_000, Time::ns(125));
        }
        Self { bios, kind, used_at: Time::ZERO }
    }

    pub fn count_down_motor(
        &mut self,
        cpu: &mut Cpu,
        network: &mut Network,
        now: Time,
    ) -> Result<()> {
        if self.bios.controller.is_selected() && now > self.used_at + MOTOR_RUNS_ON {
            cpu.write(MOTOR_STATUS, &[0]);
            network.run(Time::NEVER, self.bios.controller.select(false))?;
            network.wait(MOTOR_OFF_PAUSE)?;
        }
        Ok(())
    }

    /// How long the call took.
    pub fn serve(&mut self, cpu: &mut Cpu, network: &mut Network, now: Time) -> Result<Time> {
        let mut registers = cpu.registers();
        let [[function, count], [head, drive]] = [registers.ax, registers.dx].map(u16::to_be_bytes);
        let [cylinder, sector] = registers.cx.to_be_bytes();
        let address = u32::from(registers.es) * 16 + u32::from(registers.bx);
        let mut spent = Time::ZERO;
        let outcome = match function {
            0 => {
                self.bios.reset();
                Ok(())
            }
            2..=5 if drive != 0 => Err(status::TIMED_OUT),
            2 | 3 if address as usize % 0x10000 + usize::from(count) * SECTOR_BYTES > 0x10000 => {
                Err(status::DMA_BOUNDARY)
            }
            2..=5 => {
                network.wait((now - self.used_at).min(LONGEST_PAUSE))?;
                let started_at = network.now();
                let place = [cylinder, head, sector];
                let outcome = network
                    .run(Time::NEVER, self.transfer(cpu, function, place, count, address))?;
                spent = network.now() - started_at;
                self.used_at = now + spent;
                cpu.write(MOTOR_STATUS, &[1]);
                outcome
            }
            8 if drive == 0 => {
                let DriveType { cylinders, sectors } = self.kind;
                registers.bx = match (cylinders, sectors) {
                    (_, 16..) => 4,
                    (_, 15) => 2,
                    (44.., _) => 3,
                    _ => 1,
                };
                (registers.cx, registers.dx) =
                    (u16::from_be_bytes([cylinders - 1, sectors]), 0x0101);
                Ok(())
            }
            _ => Err(status::BAD_COMMAND),
        };
        let status = outcome.err().unwrap_or(0);
        (registers.ax, registers.carry) = (u16::from_be_bytes([status, count]), status != 0);
        cpu.set_registers(registers);
        Ok(spent)
    }

    async fn transfer(
        &mut self,
        cpu: &mut Cpu,
        function: u8,
        place: [u8; 3],
        count: u8,
        address: u32,
    ) -> Result<(), u8> {
        let vector = cpu.read(TABLE_VECTOR, 4);
        let word = |at: usize| u32::from(u16::from_le_bytes([vector[at], vector[at + 1]]));
        let table = cpu.read(word(2) * 16 + word(0), 11);
        // The table in ROM reads as zeros here.
        self.bios.sectors_per_track = if table[4] == 0 { self.kind.sectors } else { table[4] };
        let outcome = match function {
            3 => {
                self.bios.write(place, &cpu.read(address, usize::from(count) * SECTOR_BYTES)).await
            }
            5 => {
                let ids = cpu.read(address, 4 * usize::from(self.bios.sectors_per_track));
                self.bios.format(place[0], place[1], ids.as_chunks().0).await
            }
            _ => self.bios.read(place, count.into()).await.map(|data| {
                if function == 2 {
                    cpu.write(address, &data);
                }
            }),
        };
        // As an AT's BIOS does, a high-density drive tries the other rate next.
        if outcome == Err(status::NO_ADDRESS_MARK) && self.kind.sectors >= 15 {
            self.bios.controller.habits.bits_per_second ^= 250_000 ^ 500_000;
        }
        outcome
    }
}
