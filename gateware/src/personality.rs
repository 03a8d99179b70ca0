//! The bitstreams that can be built.

use crate::cluster::Cluster;
use crate::edulan::{Edulan, EdulanHub};
use crate::exos::Exos;
use crate::hinet::Hinet;
use crate::omninet::{Omninet, OmninetDma};
use crate::pinout::{ADAPTER, AdapterPin};
use crate::self_test::SelfTest;
use crate::verilog::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Personality {
    Omninet,
    OmninetDma,
    Edulan,
    EdulanHub,
    Cluster,
    Hinet,
    Exos,
    /// No network: it tests the adapter.
    SelfTest,
}

impl Personality {
    pub const ALL: [Self; 8] = [
        Self::Omninet,
        Self::OmninetDma,
        Self::Edulan,
        Self::EdulanHub,
        Self::Cluster,
        Self::Hinet,
        Self::Exos,
        Self::SelfTest,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omninet => "omninet",
            Self::OmninetDma => "omninet-dma",
            Self::Edulan => "edulan",
            Self::EdulanHub => "edulan-hub",
            Self::Cluster => "cluster",
            Self::Exos => "exos",
            Self::Hinet => "hinet",
            Self::SelfTest => "self-test",
        }
    }

    /// The top, with every interface of the adapter that it does not use held off.
    pub fn design(self) -> Design {
        let top = self.top();
        unused_enables(&top).into_iter().fold(top, Design::with_high_output)
    }

    fn top(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
            Self::OmninetDma => Design::of(OmninetDma::default()),
            Self::Edulan => Design::of(Edulan::default()),
            Self::EdulanHub => Design::of(EdulanHub::default()),
            Self::Cluster => Design::of(Cluster::default()),
            Self::Exos => Design::of(Exos::default()),
            Self::Hinet => Design::of(Hinet::default()),
            Self::SelfTest => Design::of(SelfTest::default()),
        }
    }
}

fn unused_enables(top: &Design) -> Vec<&'static str> {
    let is_enable = |signal: &&str| {
        ["_enable_n", "_drive_n", "psram_select_n"].iter().any(|end| signal.ends_with(end))
    };
    let used: Vec<_> =
        top.ports.iter().filter_map(|port| AdapterPin::named(&port.flat_name())).collect();
    let is_unused = |signal: &&str| used.iter().all(|pin| pin.signal != *signal);
    ADAPTER.iter().map(|pin| pin.signal).filter(is_enable).filter(is_unused).collect()
}
