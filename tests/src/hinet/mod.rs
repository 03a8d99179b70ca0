//! Verilated HiNet boards with a master's disk, and what passes on their cable.

pub mod events;
pub mod timing;

use crate::{noise, reference};
use retrolan::hinet::calls::{Calls, IsaCalls, List, Ran};
use retrolan::hinet::client::Client;
use retrolan::hinet::disk::Volume;
use retrolan::hinet::disk::tables::Allocation;
use retrolan::hinet::server::Options;
use retrolan::hinet::server::storage::Storage;
use retrolan::hinet::simulated;
use retrolan::simulation::{Conditions, Serving};
use retrolan_protocols::hinet::settings::Settings;
use retrolan_sim::ftdi::Driver;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use std::path::PathBuf;

pub const BIT_TIME: Time = Time::us(2);
pub const PARTITION_BYTES: usize = 256 << 10;

/// Partitions 1 to 3 are ALPHA, BETA (password SECRET) and PRTSPOOL. Each holds `contents`.
pub struct Disk(pub tempfile::TempDir);

pub fn contents(partition: u8) -> Vec<u8> {
    noise(partition.into(), PARTITION_BYTES)
}

impl Default for Disk {
    fn default() -> Self {
        let disk = Self(tempfile::tempdir().unwrap());
        let mut volume = Volume::create(&disk.path(), 1).unwrap();
        for ((name, password), number) in
            [("ALPHA", ""), ("BETA", "SECRET"), ("PRTSPOOL", "")].iter().zip(1..)
        {
            let (name, password) = (name.parse().unwrap(), password.parse().unwrap());
            let entry = Allocation { size: 1, name, password, control: 0x10 + number };
            volume.add_partition(entry, &contents(number)).unwrap();
        }
        disk
    }
}

impl Disk {
    pub fn path(&self) -> PathBuf {
        self.0.path().join("disk")
    }

    pub fn volume(&self) -> Volume {
        Volume::open(&self.path(), false).unwrap()
    }

    pub fn storage(&self) -> Storage {
        Storage::new(vec![self.volume()]).unwrap()
    }

    pub fn options(&self) -> Options {
        Options { spool_folder: self.0.path().join("spool"), ..simulated::options() }
    }

    /// From partition 0's first byte.
    pub fn bytes(&self) -> Vec<u8> {
        std::fs::read(self.path()).unwrap().split_off(1024)
    }
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub start: Time,
    pub end: Time,
    /// The user number and the data, or nothing if it is damaged.
    pub bytes: Vec<u8>,
    pub flags: [usize; 2],
    pub bits: usize,
}

pub fn frames_on(network: &Network) -> Vec<Frame> {
    let bursts =
        reference::clocked_bursts(network.cable.waveform(), network.other_pairs[0].waveform());
    let frame = |burst: reference::Burst| Frame {
        start: burst.start,
        end: burst.end,
        bytes: burst.payload().unwrap_or_default(),
        flags: [burst.leading_flags(), burst.trailing_flags()],
        bits: burst.bits.len(),
    };
    bursts.into_iter().map(frame).collect()
}

pub fn bytes_of(frames: &[Frame]) -> Vec<Vec<u8>> {
    frames.iter().map(|frame| frame.bytes.clone()).collect()
}

pub fn to(user: u8, data: &[u8]) -> Vec<u8> {
    [&[user], data].concat()
}

pub fn lock(command: u8, string: &[u8]) -> Vec<u8> {
    [&[command, string.len() as u8], string, &vec![b' '; 13 - string.len()]].concat()
}

/// Board 0 is the master, and its card is a station like any other.
pub struct Hinet {
    pub network: Network,
    pub disk: Disk,
    pub serving: Serving,
}

impl Hinet {
    pub fn new(boards: usize) -> Self {
        Self::with(Disk::default(), &vec![Settings::default(); boards])
    }

    pub fn with(disk: Disk, settings: &[Settings]) -> Self {
        Self::under(Driver::LINUX, disk, settings)
    }

