//! The bitstreams that can be built.

use crate::omninet::{Omninet, OmninetDma};
use crate::verilog::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Personality {
    Omninet,
    OmninetDma,
}

impl Personality {
    pub const ALL: [Self; 2] = [Self::Omninet, Self::OmninetDma];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omninet => "omninet",
            Self::OmninetDma => "omninet-dma",
        }
    }

    pub fn design(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
            Self::OmninetDma => Design::of(OmninetDma::default()),
        }
    }
}
