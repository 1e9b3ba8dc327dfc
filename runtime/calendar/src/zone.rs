//! Time zones of PHP's three kinds, and the lists that describe them.

mod abbreviation;
mod abbreviation_table;
mod region;

use std::fmt;

pub use abbreviation::{Abbreviation, abbreviations, identifier_for_abbreviation};
pub use region::{Location, Region, Transition, database_version, identifiers, identifiers_with_aliases};

use crate::parse::Cursor;

/// A rule for the offset from UTC. Cheap to clone. It displays as `DateTimeZone::getName` does.
#[derive(Clone, Debug)]
pub enum Zone {
    /// Seconds east of UTC: `+02:00`.
    Offset(i32),
    /// A named, fixed offset: `CEST`.
    Abbreviation(&'static Abbreviation),
    /// An entry of the time zone database: `Europe/Oslo`.
    Identifier(Region),
}

/// The offset in force at some instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset {
    /// East of UTC, daylight saving included.
    pub seconds: i32,
    pub is_dst: bool,
}

/// Why text does not name a zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ZoneError {
    /// PHP's "Unknown or bad timezone".
    Unknown,
    /// PHP's "Timezone offset is out of range": 100 hours or more.
    OffsetOutOfRange,
}

impl Zone {
    pub fn utc() -> Self {
        Self::Identifier(Region::utc())
    }

    /// Looks up an identifier in any letter case, as `date_default_timezone_set` does.
    pub fn named(identifier: &str) -> Option<Self> {
        Region::find(identifier).map(Self::Identifier)
    }

    /// Reads a zone of any kind, as `new DateTimeZone` does.
    pub fn parse(text: &[u8]) -> Result<Self, ZoneError> {
        let mut cursor = Cursor::new(text);
        match cursor.zone() {
            Some(Self::Offset(seconds)) if seconds.abs() >= 100 * 3600 => Err(ZoneError::OffsetOutOfRange),
            Some(zone) if cursor.is_at_end() => Ok(zone),
            _ => Err(ZoneError::Unknown),
        }
    }

    /// The number that PHP shows as `timezone_type`.
    pub fn type_number(&self) -> i64 {
        match self {
            Self::Offset(_) => 1,
            Self::Abbreviation(_) => 2,
            Self::Identifier(_) => 3,
        }
    }

    pub fn offset_at(&self, timestamp: i64) -> Offset {
        match self {
            Self::Offset(seconds) => Offset { seconds: *seconds, is_dst: false },
            Self::Abbreviation(abbreviation) => abbreviation.offset,
            Self::Identifier(region) => region.offset_at(timestamp),
        }
    }

    /// What the format character `T` shows.
    pub fn abbreviation_at(&self, timestamp: i64) -> String {
        match self {
            Self::Offset(seconds) => format!("GMT{}", OffsetText { seconds: *seconds, separator: "" }),
            Self::Abbreviation(abbreviation) => abbreviation.name.to_owned(),
            Self::Identifier(region) => region.abbreviation_at(timestamp),
        }
    }

    /// The timestamp at which clocks here show `wall`. `came_from_dst` settles a repeated hour after arithmetic.
    pub(crate) fn timestamp_of(&self, wall: i64, came_from_dst: Option<bool>) -> i64 {
        let offset = match self {
            Self::Identifier(region) => region.offset_for_wall_time(wall, came_from_dst),
            fixed => fixed.offset_at(wall).seconds,
        };
        wall.wrapping_sub(offset.into())
    }
}

/// Zones are equal when they have the same kind and name.
impl PartialEq for Zone {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Offset(a), Self::Offset(b)) => a == b,
            (Self::Abbreviation(a), Self::Abbreviation(b)) => a.name == b.name,
            (Self::Identifier(a), Self::Identifier(b)) => a.name() == b.name(),
            _ => false,
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Offset(seconds) => {
                OffsetText { seconds: *seconds, separator: ":" }.fmt(f)?;
                if seconds % 60 == 0 { Ok(()) } else { write!(f, ":{:02}", (seconds % 60).abs()) }
            }
            Self::Abbreviation(abbreviation) => f.write_str(abbreviation.name),
            Self::Identifier(region) => f.write_str(region.name()),
        }
    }
}

/// Displays an offset as signed hours and minutes.
pub(crate) struct OffsetText {
    pub seconds: i32,
    pub separator: &'static str,
}

impl fmt::Display for OffsetText {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.seconds < 0 { '-' } else { '+' };
        let minutes = self.seconds.unsigned_abs() / 60;
        write!(f, "{sign}{:02}{}{:02}", minutes / 60, self.separator, minutes % 60)
    }
}