    /// With this driver on the master's laptop.
    pub fn under(driver: Driver, disk: Disk, settings: &[Settings]) -> Self {
        let mut network = simulated::boards(settings, Conditions::default()).unwrap();
        network.boards[0].usb_driver = driver;
        let mut storage = disk.storage();
        storage.intercept = Some(Box::new(|user, command| Ok([command, &[user]].concat())));
        let options = Options { hd_status: noise(9, 136).try_into().unwrap(), ..disk.options() };
        let serving = simulated::serve(&mut network.boards[0], storage, options);
        Self { network, disk, serving }
    }

    pub fn calls(&self, board: usize) -> IsaCalls {
        IsaCalls::new(self.network.boards[board].pc())
    }

    pub fn run<T>(&mut self, program: impl Future<Output = anyhow::Result<T>>) -> T {
        let result = self.network.run(Time::ms(2000), program);
        assert!(!self.serving.is_done(), "{:?}", self.serving.take_result());
        let heads = || {
            frames_on(&self.network)
                .iter()
                .take(12)
                .map(|frame| format!("{:02X?}", &frame.bytes[..frame.bytes.len().min(4)]))
                .collect::<String>()
        };
        result.unwrap_or_else(|error| panic!("{error}: {}", heads())).unwrap()
    }

    pub fn log_in(&mut self, board: usize, name: &str, password: &str) -> Client<IsaCalls> {
        let (name, password) = (name.parse().unwrap(), password.parse().unwrap());
        self.run(Client::log_in(self.calls(board), name, password, 0x1122_3340 + board as u32))
    }

    /// The frames from the poll that the list answered, up to the next poll.
    pub fn watch(&mut self, board: usize, list: &List) -> (Ran, Vec<Frame>) {
        self.await_silence();
        self.network.forget();
        let mut calls = self.calls(board);
        let ran = self.run(calls.run(list));
        (ran, self.last_exchange())
    }

    pub fn await_silence(&mut self) {
        let is_quiet =
            |network: &Network| network.other_pairs[0].waveform().last().unwrap().1.is_none();
        self.network.wait_until(Time::ms(30), is_quiet).unwrap();
    }

    /// The first since the cable's record was emptied in which a station has done more than acknowledge.
    pub fn last_exchange(&mut self) -> Vec<Frame> {
        let is_poll = |frame: &Frame| frame.bytes.len() == 2 && frame.bytes[1] == b'P';
        let is_command =
            |pair: &[Frame]| is_poll(&pair[0]) && pair[1].bytes[0] == 0 && pair[1].bytes != b"\0A";
        for _ in 0..120 {
            let frames = frames_on(&self.network);
            if let Some(first) = frames.windows(2).position(is_command)
                && let Some(more) = frames[first + 1..].iter().position(is_poll)
            {
                return frames[first..=first + more].into();
            }
            self.network.wait(Time::us(500)).unwrap();
        }
        panic!("no exchange, or polling has stopped: {:02X?}", bytes_of(&frames_on(&self.network)));
    }

    /// What follows a command, from a station that then keeps quiet.
    pub fn replies(&mut self, board: usize, command: &[u8]) -> Vec<Vec<u8>> {
        let frames = bytes_of(&self.watch(board, &List::command(command)).1);
        assert_eq!(frames[1], to(0, command));
        frames[2..].into()
    }

    /// The data of a command's only reply.
    pub fn reply(&mut self, board: usize, command: &[u8]) -> Vec<u8> {
        let replies = self.replies(board, command);
        assert_eq!(replies.len(), 1, "{command:02X?}: {replies:02X?}");
        replies[0][1..].into()
    }

    /// The master's one-byte replies to a write or a spool.
    pub fn write(&mut self, board: usize, command: [u8; 8], sector: &[u8]) -> String {
        let list =
            List::command(&command).receive(1).check_data(0, b"M").send(0, sector).receive(1);
        let frames = self.watch(board, &list).1;
        frames[1..]
            .iter()
            .filter(|frame| frame.bytes[0] != 0)
            .map(|frame| char::from(frame.bytes[1]))
            .collect()
    }
}
