//! The proleptic Gregorian calendar and the wall clock, with no zone.
//!
//! Day and second counts are `i128`, so that fields holding any `i64` can be combined without overflow.

pub(crate) const SECONDS_PER_DAY: i64 = 86_400;
pub(crate) const MICROSECONDS_PER_SECOND: i64 = 1_000_000;
/// The calendar repeats every 400 years, weekdays included.
pub(crate) const DAYS_PER_CYCLE: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01. Counting years from March puts the leap day last.
const DAYS_BEFORE_EPOCH: i128 = 719_468;

#[rustfmt::skip]
pub const MONTH_NAMES: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];
pub const WEEKDAY_NAMES: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

pub fn is_leap_year(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// The length of `month`, counted from 1.
pub fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(is_leap_year(year)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// A calendar date. A month or day out of range carries over, so day 0 is the last of the month before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

/// An ISO 8601 week date; `weekday` is 1 for Monday.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IsoWeek {
    pub year: i64,
    pub week: i64,
    pub weekday: i64,
}

impl Date {
    pub const EPOCH: Date = Date::new(1970, 1, 1);

    pub const fn new(year: i64, month: i64, day: i64) -> Self {
        Self { year, month, day }
    }

    /// The date `days` after 1970-01-01.
    pub(crate) fn from_days(days: i128) -> Self {
        let days = days + DAYS_BEFORE_EPOCH;
        let cycle = days.div_euclid(DAYS_PER_CYCLE.into());
        let day_of_cycle = (days - cycle * i128::from(DAYS_PER_CYCLE)) as i64;
        let century = (4 * day_of_cycle + 3) / DAYS_PER_CYCLE;
        let day_of_century = day_of_cycle - century * 36_524;
        let year_of_century = (4 * day_of_century + 3) / 1461;
        let day_of_year = day_of_century - year_of_century * 1461 / 4;
        let months_since_march = (5 * day_of_year + 2) / 153;
        let year_of_cycle = century * 100 + year_of_century + i64::from(months_since_march >= 10);
        Self {
            year: (cycle * 400 + i128::from(year_of_cycle)) as i64,
            month: (months_since_march + 2) % 12 + 1,
            day: day_of_year - (153 * months_since_march + 2) / 5 + 1,
        }
    }

    /// Days since 1970-01-01.
    pub(crate) fn to_days(self) -> i128 {
        let months = i128::from(self.year) * 12 + i128::from(self.month) - 3;
        let cycle = months.div_euclid(4800);
        let month_of_cycle = (months - cycle * 4800) as i64;
        let (year, months_since_march) = (month_of_cycle / 12, month_of_cycle % 12);
        let day_of_cycle = year * 365 + year / 4 - year / 100 + (153 * months_since_march + 2) / 5;
        cycle * i128::from(DAYS_PER_CYCLE) + i128::from(day_of_cycle) + i128::from(self.day) - 1 - DAYS_BEFORE_EPOCH
    }

    /// The date of an ISO week date, whose week and weekday may be out of range.
    pub fn from_iso_week(IsoWeek { year, week, weekday }: IsoWeek) -> Self {
        let in_first_week = Date::new(year, 1, 4);
        let first_monday = in_first_week.to_days() - i128::from(in_first_week.iso_weekday() - 1);
        Self::from_days(first_monday + (i128::from(week) - 1) * 7 + i128::from(weekday) - 1)
    }

    /// Whether the month and day are in range.
    pub fn is_valid(self) -> bool {
        (1..=12).contains(&self.month) && (1..=days_in_month(self.year, self.month)).contains(&self.day)
    }

    /// The same day, with month and day in range.
    pub fn normalized(self) -> Self {
        if self.is_valid() { self } else { Self::from_days(self.to_days()) }
    }

    pub fn plus_days(self, days: i64) -> Self {
        Self::from_days(self.to_days() + i128::from(days))
    }

    /// From 0 for Sunday.
    pub fn weekday(self) -> i64 {
        (self.to_days() + 4).rem_euclid(7) as i64
    }

    /// From 1 for Monday.
    pub fn iso_weekday(self) -> i64 {
        (self.weekday() + 6) % 7 + 1
    }

    /// From 0 for the first of January.
    pub fn day_of_year(self) -> i64 {
        (self.to_days() - Date::new(self.year, 1, 1).to_days()) as i64
    }

    pub fn iso_week(self) -> IsoWeek {
        let weekday = self.iso_weekday();
        let thursday = self.plus_days(4 - weekday);
        IsoWeek { year: thursday.year, week: thursday.day_of_year() / 7 + 1, weekday }
    }
}

/// What a calendar and a wall clock show. Fields out of range carry over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Civil {
    pub date: Date,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    pub microsecond: i64,
}

impl Civil {
    pub const fn midnight(date: Date) -> Self {
        Self { date, hour: 0, minute: 0, second: 0, microsecond: 0 }
    }

    pub(crate) fn from_seconds(seconds: i128, microsecond: i64) -> Self {
        let days = seconds.div_euclid(SECONDS_PER_DAY.into());
        let time = (seconds - days * i128::from(SECONDS_PER_DAY)) as i64;
        Self { date: Date::from_days(days), hour: time / 3600, minute: time / 60 % 60, second: time % 60, microsecond }
    }

    /// Whole seconds since the same clock showed 1970-01-01 00:00.
    pub(crate) fn to_seconds(self) -> i128 {
        self.date.to_days() * i128::from(SECONDS_PER_DAY)
            + clock_seconds(self.hour, self.minute, self.second)
            + i128::from(self.microsecond.div_euclid(MICROSECONDS_PER_SECOND))
    }

    /// The same reading, with every field in range.
    pub fn normalized(self) -> Self {
        Self::from_seconds(self.to_seconds(), self.microsecond.rem_euclid(MICROSECONDS_PER_SECOND))
    }
}

pub(crate) fn clock_seconds(hours: i64, minutes: i64, seconds: i64) -> i128 {
    i128::from(hours) * 3600 + i128::from(minutes) * 60 + i128::from(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn day_numbers_round_trip_through_a_whole_cycle() {
        assert_eq!(Date::from_days(0), Date::EPOCH);
        for days in -800_000..-800_000 + i128::from(DAYS_PER_CYCLE) {
            let date = Date::from_days(days);
            assert!(date.is_valid());
            assert_eq!(date.to_days(), days);
            assert_eq!(Date::from_iso_week(date.iso_week()), date);
        }
    }

    #[test]
    fn fields_carry() {
        assert_eq!(Date::new(2023, 15, 0).normalized(), Date::new(2024, 2, 29));
        assert_eq!(Date::new(2000, -1, 32).normalized(), Date::new(1999, 12, 2));
    }
}
