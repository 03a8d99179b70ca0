//! The `hinet` personality's main loop: a station for the PC, and a role for the USB host.

mod line;
mod requests;

use crate::register::{Read, Write};
use crate::{flash, isa};
use line::{Channel, Line};
use requests::Requests;
use retrolan_placement::placed;
use retrolan_platform::registers::*;
use retrolan_platform::settings::Network;
use retrolan_protocols::hinet::master::memory::{CARD, COMMAND, SCRATCH};
use retrolan_protocols::hinet::node::Node;
use retrolan_protocols::hinet::settings::{Patience, Settings};
use retrolan_protocols::hinet::station::{Outcome, Station, card};

const TRAILING_FLAGS: u32 = 3;

#[inline(never)]
fn set_up() -> (Settings, Patience) {
    let (settings, patience) = flash::with_settings(Network::Hinet, |stored| {
        (Settings::parse(stored), Patience::parse(stored))
    });
    HINET_INVERT.write(
        hinet_invert::DATA.put(settings.inverts_data.into())
            | hinet_invert::CLOCK.put(settings.inverts_clock.into()),
    );
    HINET_TURNAROUND_US.write(settings.turnaround_us.into());
    SDLC_TRAILING_FLAGS.write(TRAILING_FLAGS);
    SDLC_ACCEPT_ALL.write(1);
    CARD_PORT_MAP.write(PortMap::OldIbm as u32);
    if settings.port_base != 0 {
        isa::attach(settings.port_base, None, false);
    }
    (settings, patience)
}

#[inline(always)]
pub fn run() -> ! {
    let (settings, patience) = set_up();
    let mut card = (settings.port_base != 0).then(|| Station::new(SCRATCH));
    serve(&mut Line::default(), &mut Requests::new(settings, patience), card.as_mut())
}

#[placed(ram)]
fn serve(line: &mut Line, requests: &mut Requests, mut card: Option<&mut Station>) -> ! {
    loop {
        if !requests.is_sniffing() {
            line.poll();
        }
        if let Some(station) = &mut card {
            let (node, strobed) = (&mut line.channels[0], CARD_TAKE_CAR.read());
            if strobed != EMPTY || !CARD_RUNNING.is_set() {
                on_pc_strobe(station, node, strobed);
            }
            if station.is_active()
                && let Some(outcome) = station.advance(node)
            {
                tell_pc(station, node, outcome);
            }
        }
        requests.poll(line);
    }
}

#[inline(never)]
fn tell_pc(station: &Station, node: &mut Channel, outcome: Outcome) {
    let end = station.next_record.saturating_sub(CARD);
    node.store(CARD + card::RECORDS_END, end as u8);
    node.store(CARD + card::RECORDS_END + 1, (end >> 8) as u8);
    node.store(CARD, outcome.into());
}

/// The PC has been reset, or has started a list with a 1 or stopped one with a 0.
#[inline(never)]
fn on_pc_strobe(station: &mut Station, node: &mut Channel, strobed: u32) {
    if !CARD_RUNNING.is_set() {
        *station = Station::new(SCRATCH);
        node.listen(0, 0, 0);
        CARD_START.write(0);
    } else if strobed == 0 {
        station.cancel();
        node.listen(0, 0, 0);
        tell_pc(station, node, Outcome::STOPPED);
    } else if station.begin(node, CARD + card::LIST, 0, COMMAND).is_none() {
        node.store(CARD, Outcome::MALFORMED.into());
    }
}
