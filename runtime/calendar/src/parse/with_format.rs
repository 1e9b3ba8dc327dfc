//! `createFromFormat` and `date_parse_from_format`.

use super::cursor::{Cursor, twenty_four_hour};
use super::words::Unit;
use super::{Diagnostic, EPOCH, INVALID_DATE, INVALID_TIME, Parsed, UNKNOWN_ZONE};
use crate::Zone;
use crate::civil::{Civil, Date};
use crate::relative::{WeekdayRule, WeekdaySearch};

/// Reads `text` as laid out by the format characters in `format`.
pub fn parse_with_format(format: &[u8], text: &[u8]) -> Parsed {
    let mut parser = Parser { text, input: Cursor::new(text), parsed: Parsed::default(), allows_trailing_data: false };
    let mut format = Cursor::new(format);
    while let Some(character) = format.peek().filter(|_| !parser.input.is_at_end()) {
        format.skip(1);
        let start = parser.input.position();
        if let Err(message) = parser.read_field(character, &mut format) {
            parser.parsed.errors.push(Diagnostic::new(text, start, message));
        }
    }
    parser.finish(format)
}

type Outcome<T = ()> = Result<T, &'static str>;

const SEPARATORS: &[u8] = b";:/.,-()";

struct Parser<'a> {
    text: &'a [u8],
    input: Cursor<'a>,
    parsed: Parsed,
    allows_trailing_data: bool,
}

fn require(condition: bool, message: &'static str) -> Outcome {
    if condition { Ok(()) } else { Err(message) }
}

