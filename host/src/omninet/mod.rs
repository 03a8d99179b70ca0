//! Omninet from the modern end.

pub mod boot;
pub mod client;
pub mod describe;
pub mod rescue;
pub mod server;
pub mod station;
pub mod transfer;
pub mod usb_station;

use crate::flash_image::FlashImage;
pub use retrolan_gateware::omninet::BITS_PER_SECOND;
use retrolan_gateware::personality::Personality;
use retrolan_platform::settings::Network;
use retrolan_protocols::omninet::settings::Settings;
use retrolan_sim::board::BoardSetup;
use retrolan_sim::cable::Cable;
use retrolan_sim::time::Time;

/// A simulated board as `flash` and the given settings would leave it.
pub fn board(settings: &Settings) -> BoardSetup {
    let flash =
        FlashImage::of(Personality::Omninet).with_settings(Network::Omninet, settings.emit());
    BoardSetup::new(Personality::Omninet, flash.into())
}

pub fn cable(seed: u64) -> Cable {
    Cable::new(Time::period_of(BITS_PER_SECOND.into()), seed)
}
