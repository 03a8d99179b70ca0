//! The rescue tools and the boot ROM beside a server that answers as a Corvus drive does.

use retrolan::link::Link;
use retrolan::omninet::boot;
use retrolan::omninet::client::Client;
use retrolan::omninet::rescue::{self, Restoring};
use retrolan::omninet::server::Server;
use retrolan::omninet::station::{Event, Message, Offer, Station};
use retrolan::omninet::usb_station::UsbStation;
use retrolan::simulation::Conditions;
use retrolan_sim::board::Board;
use retrolan_sim::time::Time;
use retrolan_tests::constellation::{SERVER_BOARD, Served, drives_in};
use retrolan_tests::{assemble, noise};
use std::time::Duration;

/// The parameters' offsets, from the Mass Storage General Technical Information, after the status.
const PHYSICAL_CAPACITY: usize = 37;
const UNUSED: std::ops::Range<usize> = 109..128;

/// A server's station. `change` gets each reply before it goes, with the parameters as a drive's.
struct Original(UsbStation, fn(&mut Message));

/// The drive takes a second and a half over a block that holds this.
pub const SLOW_BLOCK: [u8; 512] = [0x55; 512];

impl Station for Original {
    fn node(&self) -> u8 {
        self.0.node()
    }

    fn send(&mut self, message: &Message) -> anyhow::Result<u8> {
        let mut message = message.clone();
        if message.data.len() == 128 {
            message.data[UNUSED].fill(0);
        }
        self.1(&mut message);
        let ready_at = self.0.now() + Duration::from_millis(1500);
        while message.data == SLOW_BLOCK && self.0.now() < ready_at {
            self.0.echo(60)?;
        }
        self.0.send(&message)
    }

    fn echo(&mut self, node: u8) -> anyhow::Result<bool> {
        self.0.echo(node)
    }

    fn receive(&mut self, wait: Duration, _: Option<&Offer>) -> anyhow::Result<Option<Event>> {
        self.0.receive(wait, None)
    }

    fn now(&self) -> Duration {
        self.0.now()
    }
}

pub fn serve(board: &mut Board, folder: &tempfile::TempDir, change: fn(&mut Message)) {
    board.attach_laptop(drop);
    let drives = drives_in(folder);
    board.attach_laptop(move |port| -> anyhow::Result<()> {
        let mut server =
            Server::new(Original(UsbStation::join(Link::open(port)?, 0)?, change), drives);
        loop {
            server.step()?;
        }
    });
}

fn with_client(
    drive: &[u8],
    change: fn(&mut Message),
    work: fn(&mut Client<UsbStation>, &std::path::Path),
) -> Served {
    let mut served = Served::new([1], &[drive]);
    serve(served.net.board(SERVER_BOARD), &served.folder, change);
    served.net.wait(Time::ms(20));
    let copy = served.path("copy");
    served.net.on_laptop(1, move |link| {
        work(&mut Client::new(UsbStation::join(link, 63).unwrap(), None, 1).unwrap(), &copy)
    });
    served
}

#[test]
fn a_virtual_drive_is_dumped_and_restored_at_its_own_size_and_a_dry_run_writes_nothing() {
    let drive = noise(1, 3 * 512);
    let within_a_larger = |reply: &mut Message| {
        if reply.data.len() == 128 {
            reply.data[PHYSICAL_CAPACITY] = 200;
        }
    };
    let served = with_client(&drive, within_a_larger, |client, copy| {
        assert!(rescue::dump(client, copy, |_, total| total == 3).unwrap().is_empty());
        assert_eq!(
            std::fs::read(copy.with_extension("parameters")).unwrap()[PHYSICAL_CAPACITY],
            200
        );
        std::fs::write(copy, [&noise(1, 1024)[..], &[0; 512]].concat()).unwrap();
        let dry = Restoring { is_dry_run: true, ..Restoring::default() };
        assert_eq!(rescue::restore_with(client, copy, dry, |_, _| true).unwrap(), [2].into());
        std::fs::write(copy, noise(2, 4 * 512)).unwrap();
        assert!(
            rescue::restore(client, copy, |_, _| true).unwrap_err().to_string().contains("only 3")
        );
    });
    assert!(served.image(1) == drive);
}

#[test]
fn a_drive_that_goes_off_line_stops_a_dump_and_leaves_no_holes() {
    let off_line = |reply: &mut Message| {
        if reply.data.starts_with(&[7; 512]) {
            (reply.control, reply.data) = (vec![0, 1, 0x87], Vec::new());
        }
    };
    with_client(&[[1; 512], [7; 512]].concat(), off_line, |client, copy| {
        assert!(rescue::dump(client, copy, |_, _| true).is_err() && !copy.exists());
        assert!(std::fs::read_to_string(copy.with_extension("map")).unwrap().ends_with("?\n"));
    });
}

#[test]
fn the_rom_works_out_a_floppy_for_itself_when_the_server_does_not_say() {
    let (folder, mut disk) =
        (tempfile::tempdir().unwrap(), assemble(include_str!("../../../pc/test-disk.asm"), &[]));
    disk.resize(719 * 512, 0);
    disk.extend(format!("{:\0<512}", "the end").bytes());
    std::fs::write(folder.path().join("1.img"), disk).unwrap();
    let mut network = boot::boards(false, Conditions::default()).unwrap();
    serve(&mut network.boards[0], &folder, |_| ());
    let mut xt = boot::switch_on(network, None).unwrap().0;
    while !xt.devices.screen.ends_with(b"Floppy: the end") {
        assert!(xt.now() < Time::ms(5000), "{}", String::from_utf8_lossy(&xt.devices.screen));
        xt.run(Time::ms(1)).unwrap();
    }
}
