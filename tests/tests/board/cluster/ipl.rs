//! Remote IPL on the emulated 8088, and the disk that the loader gives it.

use retrolan::cluster::boot::{START_UP, switch_on};
use retrolan::cluster::server::Offer;
use retrolan::cluster::station::Station;
use retrolan::cluster::{boards, card};
use retrolan::link::Link;
use retrolan::simulation::{BIOS, Conditions};
use retrolan_sim::time::Time;
use retrolan_sim::xt::Xt;
use retrolan_tests::cluster::Cluster;
use retrolan_tests::cluster::caller::{Caller, boot_sector, lcb};
use retrolan_tests::{effort, noise};
use std::time::Duration;

const FALL_THROUGH: &[u8] = b"Cluster: no remote IPL; trying the local drives.\r\n";

/// A PC with a bootable drive of its own, and this script for station 9.
fn pc_served_by(script: impl FnOnce(&mut Station) + Send + 'static) -> Xt {
    let mut network = boards([card(1)], Conditions::default()).unwrap();
    network.boards[0].attach_laptop(|port| {
        let station = &mut Station::join(Link::open(port).unwrap(), 9).unwrap();
        script(station);
        while station.receive().is_ok() {}
    });
    network.wait(START_UP).unwrap();
    let mut xt = Xt::new(network, BIOS).unwrap();
    xt.devices.floppy = Some(boot_sector());
    xt
}

/// Answers only the request that it expects.
fn answer(station: &mut Station, request: &[u8], reply: &[u8]) {
    while station.receive().unwrap().is_none_or(|frame| frame.data != request) {}
    assert_eq!(station.send(0x03, 1, reply).unwrap(), 0);
}

fn offer(station: &mut Station) {
    answer(station, &[0x91, 0, 0], &[0x92, 0x34, 0x12, 0]);
}

const ASK_BLOCK: [u8; 4] = [0x93, 0x34, 0x12, 0];

/// Runs the PC until it has booted from its own drive.
fn falls_through(xt: Xt) -> Caller {
    let pc = Caller::once_booted(xt, Time::ms(100_000));
    assert!(pc.0.devices.screen.ends_with(FALL_THROUGH));
    // The bootstrap and timer vectors are the BIOS's again.
    assert!([0x19, 0x1C].iter().all(|vector| pc.0.read_memory(4 * vector + 2, 2) == [0, 0xF0]));
    pc
}

fn seconds(pc: &Caller) -> f64 {
    pc.0.now().as_seconds()
}

#[test]
fn a_program_is_loaded_at_07c0_whether_or_not_its_last_block_is_full() {
    for (extra_bytes, has_second_board) in [(0, false), (701, true)] {
        let program = [boot_sector(), noise(1, extra_bytes)].concat();
        let offer = Offer { program: program.clone(), disk: None };
        let (xt, _serving) = switch_on(offer, has_second_board, Conditions::default()).unwrap();
        let mut pc = Caller::once_booted(xt, Time::ms(2000));
        assert!(pc.0.read_memory(0x7C00, program.len()) == program);
        assert_eq!(pc.0.read_memory(4 * 0x1C + 2, 2), [0, 0xF0]);
        assert_eq!(pc.call(&lcb(0x0E, 0, &[], &[])).status, 0xFF);
    }
}

