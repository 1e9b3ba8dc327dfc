//! Floats spread evenly over an interval, by Goualard's γ-section: a whole number of equal steps from one end.

use howdah_vm::Result;

use crate::sampling::Source;

pub struct Interval {
    pub min: f64,
    pub max: f64,
    pub includes_min: bool,
    pub includes_max: bool,
}

impl Interval {
    /// `None` if no float lies in the interval.
    pub fn sample(&self, source: &mut impl Source) -> Result<Option<f64>> {
        // Floats are farthest apart at the end of greater magnitude, so steps start there and have that size.
        let descends = self.min.abs() <= self.max.abs();
        let (start, end, includes_start, includes_end) = match descends {
            true => (self.max, self.min, self.includes_max, self.includes_min),
            false => (self.min, self.max, self.includes_min, self.includes_max),
        };
        let step = if descends { start.next_down() } else { start.next_up() } - start;
        let steps = step_count(start / step, end / step);
        let Some(choices) = steps.checked_sub(u64::from(!includes_start) + u64::from(!includes_end)) else {
            return Ok(None);
        };
        let taken = source.up_to_using(choices, 8)? + u64::from(!includes_start);
        // In quarters, so that nothing overflows or loses a bit.
        let point = 4.0 * (start * 0.25 + (taken >> 2) as f64 * step) + (taken & 3) as f64 * step;
        Ok(Some(if taken == steps { end } else { point }))
    }
}

/// `end - start` rounded up, allowing for the error of the subtraction.
fn step_count(start: f64, end: f64) -> u64 {
    let distance = end - start;
    let error = end - (distance + start);
    distance.ceil() as u64 + u64::from(distance.fract() == 0.0 && error > 0.0)
}
