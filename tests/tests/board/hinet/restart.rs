use retrolan::hinet::server::{Notice, Server};
use retrolan::hinet::simulated;
use retrolan::link::Link;
use retrolan::simulation::Conditions;
use retrolan_protocols::hinet::settings::Settings;
use retrolan_sim::time::Time;
use retrolan_tests::hinet::Disk;
use retrolan_tests::press_button;

#[test]
fn a_board_that_restarts_while_its_tables_are_filled_in_does_not_stop_the_server() {
    let mut network = simulated::boards(&[Settings::default()], Conditions::default()).unwrap();
    network.wait(Time::ms(15)).unwrap();
    let disk = Disk::default();
    let (storage, options) = (disk.storage(), disk.options());
    let laptop = network.boards[0].attach_laptop(|port| {
        let mut server = Server::start(Link::open(port)?, storage, options)?;
        anyhow::Ok((server.step()?, server.step()?))
    });
    // The first long request is the table of write modes.
    network.wait_until(Time::ms(20), |network| network.boards[0].usb.to_board.len() > 200).unwrap();
    press_button(&mut network, 0);
    network.wait_until(Time::ms(300), |_| laptop.is_done()).unwrap();
    assert_eq!(laptop.take_result().unwrap().unwrap(), (vec![Notice::Restarted], vec![]));
    assert!(!network.cable.transmissions().is_empty(), "it does not poll");
}
