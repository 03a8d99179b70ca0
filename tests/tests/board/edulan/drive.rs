//! Reading, writing and formatting, through the floppy cable.

use super::{TRACK, imd, offset, patched, sector};
use retrolan::image::floppy::Floppy;
use retrolan_platform::floppy::led;
use retrolan_protocols::edulan::settings::Settings;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::floppy::{Cable, Command, Fault, Signal, Status, status};
use retrolan_sim::time::Time;
use retrolan_tests::edulan::{Edulan, Shelf, disk, drive};
use retrolan_tests::noise;

fn command(id: [u8; 4]) -> Command {
    Command { side: false, id, last_sector: 255, is_multi_track: false }
}

/// Reads and writes the first sector of the last track.
fn serves_its_last_track(kib: usize, [cylinder, head]: [u8; 2], sectors: usize) -> Edulan {
    let (image, data) = (disk(1, kib), noise(2, 512));
    let (mut net, at) = (Edulan::with_disk(&image), image.len() - sectors * 512);
    assert_eq!(net.read([cylinder, head, 1], 1).unwrap(), image[at..][..512]);
    net.write([cylinder, head, 2], &data).unwrap();
    assert!(net.stored("a") == patched(&image, at + 512, &data));
    net
}

#[test]
fn disks_of_160k_and_720k_are_read_and_written() {
    serves_its_last_track(160, [39, 0], 8);
    serves_its_last_track(720, [79, 1], 9);
}

#[test]
fn a_1200k_disk_turns_at_360_rpm() {
    let mut net = serves_its_last_track(1200, [79, 1], 15);
    let mut index_at = || {
        net.run(async |pc| pc.controller.wait_for_index().await.map(|()| pc.cable().now())).unwrap()
    };
    let first = index_at();
    assert_eq!((index_at() - first).as_ns() / 100_000, 1666);
}

#[test]
fn a_1440k_track_is_written_and_read_whole_while_the_next_ones_load() {
    let (image, data) = (disk(1, 1440), noise(2, 18 * 512));
    let mut net = Edulan::with_disk(&image);
    net.pcs[0].controller.habits.tail_bytes = 42;
    net.write([0, 0, 1], &data).unwrap();
    let expected = patched(&image, 0, &data);
    let started_at = net.network.now();
    assert!(net.read([0, 0, 1], 20).unwrap() == expected[..20 * 512]);
    assert!(net.network.now() - started_at < Time::ms(250));
    assert!(net.stored("a") == expected);
}

#[test]
fn a_protected_disk_refuses_at_the_controller() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    net.swap(0, "b", &disk(2, 360), true);
    net.wait_ms(260);
    assert_eq!(net.write([0, 0, 1], &[1; 512]), Err(status::WRITE_PROTECTED));
    assert_eq!(net.format(39, 0, 1..=9), Err(status::WRITE_PROTECTED));
    assert!(net.stored("b") == disk(2, 360));
}

#[test]
fn an_imd_disk_keeps_its_short_deleted_bad_and_missing_sectors_until_they_are_written() {
    let mut net =
        Edulan::with_disk(&imd(&[([0, 0, 1], &[(7, 1), (3, 3), (200, 5), (0, 0), (9, 1)])]));
    net.run(async |pc| {
        let controller = &mut pc.controller;
        controller.select(true).await;
        for (number, expected) in [
            (7, Ok(vec![7; 256])),
            (3, Err(Fault::ControlMark)),
            (200, Err(Fault::DataError)),
            (0, Err(Fault::MissingAddressMark)),
        ] {
            assert_eq!(controller.read(command([0, 0, number, 1]), 256).await, expected);
        }
        controller.write(command([0, 0, 9, 1]), 0xF8, &[1; 256]).await.unwrap();
        controller.write(command([0, 0, 200, 1]), 0xFB, &[2; 256]).await.unwrap();
    });
    std::fs::write(net.shelf.path("copy"), net.stored("a")).unwrap();
    let stored = Floppy::open(&net.shelf.path("copy"), true).unwrap();
    let [_, _, repaired, _, deleted] = stored.track(0, 0) else { panic!() };
    assert_eq!((repaired.data.clone(), repaired.has_bad_crc), (Some(vec![2; 256]), false));
    assert_eq!((deleted.data.clone(), deleted.is_deleted), (Some(vec![1; 256]), true));
}

