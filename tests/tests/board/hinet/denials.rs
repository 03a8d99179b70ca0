//! What the master refuses. User 1 is on the second board, and user 2 on the master's own card.

use retrolan::hinet::calls::List;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_protocols::hinet::station::call;
use retrolan_tests::hinet::*;
use retrolan_tests::noise;

fn two_users(disk: Disk) -> Hinet {
    let mut net = Hinet::with(disk, &[Settings::default(); 2]);
    net.log_in(1, "ANNE", "");
    net.log_in(0, "BERT", "");
    net
}

#[test]
fn wrong_passwords_and_places_outside_a_partition() {
    let mut net = Hinet::new(2);
    net.log_in(1, "ANNE", "");
    let before = net.disk.bytes();
    for command in [b"\x17BETA    SECRES", b"\x17BETA          ", b"\x17GAMMA   \0\0\0\0\0\0"] {
        assert_eq!(net.reply(1, command)[0], 0xFF);
    }
    for [partition, low, high, sector, volume] in [
        [1, 16, 0, 1, 0],
        [1, 0, 1, 1, 0],
        [1, 0, 0, 0, 0],
        [1, 0, 0, 129, 0],
        [4, 0, 0, 1, 0],
        [1, 0, 0, 1, 1],
    ] {
        assert_eq!(net.reply(1, &[0x11, 0, 1, partition, low, high, sector, volume]), b"O");
        assert_eq!(
            net.write(1, [0x12, 0, 1, partition, low, high, sector, volume], &[1; 128]),
            "MO"
        );
    }
    assert_eq!(net.reply(1, &[0x15, 0, 1, 1, 15, 0, 122, 0]), b"O");
    assert_eq!(net.write(1, [0x12, 0, 1, 64, 0, 0, 1, 0], &[1; 128]), "O");
    assert_eq!(net.write(1, [0x1C, 0, 1, 3, 0, 0, 3, 0], &[1; 128]), "O");
    assert!(net.disk.bytes() == before);
}

#[test]
fn read_only_owned_and_shared_partitions() {
    let disk = Disk::default();
    disk.volume().set_mode(0, 1, 0xFF).unwrap();
    let mut net = two_users(disk);
    let before = net.disk.bytes();
    assert_eq!(net.write(1, [0x12, 0, 1, 0, 5, 0, 1, 0], &[1; 128]), "O");
    assert_eq!(net.reply(1, &[0x20, 1, 0, 0, 1, 1])[0], 0xFD);

    assert_eq!(net.reply(1, &[0x20, 4, 0, 1, 0, 1])[0], 0xFF);
    assert_eq!(net.write(1, [0x12, 0, 1, 1, 0, 0, 1, 0], &[1; 128]), "O", "nobody owns it");
    assert_eq!(net.reply(0, &[0x20, 1, 0, 1, 2, 2]), b"\x02BERT    ");
    assert_eq!(net.reply(0, &[0x20, 1, 0, 1, 2, 2]), b"\xFBBERT    ");
    assert_eq!(net.reply(1, &[0x20, 1, 0, 1, 1, 1]), b"\x02BERT    ");
    assert_eq!(net.reply(1, &[0x20, 2, 0, 1, 1, 1])[0], 2);
    assert_eq!(net.write(1, [0x12, 0, 1, 1, 0, 0, 1, 0], &[1; 128]), "O");
    for illegal in
        [[0x20, 6, 0, 1, 1, 1], [0x20, 1, 4, 1, 1, 1], [0x20, 1, 0, 1, 9, 1], [0x20, 2, 0, 1, 2, 2]]
    {
        assert_eq!(net.reply(1, &illegal)[0], 0xFA, "{illegal:?}");
    }
    assert!(net.disk.bytes() == before);
    assert_eq!(net.write(0, [0x12, 0, 2, 1, 0, 0, 1, 0], &[2; 128]), "MD");
    assert_eq!(net.reply(0, &[0x20, 2, 0, 1, 2, 2])[0], 0xFF);
    for release in [&[0x20, 5, 0, 0, 2, 2][..], &[0x1F, 2]] {
        assert_eq!(net.reply(0, &[0x20, 1, 0, 1, 2, 2])[0], 2);
        net.reply(0, release);
        assert_eq!(net.reply(1, &[0x20, 4, 0, 1, 0, 1])[0], 0xFF);
    }

    assert_eq!(net.reply(1, &[0x20, 3, 0, 2, 0xFC, 1])[0], 0xFC);
    assert_eq!(net.write(1, [0x12, 0, 1, 2, 0, 0, 1, 0], &[3; 128]), "O");
    assert_eq!(net.write(1, [0x12, 0, 1, 2, 0, 0, 2, 0x80], &[4; 128]), "MD");
    let after = net.disk.bytes();
    assert_eq!(after[2 * PARTITION_BYTES..][..256], [&contents(2)[..128], &[4; 128]].concat());
    // Track 1, sector 15h.
    assert_eq!(after[16384 + 0x14 * 128..][..4], [0xFD, 0xFF, 0xFC, 0xFE]);
}

