//! `retrolan sim NET --pty`, for the commands that need a board.

use crate::Desk;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Stdio};

/// Killed when dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Returns once it has said its first line.
pub fn start(desk: &Desk, line: &str) -> Running {
    let mut command = desk.command(line);
    let mut running =
        Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    let first = BufReader::new(running.0.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.ends_with("Ctrl-C stops."), "{first}");
    running
}

pub fn output_of(mut running: Running) -> String {
    let mut text = String::new();
    running.0.stdout.take().unwrap().read_to_string(&mut text).unwrap();
    assert!(running.0.wait().unwrap().success());
    text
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
        Self::printed_by(&format!("retrolan sim {net} --pty --nodes {count}"), desk, count)
    }

    /// For any command that starts by printing pseudo-terminals.
    pub fn printed_by(line: &str, desk: &Desk, count: usize) -> Self {
        let mut command = desk.command(line);
        let mut simulator =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let lines = BufReader::new(simulator.0.stdout.take().unwrap()).lines();
        Self { ports: lines.take(count).map(Result::unwrap).collect(), _simulator: simulator }
    }
}
