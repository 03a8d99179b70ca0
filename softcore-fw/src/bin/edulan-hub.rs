//! The `edulan-hub` personality: the server's end of four rays.
#![no_std]
#![no_main]

use retrolan_firmware::edulan::{Board, Ray, Requests, load_settings};
use retrolan_firmware::link::Reader;
use retrolan_firmware::register::Write;
use retrolan_platform::memory::HUB_RAYS;
use retrolan_platform::registers::{RAY_ADDRESS, RAY_CHOICE};
use retrolan_protocols::edulan::SERVER;

struct Hub {
    rays: [Ray<1>; HUB_RAYS],
    /// Rays take turns at being collected from first.
    next_to_collect: u8,
}

impl Hub {
    fn choose(&mut self, number: u8) -> Option<&mut Ray<1>> {
        RAY_CHOICE.write(number.into());
        self.rays.get_mut(usize::from(number))
    }
}

impl Board for Hub {
    const PERSONALITY: &'static str = "edulan-hub";

    fn answer_for_server(&mut self, is_serving: bool) {
        for number in 0..HUB_RAYS as u8 {
            self.choose(number).into_iter().for_each(Ray::release);
            RAY_ADDRESS.write(if is_serving { SERVER.into() } else { 0 });
        }
    }

    fn offer(&mut self, ray: u8, frame: Reader) -> bool {
        self.choose(ray).is_none_or(|ray| ray.offer(frame))
    }

    fn collect(&mut self, mut take: impl FnMut(u8, Reader) -> bool) {
        for _ in 0..HUB_RAYS {
            let number = self.next_to_collect;
            let Some(ray) = self.choose(number) else { return };
            match ray.received().map(|frame| take(number, frame)) {
                Some(false) => return,
                Some(true) => ray.release(),
                None => {}
            }
            self.next_to_collect = (number + 1) % HUB_RAYS as u8;
        }
    }

    fn watch(&mut self, ray: u8) -> bool {
        self.choose(ray).is_some()
    }

    fn counts(&self) -> [u32; 6] {
        [0, self.rays.iter().map(|ray| ray.frames_given_up).sum(), 0, 0, 0, 0]
    }
}

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    let settings = load_settings();
    let rays = core::array::from_fn(|number| {
        RAY_CHOICE.write(number as u32);
        Ray::new(&settings, SERVER)
    });
    let (mut hub, mut requests) = (Hub { rays, next_to_collect: 0 }, Requests::default());
    loop {
        if !requests.is_sniffing() {
            (0..HUB_RAYS as u8)
                .for_each(|number| hub.choose(number).into_iter().for_each(Ray::poll));
        }
        requests.poll(&mut hub);
    }
}
