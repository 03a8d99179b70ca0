//! One Cu with its adapter: the Verilated chip, and a model at each of its pins.

use crate::cable::{Cable, TapId};
use crate::configuration::{ChannelA, FlashWires};
use crate::dma::DmaHost;
use crate::exos::lead::{Adapter, Lead};
use crate::flash::Part;
use crate::floppy::{BoardCable, Wiring};
use crate::ftdi::Driver;
use crate::ftdi::mpsse::Mpsse;
use crate::isa::{IsaBus, Pc, XT_HZ};
use crate::laptop::{Laptop, SimulatedPort, UsbCable};
use crate::psram::Psram;
use crate::self_test::{Circuit, Probes};
use crate::time::Time;
use crate::transceiver::Transceiver;
use crate::usb::UsbUart;
use crate::verilator::{Instance, Model, Pin};
use anyhow::Result;
use retrolan_gateware::personality::Personality;
use retrolan_platform::CLOCK_HZ;
use retrolan_platform::personality::{Line, Machine};
use std::sync::{Arc, Mutex, PoisonError};

pub struct BoardSetup {
    pub personality: Personality,
    /// The flash from address 0. It needs a bitstream only if the FPGA is to load itself again.
    pub flash: Vec<u8>,
    pub isa_clock_hz: f64,
    pub clock_offset_ppm: f64,
    /// How long a signal takes from the cable's start to this board.
    pub position: Time,
    /// From when the board joins the network.
    pub switched_on_after: Time,
    /// Which of a hub's rays it is on, or which end of an Enterprise's serial cable.
    pub ray: usize,
    pub has_psram: bool,
    /// In place of the personality's own Verilog.
    pub model: Option<Arc<Model>>,
}

impl BoardSetup {
    pub fn new(personality: Personality, flash: Vec<u8>) -> Self {
        Self {
            personality,
            flash,
            isa_clock_hz: XT_HZ,
            clock_offset_ppm: 0.0,
            position: Time::ZERO,
            switched_on_after: Time::ZERO,
            ray: 0,
            has_psram: personality.profile().has_psram,
            model: None,
        }
    }
}

fn model_of(personality: Personality) -> Result<Arc<Model>> {
    static MODELS: Mutex<Vec<(Personality, Arc<Model>)>> = Mutex::new(Vec::new());
    let mut models = MODELS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, model)) = models.iter().find(|(known, _)| *known == personality) {
        return Ok(Arc::clone(model));
    }
    let model = Model::build(&personality.design())?;
    models.push((personality, Arc::clone(&model)));
    Ok(model)
}

fn clock_period(offset_ppm: f64) -> Time {
    Time::period_of(f64::from(CLOCK_HZ) * (1.0 + offset_ppm / 1e6))
}

struct Pins {
    oscillator: Pin,
    button_n: Pin,
    led: Pin,
    usb_rx: Pin,
    usb_tx: Pin,
    select_n: Pin,
    sck: Pin,
    mosi: Pin,
    miso: Pin,
}

/// The old machine that the board is plugged into.
enum HostBus {
    Isa(IsaBus),
    Dma(DmaHost),
    Floppy(Wiring),
    Exos(Adapter),
    Probes(Box<Probes>),
    None,
}

pub struct Board {
    pub usb: UsbUart,
    /// That of the next laptop to be attached.
    pub usb_driver: Driver,
    usb_cable: Option<UsbCable>,
    mpsse: Mpsse,
    chip: Instance,
    pins: Pins,
    flash_wires: FlashWires,
    host: HostBus,
    psram: Option<Psram>,
    /// Each with the number of its pair: 0 is the network's `cable`.
    transceivers: Vec<(usize, Transceiver)>,
    period: Time,
    next_clock_at: Time,
    clocks: u64,
}

