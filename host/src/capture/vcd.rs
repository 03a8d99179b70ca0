//! Wires' levels as a value change dump.

use anyhow::{Context, Result, anyhow, bail, ensure};
use retrolan_sim::cable::Drive;
use retrolan_sim::time::Time;
use std::io::{BufRead, BufWriter, Chain, Read, Write};
use std::time::Duration;
use vcd::{Command, IdCode, Parser, ScopeItem, TimescaleUnit, Value};

pub fn write(file: impl Write, signals: &[(&str, &[(Time, Drive)])], end: Time) -> Result<()> {
    let mut writer = vcd::Writer::new(BufWriter::new(file));
    writer.timescale(1, TimescaleUnit::NS)?;
    writer.add_module("cable")?;
    let mut changes = Vec::new();
    for (signal, waveform) in signals {
        let wire = writer.add_wire(1, signal)?;
        // Every signal has a level from the start, though its board may be switched on later.
        let times =
            std::iter::once(0).chain(waveform.iter().skip(1).map(|change| change.0.as_ns()));
        changes.extend(times.zip(*waveform).map(|(time, &(_, drive))| (time, wire, drive)));
    }
    writer.upscope()?;
    writer.enddefinitions()?;
    changes.sort_by_key(|change| change.0);
    for at_once in changes.chunk_by(|one, next| one.0 == next.0) {
        writer.timestamp(at_once[0].0)?;
        for &(_, wire, drive) in at_once {
            writer.change_scalar(wire, drive.map_or(Value::Z, Value::from))?;
        }
    }
    writer.timestamp(end.as_ns())?;
    Ok(writer.flush()?)
}

/// A file with a byte before it and one after.
type Padded<R> = Chain<Chain<&'static [u8], R>, &'static [u8]>;

/// The changes of the chosen channels, read as they are asked for.
pub struct Changes<R: BufRead> {
    parser: Parser<Padded<R>>,
    channels: Vec<(String, IdCode)>,
    chosen: Vec<IdCode>,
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
    pub fn open(mut file: R) -> Result<Self> {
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

        let femtoseconds_per_step = u128::from(count) * u128::from(10_u64.pow(15) / unit.divisor());
        let channels = channels(&header.items, ".");
        Ok(Self { parser, channels, chosen: Vec::new(), femtoseconds_per_step, step: 0 })
    }

    fn named(&self, channel: &str) -> impl Iterator<Item = IdCode> {
        let ending = format!(".{channel}");
        self.channels.iter().filter(move |(name, _)| name.ends_with(&ending)).map(|each| each.1)
    }

    pub fn has(&self, channel: &str) -> bool {
        self.named(channel).next().is_some()
    }

    /// The number that the channel's changes will have. `channel` is a name, with as many of its
    /// scopes as it takes to make it unique.
    pub fn choose(&mut self, signal: &str, channel: &str) -> Result<usize> {
        let names: Vec<_> = self.channels.iter().map(|(name, _)| &name[1..]).collect();
        let remedy = format!("use --signal {signal}=CHANNEL with one of: {}", names.join(", "));
        let Some(wire) = self.named(channel).next() else {
            bail!("no one-bit channel is called {channel}; {remedy}");
        };
        ensure!(
            self.named(channel).all(|other| other == wire),
            "several channels are called {channel}; {remedy}"
        );
        ensure!(!self.chosen.contains(&wire), "{channel} is given for two signals; {remedy}");
        self.chosen.push(wire);
        Ok(self.chosen.len() - 1)
    }

    pub fn next_change(&mut self) -> Result<Option<(Duration, usize, Drive)>> {
        while let Some(command) = self.parser.next() {
            let line = self.parser.line();
            let (wire, value) = match command.with_context(|| format!("line {line} is damaged"))? {
                Command::Timestamp(step) => {
                    ensure!(step >= self.step, "time runs backwards at line {line}");
                    self.step = step;
                    continue;
                }
                Command::ChangeScalar(wire, value) => (wire, value),
                Command::ChangeVector(wire, bits) => (wire, bits.iter().last().unwrap_or(Value::X)),
                _ => continue,
            };
            let Some(number) = self.chosen.iter().position(|&each| each == wire) else { continue };
            let femtoseconds = u128::from(self.step).checked_mul(self.femtoseconds_per_step);
            let nanoseconds = femtoseconds.and_then(|time| u64::try_from(time / 1_000_000).ok());
            let nanoseconds =
                nanoseconds.with_context(|| format!("the time at line {line} is centuries on"))?;
            let drive = matches!(value, Value::V0 | Value::V1).then_some(value == Value::V1);
            return Ok(Some((Duration::from_nanos(nanoseconds), number, drive)));
        }
        Ok(None)
    }
}
