//! The bitstreams that can be built.

use crate::cluster::Cluster;
use crate::edulan::{Edulan, EdulanHub};
use crate::omninet::{Omninet, OmninetDma};
use crate::verilog::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Personality {
    Omninet,
    OmninetDma,
    Edulan,
    EdulanHub,
    Cluster,
}

impl Personality {
    pub const ALL: [Self; 5] =
        [Self::Omninet, Self::OmninetDma, Self::Edulan, Self::EdulanHub, Self::Cluster];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omninet => "omninet",
            Self::OmninetDma => "omninet-dma",
            Self::Edulan => "edulan",
            Self::EdulanHub => "edulan-hub",
            Self::Cluster => "cluster",
        }
    }

    pub fn design(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
            Self::OmninetDma => Design::of(OmninetDma::default()),
            Self::Edulan => Design::of(Edulan::default()),
            Self::EdulanHub => Design::of(EdulanHub::default()),
            Self::Cluster => Design::of(Cluster::default()),
        }
    }
}
