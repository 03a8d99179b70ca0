//! Omninet boards, each driven only through its ISA pins. A step that fails panics.

use crate::reference::{self, Burst};
use retrolan::link::Link;
use retrolan_protocols::omninet::command::{CONTROL_OFFSET, Command, Transfer};
use retrolan_protocols::omninet::settings::Settings;
use retrolan_protocols::omninet::{Socket, code};
use retrolan_sim::board::{Board, BoardSetup};
use retrolan_sim::isa::XT_HZ;
use retrolan_sim::laptop::Laptop;
use retrolan_sim::network::Network;
use retrolan_sim::omninet::Driver;
use retrolan_sim::time::Time;

pub const BUS_SPEEDS: [f64; 3] = [XT_HZ, 8e6, 10e6];
pub const BIT: Time = Time::us(1);
/// No step of a test takes this long, unless something hangs.
pub const PATIENCE: Time = Time::ms(400);

/// The result record of every command but Setup Receive.
pub const RECORD: u32 = 0x000;
pub const SEND_DATA: u32 = 0x410;

/// A socket's result record and data. Only B0 has room for the longest data.
pub fn place_of(socket: Socket) -> (u32, u32) {
    match socket {
        Socket::S80 => (0x110, 0x200),
        Socket::S90 => (0x130, 0x280),
        Socket::A0 => (0x150, 0x300),
        Socket::B0 => (0x170, 0x800),
    }
}

pub fn send_command(
    destination: u8,
    socket: u8,
    control_bytes: usize,
    data_bytes: usize,
) -> Command {
    let (data_bytes, control_bytes) = (data_bytes as u16, control_bytes as u8);
    Command::Send {
        transfer: Transfer { socket, data_address: SEND_DATA, data_bytes, control_bytes },
        destination,
    }
}

pub fn setup_command(socket: Socket, control_bytes: u8, data_bytes: u16) -> Command {
    Command::SetupReceive(Transfer {
        socket: socket as u8,
        data_address: place_of(socket).1,
        data_bytes,
        control_bytes,
    })
}

pub fn node_settings(node: u8) -> Settings {
    Settings { node, ..Settings::default() }
}

/// Runs a test on a new network of these nodes at each bus speed.
pub fn at_each_bus_speed<const N: usize>(nodes: [u8; N], test: impl Fn(&mut Omninet)) {
    for bus_hz in BUS_SPEEDS {
        println!("with the bus at {bus_hz} Hz");
        test(&mut Omninet::with_nodes(nodes, bus_hz));
    }
}

pub struct Omninet {
    pub network: Network,
    nodes: Vec<u8>,
    heard_until: Time,
}

impl Omninet {
    /// Switched on, but not yet started.
    pub fn cold(boards: impl IntoIterator<Item = (u8, BoardSetup)>) -> Self {
        let mut net = Self {
            network: Network::new(retrolan::omninet::cable(1)),
            nodes: Vec::new(),
            heard_until: Time::ZERO,
        };
        for (node, setup) in boards {
            net.network.add(setup).unwrap();
            net.nodes.push(node);
        }
        net
    }

    /// Started, and with their Syncs already heard.
    pub fn with_boards(boards: impl IntoIterator<Item = (u8, BoardSetup)>) -> Self {
        let mut net = Self::cold(boards);
        for index in 0..net.nodes.len() {
            let driver = Driver::new(net.network.boards[index].pc());
            let node = net.run(async {
                driver.wait_for_ready().await;
                driver.execute(Command::WhoAmI, RECORD).await
            });
            assert_eq!(node, net.nodes[index]);
        }
        net.heard();
        net
    }

    pub fn with_nodes<const N: usize>(nodes: [u8; N], bus_hz: f64) -> Self {
        Self::with_boards(nodes.map(|node| {
            let setup = retrolan::omninet::board(&node_settings(node));
            let (position, clock_offset_ppm) =
                (Time::ns(15) * node.into(), f64::from(node % 8) * 13.0);
            (node, BoardSetup { isa_clock_hz: bus_hz, position, clock_offset_ppm, ..setup })
        }))
    }

    pub fn board(&mut self, node: u8) -> &mut Board {
        &mut self.network.boards[self.nodes.iter().position(|&known| known == node).unwrap()]
    }

    pub fn driver(&mut self, node: u8) -> Driver {
        Driver::new(self.board(node).pc())
    }