impl Board {
    pub(crate) fn new(
        setup: BoardSetup,
        cable: &mut Cable,
        other_pairs: &mut [Cable],
        now: Time,
    ) -> Result<Self> {
        let mut chip = Instance::new(&setup.model.map_or_else(|| model_of(setup.personality), Ok)?);
        let pins = Pins {
            oscillator: chip.pin("board_oscillator")?,
            button_n: chip.pin("board_button_n")?,
            led: chip.pin("board_led")?,
            usb_rx: chip.pin("board_usb_rx")?,
            usb_tx: chip.pin("board_usb_tx")?,
            select_n: chip.pin("flash_select_n")?,
            sck: chip.pin("flash_sck")?,
            mosi: chip.pin("flash_mosi")?,
            miso: chip.pin("flash_miso")?,
        };
        let profile = setup.personality.profile();
        let host = match profile.machine {
            Machine::None => HostBus::None,
            Machine::IsaSlot => HostBus::Isa(IsaBus::new(&mut chip, setup.isa_clock_hz)?),
            Machine::DmaInterface => HostBus::Dma(DmaHost::new(&mut chip)?),
            Machine::FloppyCable => HostBus::Floppy(Wiring::new(&chip)?),
            Machine::ExosLead => {
                HostBus::Exos(Adapter::new(&mut chip, cable, other_pairs, setup.ray)?)
            }
            Machine::Probes => HostBus::Probes(Box::new(Probes::new(&chip)?)),
        };
        let ports = &["rs422", "ray2", "ray3", "ray4"][..profile.cables.into()];
        let pairs: &[&str] = match profile.line {
            Line::None | Line::Coax => &[],
            Line::Data => &["data"],
            Line::DataAndClock => &["data", "clock"],
        };
        let mut transceivers = Vec::new();
        if profile.line == Line::Coax {
            transceivers.push((0, Transceiver::coax(&chip, cable, setup.position)?));
        }
        let mut cables = std::iter::once(cable).chain(other_pairs).skip(2 * setup.ray);
        let wires = ports.iter().flat_map(|port| pairs.iter().map(move |pair| (port, pair)));
        for ((port, pair), number) in wires.zip(2 * setup.ray..) {
            let attached =
                Transceiver::rs422(&mut chip, port, pair, cables.next(), setup.position)?;
            transceivers.extend(attached.map(|transceiver| (number, transceiver)));
        }
        anyhow::ensure!(
            pairs.is_empty() || !transceivers.is_empty(),
            "the network has no ray {}",
            setup.ray
        );
        let psram = setup.has_psram.then(|| Psram::new(&chip)).transpose()?;
        chip.set(pins.button_n, true);
        chip.evaluate();
        Ok(Self {
            usb: UsbUart::default(),
            usb_driver: Driver::LINUX,
            usb_cable: None,
            mpsse: Mpsse::default(),
            chip,
            pins,
            flash_wires: FlashWires::new(Part::SST26VF032B, setup.flash),
            host,
            psram,
            transceivers,
            period: clock_period(setup.clock_offset_ppm),
            next_clock_at: now + setup.switched_on_after,
            clocks: 0,
        })
    }

    /// The PC that the board is plugged into. Only ISA personalities have one.
    pub fn pc(&self) -> Pc {
        self.isa_slot().expect("the board is not on an ISA bus")
    }

    pub(crate) fn isa_slot(&self) -> Option<Pc> {
        if let HostBus::Isa(isa) = &self.host { Some(isa.pc().clone()) } else { None }
    }

    /// Only `omninet-dma` has one.
    pub fn dma_host(&mut self) -> &mut DmaHost {
        let HostBus::Dma(host) = &mut self.host else { panic!("the board has no DMA host") };
        host
    }

    /// The floppy cable that the board is a drive on. Only `edulan` has one.
    pub fn floppy_cable(&self) -> BoardCable {
        let HostBus::Floppy(wiring) = &self.host else { panic!("the board is not a drive") };
        wiring.cable.clone()
    }

    /// Only `exos` has one.
    pub fn exos_lead(&mut self) -> &mut Lead {
        let HostBus::Exos(adapter) = &mut self.host else { panic!("the board has no EXOS lead") };
        &mut adapter.lead
    }

    /// Puts a circuit on the pins of a `self-test` board that has not yet run.
    pub fn wire_up(&mut self, circuit: Circuit) {
        let HostBus::Probes(probes) = &mut self.host else { panic!("the board has no probes") };
        probes.circuit = circuit;
    }

