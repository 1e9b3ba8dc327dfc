//! ISO 8601 durations, intervals and recurrences: `R4/2012-07-01T00:00:00Z/P7D`.

use crate::civil::{Civil, Date};
use crate::parse::Cursor;
use crate::relative::Span;

use crate::{DateTime, Zone};

/// The parts of an ISO 8601 interval. `DateInterval` and `DatePeriod` each decide which ones they need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IsoInterval {
    pub recurrences: Option<i64>,
    pub start: Option<DateTime>,
    pub end: Option<DateTime>,
    pub duration: Option<Span>,
}

impl IsoInterval {
    /// Gives `None` for PHP's "Unknown or bad format".
    pub fn parse(text: &[u8]) -> Option<Self> {
        let mut cursor = Cursor::new(text.trim_ascii());
        let mut parts = Self::default();
        cursor.peek()?;
        while !cursor.is_at_end() {
            if cursor.eat(b"R") {
                parts.recurrences = Some(cursor.digits(1, 9)?);
            } else if cursor.eat(b"P") {
                let alternative = cursor.attempt(|cursor| fields(cursor, b"-", b":")).map(span_of_fields);
                parts.duration = Some(alternative.or_else(|| designated_span(&mut cursor))?);
            } else if !cursor.eat(b"/ .,\t\n\0") {
                let slot = if parts.start.is_some() { &mut parts.end } else { &mut parts.start };
                *slot = Some(utc_time(&mut cursor)?);
            }
        }
        Some(parts)
    }
}

fn utc_time(cursor: &mut Cursor) -> Option<DateTime> {
    let civil = cursor.attempt(|cursor| fields(cursor, b"-", b":")).or_else(|| fields(cursor, b"", b""))?;

    (civil.date.month > 0 && civil.date.day > 0 && cursor.eat(b"Z"))
        .then(|| DateTime::from_civil(civil, Zone::Offset(0)))
}

/// `YYYY-MM-DDThh:mm:ss`, with the given separators.
fn fields(cursor: &mut Cursor, date_separator: &[u8], time_separator: &[u8]) -> Option<Civil> {
    let year = cursor.digits(4, 4)?;
    let mut field = |separator: &[u8], max| {
        (separator.is_empty() || cursor.eat(separator)).then(|| cursor.digits(2, 2))?.filter(|&value| value <= max)
    };
    Some(Civil {
        date: Date::new(year, field(date_separator, 12)?, field(date_separator, 31)?),
        hour: field(b"T", 24)?,
        minute: field(time_separator, 59)?,
        second: field(time_separator, 59)?,
        microsecond: 0,
    })
}

fn span_of_fields(Civil { date, hour, minute, second, .. }: Civil) -> Span {
    let (years, months, days) = (date.year, date.month, date.day);
    Span { years, months, days, hours: hour, minutes: minute, seconds: second, microseconds: 0 }
}

/// `1Y2M3W4DT5H6M7S`, of which any part may be missing, but not all.
fn designated_span(cursor: &mut Cursor) -> Option<Span> {
    let date = amounts(cursor, *b"YMWD");
    let [hours, minutes, seconds] = if cursor.eat(b"T") { amounts(cursor, *b"HMS")? } else { date.map(|_| [0; 3])? };
    let [years, months, weeks, days] = date.unwrap_or_default();
    Some(Span { years, months, days: weeks * 7 + days, hours, minutes, seconds, microseconds: 0 })
}

/// The number before each designator, or `None` if there is no number at all.
fn amounts<const N: usize>(cursor: &mut Cursor, designators: [u8; N]) -> Option<[i64; N]> {
    let found =
        designators.map(|letter| cursor.attempt(|cursor| cursor.digits(1, 12).filter(|_| cursor.eat(&[letter]))));
    found.iter().any(Option::is_some).then(|| found.map(Option::unwrap_or_default))
}
