use retrolan_protocols::hinet::settings::{FAST_TURNAROUND_US, USUAL_TURNAROUND_US};
use retrolan_tests::hinet::timing::{EXCESS_MS, measure};

#[test]
fn each_exchange_takes_the_manuals_time() {
    let rows = measure(USUAL_TURNAROUND_US);
    let slow: Vec<_> = rows.iter().filter(|row| row.ms > row.allowed_ms + EXCESS_MS).collect();
    assert!(slow.is_empty(), "{slow:#?}");
}

#[test]
#[ignore = "it is slow; `cargo xtask test --long` runs it"]
fn fast_boards_turn_round_within_50_us() {
    let rows = measure(FAST_TURNAROUND_US);
    let slow: Vec<_> = rows
        .iter()
        .map(|row| (row.name, row.turnaround_us.round()))
        .filter(|row| row.1 > 50.0)
        .collect();
    assert!(slow.is_empty(), "{slow:?}");
}
