//! The results as text.

use super::contender::{Contender, Runtime};
use super::measure::{Comparison, Sample};
use super::printable;

pub fn render(contenders: &[Contender], comparisons: &[Comparison]) -> String {
    let mut lines: Vec<String> = contenders.iter().map(|it| format!("{}: {}", it.runtime.name(), it.version)).collect();
    if contenders.iter().all(|it| it.runtime != Runtime::Php) {
        lines.push("php: not on the PATH; name one with --php=PATH".to_owned());
    }
    for comparison in comparisons {
        lines.push(format!("\n{}", printable(&comparison.script)));
        lines.push(columns(["", "median", "spread", "vs interpreter", "vs php"]));
        lines.extend(comparison.samples.iter().map(|sample| row(comparison, sample)));
    }
    lines.join("\n") + "\n"
}

fn row(comparison: &Comparison, sample: &Sample) -> String {
    let name = sample.runtime.name();
    let Some(summary) = sample.summary() else {
        return format!("  {name:<11} failed: {}", sample.failure.as_deref().unwrap_or_default());
    };
    let [over_interpreter, over_php] = [Runtime::Interpreter, Runtime::Php]
        .map(|baseline| comparison.speed_up(sample, baseline).map_or("-".to_owned(), |ratio| format!("{ratio:.2}x")));
    let (median, spread) = (format!("{:.1} ms", summary.median * 1e3), format!("{:.1}%", summary.spread() * 1e2));
    let remark = if sample.output_differs { "  output differs" } else { "" };
    columns([name, &median, &spread, &over_interpreter, &over_php]) + remark
}

fn columns([name, median, spread, over_interpreter, over_php]: [&str; 5]) -> String {
    format!("  {name:<11} {median:>11} {spread:>8} {over_interpreter:>15} {over_php:>8}")
}
