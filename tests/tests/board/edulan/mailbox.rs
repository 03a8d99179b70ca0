//! Messages on track 40, and logical drives.

use super::cache::impatient;
use super::{offset, patched, sector};
use retrolan_platform::floppy::led;
use retrolan_protocols::edulan::mailbox::{kind, status as answer};
use retrolan_sim::floppy::status;
use retrolan_tests::edulan::{Edulan, disk, message};

#[test]
fn on_an_80_track_disk_a_message_and_data_that_looks_like_one_stay_apart() {
    let (image, other, lookalike) = (disk(1, 720), disk(2, 360), message(kind::SELECT, 1, ""));
    let mut net = Edulan::with_disk(&image);
    net.swap(1, "b", &other, false);
    net.write([40, 0, 1], &lookalike).unwrap();
    assert_eq!(net.read([40, 0, 2], 1).unwrap(), sector(&image, [40, 0, 2]));
    assert_eq!(net.ask(kind::SELECT, 1, "").0, answer::OK);
    assert_eq!(net.read([39, 0, 33], 1).unwrap(), sector(&other, [39, 0, 1]));
    assert!(net.stored("a") == patched(&image, offset([40, 0, 1]), &lookalike));
}

#[test]
fn a_protected_high_density_disk_stays_protected_and_the_spare_mailbox_gets_away_from_it() {
    let mut net = Edulan::with_disk(&disk(1, 360));
    net.swap(1, "b", &disk(2, 1440), true);
    net.write([40, 0, 63], &message(kind::SELECT, 1, "")).unwrap();
    net.wait_ms(20);
    let home = message(kind::SELECT, 0, "");
    assert_eq!(net.write([40, 0, 63], &home), Err(status::WRITE_PROTECTED));
    net.write([84, 0, 63], &home).unwrap();
    assert_eq!(net.read([84, 0, 63], 1).unwrap()[5..8], [0x81, 0x77, answer::OK]);
    assert_eq!(net.read([39, 0, 1], 1).unwrap(), sector(&disk(1, 360), [39, 0, 1]));
}

#[test]
fn a_pc_that_is_wrong_about_the_selection_finds_no_sector_and_a_restart_finds_drive_0() {
    let image = disk(1, 360);
    let mut net = Edulan::with_disk(&image);
    net.swap(24, "b", &disk(2, 360), false);
    assert_eq!(net.ask(kind::SELECT, 24, "").0, answer::OK);
    assert_eq!(net.write([39, 0, 1], &[1; 512]), Err(status::SECTOR_NOT_FOUND));
    net.run(async |pc| pc.controller.select(false).await);
    net.wait_ms(120);
    assert_eq!(net.read([39, 0, 1], 1).unwrap(), sector(&image, [39, 0, 1]));
}

#[test]
fn bad_messages_empty_drives_and_a_missing_server_get_answers() {
    let mut net = Edulan::set_up(&disk(1, 360), impatient());
    assert_eq!(net.ask(kind::SELECT, 3, "").0, answer::NO_DISK);
    assert_eq!(net.ask(kind::SELECT, 25, "").0, answer::MALFORMED);
    assert_eq!(net.ask(99, 0, "").0, answer::MALFORMED);
    net.write([40, 0, 63], &[0x11; 512]).unwrap();
    assert_eq!(net.read([40, 0, 63], 1).unwrap()[7], answer::MALFORMED);
    net.kill_server();
    assert_eq!(net.ask(kind::LOG_IN, 0, "anna\0secret"), (answer::NO_SERVER, vec![0; 504]));
    assert!(net.is_lit(led::NO_SERVER));
}
