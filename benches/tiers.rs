//! Counts the instructions that each workload takes to parse, to run in each tier, and to compile.
//!
//! `HOWDAH_WORKLOAD=text` keeps to the workloads whose names contain that text.

use std::path::PathBuf;
use std::process;

use iai_callgrind::{
    Bench, BinaryBenchmark, BinaryBenchmarkConfig, BinaryBenchmarkGroup, Callgrind, Command, binary_benchmark_group,
    main,
};

/// A threshold compiles on the main thread, at a fixed point, so that the counts repeat.
const JIT: &str = "-dhowdah.jit_threshold=200";

/// A name, the option that selects it, and the function to count within, if not the whole process.
const PHASES: [(&str, &str, Option<&str>); 5] = [
    ("parse", "-l", None),
    ("interpreter", "--jit=off", None),
    ("jit", JIT, None),
    ("jit_ssa", JIT, Some("howdah_jit::build::build")),
    ("jit_cranelift", JIT, Some("*howdah_jit::backend::Compiler*::compile")),
];

fn workloads() -> Vec<(String, PathBuf)> {
    let wanted = std::env::var("HOWDAH_WORKLOAD").unwrap_or_default();
    let directory = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads"));
    let mut workloads: Vec<_> = directory
        .expect("the workloads are there")
        .flatten()
        .filter_map(|file| Some((file.file_name().to_str()?.strip_suffix(".php")?.to_owned(), file.path())))
        .filter(|(name, _)| name.contains(&wanted))
        .collect();
    if workloads.is_empty() {
        stop(&format!("No workload has \"{wanted}\" in its name."));
    }
    workloads.sort();
    workloads
}

fn add_workloads(group: &mut BinaryBenchmarkGroup) {
    for (name, script) in workloads() {
        let mut benchmark = BinaryBenchmark::new(name);
        for (phase, option, within) in PHASES.into_iter().filter(|phase| cfg!(feature = "jit") || phase.1 != JIT) {
            let callgrind = Callgrind::with_args(within.map(|function| format!("--toggle-collect={function}")));
            benchmark.bench(
                Bench::new(phase)
                    .config(BinaryBenchmarkConfig::default().tool(callgrind))
                    .command(Command::new(env!("CARGO_BIN_EXE_howdah")).args(["-n", option]).arg(&script)),
            );
        }
        group.binary_benchmark(benchmark);
    }
}

/// The harness asks for its configuration before it starts any tool, so this is the place to look for them.
fn config_once_tools_are_found() -> BinaryBenchmarkConfig {
    let runner = option_env!("IAI_CALLGRIND_RUNNER").unwrap_or("iai-callgrind-runner");
    let advice: Vec<String> =
        [("valgrind", "apt install valgrind"), (runner, "cargo install iai-callgrind-runner --version 0.16.1")]
            .into_iter()
            .filter(|(tool, _)| process::Command::new(tool).arg("--version").output().is_err())
            .map(|(tool, command)| format!("cargo bench needs {tool}. Install it, for example with:\n    {command}\n"))
            .collect();
    if !advice.is_empty() {
        stop(
            &(advice.concat() + "`howdah --bench benches/workloads/*.php` measures time instead, and needs no tools."),
        );
    }
    BinaryBenchmarkConfig::default()
}

fn stop(problem: &str) -> ! {
    eprintln!("{problem}");
    process::exit(1)
}

binary_benchmark_group!(name = workload; benchmarks = |group: &mut BinaryBenchmarkGroup| add_workloads(group));
main!(config = config_once_tools_are_found(); binary_benchmark_groups = workload);
