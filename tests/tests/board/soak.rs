//! A short slice of the fault campaign, and planted faults that its judges must catch.

use anyhow::Result;
use retrolan::simulation::Conditions;
use retrolan_protocols::omninet::Socket;
use retrolan_sim::isa::XT_HZ;
use retrolan_sim::network::Network;
use retrolan_sim::time::Time;
use retrolan_tests::omninet::{BIT, Omninet, from};
use retrolan_tests::soak::director::Director;
use retrolan_tests::soak::ledger::{Message, Messages, Sectors};
use retrolan_tests::soak::repeats::{Content, Frame, explain};
use retrolan_tests::soak::storm::{History, Pace};
use retrolan_tests::soak::tally::Tally;
use retrolan_tests::soak::{Clock, Program, SCENARIOS, Workload};
use retrolan_tests::{noise, reference};
use std::rc::Rc;

fn slice(network: &str, traffic: &str) -> Tally {
    let scenario = SCENARIOS.iter().find(|each| (each.network, each.traffic) == (network, traffic));
    let tally = scenario.unwrap().slice(1).unwrap();
    let counts = [tally.bit_errors, tally.clock_offsets, tally.cuts, tally.resets];
    assert!(!counts.contains(&0) && (tally.kills > 0) == (traffic != "messages"), "{tally:?}");
    assert!(tally.bytes_acknowledged > 0 && tally.bytes_checked > 0, "{tally:?}");
    println!("{tally:?}");
    tally
}

#[test]
fn omninet_outlasts_every_fault() {
    slice("omninet", "disk");
}

#[test]
fn the_cluster_outlasts_every_fault() {
    slice("cluster", "disk");
    slice("cluster", "messages");
}

#[test]
fn hinet_outlasts_every_fault() {
    slice("hinet", "disk");
}

#[test]
fn edulan_outlasts_every_fault() {
    slice("edulan", "disk");
}

#[test]
fn exos_outlasts_every_fault() {
    slice("exos", "saves");
    slice("exos", "loads");
}

#[test]
fn the_same_seed_gives_the_same_run() {
    assert_eq!(slice("omninet", "messages"), slice("omninet", "messages"));
}

/// The word that its error starts with.
fn verdict<T>(outcome: Result<T>) -> String {
    outcome
        .map_or_else(|error| error.to_string().split(':').next().unwrap().into(), |_| "ok".into())
}

#[test]
fn the_disk_ledger_catches_a_loss_a_change_and_a_repeat() {
    // Sector 0 held aa, and was given bb and cc. Of dd, nothing was heard.
    let ledger = |has_seen_it_stored: bool| {
        let mut ledger = Sectors::new(b"aazz", 2);
        for data in [b"bb", b"cc"] {
            ledger.begin_write(0, data);
            ledger.acknowledge(0);
        }
        if has_seen_it_stored {
            ledger.check_image(b"cczz").unwrap();
        }
        ledger.begin_write(0, b"dd");
        ledger
    };
    for (has_seen_it_stored, image, expected) in [
        (false, "cczz", "ok"),
        (true, "ddzz", "ok"),
        (false, "bbzz", "lost"),
        (true, "bbzz", "repeated"),
        (true, "cdzz", "changed"),
        (true, "ccdd", "changed"),
        (true, "cc", "changed"),
    ] {
        let outcome = ledger(has_seen_it_stored).check_image(image.as_bytes());
        assert_eq!(verdict(outcome), expected, "{image}");
    }
    for (read, expected) in [("cc", "ok"), ("bb", "lost"), ("zz", "changed"), ("cx", "changed")] {
        assert_eq!(verdict(ledger(true).check_read(0, read.as_bytes())), expected, "{read}");
    }
    for (has_seen_it_stored, expected) in [(false, "ok"), (true, "repeated")] {
        let mut ledger = ledger(has_seen_it_stored);
        assert!(ledger.excuse(0, b"bbzz") && !ledger.excuse(1, b"bbzz"));
        assert_eq!(verdict(ledger.check_image(b"bbzz")), expected);
    }
}

#[test]
fn the_message_ledger_catches_a_loss_a_change_and_a_repeat() {
    // The first of two messages is sent from 10 to 11 ms.
    let audit = |copies: usize, is_acknowledged: bool, wipe_ms: Option<[u64; 2]>| {
        let mut ledger = Messages::new(1, 8..=8);
        for (ms, copies, is_acknowledged) in [(10, copies, is_acknowledged), (20, 1, true)] {
            let data = ledger.begin(Time::ms(ms));
            (0..copies).for_each(|_| ledger.arrive(&data, Time::ms(ms)).unwrap());
            if is_acknowledged {
                ledger.acknowledge(Time::ms(ms + 1));
            }
            let changed = [&data[..7], &[!data[7]]].concat();
            assert_eq!(verdict(ledger.arrive(&changed, Time::ms(ms))), "changed");
        }
        if let Some([empty_at, reset_at]) = wipe_ms {
            ledger.note_empty(Time::ms(empty_at));
            ledger.note_wipe(Time::ms(reset_at));
        }
        let mut tally = Tally::default();
        let outcome = ledger.audit(&mut tally, |_| anyhow::bail!("no cause"));
        (verdict(outcome), tally.limits_met.len())
    };
    for (copies, is_acknowledged, wipe_ms, expected) in [
        (1, true, None, ("ok", 0)),
        (0, false, None, ("ok", 0)),
        (0, true, None, ("lost", 0)),
        (2, true, None, ("repeated", 0)),
        (2, false, None, ("repeated", 0)),
        (0, true, Some([9, 12]), ("ok", 1)),
        (0, true, Some([5, 9]), ("lost", 0)),
        (0, true, Some([12, 15]), ("lost", 0)),
    ] {
        assert_eq!(audit(copies, is_acknowledged, wipe_ms), (expected.0.into(), expected.1));
    }
}

