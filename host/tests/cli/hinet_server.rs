//! The options of `serve hinet`, as a station on a second board meets them.

use crate::boards::{Boards, Server};
use crate::{Desk, TEXT};
use chrono::Datelike;
use futures::executor::block_on;
use retrolan::hinet::calls::{List, UsbCalls};
use retrolan::hinet::client::Client;
use retrolan::hinet::rescue::{save_hd_status, save_phase_1};
use retrolan::link::Link;
use retrolan::link::serial::Serial;
use std::os::unix::fs::PermissionsExt;

fn log_in(port: &str) -> Client<UsbCalls> {
    let link = Link::open(Serial::open(Some(port)).unwrap()).unwrap();
    let (calls, name) = (UsbCalls::begin(link).unwrap(), "ANNE".parse().unwrap());
    block_on(Client::log_in(calls, name, Default::default(), 1)).unwrap()
}

fn reply(client: &mut Client<UsbCalls>, command: &[u8]) -> Vec<u8> {
    block_on(client.exchange(&List::command(command).receive(1024))).unwrap().last().unwrap().into()
}

/// Returns the partition's volume.
fn write_first_sector(client: &mut Client<UsbCalls>, partition: &str) -> u8 {
    let assignment = block_on(client.assign(partition.parse().unwrap(), Default::default()));
    let access = assignment.unwrap().unwrap().access;
    assert!(block_on(client.write(access.at(0), &TEXT[..128])).unwrap());
    access.volume
}

fn has_first_sector(volume: &[u8]) -> bool {
    volume[1024 + (256 << 10)..].starts_with(&TEXT[..128])
}

fn make_volume(desk: &Desk, file: &str, partition: &str) {
    desk.succeed(&format!("retrolan hinet mkdisk {file}"));
    desk.succeed(&format!("retrolan hinet partition add {file} {partition} --size 256K"));
}

#[test]
fn a_master_has_two_volumes_a_status_file_a_bcd_clock_and_an_interceptor() {
    let desk = Desk::new();
    make_volume(&desk, "first", "work");
    make_volume(&desk, "second", "games");
    desk.write("status", &TEXT[..136]);
    desk.write("echo", "#!/bin/sh\n[ $2 = 00ff ] && exec yes\nprintf '%s %s' $1 $2\n");
    std::fs::set_permissions(desk.path("echo"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let boards = Boards::of("hinet", &desk, 2);
    let options = "first second --hd-status status --bcd --intercept ./echo";
    let mut master = Server::start(&desk, &boards.on(0, &format!("serve hinet {options}")));
    let client = &mut log_in(&boards.ports[1]);

    assert_eq!(write_first_sector(client, "GAMES"), 1);
    assert!(has_first_sector(&desk.read("second")) && !has_first_sector(&desk.read("first")));

    let year = || format!("{:02}", chrono::Local::now().year() % 100);
    let (before, time, after) = (year(), reply(client, &[0x1E]), year());
    assert!([before, after].contains(&format!("{:02x}", time[6])), "{time:02X?}");

    let status = List::command(&[0x1D]).receive(136).send(0, b"S");
    assert_eq!(block_on(client.exchange(&status)).unwrap().last(), Some(&TEXT[..136]));

    assert_eq!(reply(client, b"\0hi"), b"1 006869");
    block_on(client.exchange(&List::command(b"\0\xFF"))).unwrap();
    master.await_line("the reply: it is over the limit of 1024 bytes");
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_mimic_stores_what_a_station_writes_to_its_master() {
    let desk = Desk::new();
    make_volume(&desk, "disk", "work");
    desk.write("copy", desk.read("disk"));
    let boards = Boards::of("hinet", &desk, 3);
    let mut master = Server::start(&desk, &boards.on(0, "serve hinet disk"));
    let _mimic = Server::start(&desk, &boards.on(1, "serve hinet copy --mimic"));
    master.await_line("The mimic is on-line.");
    master.await_line("copy is the same");
    let client = &mut log_in(&boards.ports[2]);
    write_first_sector(client, "WORK");
    // The master repeats a write to its mimic before it polls again.
    reply(client, &[0x1E]);
    assert!(has_first_sector(&desk.read("copy")) && desk.read("copy") == desk.read("disk"));
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_master_sends_the_boot_phase_1_and_the_status_that_a_dump_left_beside_its_volume() {
    let desk = Desk::new();
    make_volume(&desk, "disk", "work");
    desk.write("disk.boot1", &TEXT[200..200 + 0x380]);
    desk.write("disk.hd-status", &TEXT[..136]);
    let boards = Boards::of("hinet", &desk, 2);
    let _master = Server::start(&desk, &boards.on(0, "serve hinet disk"));
    let client = &mut log_in(&boards.ports[1]);
    assert!(block_on(save_hd_status(client, &desk.path("copy"))).unwrap());
    assert!(block_on(save_phase_1(client, &desk.path("copy"))).unwrap());
    for extension in ["boot1", "hd-status"] {
        assert!(desk.read(&format!("copy.{extension}")) == desk.read(&format!("disk.{extension}")));
    }
}
