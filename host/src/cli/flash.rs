use super::board::BoardChoice;
use super::one_of;
use anyhow::{Context, Result, ensure};
use retrolan::link::serial::{self, FoundBoard};
use retrolan::{bitstream, programmer};
use retrolan_gateware::personality::Personality;
use retrolan_gateware::pinout::Board;
use retrolan_platform::flash::SIZE_BYTES;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_parser = one_of(Personality::ALL, Personality::name))]
    personality: Personality,
    /// Which Cu it is, if its USB name does not say
    #[arg(long, value_parser = one_of(Board::ALL, Board::name))]
    board: Option<Board>,
    /// A flash.bin from `retrolan build`, instead of building one now
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    #[command(flatten)]
    choice: BoardChoice,
}

/// None for a port whose USB device is not known. iceprog then takes the only board that it sees.
fn device_behind(port: &str) -> Result<Option<FoundBoard>> {
    let device = Path::new(port)
        .canonicalize()
        .with_context(|| format!("there is no port {port}; check the name"))?;
    let attached = serial::attached();
    let found = attached.iter().find(|board| Path::new(&board.path) == device);
    ensure!(
        found.is_some() || attached.is_empty(),
        "{port} is not a Cu's UART; `retrolan doctor` shows which is"
    );
    Ok(found.cloned())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let name = arguments.personality.name();
    let found =
        arguments.choice.port.as_deref().map_or_else(|| serial::find().map(Some), device_behind)?;
    let board = programmer::board_of(found.as_ref(), arguments.board)?;
    programmer::check_installed()?;

    let folder = tempfile::tempdir()?;
    let path = arguments.image.clone().unwrap_or_else(|| folder.path().join("flash.bin"));
    if arguments.image.is_none() {
        let on_step = |step: &str| eprintln!("{name} for {}: {step}", board.name());
        bitstream::build(
            arguments.personality,
            board,
            bitstream::DEFAULT_SEED,
            folder.path(),
            on_step,
        )?;
    }
    let mut image = Vec::new();
    std::fs::File::open(&path)
        .and_then(|file| file.take(SIZE_BYTES.into()).read_to_end(&mut image))
        .with_context(|| format!("cannot read {}", path.display()))?;
    programmer::check_image(&image).with_context(|| path.display().to_string())?;
    programmer::program(&std::path::absolute(&path)?, found.as_ref())?;

    let link = arguments
        .choice
        .open()
        .context("the flash is written and verified, but the board has not started")?;
    let identity = link.identity();
    ensure!(
        identity.personality == name,
        "the board runs {}, not {name}; check --image",
        identity.personality
    );
    Ok(writeln!(
        std::io::stdout(),
        "The board runs {name} {}. `retrolan config` shows its settings.",
        identity.firmware_version
    )?)
}
