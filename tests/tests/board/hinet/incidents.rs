//! What a master tells its owner, and its guard against another.

use retrolan::hinet::calls::List;
use retrolan::hinet::server::Server;
use retrolan::hinet::simulated;
use retrolan::link::Link;
use retrolan_protocols::hinet::link::Trouble;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::*;
use retrolan_tests::reference;
use std::sync::mpsc::channel;

fn one_board() -> Network {
    simulated::boards(&[Default::default()], Default::default()).unwrap()
}

fn play(network: &mut Network, frame: &[u8], after: Time, is_damaged: bool) {
    let mut bits = reference::frame(3, frame, 3);
    if is_damaged {
        // A bit of the user number, just after the three flags.
        bits.replace_range(24..25, if &bits[24..25] == "0" { "1" } else { "0" });
    }
    let [data, clock] = reference::clocked(&bits, network.now() + after, BIT_TIME);
    network.cable.play(&data);
    network.other_pairs[0].play(&clock);
}

#[test]
fn each_error_denial_and_logout_reaches_the_host_with_its_user_and_command() {
    let (mut network, disk, (sender, incidents)) = (one_board(), Disk::default(), channel());
    let (storage, options) = (disk.storage(), disk.options());
    let serving = network.boards[0].attach_laptop(move |port| {
        let mut server = Server::start(Link::open(port)?, storage, options)?;
        loop {
            server.step()?;
            server.take_incident().into_iter().for_each(|each| sender.send(each).unwrap());
        }
    });
    let mut net = Hinet { network, disk, serving };
    net.log_in(0, "ANNE", "");
    let write = |partition| List::command(&[0x12, 0, 1, partition, 0, 0, 1, 0]).receive(1);
    for (list, told) in [
        (write(1).send(0, &[1; 128]).receive(1), None),
        (write(1), Some((Trouble::LATE, 0x12))),
        (write(1).send(0, &[1; 129]), Some((Trouble::OVR, 0x12))),
        (write(1).send(0, &[1; 127]), Some((Trouble::SYNC, 0x12))),
        (write(0), Some((Trouble::DENIED, 0x12))),
        (List::command(&[0x77]), Some((Trouble::SYNC, 0x77))),
        (List::command(&[0x11, 0, 2, 1, 0, 0, 1, 0]), Some((Trouble::SYNC, 0x11))),
        (List::command(&[0x1E, 0]), Some((Trouble::OVR, 0x1E))),
        (List::command(&[0x1F, 1]), Some((Trouble::LOGGED_OUT, 0x1F))),
    ] {
        net.watch(0, &list);
        net.network.wait(Time::ms(4)).unwrap();
        let heard = incidents.try_iter().map(|each| (each.user, each.trouble, each.command[0]));
        let expected = told.map(|(trouble, command)| (1, trouble, command));
        assert_eq!(Vec::from_iter(heard), Vec::from_iter(expected));
    }
}

#[test]
fn any_frame_stops_a_second_master_before_it_has_sent_one() {
    for (frame, is_damaged) in [(b"\x01P", false), (b"\xFCP", true)] {
        let (mut network, disk) = (one_board(), Disk::default());
        let (storage, options) = (disk.storage(), disk.options());
        let laptop = network.boards[0].attach_laptop(|port| {
            Server::start_if_alone(Link::open(port)?, storage, options).map(drop)
        });
        play(&mut network, frame, Time::ms(70), is_damaged);
        network.wait_until(Time::ms(500), |_| laptop.is_done()).unwrap();
        let refusal = laptop.take_result().unwrap().unwrap_err();
        assert!(refusal.to_string().contains("has a master already"), "{refusal}");
        assert_eq!(frames_on(&network).len(), 1);
    }
}
