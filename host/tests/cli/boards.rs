//! `retrolan sim NET --pty`, for the commands that need a board.

use crate::Desk;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

/// Killed when dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Boards {
    pub ports: Vec<String>,
    _simulator: Running,
}

impl Boards {
    pub fn start(desk: &Desk, count: usize) -> Self {
        Self::of("omninet", desk, count)
    }

    pub fn of(net: &str, desk: &Desk, count: usize) -> Self {
        let mut command = desk.command(&format!("retrolan sim {net} --pty --nodes {count}"));
        let mut simulator =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let lines = BufReader::new(simulator.0.stdout.take().unwrap()).lines();
        Self { ports: lines.take(count).map(Result::unwrap).collect(), _simulator: simulator }
    }
}
