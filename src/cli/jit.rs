//! Sets the JIT up as the settings and options say.

use std::fs::File;
use std::io::Write;

use howdah_jit::{Dump, NativeTier, Options, Report, Stats, Target};
use howdah_vm::Vm;

use super::options::{self, Stage};
use crate::Jit;

pub fn configure(vm: &mut Vm, options: &options::Options) -> Result<Option<Report>, String> {
    let report = options.jit_stats.then(|| Report::new("The JIT is off.\n".to_owned().into()));
    let Some(configured) = Jit::configured(&vm.engine)?.options(&vm.engine) else { return Ok(report) };
    let stage = options.dump.and_then(|stage| match stage {
        Stage::Ssa => Some(howdah_jit::Stage::Ssa),
        Stage::Clif => Some(howdah_jit::Stage::Clif),
        Stage::Asm => Some(howdah_jit::Stage::Asm),
        Stage::Ast | Stage::Bytecode => None,
    });
    let unknown =
        |triple: &str| format!("--target takes x86_64 or aarch64, or a triple that starts with one, not \"{triple}\"");
    let target =
        options.target.as_deref().map(|triple| Target::named(triple).ok_or_else(|| unknown(triple))).transpose()?;
    let dump = stage.map(|stage| Dump { stage, target, write: Box::new(print_error) });
    let perf_map = options.jit_perf_map.then(create_perf_map).transpose()?;
    let stats = (options.jit_stats || options.jit_perf_map).then(|| Stats::new(report.clone(), perf_map));
    vm.set_jit(Box::new(NativeTier::new(Options { dump, stats, ..configured })));
    Ok(report)
}

/// The JIT writes its report when the request is discarded, which a process that is about to end otherwise skips.
pub fn print_report(vm: &mut Vm, report: &Report) {
    vm.enter(Vm::discard_request);
    print_error(&report.take());
}

fn print_error(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// `perf` looks nowhere else. Anyone can write to `/tmp`, so what is there already is never opened: it may be a link.
fn create_perf_map() -> Result<File, String> {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    _ = std::fs::remove_file(&path);
    File::create_new(&path).map_err(|problem| format!("cannot create {path}: {problem}"))
}
