//! The five networks, as the commands that serve them all name them.

use clap::ValueEnum;
use retrolan::{cluster, edulan, exos, hinet, omninet};
use retrolan_protocols as protocols;
use retrolan_sim::floppy::RECORDED;
use retrolan_sim::probe::Frame;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Net {
    Omninet,
    Edulan,
    Cluster,
    Hinet,
    Exos,
}

impl Net {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    /// Their names in a waveform, the network's own pairs first.
    pub fn signals(self) -> Vec<&'static str> {
        match self {
            Self::Omninet | Self::Cluster => vec!["line"],
            Self::Edulan => ["data", "clock"].into_iter().chain(RECORDED).collect(),
            Self::Hinet => vec!["data", "clock"],
            Self::Exos => vec!["data", "status"],
        }
    }

    pub fn slowest_sampling_mhz(self) -> u32 {
        match self {
            Self::Omninet | Self::Cluster | Self::Hinet => 4,
            Self::Edulan => 8,
            Self::Exos => 1,
        }
    }

    /// `settings` are a board's, as stored.
    pub fn describe(self, Frame { bytes, ending, .. }: &Frame, settings: &[u8]) -> String {
        match self {
            Self::Omninet => {
                let wire = protocols::omninet::settings::Settings::parse(settings).wire;
                omninet::describe::describe(bytes, *ending, &wire)
            }
            Self::Cluster => {
                let wire = protocols::cluster::settings::Settings::parse(settings).wire;
                cluster::describe::describe(bytes, &wire)
            }
            Self::Edulan => edulan::describe::describe(bytes, *ending),
            Self::Exos => exos::describe::describe(bytes, *ending),
            Self::Hinet => hinet::describe::describe(bytes, *ending),
        }
    }
}
