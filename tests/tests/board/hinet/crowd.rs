//! Many stations and long silences, with the same protocol code on the event-level cable.

use retrolan::hinet::calls::List;
use retrolan::hinet::client::Client;
use retrolan_protocols::hinet::Access;
use retrolan_protocols::hinet::link::table;
use retrolan_protocols::hinet::station::call;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::events::{EventCalls, EventNet};
use retrolan_tests::hinet::*;
use std::cell::Cell;

fn log_in(net: &mut EventNet, count: usize) -> Vec<Client<EventCalls>> {
    let log_in = |number: usize| {
        Client::log_in(
            net.calls(number),
            format!("PC{number}").parse().unwrap(),
            Default::default(),
            number as u32,
        )
    };
    let programs: Vec<_> = (0..count).map(log_in).collect();
    net.run(60_000, programs).into_iter().map(|client| client.unwrap().unwrap()).collect()
}

fn polls_of(net: &EventNet, user: u8) -> Vec<u64> {
    net.log.iter().filter(|(_, frame)| *frame == [user, b'P']).map(|(us, _)| *us).collect()
}

#[test]
fn sixty_three_stations_log_in_at_once_and_none_is_starved_or_logged_out() {
    let disk = Disk::default();
    let mut net = EventNet::new(disk.storage(), 64);
    let mut clients = log_in(&mut net, 63);
    let mut users: Vec<_> = clients.iter().map(|client| client.user).collect();
    users.sort_unstable();
    assert!(users.into_iter().eq(1..=63) && net.collisions > 5, "{} collisions", net.collisions);
    let late = Client::log_in(net.calls(63), "LATE".parse().unwrap(), Default::default(), 63);
    assert!(
        net.run(5000, [late])
            .remove(0)
            .unwrap()
            .is_err_and(|error| error.to_string().contains("full"))
    );

    // A third read a file through, a third read here and there, and a third write.
    let (done, expected) = (vec![Cell::new(0_u32); 63], contents(1));
    net.log.clear();
    clients.iter_mut().for_each(|client| client.retries = 0);
    let work =
        clients.iter_mut().zip(&done).zip(0..).map(async |((client, done), number): (_, u32)| {
            let done: &Cell<u32> = done;
            loop {
                let kilobyte = done.get() * [1, 7, 0][number as usize % 3] % 256;
                if number % 3 == 2 {
                    let access = Access { partition: 2, ..Access::default() }.at(number);
                    assert!(client.write(access, &[number as u8; 128]).await.unwrap());
                } else {
                    let data = client
                        .read(Access { partition: 1, ..Access::default() }.at(8 * kilobyte))
                        .await;
                    assert!(data.unwrap().unwrap() == expected[1024 * kilobyte as usize..][..1024]);
                }
                done.set(done.get() + 1);
            }
        });
    net.run(30_000, work);
    let counts: Vec<_> = done.iter().map(Cell::get).collect();
    assert!(counts.iter().all(|count| (30..=48).contains(count)), "{counts:?}");
    for user in 1..=63 {
        // A station waits four seconds for a poll.
        let longest_us =
            polls_of(&net, user).windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
        assert!(longest_us < 2_000_000, "user {user} waited {longest_us} us");
        assert_eq!(net.table(table::WHO + 16 * u16::from(user), 1), [0xFF]);
    }
    assert!(clients.iter().all(|client| client.retries == 0));
}

#[test]
fn a_consecutive_reader_is_polled_again_at_once_and_another_reader_is_not() {
    let disk = Disk::default();
    let mut net = EventNet::new(disk.storage(), 2);
    let mut client = log_in(&mut net, 2).remove(0);
    let mut passes_for = |step: u32| {
        net.log.clear();
        net.finish(async {
            for number in 0..32 {
                client
                    .read(Access { partition: 1, ..Access::default() }.at(8 * step * number))
                    .await?;
            }
            Ok(())
        });
        polls_of(&net, 253).len()
    };
    assert!((1..=4).contains(&passes_for(1)));
    assert!(passes_for(2) >= 31);
}

#[test]
fn a_silent_user_is_polled_160_times_then_96_slowly_and_loses_all_it_had() {
    let disk = Disk::default();
    let mut net = EventNet::new(disk.storage(), 1);
    let mut client = log_in(&mut net, 1).remove(0);
    for command in [&lock(0x19, b"MINE")[..], &[0x20, 3, 0, 1, 1, 1], &[0x14, 0]] {
        net.finish(client.exchange(&List::command(command).receive(9)));
    }
    let holdings = |net: &EventNet| {
        [table::WHO + 16, table::LOCKS, table::MODES + 1, table::SPOOL]
            .map(|at| net.table(at, 1)[0])
    };
    let mut answer_as = |net: &mut EventNet, user: u8| {
        net.finish(client.exchange(&List::default().call(&[call::SET_USER, user])));
        net.log.clear();
    };
    answer_as(&mut net, 0);
    net.wait(6000);
    assert!(matches!(holdings(&net), [1..=95, 1, 1, 0]), "{:?}", holdings(&net));
    answer_as(&mut net, 1);
    net.wait(500);
    assert!(holdings(&net)[0] == 0xFF && polls_of(&net, 1).len() > 15);

    answer_as(&mut net, 0);
    net.wait(25_000);
    let passes: Vec<_> =
        polls_of(&net, 1).windows(2).map(|pair| (pair[1] - pair[0] + 8000) / 16_129).collect();
    assert_eq!((passes.len(), &passes[..159], &passes[160..]), (255, &[1; 159][..], &[12; 95][..]));
    assert_eq!(holdings(&net), [0, 0xFF, 0xFF, 0xE5]);
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn a_verilated_master_logs_a_silent_user_out_after_256_polls() {
    let mut net = Hinet::new(1);
    net.log_in(0, "ANNE", "");
    let list = List::command(&lock(0x19, b"MINE")).receive(1).call(&[call::SET_USER, 0]);
    net.watch(0, &list);
    net.network.forget();
    net.network.wait(Time::ms(22_000)).unwrap();
    assert_eq!(frames_on(&net.network).iter().filter(|frame| frame.bytes == b"\x01P").count(), 256);
    assert_eq!(net.log_in(0, "BERT", "").user, 2, "ANNE may only have been cut off");
    assert_eq!(net.reply(0, &lock(0x19, b"MINE")), [0]);
}
