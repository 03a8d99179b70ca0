//! The bitstreams that can be built.

use crate::edulan::{Edulan, EdulanHub};
use crate::omninet::{Omninet, OmninetDma};
use crate::verilog::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Personality {
    Omninet,
    OmninetDma,
    Edulan,
    EdulanHub,
}

impl Personality {
    pub const ALL: [Self; 4] = [Self::Omninet, Self::OmninetDma, Self::Edulan, Self::EdulanHub];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omninet => "omninet",
            Self::OmninetDma => "omninet-dma",
            Self::Edulan => "edulan",
            Self::EdulanHub => "edulan-hub",
        }
    }

    pub fn design(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
            Self::OmninetDma => Design::of(OmninetDma::default()),
            Self::Edulan => Design::of(Edulan::default()),
            Self::EdulanHub => Design::of(EdulanHub::default()),
        }
    }
}
