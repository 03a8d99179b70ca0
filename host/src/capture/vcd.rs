//! One wire's levels as a value change dump.

use anyhow::{Context, Result, anyhow, bail, ensure};
use retrolan_sim::cable::Drive;
use retrolan_sim::time::Time;
use std::io::{BufRead, BufWriter, Chain, Read, Write};
use std::time::Duration;
use vcd::{Command, IdCode, Parser, ScopeItem, TimescaleUnit, Value};

pub fn write(file: impl Write, signal: &str, waveform: &[(Time, Drive)], end: Time) -> Result<()> {
    let mut writer = vcd::Writer::new(BufWriter::new(file));
    writer.timescale(1, TimescaleUnit::NS)?;
    writer.add_module("cable")?;
    let wire = writer.add_wire(1, signal)?;
    writer.upscope()?;
    writer.enddefinitions()?;
    for &(time, drive) in waveform {
        writer.timestamp(time.as_ns())?;
        writer.change_scalar(wire, drive.map_or(Value::Z, Value::from))?;
    }
    writer.timestamp(end.as_ns())?;
    Ok(writer.flush()?)
}

/// A file with a byte before it and one after.
type Padded<R> = Chain<Chain<&'static [u8], R>, &'static [u8]>;

/// The changes of one channel, read as they are asked for.
pub struct Changes<R: BufRead> {
    parser: Parser<Padded<R>>,
    wire: IdCode,
    femtoseconds_per_step: u128,
    step: u64,
}

/// Each one-bit channel's full name, scopes first, and its code.
fn channels(items: &[ScopeItem], scope: &str) -> Vec<(String, IdCode)> {
    let of_item = |item: &ScopeItem| match item {
        ScopeItem::Scope(inner) => channels(&inner.items, &format!("{scope}{}.", inner.identifier)),
        ScopeItem::Var(var) if var.size == 1 => {
            let index = var.index.map(|index| index.to_string()).unwrap_or_default();
            vec![(format!("{scope}{}{index}", var.reference), var.code)]
        }
        _ => Vec::new(),
    };
    items.iter().flat_map(of_item).collect()
}

impl<R: BufRead> Changes<R> {
    /// `channel` is a name, with as many of its scopes as it takes to make it unique.
    pub fn open(mut file: R, signal: &str, channel: &str) -> Result<Self> {
        let is_utf16 = matches!(file.fill_buf()?, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
        ensure!(!is_utf16, "it is UTF-16 text; save it as UTF-8");
        // Some exporters put a byte-order mark or a line of their own before the first keyword,
        // or end without the line break that the parser needs.
        file.skip_until(b'$')?;
        let mut parser = Parser::new(Read::chain(&b"$"[..], file).chain(&b"\n"[..]));
        let header = parser.parse_header().map_err(|error| {
            anyhow!("not a value change dump ({error}); export the capture as VCD")
        })?;
        let (count, unit) =
            header.timescale.context("no $timescale; add one, such as `$timescale 1 ns $end`")?;

        let all = channels(&header.items, ".");
        let mut matching = all.iter().filter(|(name, _)| name.ends_with(&format!(".{channel}")));
        let names = || all.iter().map(|(name, _)| &name[1..]).collect::<Vec<_>>().join(", ");
        let Some(&(_, wire)) = matching.next() else {
            bail!(
                "no one-bit channel is called {channel}; use --signal {signal}=CHANNEL with one of: {}",
                names()
            );
        };
        ensure!(
            matching.all(|&(_, other)| other == wire),
            "several channels are called {channel}; use --signal {signal}=CHANNEL with one of: {}",
            names()
        );
        let femtoseconds_per_step = u128::from(count) * u128::from(10_u64.pow(15) / unit.divisor());
        Ok(Self { parser, wire, femtoseconds_per_step, step: 0 })
    }

    pub fn next_change(&mut self) -> Result<Option<(Duration, Drive)>> {
        while let Some(command) = self.parser.next() {
            let line = self.parser.line();
            let value = match command.with_context(|| format!("line {line} is damaged"))? {
                Command::Timestamp(step) => {
                    ensure!(step >= self.step, "time runs backwards at line {line}");
                    self.step = step;
                    continue;
                }
                Command::ChangeScalar(wire, value) if wire == self.wire => value,
                Command::ChangeVector(wire, bits) if wire == self.wire => {
                    bits.iter().last().unwrap_or(Value::X)
                }
                _ => continue,
            };
            let femtoseconds = u128::from(self.step).checked_mul(self.femtoseconds_per_step);
            let nanoseconds = femtoseconds.and_then(|time| u64::try_from(time / 1_000_000).ok());
            let nanoseconds =
                nanoseconds.with_context(|| format!("the time at line {line} is centuries on"))?;
            let drive = matches!(value, Value::V0 | Value::V1).then_some(value == Value::V1);
            return Ok(Some((Duration::from_nanos(nanoseconds), drive)));
        }
        Ok(None)
    }
}
