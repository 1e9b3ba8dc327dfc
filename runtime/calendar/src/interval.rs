//! `DateInterval`: adding, subtracting and formatting.

mod diff;
mod iso;

pub use iso::IsoInterval;

use crate::DateTime;
use crate::format::write_padded;
use crate::relative::{Relative, Span};

/// A length of time. `Interval::from(parsed.relative)` is `createFromDateString`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    /// Its `span` holds the properties `y`, `m`, `d`, `h`, `i`, `s` and `f`.
    pub relative: Relative,
    pub is_inverted: bool,
    /// The property `days`, which only a difference between two dates has.
    pub total_days: Option<i64>,
    /// Set for ISO 8601 durations, whose time part passes as elapsed time. Others move the wall clock.
    pub is_duration: bool,
}

impl From<Relative> for Interval {
    fn from(relative: Relative) -> Self {
        Self { relative, ..Self::default() }
    }
}

impl Interval {
    /// `new DateInterval`: an ISO 8601 duration, or the difference between two ISO 8601 times.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let interval = match IsoInterval::parse(text)? {
            IsoInterval { duration: Some(span), .. } => Self::from(Relative::from(span)),
            IsoInterval { start, end, .. } => start?.diff(&end?),
        };
        Some(Self { is_duration: true, ..interval })
    }

    /// `DateInterval::format`.
    pub fn format(&self, format: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(format.len());
        let mut characters = format.iter().copied();
        while let Some(character) = characters.next() {
            if character != b'%' {
                out.push(character);
            } else if let Some(field) = characters.next() {
                self.write_field(&mut out, field);
            }
        }
        out
    }

    fn write_field(&self, out: &mut Vec<u8>, field: u8) {
        let span = self.relative.span;
        let width = |padded| if field.is_ascii_uppercase() { padded } else { 1 };
        match field {
            b'y' | b'Y' => write_padded(out, span.years, width(2)),
            b'm' | b'M' => write_padded(out, span.months, width(2)),
            b'd' | b'D' => write_padded(out, span.days, width(2)),
            b'h' | b'H' => write_padded(out, span.hours, width(2)),
            b'i' | b'I' => write_padded(out, span.minutes, width(2)),
            b's' | b'S' => write_padded(out, span.seconds, width(2)),
            b'f' | b'F' => write_padded(out, span.microseconds, width(6)),
            b'a' => match self.total_days {
                Some(days) => write_padded(out, days, 1),
                None => out.extend_from_slice(b"(unknown)"),
            },
            b'r' | b'R' if self.is_inverted => out.push(b'-'),
            b'r' => {}
            b'R' => out.push(b'+'),
            b'%' => out.push(b'%'),
            _ => out.extend_from_slice(&[b'%', field]),
        }
    }

    fn signed_span(&self) -> Span {
        if self.is_inverted { self.relative.span.negated() } else { self.relative.span }
    }
}

impl DateTime {
    /// `DateTime::add`.
    pub fn plus(&self, interval: &Interval) -> Self {
        let relative = interval.relative;
        if relative.weekday.is_some() || relative.special.is_some() {
            self.plus_relative(&relative)
        } else if interval.is_duration {
            self.plus_date_part(interval.signed_span()).plus_elapsed(interval.signed_span().elapsed())
        } else {
            self.plus_relative(&interval.signed_span().into())
        }
    }

    /// `DateTime::sub`. Gives `None` for an interval that names weekdays, which has no opposite.
    pub fn minus(&self, interval: &Interval) -> Option<Self> {
        if interval.relative.weekday.is_some() || interval.relative.special.is_some() {
            return None;
        }
        let span = interval.signed_span().negated();
        Some(if interval.is_duration {
            self.plus_date_part(span).plus_elapsed(span.elapsed())
        } else {
            self.plus_relative(&span.into())
        })
    }

    fn plus_date_part(&self, span: Span) -> Self {
        let span = span.date_part();
        if span == Span::default() { self.clone() } else { self.plus_relative(&span.into()) }
    }
}
