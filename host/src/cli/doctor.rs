use super::board::BoardChoice;
use anyhow::Result;
use retrolan::doctor::{self, Finding};
use retrolan::link::Link;
use retrolan::link::port::Port;
use retrolan::link::serial::Serial;
use std::io::Write;

fn print(findings: Vec<Finding>) -> Result<()> {
    for Finding { subject, fact, remedy } in findings {
        match remedy {
            None => writeln!(std::io::stdout(), "ok     {subject}: {fact}")?,
            Some(remedy) => {
                writeln!(std::io::stdout(), "check  {subject}: {fact}\n       {remedy}")?
            }
        }
    }
    Ok(())
}

/// Fails only if the board cannot be reached.
pub fn run(choice: &BoardChoice) -> Result<()> {
    print(doctor::tools())?;
    let port = Serial::open(choice.port.as_deref())?;
    print(vec![Finding {
        subject: "port",
        fact: format!("{} is open", port.name()),
        remedy: None,
    }])?;
    print(doctor::port(&port.name()))?;
    let mut link = Link::open(port)?;
    let counters = link.counters()?;
    print(doctor::board(link.identity(), |counter| counters.get(counter)))
}