#[test]
fn the_requests_are_the_manuals_and_keep_alive_adds_thirty_seconds() {
    let mut xt = pc_served_by(|station| {
        offer(station);
        answer(station, &ASK_BLOCK, &[&[0x94, 0x34, 0x12, 0, 0, 0][..], &[0xF4; 512]].concat());
        answer(station, &ASK_BLOCK, &[0x95, 0x34, 0x12]);
    });
    xt.run(Time::ms(21_000)).unwrap();
    assert!(xt.devices.screen.is_empty(), "it gave up after 20 s");
    assert_eq!(xt.read_memory(4 * 0xE1, 4), [9, 0, 0, 0]);
    assert_eq!(xt.devices.cells.values().next(), Some(&(0x18, 0x07)));
    if effort(false, true) {
        assert!((50.0..51.0).contains(&seconds(&falls_through(xt))));
    }
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn with_no_server_nine_broadcasts_four_seconds_apart_end_at_the_local_drive() {
    let mut pc = falls_through(pc_served_by(|_| {}));
    assert!((36.0..37.5).contains(&seconds(&pc)), "{}", seconds(&pc));
    let heard = pc.carriers();
    let requests = heard.iter().filter(|each| each.bytes.len() > 9).map(|each| &each.bytes[9..12]);
    assert!(requests.eq([[0x91, 0, 0]; 9].iter()));
}

#[test]
fn a_bad_status_a_wrong_sector_or_ctrl_break_falls_through_at_once() {
    for block in [[0x94, 0x34, 0x12, 1, 0, 0], [0x94, 0x34, 0x12, 0, 1, 0]] {
        let xt = pc_served_by(move |station| {
            offer(station);
            answer(station, &ASK_BLOCK, &block);
        });
        assert!(seconds(&falls_through(xt)) < 1.0);
    }

    let mut xt = pc_served_by(|station| answer(station, &[0x90, 0, 0], &[0x92, 0, 0, 1]));
    xt.devices.keys.push_back(0x0C);
    assert!(seconds(&falls_through(xt)) < 1.0, "Ctrl-L did not ask for the diagnostics");

    let mut xt = pc_served_by(|_| {});
    xt.run(Time::ms(200)).unwrap();
    xt.write_memory(0x471, &[0x80]);
    assert!(seconds(&falls_through(xt)) < 1.0);
}

/// INT 13h with ES:BX at 20000h. Returns AX, BX, CX, DX and the carry.
fn disk_call(pc: &mut Caller, ax: u16, cx: u16, dx: u16) -> [u16; 5] {
    let [ax, bx, cx, dx, _, flags] = pc.run([0xCD, 0x13], [ax, 0, cx, dx, 0x2000]);
    [ax, bx, cx, dx, flags & 1]
}

fn booted_from(contents: &[u8], is_read_only: bool) -> (Caller, tempfile::NamedTempFile) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    let offer = Offer::disk(file.path(), is_read_only).unwrap();
    let (mut xt, _) = switch_on(offer, false, Conditions::default()).unwrap();
    xt.devices.floppy = Some(vec![0x77; 512]);
    (Caller::once_booted(xt, Time::ms(2000)), file)
}

#[test]
fn a_floppy_image_is_drive_a_and_the_local_drive_becomes_b() {
    let mut image = [boot_sector(), noise(1, 719 * 512)].concat();
    let (mut pc, file) = booted_from(&image, false);
    assert_eq!(pc.0.read_memory(0x410, 5), [0x61, 0, 0, 0x7F, 0x02], "two drives, 639 KiB");
    assert_eq!(disk_call(&mut pc, 0x0800, 0, 0), [0, 1, 39 << 8 | 9, 0x0102, 0]);
    assert_eq!(disk_call(&mut pc, 0x0202, 5 << 8 | 9, 0x0100), [2, 0, 5 << 8 | 9, 0x0100, 0]);
    let read = pc.0.read_memory(0x2_0000, 1024);
    assert!(read == image[107 * 512..][..1024]);
    assert_eq!(
        disk_call(&mut pc, 0x0302, 39 << 8 | 9, 0x0100),
        [0x0401, 0, 39 << 8 | 9, 0x0100, 1]
    );
    image[719 * 512..].copy_from_slice(&read[..512]);
    assert!(std::fs::read(&file).unwrap() == image);

    assert_eq!(disk_call(&mut pc, 0x0100, 0, 0)[0] >> 8, 0x04);
    assert_eq!(disk_call(&mut pc, 0x0401, 2, 0), [1, 0, 2, 0, 0]);
    assert!(pc.0.read_memory(0x2_0000, 1024) == read, "a verify wrote to memory");
    for (ax, cx, status) in [
        (0x0201, 10, 4),
        (0x0201, 0, 4),
        (0x4100, 0, 1),
        (0x0000, 0, 0),
        (0x1600, 0, 0),
        (0x1800, 0, 1),
    ] {
        let [ax, .., carry] = disk_call(&mut pc, ax, cx, 0);
        assert_eq!((ax >> 8, carry), (status, u16::from(status != 0)));
    }
    assert_eq!(disk_call(&mut pc, 0x0201, 1, 1), [1, 0, 1, 1, 0]);
    assert_eq!(pc.0.read_memory(0x2_0000, 512), [0x77; 512]);

    // A floppy's DMA goes straight on past the end of the segment.
    pc.run([0xCD, 0x13], [0x0201, 0xFF00, 2, 0, 0x2070]);
    assert!(pc.0.read_memory(0x3_0600, 512) == image[512..1024]);
}

