//! An instant seen from a zone, and the ways to get another from it.

use std::cmp::Ordering;

use crate::civil::{Civil, Date, MICROSECONDS_PER_SECOND};
use crate::relative::Relative;
use crate::zone::{Offset, Zone};

/// An instant, to the microsecond, in a zone. Comparisons ignore the zone, as PHP's do.
#[derive(Clone, Debug)]
pub struct DateTime {
    timestamp: i64,
    microsecond: i64,
    zone: Zone,
    offset: Offset,
}

impl DateTime {
    /// The instant `microseconds` after the Unix time `timestamp`.
    pub fn new(timestamp: i64, microseconds: i64, zone: Zone) -> Self {
        let timestamp = timestamp.wrapping_add(microseconds.div_euclid(MICROSECONDS_PER_SECOND));
        let microsecond = microseconds.rem_euclid(MICROSECONDS_PER_SECOND);
        Self { timestamp, microsecond, offset: zone.offset_at(timestamp), zone }
    }

    /// The instant at which clocks in `zone` show `civil`, as for `mktime`.
    pub fn from_civil(civil: Civil, zone: Zone) -> Self {
        Self::from_wall_time(civil, zone, None)
    }

    fn from_wall_time(civil: Civil, zone: Zone, came_from_dst: Option<bool>) -> Self {
        let timestamp = zone.timestamp_of(civil.to_seconds() as i64, came_from_dst);
        Self::new(timestamp, civil.microsecond.rem_euclid(MICROSECONDS_PER_SECOND), zone)
    }

    /// Moves `start` by `relative`: on the calendar and the wall clock, so "+24 hours" is the same time tomorrow.
    pub(crate) fn from_relative(start: Civil, relative: &Relative, zone: Zone, came_from_dst: Option<bool>) -> Self {
        Self::from_wall_time(relative.apply(start), zone, came_from_dst)
    }

    pub fn timestamp(&self) -> i64 {
        self.timestamp
    }

    /// From 0 to 999,999.
    pub fn microsecond(&self) -> i64 {
        self.microsecond
    }

    pub fn zone(&self) -> &Zone {
        &self.zone
    }

    pub fn offset(&self) -> Offset {
        self.offset
    }

    /// The local date and time, with every field in range.
    pub fn civil(&self) -> Civil {
        Civil::from_seconds(i128::from(self.timestamp) + i128::from(self.offset.seconds), self.microsecond)
    }

    /// `setTimezone`: the same instant elsewhere.
    pub fn with_zone(&self, zone: Zone) -> Self {
        Self::new(self.timestamp, self.microsecond, zone)
    }

    /// `setDate`, and `setISODate` by way of [`Date::from_iso_week`].
    pub fn with_date(&self, date: Date) -> Self {
        self.with_civil(Civil { date, ..self.civil() })
    }

    /// `setTime`.
    pub fn with_time(&self, hour: i64, minute: i64, second: i64, microsecond: i64) -> Self {
        self.with_civil(Civil { date: self.civil().date, hour, minute, second, microsecond })
    }

    fn with_civil(&self, civil: Civil) -> Self {
        Self::from_wall_time(civil, self.zone.clone(), Some(self.offset.is_dst))
    }

    pub(crate) fn plus_relative(&self, relative: &Relative) -> Self {
        Self::from_relative(self.civil(), relative, self.zone.clone(), Some(self.offset.is_dst))
    }

    pub(crate) fn plus_elapsed(self, microseconds: i128) -> Self {
        if microseconds == 0 {
            return self;
        }
        let per_second = i128::from(MICROSECONDS_PER_SECOND);
        let timestamp = self.timestamp.wrapping_add((microseconds / per_second) as i64);
        Self::new(timestamp, self.microsecond + (microseconds % per_second) as i64, self.zone)
    }
}

impl Ord for DateTime {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.timestamp, self.microsecond).cmp(&(other.timestamp, other.microsecond))
    }
}

impl PartialOrd for DateTime {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for DateTime {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for DateTime {}