#[test]
fn a_repeat_passes_only_with_every_part_of_its_documented_cause() {
    let frame = |ms: u64, content, is_spoiled| Frame {
        start: Time::ms(ms),
        end: Time::ms(ms + 1),
        content,
        is_spoiled,
    };
    let is_explained = |ack_is_spoiled, forgot_at_ms, fresh_start_ms, arrivals| {
        let (data, arrivals) = (vec![7], vec![Time::ZERO; arrivals]);
        let sender = [10, 20].map(|ms| frame(ms, Content::Data(data.clone()), false));
        let receiver = [
            frame(11, Content::Acknowledgement, ack_is_spoiled),
            frame(fresh_start_ms, Content::FreshStart, false),
        ];
        let message = Message { data, begun_at: Time::ZERO, acknowledged_at: None, arrivals };
        explain(&message, [&sender, &receiver], &[(Time::ms(forgot_at_ms), "it was reset")]).is_ok()
    };
    assert!(is_explained(true, 13, 15, 2));
    assert!(!is_explained(false, 13, 15, 2), "the acknowledgement got through");
    assert!(!is_explained(true, 5, 15, 2), "the reset came before the message");
    assert!(!is_explained(true, 13, 25, 2), "the count started again too late");
    assert!(!is_explained(true, 13, 15, 3), "one cause is for one repeat");
}

/// Its traffic stops after 20 ms.
struct Doomed(Clock);

impl Workload for Doomed {
    fn pace(&self) -> Pace {
        let (exchange, longest_fault, recovery) = (Time::ms(1), Time::ms(20), Time::ms(5));
        Pace { exchange, longest_fault, bit_error_rates: 0.1..0.2, recovery }
    }

    fn program(self: Rc<Self>, _: &Network, _: usize) -> Option<Program> {
        None
    }

    fn is_acknowledgement_due(&self, _: &Network) -> bool {
        true
    }

    fn progress(&self) -> Time {
        self.0.now().min(Time::ms(20))
    }

    fn audit(&self, _: &Network, _: &History, _: &mut Tally) -> Result<()> {
        Ok(())
    }
}

#[test]
fn traffic_that_stops_is_a_hang() {
    let network = retrolan::exos::boards(1, Conditions::default()).unwrap();
    let clock = Clock::default();
    let mut director =
        Director::start((network, Rc::new(Doomed(clock.clone()))), clock, 1).unwrap();
    let error = director.deal_at_once().unwrap_err();
    assert!(error.root_cause().to_string().starts_with("hang"), "{error:#}");
}

#[test]
fn the_cable_counts_the_bits_that_it_inverted_and_carries_nothing_across_a_cut() {
    let mut net = Omninet::with_nodes([1, 2], XT_HZ);
    let tap = net.board(1).tap();
    net.network.forget();
    net.network.cable.keep_driven_by(tap);
    net.network.cable.set_bit_error_rate(0.01);
    assert_eq!(net.node(1).send(0xFF, Socket::B0, &noise(1, 200)), 0);
    net.network.cable.set_bit_error_rate(0.0);
    let cable = &net.network.cable;
    let [burst] = &reference::bursts(cable.driven_by(tap), BIT)[..] else {
        panic!("not one frame")
    };
    let differs = |&bit: &u64| {
        let middle = burst.start + BIT * bit + BIT / 2;
        let [driven, heard] = [cable.driven_by(tap), cable.waveform()]
            .map(|changes| changes[changes.partition_point(|change| change.0 <= middle) - 1].1);
        driven != heard
    };
    let inverted = (0..burst.bits.len() as u64).filter(differs).count();
    assert!(inverted > 5);
    assert_eq!(cable.transmissions()[0].bit_errors as usize, inverted);

    net.node(2).setup_receive(Socket::B0, 8);
    net.network.cut_off(Some(1));
    assert_eq!(net.node(1).send(2, Socket::B0, b"cut"), 0x80);
    assert_eq!(net.node(2).echo(1), 0x80);
    net.network.cut_off(None);
    assert_eq!(net.node(1).send(2, Socket::B0, b"mended"), 0);
    assert_eq!(net.node(2).received(Socket::B0), from(1, b"mended"));
}
