//! The bitstreams that can be built.

use crate::omninet::Omninet;
use crate::verilog::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Personality {
    Omninet,
}

impl Personality {
    pub const ALL: [Self; 1] = [Self::Omninet];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Omninet => "omninet",
        }
    }

    pub fn design(self) -> Design {
        match self {
            Self::Omninet => Design::of(Omninet::default()),
        }
    }
}