#[test]
fn each_floppy_has_the_type_of_the_smallest_drive_that_takes_it() {
    for (kib, drive_type) in [(640, 3), (720, 3), (1200, 2), (1440, 4), (2880, 5)] {
        let (mut pc, _file) =
            booted_from(&[boot_sector(), vec![0; kib * 1024 - 512]].concat(), true);
        assert_eq!(disk_call(&mut pc, 0x0800, 0, 0)[1], drive_type, "{kib}K");
    }
}

#[test]
fn a_hard_disk_image_has_its_partitions_geometry_and_outlives_its_server() {
    let mut image = [boot_sector(), vec![0; (300 * 4 * 17 - 1) * 512]].concat();
    image[446..462].copy_from_slice(&[0x80, 1, 1, 0, 1, 3, 17, 99, 17, 0, 0, 0, 0, 0x10, 0, 0]);
    image[17 * 512 + 11..][..17]
        .copy_from_slice(&[0, 2, 8, 1, 0, 2, 0, 2, 0, 0x10, 0xF8, 8, 0, 17, 0, 4, 0]);
    let last = image.len() - 512;
    image[last..].fill(0x5A);
    let (mut pc, file) = booted_from(&image, true);
    let end = (299 - 256) << 8 | 0x40 | 17;
    assert_eq!(disk_call(&mut pc, 0x0800, 0, 0x80), [0, 0, end, 0x0301, 0]);
    assert_eq!(disk_call(&mut pc, 0x1500, 0, 0x80), [0x0300, 0, 0, 300 * 4 * 17, 0]);
    assert_eq!(disk_call(&mut pc, 0x0201, end, 0x0380)[0], 1);
    assert_eq!(pc.0.read_memory(0x2_0000, 512), [0x5A; 512]);
    assert_eq!(disk_call(&mut pc, 0x0301, 2, 0x80), [0x0300, 0, 2, 0x80, 1]);
    assert_eq!(disk_call(&mut pc, 0x0201, 1, 0), [1, 0, 1, 0, 0], "the local floppy");

    pc.network().boards[0].attach_laptop(|port| Link::open(port)?.pause(Duration::from_millis(1)));
    pc.network().wait(Time::ms(70)).unwrap();
    assert_eq!(disk_call(&mut pc, 0x0201, 1, 0x80), [0x8000, 0, 1, 0x80, 1]);
    retrolan::cluster::boot::serve_from(
        &mut pc.network().boards[0],
        Offer::disk(file.path(), true).unwrap(),
    );
    pc.network().wait(Time::ms(20)).unwrap();
    assert_eq!(disk_call(&mut pc, 0x0201, 1, 0x80), [1, 0, 1, 0x80, 0]);
}

#[test]
fn a_warm_start_at_any_moment_of_a_call_boots_again() {
    let image = [boot_sector(), noise(1, 719 * 512)].concat();
    let (mut pc, _file) = booted_from(&image, false);
    let boots_again = |pc: &mut Caller| {
        pc.restart();
        assert_eq!(disk_call(pc, 0x0201, 2, 0)[0], 1);
        assert!(pc.0.read_memory(0x2_0000, 512) == image[512..1024]);
    };
    // The first byte of a request.
    pc.write_port(0x791, 0);
    boots_again(&mut pc);
    for ms in (1..40).step_by(4).take(effort(0, 10)) {
        pc.start([0xCD, 0x13], [0x0202, 0, 3, 0, 0x2000]);
        pc.0.run(Time::ms(ms)).unwrap();
        boots_again(&mut pc);
    }
}
