//! Sets the JIT up as the settings and options say.

use std::fs::File;
use std::io::Write;

use howdah_jit::{Dump, NativeTier, Options, Report, Stats};
use howdah_vm::Vm;

use super::options::{self, Stage};

pub fn configure(vm: &mut Vm, options: &options::Options) -> Result<Option<Report>, String> {
    let report = options.jit_stats.then(|| Report::new("The JIT is off.\n".to_owned().into()));
    let setting =
        |name: &str| vm.engine.configured(name.as_bytes()).map(|value| String::from_utf8_lossy(value).to_lowercase());
    let threshold = match setting("howdah.jit").as_deref() {
        // An ini file has turned "off" into nothing.
        Some("off" | "" | "0") => return Ok(report),
        Some("eager") => Some(0),
        Some("auto" | "1") | None => setting("howdah.jit_threshold").and_then(|runs| runs.parse().ok()),
        Some(other) => return Err(format!("howdah.jit must be off, auto or eager, not \"{other}\"")),
    };
    let stage = options.dump.and_then(|stage| match stage {
        Stage::Ssa => Some(howdah_jit::Stage::Ssa),
        Stage::Clif => Some(howdah_jit::Stage::Clif),
        Stage::Asm => Some(howdah_jit::Stage::Asm),
        Stage::Ast | Stage::Bytecode => None,
    });
    let dump = stage.map(|stage| Dump { stage, write: Box::new(print_error) });
    let perf_map = options.jit_perf_map.then(create_perf_map).transpose()?;
    let stats = (options.jit_stats || options.jit_perf_map).then(|| Stats::new(report.clone(), perf_map));
    vm.set_jit(Box::new(NativeTier::new(Options { threshold, dump, stats })));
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