#[test]
fn locks_give_each_of_the_manuals_statuses() {
    let mut net = two_users(Disk::default());
    for (board, command, status) in [
        (1, lock(0x19, b"STOCK 17"), 0),
        (1, lock(0x19, b"STOCK 17"), 0x81),
        (0, lock(0x19, b"STOCK 17"), 1),
        (0, lock(0x1A, b"STOCK 17"), 1),
        (0, lock(0x19, b"STOCK 1"), 0),
        (0, lock(0x1A, b"STOCK 2"), 0x82),
        (0, lock(0x19, b""), 2),
        (0, [&[0x1A, 14][..], &[b'X'; 13]].concat(), 2),
        (1, lock(0x1A, b"STOCK 17"), 0),
        (0, lock(0x19, b"STOCK 17"), 0),
    ] {
        assert_eq!(net.reply(board, &command), [status], "{command:?}");
    }
    assert!(net.replies(0, &[0x1B]).is_empty());
    assert_eq!(net.reply(1, &lock(0x19, b"STOCK 17")), [0]);
    net.reply(1, &[0x1F, 1]);
    assert_eq!(net.reply(0, &lock(0x19, b"STOCK 17")), [0]);
}

#[test]
fn the_65th_lock_is_denied() {
    let mut net = Hinet::new(1);
    net.log_in(0, "ANNE", "");
    for number in 0..64 {
        assert_eq!(net.reply(0, &lock(0x19, format!("RECORD {number:06}").as_bytes())), [0]);
    }
    let frames = net.watch(0, &List::command(&lock(0x19, b"RECORD 000064"))).1;
    assert_eq!(frames[2].bytes, [1, 0x82]);
    let ms = (frames[2].end - frames[0].start).as_seconds() * 1e3;
    assert!(ms < 1.7 + timing::EXCESS_MS, "slower than the original");
    assert_eq!(net.reply(0, &lock(0x19, b"RECORD 000063")), [0x81]);
}

#[test]
fn malformed_requests_change_nothing_and_polling_goes_on() {
    let mut net = Hinet::new(2);
    let mut client = net.log_in(1, "ANNE", "");
    let before = net.disk.bytes();
    let write = [0x12, 0, 1, 1, 0, 0, 1, 0];
    for command in [
        &write[..7],
        &[&write[..], &[0]].concat(),
        &[0x12, 0, 2, 1, 0, 0, 1, 0],
        &[0x12, 1, 1, 1, 0, 0, 1, 0],
        &[0x1F],
        &[0x22],
        &[0x19; 16],
        &[0; 16],
        &[0x10; 1024],
    ] {
        assert_eq!(net.replies(1, command), [[0; 0]; 0], "{command:02X?}");
    }
    for bytes in [1, 127, 129, 1024] {
        let list = List::command(&write).receive(1).send(0, &noise(4, bytes));
        assert_eq!(net.watch(1, &list).1.len(), 4, "{bytes} bytes were acknowledged");
    }
    assert_eq!(net.replies(1, &write), [b"\x01M"]);

    let login = |data: &[u8]| {
        let polled = List::default()
            .call(&[call::NACKPOLL])
            .send(0, b"A")
            .receive_as(253, 1)
            .check(0, &[0x81]);
        polled.send(0, data).receive_as(253, 13)
    };
    for data in [&[0x13; 19][..], &[0x13; 21], &[0x12; 20]] {
        assert_eq!(net.watch(1, &login(data)).0.last(), Some(&b"N"[..]));
    }
    assert!(net.disk.bytes() == before);
    assert_eq!(net.run(client.who()).iter().map(|who| who.user).collect::<Vec<_>>(), [0, 1]);
}
