//! The results for programs, with every run's time.

use serde_json::{Value, json};

use super::contender::{Contender, Runtime};
use super::measure::{Comparison, Sample};

pub fn render(contenders: &[Contender], comparisons: &[Comparison]) -> String {
    let runtimes: Value = contenders.iter().map(|it| (it.runtime.name(), runtime(it))).collect();
    let scripts: Value = comparisons.iter().map(script).collect();
    format!("{:#}\n", json!({ "runtimes": runtimes, "scripts": scripts }))
}

fn runtime(contender: &Contender) -> Value {
    let arguments: Value = contender.arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    json!({ "version": contender.version, "program": contender.program.to_string_lossy(), "arguments": arguments })
}

fn script(comparison: &Comparison) -> Value {
    let results: Value = comparison.samples.iter().map(|it| (it.runtime.name(), result(comparison, it))).collect();
    json!({ "file": comparison.script, "results": results })
}

fn result(comparison: &Comparison, sample: &Sample) -> Value {
    let summary = sample.summary();
    json!({
        "seconds": sample.seconds,
        "median": summary.as_ref().map(|summary| summary.median),
        "spread": summary.as_ref().map(|summary| summary.spread()),
        "vs_interpreter": comparison.speed_up(sample, Runtime::Interpreter),
        "vs_php": comparison.speed_up(sample, Runtime::Php),
        "output_differs": sample.output_differs,
        "failure": sample.failure,
    })
}
