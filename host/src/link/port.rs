//! A serial port, real or simulated.

use retrolan_sim::laptop::SimulatedPort;
use std::io::Result;
use std::time::Duration;

pub trait Port {
    fn name(&self) -> String;
    fn write(&mut self, bytes: &[u8]) -> Result<()>;
    /// Whatever has arrived; nothing if the time runs out first.
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>>;
    /// The clock that time-outs run on.
    fn now(&self) -> Duration;
    /// After an error: gets ready for another try, or says that there is no hope.
    fn recover(&mut self) -> Result<()>;
}

impl Port for SimulatedPort {
    fn name(&self) -> String {
        "the simulated board".into()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes)
    }

    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        self.read(timeout)
    }

    fn now(&self) -> Duration {
        self.now()
    }

    fn recover(&mut self) -> Result<()> {
        self.write(&[])
    }
}
