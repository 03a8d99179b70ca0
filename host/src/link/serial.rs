//! Finds a Cu by its USB id, and opens its UART.

use super::port::Port;
use anyhow::{Context, Result, anyhow, bail};
use retrolan_platform::USB_BAUD;
use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The Cu's FT2232H. Its first interface programs the flash, and its second is the UART.
pub const VENDOR_ID: u16 = 0x0403;
pub const PRODUCT_ID: u16 = 0x6010;
const REOPEN_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundBoard {
    pub path: String,
    pub serial_number: Option<String>,
    pub product: String,
}

fn uarts(mut ports: Vec<SerialPortInfo>) -> Vec<FoundBoard> {
    ports.sort_by(|one, other| one.port_name.cmp(&other.port_name));
    let uart = |port: SerialPortInfo| match port.port_type {
        SerialPortType::UsbPort(usb)
            if (usb.vid, usb.pid) == (VENDOR_ID, PRODUCT_ID)
                && usb.interface.is_none_or(|interface| interface != 0)
                // macOS lists each port twice.
                && !port.port_name.starts_with("/dev/tty.") =>
        {
            Some(FoundBoard {
                path: port.port_name,
                serial_number: usb.serial_number,
                product: usb.product.unwrap_or_default(),
            })
        }
        _ => None,
    };
    ports.into_iter().filter_map(uart).collect()
}

/// Other boards use the same chip, so any that call themselves Alchitry's come first.
fn likeliest(mut boards: Vec<FoundBoard>) -> Vec<FoundBoard> {
    if boards.iter().any(|board| board.product.contains("Alchitry")) {
        boards.retain(|board| board.product.contains("Alchitry"));
    }
    boards
}

fn choose(boards: Vec<FoundBoard>) -> Result<FoundBoard> {
    match &likeliest(boards)[..] {
        [] => bail!(
            "no board with USB id {VENDOR_ID:04x}:{PRODUCT_ID:04x} is attached; plug it in, or give --port"
        ),
        [only] => Ok(only.clone()),
        several => {
            let paths: Vec<_> = several.iter().map(|board| board.path.as_str()).collect();
            bail!("several boards are attached; choose with --port: {}", paths.join(", "))
        }
    }
}

pub fn find() -> Result<FoundBoard> {
    choose(attached())
}

/// The UARTs of all boards with the Cu's USB id.
pub fn attached() -> Vec<FoundBoard> {
    uarts(serialport::available_ports().unwrap_or_default())
}

/// Where Linux keeps the milliseconds for which an FTDI chip holds back a short reply.
pub fn latency_timer(port: &str) -> Option<PathBuf> {
    let device = Path::new(port).canonicalize().ok()?;
    Some(Path::new("/sys/bus/usb-serial/devices").join(device.file_name()?).join("latency_timer"))
        .filter(|path| path.exists())
}

pub struct Serial {
    path: String,
    /// Set if the board was found rather than named: plugged in again, it may get another path.
    found: Option<FoundBoard>,
    port: Option<Box<dyn SerialPort>>,
    opened_at: Instant,
}

fn open_path(path: &str) -> Result<Box<dyn SerialPort>> {
    let port = serialport::new(path, USB_BAUD).open().map_err(|error| match error.kind() {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            anyhow!("no permission to open {path}; add yourself to its group (often dialout), and log in again")
        }
        _ => anyhow!("cannot open {path} ({error}); check the name, and that no other program has it"),
    })?;
    port.clear(ClearBuffer::All).with_context(|| format!("cannot use {path}"))?;
    // The default of 16 ms would slow every exchange. Without the right to change it, `doctor` says how.
    if let Some(timer) = latency_timer(path) {
        let _ = std::fs::write(timer, "1");
    }
    Ok(port)
}

impl Serial {
    /// The named port, or else the only board.
    pub fn open(named: Option<&str>) -> Result<Self> {
        let found = named.is_none().then(find).transpose()?;
        let path = named
            .or(found.as_ref().map(|board| board.path.as_str()))
            .unwrap_or_default()
            .to_owned();
        Ok(Self { port: Some(open_path(&path)?), path, found, opened_at: Instant::now() })
    }

    /// The named ports, or else every Cu.
    pub fn open_all(named: &[String]) -> Result<Vec<Self>> {
        if !named.is_empty() {
            return named.iter().map(|path| Self::open(Some(path))).collect();
        }
        let boards = likeliest(attached());
        if boards.is_empty() || !boards[0].product.contains("Alchitry") {
            return Ok(vec![Self::open(None)?]);
        }
        let open = |board: FoundBoard| {
            Ok(Self { found: Some(board.clone()), ..Self::open(Some(&board.path))? })
        };
        boards.into_iter().map(open).collect()
    }

    fn port(&mut self) -> std::io::Result<&mut Box<dyn SerialPort>> {
        self.port
            .as_mut()
            .ok_or_else(|| std::io::Error::new(ErrorKind::NotConnected, "the port has gone"))
    }
}

impl Port for Serial {
    fn name(&self) -> String {
        self.path.clone()
    }

    fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        let port = self.port()?;
        port.set_timeout(Duration::from_secs(1))?;
        port.write_all(bytes)
    }

    fn read(&mut self, timeout: Duration) -> std::io::Result<Vec<u8>> {
        let (port, mut bytes) = (self.port()?, vec![0; 4096]);
        port.set_timeout(timeout)?;
        let count = match port.read(&mut bytes) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => 0,
            other => other?,
        };
        bytes.truncate(count);
        Ok(bytes)
    }

    fn now(&self) -> Duration {
        self.opened_at.elapsed()
    }

    fn recover(&mut self) -> std::io::Result<()> {
        self.port = None;
        std::thread::sleep(REOPEN_INTERVAL);
        if let Some(old) = &self.found {
            let same = attached().into_iter().filter(|new| new.serial_number == old.serial_number);
            let Ok(new) = choose(same.collect()) else { return Ok(()) };
            self.path = new.path;
        }
        self.port = open_path(&self.path).ok();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::UsbPortInfo;

    fn usb(name: &str, pid: u16, interface: u8, product: &str) -> SerialPortInfo {
        let (product, interface) = (Some(product.into()), Some(interface));
        let usb = UsbPortInfo {
            vid: 0x0403,
            pid,
            serial_number: None,
            manufacturer: None,
            product,
            interface,
        };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
    }

    #[test]
    fn the_second_interface_of_the_only_cu_is_chosen() {
        let choose = |ports| choose(uarts(ports));
        let cu = [usb("u0", 0x6010, 0, "Alchitry Cu"), usb("u1", 0x6010, 1, "Alchitry Cu")];
        let others = [usb("u2", 0x6001, 0, "FT232R"), usb("u4", 0x6010, 1, "Dual RS232-HS")];
        assert_eq!(choose([cu.clone(), others.clone()].concat()).unwrap().path, "u1");
        assert_eq!(choose(others.into()).unwrap().path, "u4");
        assert!(choose(vec![]).unwrap_err().to_string().contains("0403:6010"));
        let two = [&cu[..], &[usb("u3", 0x6010, 1, "Alchitry Cu V2")]].concat();
        assert!(choose(two).unwrap_err().to_string().ends_with("--port: u1, u3"));
    }
}
