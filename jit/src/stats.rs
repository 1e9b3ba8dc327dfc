//! What the JIT did, for people who study it: a report on each request, and a map of native code for `perf`.
//!
//! Only code that is made for a report counts its exits: it is given another exit handler.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::Write as _;
use std::rc::Rc;
use std::time::Duration;

use howdah_bytecode::Label;
use howdah_vm::tier::{Entry, Returned};
use howdah_vm::{Frame, Function, Vm};

use crate::backend::Compiled;
use crate::ir::Graph;
use crate::unit::{ExitSite, Start, Unit, side_exit};

/// Holds the text, as of the request that was discarded last.
pub type Report = Rc<Cell<String>>;

pub struct Stats {
    report: Option<Report>,
    perf_map: Option<File>,
    /// In step with the tier's units.
    records: Vec<Record>,
    /// What the SSA builder gave up on, and how long that took.
    refusals: Vec<(Start, Duration)>,
}

struct Record {
    name: String,
    version: u32,
    ssa: Duration,
    cranelift: Duration,
    outcome: Outcome,
}

enum Outcome {
    /// The request ended before it asked for the code again.
    Pending,
    Failed,
    Installed {
        size: usize,
    },
}

impl Stats {
    pub fn new(report: Option<Report>, perf_map: Option<File>) -> Self {
        Self { report, perf_map, records: Vec::new(), refusals: Vec::new() }
    }

    pub(crate) fn built(&mut self, start: Start, version: u32, graph: Option<&mut Graph>, ssa: Duration) {
        let Some(graph) = graph else { return self.refusals.push((start, ssa)) };
        if self.report.is_some() {
            graph.exit_handler = counted_side_exit as *const () as u64;
        }
        let name = printable(&graph.name);
        self.records.push(Record { name, version, ssa, cranelift: Duration::ZERO, outcome: Outcome::Pending });
    }

    pub(crate) fn installed(&mut self, compiled: &Compiled, entry: Option<Entry>) {
        let record = &mut self.records[compiled.unit];
        (record.cranelift, record.outcome) = (compiled.time, Outcome::Failed);
        let (Some(entry), Some(code)) = (entry, &compiled.code) else { return };
        record.outcome = Outcome::Installed { size: code.len() };
        if let Some(map) = &mut self.perf_map {
            // A full disk costs the profile its names, and should not stop the script.
            _ = map.write_all(format!("{:x} {:x} {}\n", entry as usize, code.len(), record.name).as_bytes());
        }
    }

    pub(crate) fn end_request(&self, units: &[Unit]) {
        if let Some(report) = &self.report {
            let mut text = String::new();
            _ = self.write_units(&mut text, units).and_then(|()| write_exits(&mut text, units));
            report.set(text);
        }
    }

    fn write_units(&self, text: &mut String, units: &[Unit]) -> fmt::Result {
        let ssa = self.records.iter().map(|record| record.ssa).chain(self.refusals.iter().map(|&(_, time)| time));
        let ssa = milliseconds(ssa.sum());
        let cranelift = milliseconds(self.records.iter().map(|record| record.cranelift).sum());
        writeln!(text, "JIT units: {} (SSA {ssa:.2} ms, Cranelift {cranelift:.2} ms)", self.records.len())?;
        if !self.records.is_empty() {
            writeln!(text, "{:>10} {:>13} {:>8} {:>8}  unit", "SSA ms", "Cranelift ms", "bytes", "version")?;
        }
        for (Record { name, version, ssa, cranelift, outcome }, unit) in self.records.iter().zip(units) {
            let size = match outcome {
                Outcome::Pending => "pending".to_owned(),
                Outcome::Failed => "failed".to_owned(),
                Outcome::Installed { size } => size.to_string(),
            };
            let Start { function, after } = unit.health.start;
            let (ssa, cranelift, place) = (milliseconds(*ssa), milliseconds(*cranelift), place(function, after));
            writeln!(text, "{ssa:>10.2} {cranelift:>13.2} {size:>8} {version:>8}  {name} ({place})")?;
        }
        self.refusals.iter().try_for_each(|(start, _)| {
            writeln!(text, "Left to the interpreter: {}", place(start.function, start.after))
        })
    }
}

/// Sums over all units, since inlining and recompiling give one line of PHP many exits.
fn write_exits(text: &mut String, units: &[Unit]) -> fmt::Result {
    let mut counts = BTreeMap::<_, u64>::new();
    for site in units.iter().flat_map(|unit| &unit.exits).filter(|site| site.times_fired.get() > 0) {
        *counts.entry((place(site.function, Some(site.at)), site.reason.name())).or_default() += site.times_fired.get();
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    writeln!(text, "Side exits: {}", counts.iter().map(|(_, count)| count).sum::<u64>())?;
    if !counts.is_empty() {
        writeln!(text, "{:>10}  {:<10} place", "count", "reason")?;
    }
    counts.iter().try_for_each(|((place, reason), count)| writeln!(text, "{count:>10}  {reason:<10} {place}"))
}

/// `file:line` of an instruction, or of the function itself.
fn place(function: &Function, at: Option<Label>) -> String {
    let prototype = &function.prototype;
    let line = at.and_then(|at| prototype.lines.get(at.index())).unwrap_or(&prototype.start_line);
    printable(&format!("{}:{line}", function.file()))
}

/// Both outputs are read by the line, and a name may hold a path, which may hold anything.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "?")
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// # Safety
/// As for [`side_exit`].
unsafe extern "C" fn counted_side_exit(vm: &mut Vm, frame: Frame, site: &ExitSite) -> Returned {
    site.times_fired.update(|times| times + 1);
    // SAFETY: the caller vouches for the same.
    unsafe { side_exit(vm, frame, site) }
}
