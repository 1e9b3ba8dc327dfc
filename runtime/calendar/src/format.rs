//! The format characters of `date()` and `idate()`.

use std::fmt::Display;
use std::io::Write;

use crate::civil::{Civil, MONTH_NAMES, SECONDS_PER_DAY, WEEKDAY_NAMES, days_in_month, is_leap_year};
use crate::zone::OffsetText;
use crate::{DateTime, Zone};

impl DateTime {
    /// `date()` and `DateTime::format`.
    pub fn format(&self, format: &[u8]) -> Vec<u8> {
        Formatter { moment: self, civil: self.civil(), is_gmdate: false }.format(format)
    }

    /// `gmdate()`.
    pub fn format_gmt(&self, format: &[u8]) -> Vec<u8> {
        let moment = &self.with_zone(Zone::utc());
        Formatter { moment, civil: moment.civil(), is_gmdate: true }.format(format)
    }

    /// `idate()`: the number that a format character stands for, if it is one of that function's.
    pub fn numeric_field(&self, character: u8) -> Option<i64> {
        let formatter = Formatter { moment: self, civil: self.civil(), is_gmdate: false };
        formatter.number(character).filter(|_| !matches!(character, b'u' | b'v')).map(|(value, _)| value)
    }
}

struct Formatter<'a> {
    moment: &'a DateTime,
    civil: Civil,
    is_gmdate: bool,
}

impl Formatter<'_> {
    fn format(&self, format: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(format.len() * 3);
        self.write(&mut out, format);
        out
    }

    fn write(&self, out: &mut Vec<u8>, format: &[u8]) {
        let mut characters = format.iter().copied();
        while let Some(character) = characters.next() {
            match character {
                b'\\' => out.push(characters.next().unwrap_or(0)),
                _ => self.write_field(out, character),
            }
        }
    }

    fn write_field(&self, out: &mut Vec<u8>, character: u8) {
        let Civil { date, hour, .. } = self.civil;
        let weekday_name = || WEEKDAY_NAMES[date.weekday() as usize].as_bytes();
        let month_name = || MONTH_NAMES[date.month as usize - 1].as_bytes();
        let offset = |separator| OffsetText { seconds: self.moment.offset().seconds, separator };
        match character {
            b'D' => out.extend_from_slice(&weekday_name()[..3]),
            b'l' => out.extend_from_slice(weekday_name()),
            b'M' => out.extend_from_slice(&month_name()[..3]),
            b'F' => out.extend_from_slice(month_name()),
            b'S' => out.extend_from_slice(ordinal_suffix(date.day)),
            b'a' => out.extend_from_slice(if hour < 12 { b"am" } else { b"pm" }),
            b'A' => out.extend_from_slice(if hour < 12 { b"AM" } else { b"PM" }),
            b'Y' | b'x' | b'X' => {
                if date.year >= 0 && (character == b'X' || character == b'x' && date.year > 9999) {
                    out.push(b'+');
                }
                write_padded(out, date.year, if date.year < 0 { 5 } else { 4 });
            }
            b'e' => write_display(out, self.moment.zone()),
            b'T' if self.is_gmdate => out.extend_from_slice(b"GMT"),
            b'T' => out.extend_from_slice(self.abbreviation().as_bytes()),
            b'p' if matches!(self.abbreviation().as_str(), "UTC" | "Z" | "GMT+0000") => out.push(b'Z'),
            b'P' | b'p' => write_display(out, offset(":")),
            b'O' => write_display(out, offset("")),
            b'c' => {
                write_padded(out, date.year, 4);
                self.write(out, br"-m-d\TH:i:sP");
            }
            b'r' => {
                self.write(out, b"D, d M ");
                write_padded(out, date.year, 4);
                self.write(out, b" H:i:s O");
            }
            _ => match self.number(character) {
                Some((value, width)) => write_padded(out, value, width),
                None => out.push(character),
            },
        }
    }

    fn abbreviation(&self) -> String {
        self.moment.zone().abbreviation_at(self.moment.timestamp())
    }

    /// The value and least width of a numeric field.
    fn number(&self, character: u8) -> Option<(i64, usize)> {
        let Civil { date, hour, minute, second, microsecond } = self.civil;
        let twelve_hour = (hour + 11) % 12 + 1;
        Some(match character {
            b'd' => (date.day, 2),
            b'j' => (date.day, 1),
            b'w' => (date.weekday(), 1),
            b'N' => (date.iso_weekday(), 1),
            b'z' => (date.day_of_year(), 1),
            b'W' => (date.iso_week().week, 2),
            b'o' => (date.iso_week().year, 1),
            b'm' => (date.month, 2),
            b'n' => (date.month, 1),
            b't' => (days_in_month(date.year, date.month), 1),
            b'L' => (is_leap_year(date.year).into(), 1),
            b'y' => (date.year % 100, 2),
            b'Y' => (date.year, 4),
            b'B' => (swatch_beats(self.moment.timestamp()), 3),
            b'g' => (twelve_hour, 1),
            b'h' => (twelve_hour, 2),
            b'G' => (hour, 1),
            b'H' => (hour, 2),
            b'i' => (minute, 2),
            b's' => (second, 2),
            b'u' => (microsecond, 6),
            b'v' => (microsecond / 1000, 3),
            b'I' => (self.moment.offset().is_dst.into(), 1),
            b'Z' => (self.moment.offset().seconds.into(), 1),
            b'U' => (self.moment.timestamp(), 1),
            _ => return None,
        })
    }
}

/// Thousandths of a day, at UTC+1.
fn swatch_beats(timestamp: i64) -> i64 {
    (timestamp % SECONDS_PER_DAY + 3600).rem_euclid(SECONDS_PER_DAY) * 1000 / SECONDS_PER_DAY
}

fn ordinal_suffix(day: i64) -> &'static [u8] {
    match day {
        1 | 21 | 31 => b"st",
        2 | 22 => b"nd",
        3 | 23 => b"rd",
        _ => b"th",
    }
}

/// Pads with zeros to `width` bytes, of which a minus sign is one.
pub(crate) fn write_padded(out: &mut Vec<u8>, value: i64, width: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value.unsigned_abs());
    if value < 0 {
        out.push(b'-');
    }
    out.extend(std::iter::repeat_n(b'0', width.saturating_sub(digits.len() + usize::from(value < 0))));
    out.extend_from_slice(digits.as_bytes());
}

fn write_display(out: &mut Vec<u8>, value: impl Display) {
    // Writing to memory cannot fail.
    let _ = write!(out, "{value}");
}