    /// Runs host code on the board's USB port, in place of any that was there.
    pub fn attach_laptop<T: Send + 'static>(
        &mut self,
        host: impl FnOnce(SimulatedPort) -> T + Send + 'static,
    ) -> Laptop<T> {
        self.usb_cable = None;
        let (cable, laptop) =
            UsbCable::plug(&mut self.usb, self.usb_driver, self.next_clock_at, host);
        self.usb_cable = Some(cable);
        laptop
    }

    /// What the flash holds now.
    pub fn flash(&self) -> &[u8] {
        &self.flash_wires.flash.chip.contents
    }

    /// In place of a Cu V2's flash with the setup's contents.
    pub fn fit_flash(&mut self, part: Part, contents: Vec<u8>) {
        self.flash_wires = FlashWires::new(part, contents);
    }

    /// Where a programmer reaches the flash.
    pub fn channel_a(&mut self) -> ChannelA<'_> {
        ChannelA::new(&mut self.mpsse, &mut self.flash_wires, self.next_clock_at)
    }

    /// Unplugs the board and plugs it in again, with no laptop. The FPGA then loads itself.
    pub fn cycle_power(&mut self) -> Result<()> {
        (self.usb, self.usb_cable, self.mpsse) = Default::default();
        self.flash_wires.cycle_power(self.next_clock_at);
        self.psram = self.psram.take().map(|_| Psram::new(&self.chip)).transpose()?;
        Ok(())
    }

    /// Whether the FPGA has a design in it.
    pub fn is_configured(&self) -> bool {
        self.flash_wires.is_running()
    }

    /// On its first data pair.
    pub fn tap(&self) -> TapId {
        match &self.host {
            HostBus::Exos(adapter) => adapter.lead.tap(),
            _ => self.transceivers[0].1.tap,
        }
    }

    pub fn clocks(&self) -> u64 {
        self.clocks
    }

    pub fn leds(&self) -> u8 {
        self.chip.get(self.pins.led) as u8
    }

    /// Takes the board off its coax. Nothing drives the comparators' pins but their pull-ups.
    pub fn remove_coax_adapter(&mut self) -> Result<()> {
        self.transceivers.clear();
        for name in ["coax_positive", "coax_negative"] {
            self.chip.set(self.chip.pin(name)?, true);
        }
        Ok(())
    }

    pub fn set_clock_offset(&mut self, ppm: f64) {
        self.period = clock_period(ppm);
    }

    pub fn hold_button(&mut self, is_pressed: bool) {
        self.chip.set(self.pins.button_n, !is_pressed);
    }

    /// Runs everything that happens from `now` until just before `end`.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        cable: &mut Cable,
        other_pairs: &mut [Cable],
        now: Time,
        end: Time,
    ) -> Result<()> {
        if let HostBus::Isa(isa) = &mut self.host {
            isa.accept_request(&mut self.chip, now);
        }
        if let Some(usb_cable) = &mut self.usb_cable {
            usb_cable.advance(&mut self.usb, now);
        }
        loop {
            if let HostBus::Isa(isa) = &mut self.host
                && isa.next_step_at < self.next_clock_at.min(end)
            {
                isa.advance(&mut self.chip)?;
            } else if self.next_clock_at < end {
                self.clock(cable, other_pairs)?;
            } else {
                return Ok(());
            }
        }
    }

    #[cold]
    fn await_loading(&mut self) {
        if std::mem::take(&mut self.flash_wires.was_cleared) {
            self.chip.clear();
        }
        self.flash_wires.await_loading(self.next_clock_at);
    }

    #[inline]
    fn clock(&mut self, cable: &mut Cable, other_pairs: &mut [Cable]) -> Result<()> {
        if !self.flash_wires.is_running() {
            self.await_loading();
        }
        let (now, chip, pins) = (self.next_clock_at, &mut self.chip, &self.pins);
        for (number, transceiver) in &self.transceivers {
            transceiver.hear(
                chip,
                other_pairs.get_mut(number.wrapping_sub(1)).unwrap_or(cable),
                now,
            );
        }
        chip.set(pins.usb_rx, self.usb.level(now));
        if self.flash_wires.is_running() {
            for level in [true, false] {
                chip.set(pins.oscillator, level);
                chip.evaluate();
                let outputs =
                    [chip.is_high(pins.select_n), chip.is_high(pins.sck), chip.is_high(pins.mosi)];
                chip.set(pins.miso, self.flash_wires.follow_fpga(outputs, now)?);
            }
        }
        for (number, transceiver) in &self.transceivers {
            transceiver.drive(
                chip,
                other_pairs.get_mut(number.wrapping_sub(1)).unwrap_or(cable),
                now,
            );
        }
        if let Some(psram) = &mut self.psram {
            psram.advance(chip, now)?;
        }
        self.usb.observe(now, chip.is_high(pins.usb_tx));
        self.next_clock_at += self.period;
        self.clocks += 1;
        match &mut self.host {
            HostBus::Isa(isa) => isa.observe(chip, now),
            HostBus::Dma(host) => host.advance(chip, now),
            HostBus::Floppy(wiring) => wiring.advance(chip, now),
            HostBus::Exos(adapter) => {
                adapter.advance(chip, cable, other_pairs, now);
                Ok(())
            }
            HostBus::Probes(probes) => probes.advance(chip, self.clocks),
            HostBus::None => Ok(()),
        }
    }
}
