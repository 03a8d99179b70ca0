//! Whole files, to and from a machine with the ROM's habits.

use futures::future::{join, join_all, join3, select};
use retrolan::exos::folder::Folder;
use retrolan::exos::outbox::{End, Outbox};
use retrolan::exos::server::{Notice, Server};
use retrolan_sim::time::Time;
use retrolan_tests::exos::enterprise::BASIC_READING_TIME;
use retrolan_tests::exos::wire::spells;
use retrolan_tests::exos::{Room, machine, send};
use retrolan_tests::{effort, noise};
use std::pin::pin;
use std::time::Duration;

fn lengths() -> impl Iterator<Item = usize> {
    [1, 256, 257, 255, 1000].into_iter().take(effort(3, 5))
}

#[test]
fn a_machine_that_is_13_ms_late_to_listen_loads_files_of_every_length_and_an_empty_one() {
    let mut room = Room::with_boards([machine(1)]);
    let enterprise = room.enterprise(5);
    enterprise.lateness.set(13e3);
    enterprise.reading_time.set(BASIC_READING_TIME);
    for length in lengths().chain([0]) {
        enterprise.open_channel();
        let file = noise(1, length);
        let sending = room
            .station(0, move |mut station| send(&mut station, 5, &noise(1, length), End::Close));
        assert_eq!(room.run(join(sending, enterprise.load())), (0, file));
    }
}

#[test]
fn a_machine_saves_files_of_every_length_without_a_retry() {
    let mut room = Room::with_boards([machine(1)]);
    let (enterprise, blocks) = (room.enterprise(2), room.collect(&[2]));
    for length in lengths() {
        let file = noise(2, length);
        assert_eq!(room.run(enterprise.save(1, &file)), 0);
        room.wait(Time::ms(5));
        let (data, ends): (Vec<_>, Vec<_>) =
            blocks.try_iter().map(|block| (block.data, block.ends_file)).unzip();
        assert_eq!(data.concat(), file);
        assert_eq!(ends.iter().position(|&ends| ends), Some(length / 256));
    }
}

#[test]
fn a_header_acknowledged_by_a_full_buffer_loses_neither_data_nor_the_end_of_the_file() {
    let mut room = Room::with_boards([machine(1)]);
    let enterprise = room.enterprise(5);
    enterprise.reading_time.set(200e3);
    let sending = room.station(0, |mut station| {
        Ok([
            send(&mut station, 5, b"first", End::Flush)?,
            send(&mut station, 5, b"second", End::Flush)?,
        ])
    });
    let reading =
        async { [enterprise.take_block().await.data, enterprise.take_block().await.data] };
    assert_eq!(room.run(join(sending, reading)), ([0, 1], [b"first".to_vec(), b"second".to_vec()]));
    let [_, refused, repeated] = &spells(&room.network)[..] else { panic!("not three blocks") };
    assert_eq!(refused.bytes, repeated.bytes);
    let rest = repeated.span.start - refused.span.end;
    assert!((250e3..500e3).contains(&rest), "{rest} us");

    // The ROM would end this file with a header of its own, into the full buffer.
    room.wait(Time::ms(200));
    let sending = room.station(0, |mut station| send(&mut station, 5, &[7; 256], End::Close));
    assert_eq!(room.run(join(sending, enterprise.load())), (0, vec![7; 256]));
}

/// Until it has this many notices.
fn serve(
    room: &mut Room,
    folder: &std::path::Path,
    handouts: Vec<Outbox>,
    count: usize,
) -> impl Future<Output = Vec<Notice>> + use<> {
    let folder = Folder::open(folder).unwrap();
    room.station(0, move |station| {
        let (mut server, mut notices) = (Server::new(station, folder, handouts)?, Vec::new());
        while notices.len() < count {
            notices.extend(server.step()?);
        }
        assert_eq!(server.stop()?, []);
        Ok(notices)
    })
}

