//! Runs an outside program, and says in one line why if it fails.

use anyhow::{Result, anyhow, bail};
use std::process::Command;

/// The program's standard output.
pub fn run(command: xshell::Cmd<'_>) -> Result<String> {
    let mut command = Command::from(command);
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| {
        anyhow!("cannot run {program} ({error}); install it, or run `cargo xtask setup` in retrolan's source")
    })?;
    if !output.status.success() {
        let complaints = String::from_utf8_lossy(&output.stderr);
        let first_error = complaints.lines().find(|line| line.to_lowercase().contains("error"));
        let cause = first_error.or(complaints.lines().last()).unwrap_or("no message");
        bail!("{program} failed ({}): {cause}", output.status);
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
