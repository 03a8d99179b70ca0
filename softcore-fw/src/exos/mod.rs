//! The main loop of the Enterprise's node. A character lasts over a millisecond and gateware keeps
//! the shorter times, so nothing here is pinned.

mod hardware;
mod requests;
mod serial;

use crate::flash;
use hardware::Chip;
use requests::Requests;
use retrolan_platform::settings::Network;
use retrolan_protocols::exos::hardware::Heard;
use retrolan_protocols::exos::node::Node;
use retrolan_protocols::exos::settings::Settings;
use retrolan_protocols::random::Random;
use retrolan_protocols::sdlc::Received;

#[inline(always)]
pub fn run() -> ! {
    // As a constant it is copied straight into place, with no second copy on the stack.
    let mut node = const { Node::OFF };
    let settings = flash::with_settings(Network::Exos, Settings::parse);
    let (mut requests, mut random) = (Requests::new(settings), Random::new(settings.machine));
    loop {
        match hardware::take() {
            Some(heard) => hear(heard, &mut node, &mut requests),
            // The sender shares the CRC, so it waits until all that was heard has been followed.
            None => node.sender.poll(node.address.is_some(), &mut random, &mut Chip),
        }
        requests.poll(&mut node);
    }
}

#[inline(never)]
fn hear(heard: Heard, node: &mut Node, requests: &mut Requests) {
    if requests.serial.is_open {
        return requests.serial.hear(heard);
    }
    let received = match (heard, node.hear(heard, &mut Chip)) {
        (Heard::Byte { byte, .. } | Heard::Damaged(byte), _) => Some(Received::Byte(byte)),
        (Heard::StatusRose, ending) => ending.map(Received::End),
    };
    if let (Some(sniffer), Some(received)) = (&mut requests.sniffer, received) {
        sniffer.record(received);
    }
}
