//! The results as a bar chart. Each script has its own scale, since scripts are not compared with each other.

use super::contender::Runtime;
use super::measure::{Comparison, Sample};
use super::printable;

const WIDTH: usize = 800;
const ROW_HEIGHT: usize = 22;
const BAR_LEFT: f64 = 110.0;
const LONGEST_BAR: f64 = 480.0;

pub fn render(comparisons: &[Comparison]) -> String {
    let mut rows = vec![text(10.0, "Median time, with a line from the fastest run to the slowest. Shorter is better.")];
    for comparison in comparisons {
        let slowest = comparison.samples.iter().flat_map(|it| &it.seconds).copied().fold(0.0, f64::max);
        rows.push(String::new());
        rows.push(format!(r#"<g font-weight="bold">{}</g>"#, text(10.0, &comparison.script)));
        for sample in &comparison.samples {
            rows.push(text(20.0, sample.runtime.name()) + &bar(comparison, sample, LONGEST_BAR / slowest));
        }
    }
    let (size, height) = (r#"width="100%" height="100%""#, (rows.len() + 1) * ROW_HEIGHT);
    let place = |(index, row)| format!("<g transform=\"translate(0 {})\">{row}</g>\n", index * ROW_HEIGHT + 10);
    let body: String = rows.iter().enumerate().map(place).collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="13">
<rect {size} fill="white"/>
{body}</svg>
"#
    )
}

fn bar(comparison: &Comparison, sample: &Sample, pixels_per_second: f64) -> String {
    let Some(summary) = sample.summary() else { return text(BAR_LEFT, "failed") };
    let colour = match sample.runtime {
        Runtime::Interpreter => "#56b4e9",
        Runtime::Jit => "#009e73",
        Runtime::Php => "#e69f00",
    };
    let remark = match comparison.speed_up(sample, Runtime::Interpreter) {
        _ if sample.output_differs => ", output differs".to_owned(),
        Some(ratio) if sample.runtime != Runtime::Interpreter => format!(", {ratio:.2}x vs interpreter"),
        _ => String::new(),
    };
    let width = summary.median * pixels_per_second;
    let [left, right] = [summary.fastest, summary.slowest].map(|seconds| BAR_LEFT + seconds * pixels_per_second);
    [
        format!(r#"<rect x="{BAR_LEFT}" width="{width:.1}" height="18" fill="{colour}"/>"#),
        format!(r#"<path d="M{left:.1} 9H{right:.1}" stroke="black"/>"#),
        text(right + 6.0, &format!("{:.1} ms{remark}", summary.median * 1e3)),
    ]
    .concat()
}

fn text(left: f64, content: &str) -> String {
    let escaped = printable(content).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(r#"<text x="{left:.1}" y="14">{escaped}</text>"#)
}
