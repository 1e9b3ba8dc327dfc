//! `DatePeriod`: the dates reached by stepping from a start.

use crate::{DateTime, Interval};

#[derive(Clone, Debug)]
pub struct Period {
    pub start: DateTime,
    pub interval: Interval,
    pub end: PeriodEnd,
    pub includes_start: bool,
    pub includes_end: bool,
}

#[derive(Clone, Debug)]
pub enum PeriodEnd {
    At(DateTime),
    /// The number of steps after the start.
    Recurrences(i64),
}

impl Period {
    /// Whether `date`, reached in `steps` steps, is still within the period.
    fn reaches(&self, date: &DateTime, steps: i64) -> bool {
        match &self.end {
            PeriodEnd::At(end) => date < end || self.includes_end && date == end,
            PeriodEnd::Recurrences(count) => steps <= count.saturating_add(self.includes_end.into()),
        }
    }
}

/// Yields the dates of a period. It never ends if the interval does not approach the end date.
#[derive(Clone, Debug)]
pub struct PeriodIter {
    period: Period,
    current: DateTime,
    steps: i64,
}

impl PeriodIter {
    /// The date that would be yielded next, were it in range: the property `current`.
    pub fn current(&self) -> &DateTime {
        &self.current
    }

    /// Takes a step, and gives what was current before it. PHP ignores the interval's sign here.
    fn advance(&mut self) -> DateTime {
        let next = self.current.plus_relative(&self.period.interval.relative);
        self.steps += 1;
        std::mem::replace(&mut self.current, next)
    }
}

impl Iterator for PeriodIter {
    type Item = DateTime;

    fn next(&mut self) -> Option<Self::Item> {
        self.period.reaches(&self.current, self.steps).then(|| self.advance())
    }
}

impl IntoIterator for Period {
    type Item = DateTime;
    type IntoIter = PeriodIter;

    fn into_iter(self) -> PeriodIter {
        let mut dates = PeriodIter { current: self.start.clone(), period: self, steps: 0 };
        if !dates.period.includes_start {
            dates.advance();
        }
        dates
    }
}
