//! The `edulan` personality: a floppy drive. While a server is on its own USB port, the drive
//! uses that, and the board answers for it on the ray.
#![no_std]
#![no_main]

use retrolan_firmware::edulan::{Board, Chip, Ray, Requests, load_settings, start_psram};
use retrolan_firmware::link::Reader;
use retrolan_firmware::register::{Read, Write};
use retrolan_platform::floppy::led;
use retrolan_platform::registers::{
    FLOPPY_INTERFACE, FLOPPY_PRECOMPENSATION, FLOPPY_STEPS, LEDS, RAY_ADDRESS,
};
use retrolan_protocols::edulan::SERVER;
use retrolan_protocols::edulan::drive::{Cache, Drive};
use retrolan_protocols::edulan::relay::OWN_DRIVE;

const USB_OUTBOX: u32 = Ray::<2>::END;

struct Station {
    drive: Drive<'static, Chip>,
    ray: Ray<2>,
    address: u8,
    has_cache: bool,
    is_serving: bool,
    /// The length of the drive's frame in `USB_OUTBOX`.
    for_usb: Option<u32>,
}

impl Station {
    /// Does one thing at most.
    #[inline(always)]
    fn serve_drive(&mut self) {
        if self.is_serving {
            if self.drive.wants_to_send() {
                self.for_usb = self.drive.send(USB_OUTBOX).or(self.for_usb);
            }
        } else if let Some(frame) = self.ray.received() {
            self.ray.release();
            self.drive.receive(frame.address, frame.remaining);
        } else if self.ray.is_free()
            && self.drive.wants_to_send()
            && let Some(bytes) = self.drive.send(Ray::<2>::OUTBOX)
        {
            self.ray.send(bytes);
        }
    }

    #[inline(always)]
    fn leds(&self) -> u8 {
        let health = &self.drive.health;
        let light = |led: u8, is_on: bool| if is_on { led } else { 0 };
        light(led::UNSAVED, health.unsaved_tracks != 0)
            | light(led::NO_SERVER, health.server_is_gone)
            | light(led::REFUSED, health.has_fault)
            | light(led::NO_CACHE, !self.has_cache)
            | light(led::DISK, health.has_disk)
    }
}

impl Board for Station {
    const PERSONALITY: &'static str = "edulan";

    fn answer_for_server(&mut self, is_serving: bool) {
        (self.is_serving, self.for_usb) = (is_serving, None);
        RAY_ADDRESS.write(if is_serving { SERVER } else { self.address }.into());
        self.ray.release();
        self.drive.send_again();
    }

    fn offer(&mut self, ray: u8, frame: Reader) -> bool {
        if ray == OWN_DRIVE {
            self.drive.receive(frame.address, frame.remaining);
        }
        ray != 0 || self.ray.offer(frame)
    }

    fn collect(&mut self, mut take: impl FnMut(u8, Reader) -> bool) {
        if let Some(bytes) = self.for_usb {
            self.for_usb.take_if(|_| take(OWN_DRIVE, Reader::new(USB_OUTBOX, bytes)));
        } else if self.ray.received().is_some_and(|frame| take(0, frame)) {
            self.ray.release();
        }
    }

    fn watch(&mut self, ray: u8) -> bool {
        ray == 0
    }

    fn counts(&self) -> [u32; 6] {
        let health = self.drive.health;
        [
            FLOPPY_STEPS.read(),
            self.ray.frames_given_up,
            (!self.has_cache).into(),
            health.server_is_gone.into(),
            health.unsaved_tracks.into(),
            health.refused_writes,
        ]
    }
}

#[inline(never)]
fn start(cache: &'static mut Cache) -> Station {
    let (settings, has_cache) = (load_settings(), start_psram(cache));
    let drive = Drive::new(cache, &settings);
    if has_cache {
        FLOPPY_PRECOMPENSATION.write(settings.precompensation_clocks.into());
        FLOPPY_INTERFACE.write(settings.interface as u32 + 1);
    }
    RAY_ADDRESS.write(settings.station.into());
    let (ray, address) = (Ray::new(&settings, settings.station), settings.station);
    Station { drive, ray, address, has_cache, is_serving: false, for_usb: None }
}

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    static mut CACHE: Cache = Cache::EMPTY;
    let cache = &raw mut CACHE;
    // SAFETY: this is the only reference, since `main` runs once.
    let mut station = start(unsafe { &mut *cache });
    let mut requests = Requests::default();
    loop {
        station.drive.turn();
        station.ray.poll();
        if station.has_cache {
            station.serve_drive();
        }
        station.drive.keep_playing();
        requests.poll(&mut station);
        LEDS.write(station.leds().into());
    }
}