#[test]
fn an_imd_disk_takes_whatever_ids_the_host_formats_it_with() {
    let mut net = Edulan::with_disk(&imd(&[([0, 0, 2], &[(1, 1)])]));
    let ids = [[9, 1, 0xC1, 0], [9, 1, 5, 0], [0, 0, 0, 0]];
    net.run(async |pc| {
        pc.format(0, 0, &ids).await.unwrap();
        pc.cable().wait(Time::us(100)).await;
        for id in ids {
            assert_eq!(pc.controller.read_id(false).await, Ok(id));
        }
    });
    let file = net.stored("a");
    let record = [5, 0, 0xC0, 3, 0, 0xC1, 5, 0, 9, 9, 0, 1, 1, 0, 2, 0xF6, 2, 0xF6, 2, 0xF6];
    assert!(file.ends_with(&record), "{file:02X?}");
}

#[test]
fn a_raw_disk_is_formatted_with_an_interleave_and_stored_by_number() {
    let (image, order) = (disk(1, 360), [1, 4, 7, 2, 5, 8, 3, 6, 9]);
    let mut net = Edulan::with_disk(&image);
    net.format(0, 0, order).unwrap();
    assert_eq!(net.read([0, 0, 1], 1).unwrap(), [0xF6; 512]);
    assert_eq!(net.run(async |pc| pc.controller.read_id(false).await), Ok([0, 0, 4, 2]));
    net.write([0, 0, 7], &[7; 512]).unwrap();
    assert!(
        net.stored("a")
            == patched(&patched(&image, 0, &[0xF6; TRACK]), offset([0, 0, 7]), &[7; 512])
    );
}

#[test]
fn a_write_with_a_bad_crc_or_cut_short_changes_nothing_and_shows() {
    for is_cut in [false, true] {
        let image = disk(1, 360);
        let mut net = Edulan::with_disk(&image);
        let mut signal = Signal::default();
        signal.field(0xFB, &[0; 512]);
        signal.fill(0x4E, 1);
        if is_cut {
            signal.cells.truncate(4000);
        } else {
            signal.cells[4000..4003].copy_from_slice(&[false, true, false]);
        }
        net.run(async |pc| {
            pc.controller.select(true).await;
            pc.controller.read_id(false).await.unwrap();
            pc.controller.write_after_id(&signal).await.unwrap();
        });
        net.wait_ms(60);
        assert!(net.status().protect && net.is_lit(led::REFUSED) && net.stored("a") == image);
        assert!(net.server().take_notices().last().unwrap().contains("could not be decoded"));
    }
}

#[test]
fn read_pulses_can_be_precompensated() {
    let image = disk(1, 360);
    let mut net =
        Edulan::set_up(&image, Settings { precompensation_clocks: 6, ..Settings::default() });
    net.pcs[0].cable().start_recording();
    assert_eq!(net.read([0, 0, 1], 1).unwrap(), sector(&image, [0, 0, 1]));
    let [rdata, ..] = net.pcs[0].cable().take_recording();
    let shortest =
        rdata[1..].windows(3).step_by(2).map(|edges| edges[2].0 - edges[0].0).min().unwrap();
    assert_eq!((shortest.as_ns() + 1) / 10, 360);
}

#[test]
fn without_its_psram_the_drive_stays_off_the_cable() {
    let setup = BoardSetup { has_psram: false, ..drive(Settings::default()) };
    let mut net = Edulan::unserved(Shelf::with(&[("a", &disk(1, 360))]), 1, [setup]);
    net.wait_for_led(0, led::NO_CACHE, true);
    net.run(async |pc| pc.controller.select(true).await);
    assert_eq!(net.status(), Status::default());
    assert!(net.network.cable.transmissions().is_empty());
}