    pub fn node(&mut self, node: u8) -> Node<'_> {
        Node { driver: self.driver(node), net: self }
    }

    pub fn run<T>(&mut self, program: impl Future<Output = T>) -> T {
        self.network.run(PATIENCE, program).unwrap()
    }

    pub fn wait(&mut self, span: Time) {
        self.network.wait(span).unwrap();
    }

    /// Starts host code on a board's USB port.
    pub fn laptop<T: Send + 'static>(
        &mut self,
        node: u8,
        host: impl FnOnce(Link) -> T + Send + 'static,
    ) -> Laptop<T> {
        self.board(node).attach_laptop(|port| host(Link::open(port).unwrap()))
    }

    pub fn finish<T>(&mut self, laptop: &Laptop<T>) -> T {
        self.network.wait_until(PATIENCE * 10, |_| laptop.is_done()).unwrap();
        laptop.take_result().unwrap()
    }

    pub fn on_laptop<T: Send + 'static>(
        &mut self,
        node: u8,
        host: impl FnOnce(Link) -> T + Send + 'static,
    ) -> T {
        let laptop = self.laptop(node, host);
        self.finish(&laptop)
    }

    pub fn lose_next_from(&mut self, node: u8, count: u32) {
        let tap = self.board(node).tap();
        self.network.cable.lose_next(tap, count);
    }

    /// Starts to play bits as a foreign station, and says when they will end.
    pub fn start_playing(&mut self, bits: &str) -> Time {
        let start = self.network.now() + BIT;
        self.network.cable.play(&reference::nrzi(bits, start, BIT));
        start + BIT * bits.len() as u64
    }

    /// Plays bits, and returns the packets that answer them.
    pub fn play(&mut self, bits: &str) -> Vec<Vec<u8>> {
        self.heard();
        self.heard_until = self.start_playing(bits);
        self.wait(self.heard_until - self.network.now());
        self.packets()
    }

    /// Sends a packet as a foreign station, and returns the packets that answer it.
    pub fn inject(&mut self, payload: &[u8]) -> Vec<Vec<u8>> {
        self.play(&reference::frame(2, payload, 12))
    }

    /// Waits for a quiet cable, and returns what has been on it since the last call.
    pub fn heard(&mut self) -> Vec<Burst> {
        let is_quiet = |network: &Network| {
            network.cable.waveform().last().is_some_and(|&(time, drive)| {
                drive.is_none() && network.now() > time + Time::us(40)
            })
        };
        self.network.wait_until(PATIENCE, is_quiet).unwrap();
        let mut bursts = reference::bursts(self.network.cable.waveform(), BIT);
        bursts.retain(|burst| burst.start >= self.heard_until);
        self.heard_until = self.network.now();
        bursts
    }

    pub fn packets(&mut self) -> Vec<Vec<u8>> {
        self.heard().iter().map(|burst| burst.payload().expect("a damaged frame")).collect()
    }
}

pub struct Node<'a> {
    net: &'a mut Omninet,
    driver: Driver,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    pub source: u8,
    pub data: Vec<u8>,
}

pub fn from(source: u8, data: &[u8]) -> Option<Delivery> {
    Some(Delivery { source, data: data.into() })
}

impl Node<'_> {
    pub fn read_port(&mut self, port: u16) -> u8 {
        self.net.run(self.driver.pc.read_port(port))
    }

    pub fn write_port(&mut self, port: u16, value: u8) {
        self.net.run(self.driver.pc.write_port(port, value));
    }

    pub fn read(&mut self, address: u32, count: usize) -> Vec<u8> {
        self.net.run(self.driver.read(address, count))
    }

    pub fn write(&mut self, address: u32, bytes: &[u8]) {
        self.net.run(self.driver.write(address, bytes));
    }

    pub fn strobe(&mut self, address: u32) {
        self.net.run(self.driver.strobe(address));
    }

    pub fn issue(&mut self, command: Command) {
        self.net.run(self.driver.issue(command, RECORD));
    }

    /// The return code of the command last issued.
    pub fn result(&mut self) -> u8 {
        self.net.run(self.driver.wait_for_change(RECORD, code::PENDING))
    }

    pub fn execute(&mut self, command: Command) -> u8 {
        self.issue(command);
        self.result()
    }

    pub fn peek(&mut self, address: u16) -> u8 {
        self.execute(Command::Peek { address })
    }

    pub fn poke(&mut self, address: u16, value: u8) {
        assert_eq!(self.execute(Command::Poke { address, value }), 0);
    }

    pub fn echo(&mut self, destination: u8) -> u8 {
        self.execute(Command::Echo { destination })
    }

    pub fn start_sending(&mut self, destination: u8, socket: Socket, control: &[u8], data: &[u8]) {
        self.write(RECORD + CONTROL_OFFSET, control);
        self.write(SEND_DATA, data);
        self.issue(send_command(destination, socket as u8, control.len(), data.len()));
    }

    pub fn send_with_control(
        &mut self,
        destination: u8,
        socket: Socket,
        control: &[u8],
        data: &[u8],
    ) -> u8 {
        self.start_sending(destination, socket, control, data);
        self.result()
    }

    pub fn send(&mut self, destination: u8, socket: Socket, data: &[u8]) -> u8 {
        self.send_with_control(destination, socket, &[], data)
    }

    pub fn setup_receive_with_control(
        &mut self,
        socket: Socket,
        control_bytes: u8,
        data_bytes: u16,
    ) {
        let program = self
            .driver
            .execute(setup_command(socket, control_bytes, data_bytes), place_of(socket).0);
        assert_eq!(self.net.run(program), code::SOCKET_READY);
    }

    pub fn setup_receive(&mut self, socket: Socket, data_bytes: u16) {
        self.setup_receive_with_control(socket, 0, data_bytes);
    }

    pub fn end_receive(&mut self, socket: u8) -> u8 {
        self.execute(Command::EndReceive { socket })
    }

    /// What the socket's result record says has arrived.
    pub fn received(&mut self, socket: Socket) -> Option<Delivery> {
        let (record, data) = place_of(socket);
        match self.read(record, 4)[..] {
            [0x00, source, high, low] => {
                from(source, &self.read(data, u16::from_be_bytes([high, low]).into()))
            }
            [0xFE, ..] => None,
            ref record => panic!("the result record is {record:02X?}"),
        }
    }

    pub fn reset_bus(&mut self, span: Time) {
        self.net.run(self.driver.pc.reset_bus(span));
    }

    pub fn wait_for_ready(&mut self) {
        self.net.run(self.driver.wait_for_ready());
    }
}
