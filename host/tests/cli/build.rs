//! Timing closure.

use crate::{Desk, complaint};
use retrolan::bitstream::Report;
use retrolan_gateware::personality::Personality;
use retrolan_gateware::pinout::Board;
use retrolan_protocols::omninet::command::Command;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::network::Network;
use retrolan_sim::omninet::Driver;
use retrolan_sim::time::Time;

fn build(personality: Personality, board: Board, seed: u32) -> Vec<u8> {
    let desk = Desk::new();
    desk.succeed(&format!(
        "retrolan build {} --board {} --out o --seed {seed}",
        personality.name(),
        board.name()
    ));
    let report: Report = serde_json::from_slice(&desk.read("o/report.json")).unwrap();
    assert!(
        report.fmax_mhz >= report.clock_mhz && report.logic_cells > 1000 && report.block_rams > 4,
        "{report:?}"
    );
    assert!(
        desk.read("o/top.v") == personality.design().verilog.as_bytes(),
        "not the simulated Verilog"
    );

    desk.succeed("icepack -s o/top.asc packed.bin");
    let flash = desk.read("o/flash.bin");
    assert!(
        flash.starts_with(&desk.read("packed.bin"))
            && flash.len() < retrolan_platform::flash::SETTINGS as usize
    );
    flash
}

fn every_personality_meets_timing(board: Board) {
    let is_long = std::env::var_os("RETROLAN_LONG").is_some();
    // In a short run the boards take the personalities in turn.
    let (skipped, step, seeds) =
        if is_long { (0, 1, 3) } else { (usize::from(board == Board::CuV1), 2, 1) };
    let personalities = Personality::ALL.into_iter().skip(skipped).step_by(step);
    for (personality, seed) in
        personalities.flat_map(|each| (1..=seeds).map(move |seed| (each, seed)))
    {
        let flash = build(personality, board, seed);
        if personality == Personality::Omninet {
            let mut network = Network::new(retrolan::omninet::cable(1));
            let driver =
                Driver::new(network.add(BoardSetup::new(personality, flash)).unwrap().pc());
            let who_am_i = async {
                driver.wait_for_ready().await;
                driver.execute(Command::WhoAmI, 0).await
            };
            assert_eq!(
                network.run(Time::ms(100), who_am_i).unwrap(),
                1,
                "the board does not start from flash.bin"
            );
        }
    }
}

#[test]
fn every_personality_meets_timing_on_cu_v1() {
    every_personality_meets_timing(Board::CuV1);
}

#[test]
fn every_personality_meets_timing_on_cu_v2() {
    every_personality_meets_timing(Board::CuV2);
}

#[test]
fn a_missing_tool_is_named_and_no_stale_image_is_left() {
    let desk = Desk::new();
    desk.write("flash.bin", "from an earlier build");
    let output = desk
        .command("retrolan build omninet --board cu-v1 --out .")
        .env("PATH", "")
        .output()
        .unwrap();
    assert!(complaint(&output).contains("cannot run yosys"));
    assert!(!desk.path("flash.bin").exists());
}
