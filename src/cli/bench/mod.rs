//! `--bench`: times scripts in both tiers and on PHP, each run in a process of its own.

mod contender;
mod json;
mod measure;
mod plan;
mod svg;
mod table;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use contender::Contender;
use measure::Comparison;
use plan::Plan;

use super::terminal;

pub fn main() -> ExitCode {
    let plan = match Plan::parse(std::env::args_os().skip(1)) {
        Ok(plan) => plan,
        Err(problem) => return terminal::fail(&format!("howdah: {problem}\nTry 'howdah -h'.")),
    };
    run(&plan).unwrap_or_else(|problem| terminal::fail(&format!("howdah: {problem}")))
}

fn run(plan: &Plan) -> Result<ExitCode, String> {
    if let Some(missing) = plan.scripts.iter().find(|script| !script.is_file()) {
        return Err(format!("{} is not a file", missing.display()));
    }
    let contenders = Contender::all(plan)?;
    let mut comparisons = Vec::new();
    for (index, script) in plan.scripts.iter().enumerate() {
        let title = format!("[{}/{}] {}", index + 1, plan.scripts.len(), printable(&script.to_string_lossy()));
        comparisons.push(Comparison::measure(script, &contenders, plan.runs, &title));
    }

    // One output that cannot be written does not cost the others.
    let outputs = [
        io::stdout()
            .write_all(table::render(&contenders, &comparisons).as_bytes())
            .map_err(|problem| format!("cannot print the results: {problem}")),
        save(plan.json.as_deref(), || json::render(&contenders, &comparisons)),
        save(plan.svg.as_deref(), || svg::render(&comparisons)),
    ];
    outputs.into_iter().collect::<Result<(), _>>()?;
    Ok(if comparisons.iter().all(Comparison::is_sound) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn save(path: Option<&Path>, render: impl Fn() -> String) -> Result<(), String> {
    let Some(path) = path else { return Ok(()) };
    std::fs::write(path, render()).map_err(|problem| format!("cannot write {}: {problem}", path.display()))
}

/// Without what would steer a terminal, or is not allowed in XML.
fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
