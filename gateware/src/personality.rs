//! The bitstreams that can be built.

use crate::cluster::Cluster;
use crate::edulan::{Edulan, EdulanHub};
use crate::exos::Exos;
use crate::hinet::Hinet;
use crate::omninet::{Omninet, OmninetDma};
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
}

impl Personality {
    pub const ALL: [Self; 7] = [
        Self::Omninet,
        Self::OmninetDma,
        Self::Edulan,
        Self::EdulanHub,
        Self::Cluster,
        Self::Hinet,
        Self::Exos,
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
        }
    }

    pub fn design(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
            Self::OmninetDma => Design::of(OmninetDma::default()),
            Self::Edulan => Design::of(Edulan::default()),
            Self::EdulanHub => Design::of(EdulanHub::default()),
            Self::Cluster => Design::of(Cluster::default()),
            Self::Exos => Design::of(Exos::default()),
            Self::Hinet => Design::of(Hinet::default()),
        }
    }
}
