//! Counts the instructions that each workload takes in each tier. Needs Valgrind, and
//! `cargo install iai-callgrind-runner --version 0.16.1`.

use iai_callgrind::{Command, binary_benchmark, binary_benchmark_group, main};

fn howdah(workload: &str, tier: &str) -> Command {
    let script = format!("{}/benches/workloads/{workload}.php", env!("CARGO_MANIFEST_DIR"));
    Command::new(env!("CARGO_BIN_EXE_howdah")).args(["-d", tier, &script]).build()
}

#[binary_benchmark]
#[bench::calls("calls")]
#[bench::nullsafe_chain("nullsafe_chain")]
fn interpreter(workload: &str) -> Command {
    howdah(workload, "howdah.jit=off")
}

// A threshold compiles on the main thread, at a fixed point, so that the counts repeat. They include compiling.
#[binary_benchmark]
#[bench::calls("calls")]
#[bench::nullsafe_chain("nullsafe_chain")]
fn jit(workload: &str) -> Command {
    howdah(workload, "howdah.jit_threshold=200")
}

binary_benchmark_group!(name = tiers; benchmarks = interpreter, jit);
main!(binary_benchmark_groups = tiers);
