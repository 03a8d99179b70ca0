//! Compiles a design at run time, into a cache, so that only simulation needs Verilator.

use super::harness::Harness;
use crate::{cache, tool};
use anyhow::Result;
use retrolan_gateware::verilog::Design;
use std::path::{Path, PathBuf};
use xshell::{Cmd, Shell, cmd};

/// rust-hdl leaves constants 32 bits wide, and some of a module's outputs feed its inputs.
const VERILATOR_FLAGS: &str = "--cc -O3 --x-assign fast --x-initial fast --output-split 0 \
    --top-module harness -Wno-fatal -Wno-lint -Wno-style";
const COMPILER_FLAGS: &str = "-std=c++17 -w -fPIC -fvisibility=hidden -pthread";
/// In any one clock most of a chip's conditions are false. Told so, the compiler lays that path out
/// with few jumps, and a clock takes an eighth less time.
const BRANCH_HINT: &str = "#define if(...) if (__builtin_expect(bool(__VA_ARGS__), 0))\n";

pub struct Recipe {
    /// Stand-ins for the cells that the design instantiates.
    pub primitives: &'static str,
    pub optimization: &'static str,
}

pub fn cached_library(design: &Design, harness: &Harness, recipe: &Recipe) -> Result<PathBuf> {
    let version = tool::version("verilator", "--version")?;
    let verilog = [recipe.primitives, &design.verilog, &harness.verilog].join("\n");
    let inputs = [
        &version,
        VERILATOR_FLAGS,
        COMPILER_FLAGS,
        BRANCH_HINT,
        recipe.optimization,
        &verilog,
        &harness.shim,
    ];
    let library = format!("model.{}", std::env::consts::DLL_EXTENSION);
    let entry = cache::entry("model", &inputs, |shell| {
        eprintln!("Compiling the simulation; this is done once.");
        let runtime = runtime(&version)?;
        shell.write_file("design.v", &verilog)?;
        let flags = VERILATOR_FLAGS.split_whitespace();
        tool::run(cmd!(shell, "verilator {flags...} design.v"))?;
        // As one unit, the headers are read once and the compiler can inline across files.
        let mut unit = harness.shim.clone() + BRANCH_HINT;
        for file in shell.read_dir("obj_dir")? {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            if name.ends_with(".cpp") {
                unit += &format!("#include \"{name}\"\n");
            }
        }
        shell.write_file("model.cpp", unit)?;
        let arguments = [recipe.optimization, "-Iobj_dir", "-shared", "-o", &library, "model.cpp"];
        tool::run(compiler(shell)?.args(arguments).arg(runtime))?;
        Ok(shell.remove_path("obj_dir")?)
    })?;
    Ok(entry.join(library))
}

/// Verilator's own library, which all models share.
fn runtime(version: &str) -> Result<PathBuf> {
    let entry = cache::entry("runtime", &[version, COMPILER_FLAGS], |shell| {
        let source = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";
        shell.write_file("runtime.cpp", source)?;
        tool::run(compiler(shell)?.args(["-O2", "-c", "runtime.cpp"])).map(drop)
    })?;
    Ok(entry.join("runtime.o"))
}

fn compiler(shell: &Shell) -> Result<Cmd<'_>> {
    let root = tool::run(cmd!(shell, "verilator --getenv VERILATOR_ROOT"))?;
    let include = Path::new(root.trim()).join("include");
    let compiler = std::env::var("CXX").unwrap_or_else(|_| "c++".into());
    let flags = COMPILER_FLAGS.split_whitespace();
    Ok(cmd!(shell, "{compiler} {flags...} -I{include} -I{include}/vltstd"))
}