#[test]
fn the_server_saves_and_hands_out_though_a_machine_is_absent() {
    let (mut room, folder) = (Room::with_boards([machine(1)]), tempfile::tempdir().unwrap());
    let [reader, first, second] = [3, 4, 6].map(|address| room.enterprise(address));
    let handouts = [2, 3].map(|to| Outbox::new(to, *b"lesson", End::Close));
    let serving = serve(&mut room, folder.path(), handouts.into(), 4);
    room.wait(Time::ms(50));
    let saving = join(
        async { first.save(1, b"essay").await + first.save(1, b"sums").await },
        second.save(1, b"poem"),
    );
    let (notices, loaded, retries) = room.run(join3(serving, reader.load(), saving));
    assert_eq!((&loaded[..], retries), (&b"lesson"[..], (0, 0)));
    assert_eq!(notices.last(), Some(&Notice::HandedOut { destination: 3 }));
    for (name, contents) in [("04-001", "essay"), ("04-002", "sums"), ("06-001", "poem")] {
        let path = folder.path().join(format!("machine-{name}.bin"));
        assert_eq!(std::fs::read_to_string(path).unwrap(), contents);
    }
}

#[test]
fn a_broadcast_pauses_for_a_class_to_empty_its_buffers() {
    let (mut room, folder) = (Room::with_boards([machine(1)]), tempfile::tempdir().unwrap());
    let (class, file) = ([2, 3, 32].map(|address| room.enterprise(address)), noise(3, 260));
    class[1].reading_time.set(50e3);
    class[2].lateness.set(13e3);
    let mut handout = Outbox::new(0, &file[..], End::Close);
    handout.pause = Duration::from_millis(60);
    let serving = serve(&mut room, folder.path(), vec![handout], 1);
    let (notices, copies) = room.run(join(serving, join_all(class.iter().map(|each| each.load()))));
    assert_eq!((notices, copies), (vec![Notice::HandedOut { destination: 0 }], vec![file; 3]));
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_machine_that_saves_first_still_loads_the_file_from_its_start() {
    let (mut room, folder) = (Room::with_boards([machine(1)]), tempfile::tempdir().unwrap());
    let (pupil, file) = (room.enterprise(2), noise(4, 296));
    let serving = serve(&mut room, folder.path(), vec![Outbox::new(2, &file[..], End::Close)], 2);
    let lesson = async {
        // Opening the channel to save takes a block, and closing it drops the block.
        pupil.take_block().await;
        pupil.save(1, b"essay").await;
        pupil.sleep(900e3).await;
        pupil.load().await
    };
    let (notices, loaded) = room.run(join(serving, lesson));
    assert_eq!((loaded, &notices[1]), (file, &Notice::HandedOut { destination: 2 }));
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_load_that_is_stopped_starts_afresh_and_the_file_can_be_loaded_again() {
    let (mut room, folder) = (Room::with_boards([machine(1)]), tempfile::tempdir().unwrap());
    let (pupil, file) = (room.enterprise(2), noise(4, 296));
    let _serving = serve(&mut room, folder.path(), vec![Outbox::new(2, &file[..], End::Close)], 9);
    room.run(pupil.take_block());
    for _ in 0..2 {
        room.wait(Time::ms(3000));
        assert_eq!(room.run(pupil.load()), file);
    }
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_machine_that_stops_reading_holds_up_the_next_for_ten_seconds() {
    let (mut room, folder) = (Room::with_boards([machine(1)]), tempfile::tempdir().unwrap());
    let ([idler, pupil], file) = ([2, 3].map(|address| room.enterprise(address)), noise(4, 260));
    idler.reading_time.set(f64::INFINITY);
    let handouts = [2, 3].map(|to| Outbox::new(to, &file[..], End::Close));
    let _serving = serve(&mut room, folder.path(), handouts.into(), 9);
    let (idling, loading) = (pin!(idler.load()), pin!(pupil.load()));
    let first = room.run_for(Time::ms(14_000), select(idling, loading)).unwrap();
    assert!(first.factor_first().0 == file && pupil.now() > 10e6, "{} us", pupil.now());
}
