//! The fault campaign of `docs/soak.md`.

use anyhow::{Context, Result, anyhow};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use retrolan_tests::soak::tally::Tally;
use retrolan_tests::soak::{SCENARIOS, Scenario};
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Runs traffic on simulated boards under bit errors, clock offsets, cut cables, resets and killed
/// servers, and fails if acknowledged data is lost, changed or repeated, or if traffic stops
#[derive(Parser)]
#[command(name = "soak")]
struct Arguments {
    /// Without any, all five
    #[arg(value_name = "NET", value_parser = one_of(|scenario| scenario.network))]
    networks: Vec<String>,
    /// Only this kind of traffic
    #[arg(long, value_parser = one_of(|scenario| scenario.traffic))]
    traffic: Option<String>,
    /// Of the first round; each further round takes the next number
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Whole rounds are run until there have been this many
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    faults: u64,
    /// Without it, one for each core. The result is the same
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

fn one_of(name: fn(&Scenario) -> &'static str) -> PossibleValuesParser {
    PossibleValuesParser::new(BTreeSet::from_iter(SCENARIOS.iter().map(name)))
}

fn run_one(scenario: &Scenario, seed: u64) -> Result<Tally> {
    let Scenario { network, traffic, .. } = scenario;
    let outcome = std::panic::catch_unwind(|| scenario.round(seed));
    let mut tally = outcome.unwrap_or_else(|_| Err(anyhow!("it panicked"))).with_context(|| {
        format!(
            "`cargo xtask soak {network} --traffic {traffic} --seed {seed} --faults 1` repeats this"
        )
    })?;
    let (faults, seconds) = (tally.faults(), tally.simulated.as_seconds());
    eprintln!("Seed {seed}, {network} {traffic}: {faults} faults in {seconds:.2} simulated s");
    for line in &mut tally.limits_met {
        *line = format!("{network} {traffic}, seed {seed}: {line}");
    }
    Ok(tally)
}

/// In the order of `scenarios`.
fn run_round(scenarios: &[&Scenario], seed: u64, threads: usize) -> Vec<Result<Tally>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(
            places.map_while(|place| Some((place, run_one(scenarios.get(place)?, seed)))),
        )
    };
    let mut outcomes: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..threads.min(scenarios.len())).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("panics are caught")).collect()
    });
    outcomes.sort_by_key(|&(place, _)| place);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

fn print_row(name: &str, tally: &Tally) {
    let counts = [
        tally.bit_errors,
        tally.damaged,
        tally.clock_offsets,
        tally.cuts,
        tally.resets,
        tally.kills,
        tally.bytes_acknowledged,
        tally.bytes_checked,
        tally.limits_met.len() as u64,
        tally.slowest_recovery.as_ns().div_ceil(1_000_000),
    ];
    println!("| {name} | {} |", counts.map(|count| count.to_string()).join(" | "));
}

fn print_report(scenarios: &[&Scenario], tallies: &[Tally]) {
    println!(
        "| Traffic | Bit errors | In frames | Clock offsets | Cuts | Resets | Kills \
         | Bytes acknowledged | Bytes checked | Limits met | Slowest recovery, ms |"
    );
    println!("|{}", "---|".repeat(11));
    let mut rows: Vec<_> = scenarios.iter().zip(tallies).collect();
    rows.sort_by_key(|(scenario, _)| (scenario.network, scenario.traffic));
    let mut total = Tally::default();
    for (scenario, tally) in rows {
        print_row(&format!("{} {}", scenario.network, scenario.traffic), tally);
        total.add(tally);
    }
    print_row("All", &total);
    println!();
    total.limits_met.iter().for_each(|line| println!("{line}"));
    let (faults, seconds) = (total.faults(), total.simulated.as_seconds());
    println!(
        "{faults} faults, {} of them bit errors, in {seconds:.1} simulated s",
        total.bit_errors
    );
}

fn main() -> ExitCode {
    let Arguments { networks, traffic, mut seed, faults, threads } = Arguments::parse();
    let is_chosen = |scenario: &&Scenario| {
        (networks.is_empty() || networks.iter().any(|network| network == scenario.network))
            && traffic.as_ref().is_none_or(|traffic| traffic == scenario.traffic)
    };
    let scenarios: Vec<_> = SCENARIOS.iter().filter(is_chosen).collect();
    if scenarios.is_empty() {
        eprintln!("soak: those networks have no such traffic; leave --traffic out");
        return ExitCode::FAILURE;
    }
    let threads = threads.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);

    let (mut tallies, mut violations) = (vec![Tally::default(); scenarios.len()], Vec::new());
    let mut so_far = 0;
    while so_far < faults && violations.is_empty() {
        for (tally, outcome) in tallies.iter_mut().zip(run_round(&scenarios, seed, threads)) {
            match outcome {
                Ok(round) => tally.add(&round),
                Err(violation) => violations.push(violation),
            }
        }
        (so_far, seed) = (tallies.iter().map(Tally::faults).sum(), seed.wrapping_add(1));
        eprintln!("{so_far} of {faults} faults");
    }
    print_report(&scenarios, &tallies);
    violations.iter().for_each(|violation| eprintln!("soak: {violation:#}"));
    if violations.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
