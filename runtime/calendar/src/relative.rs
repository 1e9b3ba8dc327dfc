//! Relative times such as "+1 week", "last friday" and "first day of next month", and where they lead from a date.

use crate::civil::{Civil, Date, MICROSECONDS_PER_SECOND, clock_seconds};

/// Signed amounts of each unit, kept apart because months and days have no fixed length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub years: i64,
    pub months: i64,
    pub days: i64,
    pub hours: i64,
    pub minutes: i64,
    pub seconds: i64,
    pub microseconds: i64,
}

impl Span {
    pub fn negated(self) -> Self {
        Self {
            years: self.years.wrapping_neg(),
            months: self.months.wrapping_neg(),
            days: self.days.wrapping_neg(),
            hours: self.hours.wrapping_neg(),
            minutes: self.minutes.wrapping_neg(),
            seconds: self.seconds.wrapping_neg(),
            microseconds: self.microseconds.wrapping_neg(),
        }
    }

    /// Adds field by field, without carrying.
    fn added_to(self, civil: Civil) -> Civil {
        Civil {
            date: Date {
                year: civil.date.year.wrapping_add(self.years),
                month: civil.date.month.wrapping_add(self.months),
                day: civil.date.day.wrapping_add(self.days),
            },
            hour: civil.hour.wrapping_add(self.hours),
            minute: civil.minute.wrapping_add(self.minutes),
            second: civil.second.wrapping_add(self.seconds),
            microsecond: civil.microsecond.wrapping_add(self.microseconds),
        }
    }

    /// The units that move the calendar.
    pub(crate) fn date_part(self) -> Self {
        Self { years: self.years, months: self.months, days: self.days, ..Self::default() }
    }

    /// The units below a day, in microseconds.
    pub(crate) fn elapsed(self) -> i128 {
        clock_seconds(self.hours, self.minutes, self.seconds) * i128::from(MICROSECONDS_PER_SECOND)
            + i128::from(self.microseconds)
    }
}

/// How a named weekday is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WeekdaySearch {
    /// "next monday"
    AfterToday,
    /// "monday"
    FromToday,
    /// "monday this week", where weeks begin on Monday.
    WithinWeek,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeekdayRule {
    /// From 0 for Sunday. "ago" negates it, and makes Sunday -7.
    pub weekday: i64,
    pub search: WeekdaySearch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MonthEdge {
    FirstDay,
    LastDay,
}

/// The relative forms that cannot be subtracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    /// "+3 weekdays"
    BusinessDays(i64),
    /// "second friday of": the weekday is sought from the start of the month.
    FromMonthStart,
    /// "last friday of"
    FromMonthEnd,
}

/// Everything relative that a text asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Relative {
    pub span: Span,
    pub weekday: Option<WeekdayRule>,
    pub month_edge: Option<MonthEdge>,
    pub special: Option<Special>,
}

impl From<Span> for Relative {
    fn from(span: Span) -> Self {
        Self { span, ..Self::default() }
    }
}

impl Relative {
    /// Picks the month, finds the weekday, adds the span, and counts business days, in that order.
    pub(crate) fn apply(&self, mut civil: Civil) -> Civil {
        let mut span = self.span;
        if let Some(anchor @ (Special::FromMonthStart | Special::FromMonthEnd)) = self.special {
            let months = std::mem::take(&mut span.months).wrapping_add((anchor == Special::FromMonthEnd).into());
            civil.date = Date::new(civil.date.year, civil.date.month.wrapping_add(months), 1);
        }
        civil = self.snap_to_edge(civil);
        if let Some(rule) = self.weekday {
            civil.date = civil.date.plus_days(rule.distance_from(civil.date.weekday(), span.days < 0));
        }
        civil = self.snap_to_edge(span.added_to(civil));
        if let Some(Special::BusinessDays(count)) = self.special {
            civil.date = plus_business_days(civil.date, count);
        }
        civil
    }

    fn snap_to_edge(&self, civil: Civil) -> Civil {
        let date = match self.month_edge {
            Some(MonthEdge::FirstDay) => Date { day: 1, ..civil.date },
            Some(MonthEdge::LastDay) => Date::new(civil.date.year, civil.date.month.wrapping_add(1), 0),
            None => civil.date,
        };
        Civil { date, ..civil }.normalized()
    }
}

impl WeekdayRule {
    /// "last monday" is a week before the Monday found from today, so today counts when `then_backwards`.
    fn distance_from(self, today: i64, then_backwards: bool) -> i64 {
        let sunday_last = |weekday| if weekday == 0 { 7 } else { weekday };
        let target = self.weekday % 8;
        match self.search {
            WeekdaySearch::WithinWeek => sunday_last(target) - sunday_last(today),
            _ if target < 0 => -target - today - 7,
            WeekdaySearch::AfterToday if target == today && !then_backwards => 7,
            _ => (target - today).rem_euclid(7),
        }
    }
}

fn plus_business_days(date: Date, count: i64) -> Date {
    let days_since_monday = i128::from(date.iso_weekday() - 1);
    // A weekend counts as its Friday when going forwards, and otherwise as the Monday after.
    let target = days_since_monday.min(if count > 0 { 4 } else { 5 }) + i128::from(count);
    Date::from_days(date.to_days() - days_since_monday + target.div_euclid(5) * 7 + target.rem_euclid(5))
}
