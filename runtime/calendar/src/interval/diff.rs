//! The difference between two instants, in calendar units.
//!
//! Within one database zone it is the difference between the wall clocks, so noon to noon is a day whatever its
//! length; only a last, partial day that holds a clock change is corrected to elapsed time.

use super::Interval;
use crate::civil::{Civil, Date, MICROSECONDS_PER_SECOND, SECONDS_PER_DAY, clock_seconds, days_in_month};
use crate::relative::Span;
use crate::zone::Region;
use crate::{DateTime, Zone};

impl DateTime {
    /// `DateTime::diff`: the interval from `self` to `other`, inverted if `other` is earlier.
    pub fn diff(&self, other: &DateTime) -> Interval {
        let is_inverted = self > other;
        let (early, late) = if is_inverted { (other, self) } else { (self, other) };
        let shift = i64::from(late.offset().seconds) - i64::from(early.offset().seconds);
        let span = match early.zone() {
            // Around a repeated hour the wall clocks can be in the wrong order, and then say nothing useful.
            Zone::Identifier(region) if early.zone() == late.zone() && early.civil() <= late.civil() => {
                let mut span = subtract(early.civil(), late.civil(), 0, is_inverted);
                correct_for_clock_change(&mut span, early, late, region, shift);
                span
            }
            _ => subtract(early.civil(), late.civil(), shift, is_inverted),
        };
        Interval { relative: span.into(), is_inverted, total_days: Some(whole_days(early, late)), is_duration: false }
    }
}

/// Subtracts field by field, less `shift` seconds, and borrows until no field is negative.
fn subtract(early: Civil, late: Civil, shift: i64, is_inverted: bool) -> Span {
    let microseconds = late.microsecond - early.microsecond;
    let seconds = clock_seconds(late.hour - early.hour, late.minute - early.minute, late.second - early.second) as i64
        + microseconds.div_euclid(MICROSECONDS_PER_SECOND)
        - shift;
    let mut days = late.date.day - early.date.day + seconds.div_euclid(SECONDS_PER_DAY);
    let mut months = (late.date.year - early.date.year) * 12 + late.date.month - early.date.month;

    // Days are borrowed from the months next to the date at which the interval ends.
    let (mut lender, step) = if is_inverted { (early.date, 1) } else { (month_start(late.date, -1), -1) };
    while days < 0 {
        days += days_in_month(lender.year, lender.month);
        months -= 1;
        lender = month_start(lender, step);
    }
    let time = seconds.rem_euclid(SECONDS_PER_DAY);
    Span {
        years: months.div_euclid(12),
        months: months.rem_euclid(12),
        days,
        hours: time / 3600,
        minutes: time / 60 % 60,
        seconds: time % 60,
        microseconds: microseconds.rem_euclid(MICROSECONDS_PER_SECOND),
    }
}

fn month_start(date: Date, months_later: i64) -> Date {
    Date::new(date.year, date.month + months_later, 1).normalized()
}

/// Adjusts a wall-clock difference where clocks moved by `shift` seconds in between.
fn correct_for_clock_change(span: &mut Span, early: &DateTime, late: &DateTime, region: &Region, shift: i64) {
    let elapsed = late.timestamp().saturating_sub(early.timestamp());
    let on_the_wall = elapsed.saturating_add(shift);
    let counts_elapsed_time = match (early.offset().is_dst, late.offset().is_dst) {
        (true, false) => on_the_wall < SECONDS_PER_DAY,
        (false, true) => region.last_change(late.timestamp()).is_some_and(|change| {
            let into_gap = early.timestamp().saturating_sub(change).saturating_add(SECONDS_PER_DAY);
            let first_day_ends_in_gap = into_gap > 0 && into_gap <= shift;
            !first_day_ends_in_gap && on_the_wall % SECONDS_PER_DAY > late.timestamp() - change
        }),
        _ => {
            if elapsed >= SECONDS_PER_DAY && is_about_to_repeat(late, region, early.offset().seconds) {
                span.days -= 1;
                span.hours = 24;
            }
            false
        }
    };
    if counts_elapsed_time {
        span.hours -= shift / 3600;
        span.minutes -= shift % 3600 / 60;
    }
}

/// Whether `moment` is in the first pass of an hour that is repeated when clocks go back from `offset`.
fn is_about_to_repeat(moment: &DateTime, region: &Region, offset: i32) -> bool {
    let probe = moment.timestamp().saturating_sub(moment.offset().seconds.into());
    let setback = i64::from(offset - region.offset_at(probe).seconds);
    region.last_change(probe).is_some_and(|change| (1..=setback).contains(&(change - moment.timestamp())))
}

fn whole_days(early: &DateTime, late: &DateTime) -> i64 {
    let shares_clock = match (early.zone(), late.zone()) {
        (Zone::Identifier(_), _) | (_, Zone::Identifier(_)) => early.zone() == late.zone(),
        _ => early.offset().seconds == late.offset().seconds,
    };
    if !shares_clock {
        return (late.timestamp().abs_diff(early.timestamp()) / SECONDS_PER_DAY as u64) as i64;
    }
    let (early, late) = (early.civil(), late.civil());
    let days = (late.date.to_days() - early.date.to_days()).abs() as i64;
    let last_day_is_partial = Civil { date: late.date, ..early } > late;
    (days - i64::from(last_day_is_partial)).max(0)
}
