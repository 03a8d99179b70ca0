//! Compiles a design at run time, into a cache, so that only simulation needs Verilator.

use super::harness::Harness;
use crate::tool;
use anyhow::{Context, Result};
use retrolan_gateware::verilog::Design;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const PRIMITIVES: &str = include_str!("primitives.v");
/// rust-hdl leaves constants 32 bits wide, and some of a module's outputs feed its inputs.
const VERILATOR_FLAGS: &str = "--cc -O3 --x-assign fast --x-initial fast --output-split 0 \
    --top-module harness -Wno-fatal -Wno-lint -Wno-style";
const COMPILER_FLAGS: &str = "-std=c++17 -O2 -w -fPIC -fvisibility=hidden -pthread";

fn cache_folder() -> PathBuf {
    let chosen = std::env::var_os("RETROLAN_CACHE").map(PathBuf::from);
    chosen.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("retrolan"))
}

fn digest(parts: &[&str]) -> String {
    let hash = parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part)).finalize();
    format!("{hash:.24x}")
}

pub fn cached_library(design: &Design, harness: &Harness) -> Result<PathBuf> {
    let shell = Shell::new()?;
    let version = tool::run(cmd!(shell, "verilator --version"))?;
    let tools = digest(&[&version, VERILATOR_FLAGS, COMPILER_FLAGS]);
    let model = digest(&[&tools, PRIMITIVES, &design.verilog, &harness.verilog, &harness.shim]);
    let cache = cache_folder();
    let library = cache.join(format!("model-{model}.{}", std::env::consts::DLL_EXTENSION));
    if library.exists() {
        return Ok(library);
    }

    let lock = std::fs::create_dir_all(&cache)
        .and_then(|()| File::create(cache.join("lock")))
        .with_context(|| {
            format!("cannot write in {}; set RETROLAN_CACHE to another folder", cache.display())
        })?;
    lock.lock()?;
    if !library.exists() {
        eprintln!("Compiling the simulation; this is done once.");
        let work = tempfile::tempdir_in(&cache)?;
        shell.change_dir(work.path());
        compile(&shell, design, harness, &cache.join(format!("runtime-{tools}.o")))?;
        std::fs::rename(work.path().join("model"), &library)?;
    }
    Ok(library)
}

fn compile(shell: &Shell, design: &Design, harness: &Harness, runtime: &Path) -> Result<()> {
    let root = tool::run(cmd!(shell, "verilator --getenv VERILATOR_ROOT"))?;
    let include = Path::new(root.trim()).join("include");
    let compiler = std::env::var("CXX").unwrap_or_else(|_| "c++".into());
    let compile = || {
        let flags = COMPILER_FLAGS.split_whitespace();
        cmd!(shell, "{compiler} {flags...} -Iobj_dir -I{include} -I{include}/vltstd")
    };
    let runtime = std::path::absolute(runtime)?;
    if !runtime.exists() {
        shell.write_file(
            "runtime.cpp",
            "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n",
        )?;
        tool::run(compile().args(["-c", "runtime.cpp"]))?;
        std::fs::rename(shell.current_dir().join("runtime.o"), &runtime)?;
    }

    shell.write_file("design.v", [PRIMITIVES, &design.verilog, &harness.verilog].join("\n"))?;
    let flags = VERILATOR_FLAGS.split_whitespace();
    tool::run(cmd!(shell, "verilator {flags...} design.v"))?;
    // As one unit, the headers are read once and the compiler can inline across files.
    let mut unit = harness.shim.clone();
    for file in shell.read_dir("obj_dir")? {
        if let Some(name) =
            file.file_name().and_then(|name| name.to_str()).filter(|name| name.ends_with(".cpp"))
        {
            unit += &format!("#include \"{name}\"\n");
        }
    }
    shell.write_file("model.cpp", unit)?;
    tool::run(compile().args(["-shared", "-o", "model", "model.cpp"]).arg(runtime))?;
    Ok(())
}