impl Parser<'_> {
    fn here(&self, message: &'static str) -> Diagnostic {
        Diagnostic::new(self.text, self.input.position(), message)
    }

    fn read_field(&mut self, character: u8, format: &mut Cursor) -> Outcome {
        match character {
            b'D' | b'l' => self.read_weekday()?,
            b'd' | b'j' => self.read_into(|parsed| &mut parsed.day, 2, "A two digit day could not be found")?,
            b'S' => self.input.skip_day_suffix(),
            b'z' => self.read_day_of_year()?,
            b'm' | b'n' => self.read_into(|parsed| &mut parsed.month, 2, "A two digit month could not be found")?,
            b'M' | b'F' => {
                self.parsed.month = Some(self.input.month_name().ok_or("A textual month could not be found")?)
            }
            b'y' => {
                self.read_into(|parsed| &mut parsed.year, 2, "A two digit year could not be found")?;
                self.parsed.year = self.parsed.year.map(|year| year + if year < 70 { 2000 } else { 1900 });
            }
            b'Y' => self.read_into(|parsed| &mut parsed.year, 4, "A four digit year could not be found")?,
            b'x' | b'X' => self.parsed.year = Some(self.signed_number(19)),

            b'g' | b'h' | b'G' | b'H' => {
                self.read_into(|parsed| &mut parsed.hour, 2, "A two digit hour could not be found")?;
                require(
                    character.is_ascii_uppercase() || self.parsed.hour <= Some(12),
                    "Hour cannot be higher than 12",
                )?;
            }
            b'a' | b'A' => {
                self.expect(self.parsed.hour.is_some(), "Meridian can only come after an hour has been found");
                let is_morning = self.input.meridian().ok_or("A meridian could not be found")?;
                self.parsed.hour = self.parsed.hour.map(|hour| twenty_four_hour(hour, is_morning));
            }
            b'i' => self.parsed.minute = Some(self.number(2, 2).ok_or("A two digit minute could not be found")?),
            b's' => self.parsed.second = Some(self.number(2, 2).ok_or("A two digit second could not be found")?),
            b'u' => self.read_fraction(6, "A six digit microsecond could not be found")?,
            b'v' => self.read_fraction(3, "A three digit millisecond could not be found")?,
            b'U' => self.read_timestamp(),
            b'e' | b'T' | b'O' | b'P' | b'p' => require(self.parsed.read_zone(&mut self.input), UNKNOWN_ZONE)?,

            b' ' => self.input.skip_spaces(),
            b'#' => require(self.input.eat(SEPARATORS), "The separation symbol ([;:/.,-]) could not be found")?,
            b'?' => self.input.skip(1),
            b'*' => {
                self.input.skip(1);
                self.input.take_while(|byte| !b" \t.,:;/-0123456789".contains(&byte));
            }
            b'\\' => {
                let escaped = format.peek().ok_or("Escaped character expected")?;
                format.skip(1);
                require(self.input.eat(&[escaped]), "The escaped character could not be found")?;
            }
            b'!' | b'|' | b'+' => self.apply_modifier(character),
            _ if SEPARATORS.contains(&character) => {
                require(self.input.eat(&[character]), "The separation symbol could not be found")?;
            }
            _ => {
                let found = self.input.peek();
                self.input.skip(1);
                require(found == Some(character), "The format separator does not match")?;
            }
        }
        Ok(())
    }

    fn apply_modifier(&mut self, character: u8) {
        let parsed = &mut self.parsed;
        let civil = match character {
            b'!' => {
                parsed.zone = None;
                EPOCH
            }
            b'|' => parsed.over(EPOCH),
            _ => return self.allows_trailing_data = true,
        };
        parsed.set_date(civil.date);
        parsed.set_time(civil);
    }

    /// Complains unless a number starts here. The number is looked for further on all the same.
    fn expect_number(&mut self, signs: &[u8]) {
        let is_number = self.input.peek().is_some_and(|byte| byte.is_ascii_digit() || signs.contains(&byte));
        self.expect(is_number, "Unexpected data found.");
    }

    /// Records an error that does not stop the field from being read.
    fn expect(&mut self, condition: bool, message: &'static str) {
        if !condition {
            self.parsed.errors.push(self.here(message));
        }
    }

    fn number(&mut self, min_digits: usize, max_digits: usize) -> Option<i64> {
        self.expect_number(b"");
        self.input.counted_number(max_digits).filter(|&(_, length)| length >= min_digits).map(|(value, _)| value)
    }

    fn signed_number(&mut self, max_digits: usize) -> i64 {
        self.expect_number(b"+-");
        let complain = |message: &&'static str| self.parsed.errors.push(Diagnostic::new(b"", 0, message));
        self.input.signed_number(max_digits).inspect_err(complain).unwrap_or(0)
    }

    /// Clears the field if there is no number.
    fn read_into(
        &mut self,
        field: fn(&mut Parsed) -> &mut Option<i64>,
        max_digits: usize,
        message: &'static str,
    ) -> Outcome {
        let number = self.number(1, max_digits);
        *field(&mut self.parsed) = number;
        require(number.is_some(), message)
    }

    fn read_weekday(&mut self) -> Outcome {
        let weekday = match self.input.unit().ok_or("A textual day could not be found")? {
            Unit::Weekday(number) | Unit::Of(_, number) => number,
            Unit::BusinessDay => 1,
        };
        self.parsed.relative_mut().weekday = Some(WeekdayRule { weekday, search: WeekdaySearch::FromToday });
        Ok(())
    }

    fn read_day_of_year(&mut self) -> Outcome {
        self.expect_number(b"");
        self.expect(self.parsed.year.is_some(), "A 'day of year' can only come after a year has been found");
        let days = self.input.number(3).ok_or("A three digit day-of-year could not be found")?;
        if let Some(year) = self.parsed.year {
            self.parsed.set_date(Date::new(year, 1, 1).plus_days(days));
        }
        Ok(())
    }

    fn read_fraction(&mut self, max_digits: usize, message: &'static str) -> Outcome {
        let start = self.input.position();
        let value = self.number(1, max_digits).ok_or(message)?;
        let scale = |places: usize| 10i64.pow(places.min(18) as u32);
        self.parsed.microsecond = Some(value * scale(6) / scale(self.input.position() - start));
        Ok(())
    }

    fn read_timestamp(&mut self) {
        let civil = Civil::from_seconds(self.signed_number(24).into(), 0);
        let parsed = &mut self.parsed;
        parsed.set_date(civil.date);
        (parsed.hour, parsed.minute, parsed.second) = (Some(civil.hour), Some(civil.minute), Some(civil.second));
        (parsed.zone, parsed.mentions_zone) = (Some(Zone::Offset(0)), true);
    }

    /// Deals with what is left of the text or of the format, and checks the result.
    fn finish(mut self, mut format: Cursor) -> Parsed {
        if !self.input.is_at_end() {
            let trailing = self.here("Trailing data");
            if self.allows_trailing_data { &mut self.parsed.warnings } else { &mut self.parsed.errors }.push(trailing);
        }
        for &character in format.take_while(|_| true) {
            match character {
                b'!' | b'|' | b'+' => self.apply_modifier(character),
                _ => {
                    self.parsed.errors.push(self.here("Not enough data available to satisfy format"));
                    break;
                }
            }
        }
        let Parsed { year, month, day, hour, minute, second, microsecond, .. } = self.parsed;
        if hour.or(minute).or(second).or(microsecond).is_some() {
            self.parsed.set_time(self.parsed.over(EPOCH));
        }
        if self.parsed.has_invalid_time() {
            self.parsed.warnings.push(self.here(INVALID_TIME));
        }
        if year.and(month).and(day).is_some() && !self.parsed.over(EPOCH).date.is_valid() {
            self.parsed.warnings.push(self.here(INVALID_DATE));
        }
        self.parsed
    }
}
