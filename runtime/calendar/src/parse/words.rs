//! The English words that dates are written with. Letter case is ignored.

use crate::relative::Span;

pub(super) type Words<T> = &'static [(&'static str, T)];

pub(super) fn look_up<T: Copy>(tables: &[Words<T>], word: &[u8]) -> Option<T> {
    let mut entries = tables.iter().copied().flatten();
    entries.find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())).map(|&(_, meaning)| meaning)
}

#[rustfmt::skip]
pub(super) const SHORT_MONTHS: Words<i64> = &[
    ("jan", 1), ("feb", 2), ("mar", 3), ("apr", 4), ("may", 5), ("jun", 6), ("jul", 7), ("aug", 8),
    ("sep", 9), ("sept", 9), ("oct", 10), ("nov", 11), ("dec", 12),
];

#[rustfmt::skip]
pub(super) const LONG_MONTHS: Words<i64> = &[
    ("january", 1), ("february", 2), ("march", 3), ("april", 4), ("june", 6), ("july", 7), ("august", 8),
    ("september", 9), ("october", 10), ("november", 11), ("december", 12),
];

#[rustfmt::skip]
pub(super) const ROMAN_MONTHS: Words<i64> = &[
    ("I", 1), ("II", 2), ("III", 3), ("IV", 4), ("V", 5), ("VI", 6),
    ("VII", 7), ("VIII", 8), ("IX", 9), ("X", 10), ("XI", 11), ("XII", 12),
];

#[rustfmt::skip]
pub(super) const ORDINALS: Words<i64> = &[
    ("first", 1), ("second", 2), ("third", 3), ("fourth", 4), ("fifth", 5), ("sixth", 6), ("seventh", 7),
    ("eight", 8), ("eighth", 8), ("ninth", 9), ("tenth", 10), ("eleventh", 11), ("twelfth", 12),
];

pub(super) const DIRECTIONS: Words<i64> = &[("next", 1), ("last", -1), ("previous", -1), ("this", 0)];

pub(super) const DAY_SUFFIXES: Words<()> = &[("st", ()), ("nd", ()), ("rd", ()), ("th", ())];

/// What a relative amount counts.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    /// A multiple of one field of a span.
    Of(fn(&mut Span) -> &mut i64, i64),
    Weekday(i64),
    BusinessDay,
}

const MICROSECOND: Unit = Unit::Of(|span| &mut span.microseconds, 1);
const MILLISECOND: Unit = Unit::Of(|span| &mut span.microseconds, 1000);
const SECOND: Unit = Unit::Of(|span| &mut span.seconds, 1);
const MINUTE: Unit = Unit::Of(|span| &mut span.minutes, 1);
const HOUR: Unit = Unit::Of(|span| &mut span.hours, 1);
const DAY: Unit = Unit::Of(|span| &mut span.days, 1);
const WEEK: Unit = Unit::Of(|span| &mut span.days, 7);
const FORTNIGHT: Unit = Unit::Of(|span| &mut span.days, 14);
const MONTH: Unit = Unit::Of(|span| &mut span.months, 1);
const YEAR: Unit = Unit::Of(|span| &mut span.years, 1);

#[rustfmt::skip]
pub(super) const SPAN_UNITS: Words<Unit> = &[
    ("µs", MICROSECOND), ("µsec", MICROSECOND), ("µsecs", MICROSECOND), ("usec", MICROSECOND), ("usecs", MICROSECOND),
    ("microsecond", MICROSECOND), ("microseconds", MICROSECOND),
    ("ms", MILLISECOND), ("msec", MILLISECOND), ("msecs", MILLISECOND),
    ("millisecond", MILLISECOND), ("milliseconds", MILLISECOND),
    ("sec", SECOND), ("secs", SECOND), ("second", SECOND), ("seconds", SECOND),
    ("min", MINUTE), ("mins", MINUTE), ("minute", MINUTE), ("minutes", MINUTE),
    ("hour", HOUR), ("hours", HOUR), ("day", DAY), ("days", DAY), ("weeks", WEEK),
    ("fortnight", FORTNIGHT), ("fortnights", FORTNIGHT), ("forthnight", FORTNIGHT), ("forthnights", FORTNIGHT),
    ("month", MONTH), ("months", MONTH), ("year", YEAR), ("years", YEAR),
];

/// Apart from the others because "next week" has a rule of its own and "second week" has none.
pub(super) const SINGLE_WEEK: Words<Unit> = &[("week", WEEK)];

pub(super) const BUSINESS_DAYS: Words<Unit> = &[("weekday", Unit::BusinessDay), ("weekdays", Unit::BusinessDay)];

#[rustfmt::skip]
pub(super) const WEEKDAYS: Words<Unit> = {
    use Unit::Weekday as On;
    &[
        ("sun", On(0)), ("sunday", On(0)), ("sundays", On(0)),
        ("mon", On(1)), ("monday", On(1)), ("mondays", On(1)),
        ("tue", On(2)), ("tuesday", On(2)), ("tuesdays", On(2)),
        ("wed", On(3)), ("wednesday", On(3)), ("wednesdays", On(3)),
        ("thu", On(4)), ("thursday", On(4)), ("thursdays", On(4)),
        ("fri", On(5)), ("friday", On(5)), ("fridays", On(5)),
        ("sat", On(6)), ("saturday", On(6)), ("saturdays", On(6)),
    ]
};
