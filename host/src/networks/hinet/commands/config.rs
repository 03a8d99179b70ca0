use crate::console::one_of;
use crate::console::{hex, switch_name};
use crate::network::settings::{Card, Configure};
use anyhow::{Result, ensure};
use retrolan_protocols::hinet::settings::{
    FAST_TURNAROUND_US, MAX_TURNAROUND_US, Patience, Settings, USUAL_TURNAROUND_US,
};

#[derive(clap::Args, Default)]
#[group(id = "hinet")]
pub struct Options {
    /// The quiet before the board sends, in us: `usual`, or `fast` if every station is such a board
    #[arg(long, value_name = "US", value_parser = turnaround)]
    turnaround: Option<u16>,
    /// How long the board, as master, waits for the answer to a poll: 1000 to 4000 us
    #[arg(long, value_name = "US", value_parser = patience)]
    poll_wait: Option<Patience>,
    /// Unverified: the data pair's polarity
    #[arg(long, value_parser = one_of([true, false], switch_name))]
    invert_data: Option<bool>,
    /// Unverified: the clock pair's polarity
    #[arg(long, value_parser = one_of([true, false], switch_name))]
    invert_clock: Option<bool>,
    /// Unverified: the answer to End Spool
    #[arg(long, value_name = "HEX", value_parser = hex::<u8>)]
    end_spool_reply: Option<u8>,
    /// Unverified: HD status comes as 53h and 8 bytes, then 128
    #[arg(long, value_parser = one_of([true, false], switch_name))]
    split_status: Option<bool>,
    /// Unverified: the date starts with 54h, in place of the tick
    #[arg(long, value_parser = one_of([true, false], switch_name))]
    mark_date: Option<bool>,
    /// Unverified: a write is denied after its sector, not before
    #[arg(long, value_parser = one_of([true, false], switch_name))]
    deny_late: Option<bool>,
}

fn turnaround(text: &str) -> Result<u16, String> {
    match text {
        "usual" => Some(USUAL_TURNAROUND_US),
        "fast" => Some(FAST_TURNAROUND_US),
        _ => text.parse().ok().filter(|us| (FAST_TURNAROUND_US..=MAX_TURNAROUND_US).contains(us)),
    }
    .ok_or_else(|| format!("give usual, fast, or {FAST_TURNAROUND_US} to {MAX_TURNAROUND_US}"))
}

fn patience(text: &str) -> Result<Patience, String> {
    let range = Patience::RANGE;
    let us = text.parse().ok().filter(|us| range.contains(us));
    us.map(Patience).ok_or_else(|| format!("give {} to {}", range.start(), range.end()))
}

impl Configure for Options {
    fn apply(&self, stored: &[u8], node: Option<u8>, card: &Card) -> Result<Vec<u8>> {
        ensure!(node.is_none(), "the master numbers HiNet's stations, so there is no --node");
        ensure!(card.irq.is_none() && card.rom.is_none(), "the HiNet card has no --irq or --rom");
        let old = Settings::parse(stored);
        let settings = Settings {
            port_base: card.io_base.unwrap_or(old.port_base),
            turnaround_us: self.turnaround.unwrap_or(old.turnaround_us),
            end_spool_reply: self.end_spool_reply.unwrap_or(old.end_spool_reply),
            inverts_data: self.invert_data.unwrap_or(old.inverts_data),
            inverts_clock: self.invert_clock.unwrap_or(old.inverts_clock),
            splits_status: self.split_status.unwrap_or(old.splits_status),
            marks_date: self.mark_date.unwrap_or(old.marks_date),
            denies_late: self.deny_late.unwrap_or(old.denies_late),
        };
        ensure!(
            settings.port_base == 0
                || (settings.port_base.is_multiple_of(4)
                    && (0x100..0x400).contains(&settings.port_base)),
            "give an --io-base from 100 to 3FC that divides by 4, or 0 for a board in no PC"
        );
        Ok(self.poll_wait.unwrap_or(Patience::parse(stored)).emit_after(&settings).into())
    }

    fn show(&self, stored: &[u8]) -> Vec<(&'static str, String)> {
        let settings = Settings::parse(stored);
        vec![
            ("io-base", format!("{:X}h", settings.port_base)),
            ("turnaround", settings.turnaround_us.to_string()),
            ("poll-wait", Patience::parse(stored).0.to_string()),
            ("invert-data", switch_name(settings.inverts_data).into()),
            ("invert-clock", switch_name(settings.inverts_clock).into()),
            ("end-spool-reply", format!("{:02X}h", settings.end_spool_reply)),
            ("split-status", switch_name(settings.splits_status).into()),
            ("mark-date", switch_name(settings.marks_date).into()),
            ("deny-late", switch_name(settings.denies_late).into()),
        ]
    }
}
