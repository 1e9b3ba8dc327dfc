//! Text to dates. Both parsers fill a [`Parsed`], whose gaps are then filled from another time.

mod cursor;
mod free_form;
mod grammar;
mod pattern;
mod with_format;
mod words;

pub(crate) use cursor::Cursor;
pub use free_form::parse;
pub use with_format::parse_with_format;

use crate::civil::{Civil, Date};
use crate::relative::Relative;
use crate::{DateTime, Zone};

/// A warning or error from a parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub position: usize,
    /// The byte at `position`, or 0 past the end.
    pub byte: u8,
    pub message: &'static str,
}

/// What a text said, as `date_parse` reports it. It is a usable time only if `errors` is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parsed {
    pub year: Option<i64>,
    pub month: Option<i64>,
    pub day: Option<i64>,
    pub hour: Option<i64>,
    pub minute: Option<i64>,
    pub second: Option<i64>,
    pub microsecond: Option<i64>,
    pub zone: Option<Zone>,
    /// `is_localtime`: a zone was written, though perhaps an unknown one.
    pub mentions_zone: bool,
    pub relative: Option<Relative>,
    pub warnings: Vec<Diagnostic>,
    pub errors: Vec<Diagnostic>,
    /// A free-form text named a date or a time of day. "tomorrow" sets the clock, yet names neither.
    pub names_date_or_time: bool,
    /// A free-form date with no time means its midnight.
    implies_midnight: bool,
}

const UNKNOWN_ZONE: &str = "The timezone could not be found in the database";
const INVALID_TIME: &str = "The parsed time was invalid";
const INVALID_DATE: &str = "The parsed date was invalid";
const MISSING_NUMBER: &str = "Found unexpected data";
const NUMBER_OUT_OF_RANGE: &str = "Number out of range";

impl Diagnostic {
    fn new(text: &[u8], position: usize, message: &'static str) -> Self {
        Self { position, byte: text.get(position).copied().unwrap_or(0), message }
    }
}

impl Parsed {
    /// The time meant, taking what the text left out from `now`, its zone included.
    ///
    /// For `strtotime`, `now` is in the default zone. For `new DateTime` and `createFromFormat` it is in the zone
    /// argument, or else in `self.zone` if that is an identifier, or else in the default zone. `new DateTime("now")`
    /// needs no parsing, and only `now` itself is right in a repeated hour.
    pub fn resolve(&self, now: &DateTime) -> DateTime {
        let mut defaults = now.civil();
        if self.implies_midnight {
            defaults = Civil::midnight(defaults.date);
        } else if self.has_absolute_fields() {
            defaults.microsecond = 0;
        }
        // When the text names the zone, a repeated time is the first of the two in the east as well.
        let came_from_dst = self.zone.is_some().then_some(true);
        self.place(defaults, self.zone.as_ref().unwrap_or(now.zone()), came_from_dst)
    }

    /// Whether any part of a date or time of day was given.
    pub fn has_absolute_fields(&self) -> bool {
        [self.year, self.month, self.day, self.hour, self.minute, self.second].iter().any(Option::is_some)
    }

    fn place(&self, defaults: Civil, zone: &Zone, came_from_dst: Option<bool>) -> DateTime {
        DateTime::from_relative(self.over(defaults), &self.relative.unwrap_or_default(), zone.clone(), came_from_dst)
    }

    fn over(&self, defaults: Civil) -> Civil {
        Civil {
            date: Date {
                year: self.year.unwrap_or(defaults.date.year),
                month: self.month.unwrap_or(defaults.date.month),
                day: self.day.unwrap_or(defaults.date.day),
            },
            hour: self.hour.unwrap_or(defaults.hour),
            minute: self.minute.unwrap_or(defaults.minute),
            second: self.second.unwrap_or(defaults.second),
            microsecond: self.microsecond.unwrap_or(defaults.microsecond),
        }
    }

    fn set_date(&mut self, date: Date) {
        (self.year, self.month, self.day) = (Some(date.year), Some(date.month), Some(date.day));
    }

    fn set_time(&mut self, civil: Civil) {
        (self.hour, self.minute, self.second) = (Some(civil.hour), Some(civil.minute), Some(civil.second));
        self.microsecond = Some(civil.microsecond);
    }

    fn relative_mut(&mut self) -> &mut Relative {
        self.relative.get_or_insert_default()
    }

    /// Reads a zone, and tells whether it is known.
    fn read_zone(&mut self, cursor: &mut Cursor) -> bool {
        self.mentions_zone = true;
        cursor.zone().map(|zone| self.zone = Some(zone)).is_some()
    }

    fn has_invalid_time(&self) -> bool {
        self.hour > Some(23) || self.minute > Some(59) || self.second > Some(59)
    }
}

const EPOCH: Civil = Civil::midnight(Date::EPOCH);

impl DateTime {
    /// `DateTime::modify`. A zone in the text is ignored, except that a timestamp brings UTC with it.
    pub fn modify(&self, parsed: &Parsed) -> DateTime {
        let defaults = self.civil();
        let is_timestamp = parsed.zone == Some(Zone::Offset(0))
            && parsed.year.and(parsed.hour).is_some()
            && parsed.over(defaults) == EPOCH;
        parsed.place(defaults, if is_timestamp { &Zone::Offset(0) } else { self.zone() }, Some(self.offset().is_dst))
    }
}
