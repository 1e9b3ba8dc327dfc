//! Runs one script on every contender, checks the outputs, and sums up the times.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::contender::{Contender, Runtime};

pub struct Comparison {
    pub script: String,
    pub samples: Vec<Sample>,
}

/// The runs of one script on one contender.
pub struct Sample {
    pub runtime: Runtime,
    /// In the order of the runs. Empty after a failure.
    pub seconds: Vec<f64>,
    pub failure: Option<String>,
    /// Some run printed other bytes than the first run of all.
    pub output_differs: bool,
}

pub struct Summary {
    pub median: f64,
    pub fastest: f64,
    pub slowest: f64,
}

impl Comparison {
    /// Contenders take turns, so that a change in the machine's load hits all alike. Round 0 only warms the caches.
    pub fn measure(script: &Path, contenders: &[Contender], runs: u32, title: &str) -> Self {
        let new =
            |it: &Contender| Sample { runtime: it.runtime, seconds: vec![], failure: None, output_differs: false };
        let mut samples: Vec<Sample> = contenders.iter().map(new).collect();
        let mut expected = None;
        show_progress(title);
        for round in 0..=runs {
            for (contender, sample) in contenders.iter().zip(&mut samples).filter(|(_, it)| it.failure.is_none()) {
                show_step(&format!("run {round} of {runs}: {}", contender.runtime.name()));
                match contender.run(script) {
                    Ok(run) => {
                        sample.output_differs |= run.output != *expected.get_or_insert_with(|| run.output.clone());
                        sample.seconds.extend((round > 0).then_some(run.time.as_secs_f64()));
                    }
                    Err(problem) => (sample.seconds, sample.failure) = (Vec::new(), Some(problem)),
                }
            }
        }
        show_step("");
        Self { script: script.to_string_lossy().into_owned(), samples }
    }

    /// PHP may fail, since it has none of the null-safety features. Nothing may print something else.
    pub fn is_sound(&self) -> bool {
        self.samples.iter().all(|it| !it.output_differs && (it.failure.is_none() || it.runtime == Runtime::Php))
    }

    /// The ratio of the medians, if both did the same work.
    pub fn speed_up(&self, sample: &Sample, baseline: Runtime) -> Option<f64> {
        let baseline = self.samples.iter().find(|it| it.runtime == baseline)?;
        let ratio = baseline.summary()?.median / sample.summary()?.median;
        (!baseline.output_differs && !sample.output_differs).then_some(ratio)
    }
}

impl Sample {
    pub fn summary(&self) -> Option<Summary> {
        let mut sorted = self.seconds.clone();
        sorted.sort_by(f64::total_cmp);
        let (&fastest, &slowest) = (sorted.first()?, sorted.last()?);
        Some(Summary { median: sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2]), fastest, slowest })
    }
}

impl Summary {
    /// The range, as a fraction of the median.
    pub fn spread(&self) -> f64 {
        (self.slowest - self.fastest) / self.median
    }
}

fn show_progress(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

/// Overwrites the last step, so a log has none of these.
fn show_step(step: &str) {
    if io::stderr().is_terminal() {
        _ = write!(io::stderr(), "\r\x1b[K{step}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(runtime: Runtime, seconds: &[f64]) -> Sample {
        Sample { runtime, seconds: seconds.to_vec(), failure: None, output_differs: false }
    }

    #[test]
    fn sums_up_odd_and_even_samples() {
        let samples = vec![sample(Runtime::Interpreter, &[9.0, 3.0, 6.0]), sample(Runtime::Jit, &[4.0, 1.0, 2.0, 1.0])];
        let comparison = Comparison { script: String::new(), samples };
        let jit = &comparison.samples[1];
        assert_eq!(jit.summary().map(|summary| (summary.median, summary.spread())), Some((1.5, 2.0)));
        assert_eq!(comparison.speed_up(jit, Runtime::Interpreter), Some(4.0));
        assert_eq!(comparison.speed_up(jit, Runtime::Php), None);
    }
}
