//! The core of PHP's date extension, with no knowledge of the engine.
//!
//! | PHP | here |
//! |---|---|
//! | `DateTime`, `date`, `mktime` | [`DateTime`], an immutable instant in a zone; [`Date`] and [`Civil`] for its fields |
//! | `DateTimeZone` | [`Zone`], and the lists in [`zone`] |
//! | `strtotime`, `date_parse`, `modify` | [`parse()`], then [`Parsed::resolve`] or [`DateTime::modify`] |
//! | `createFromFormat` | [`parse_with_format`], then [`Parsed::resolve`] |
//! | `DateInterval`, `DatePeriod` | [`Interval`], [`Period`], [`IsoInterval`] |
//! | `date_sun_info`, `date_sunrise` | [`SolarDay`] |
//!
//! Nothing here reads the clock, the environment or a file: the caller supplies the current time and default zone.
//! Years and timestamps cover all of `i64`, and arithmetic that leaves that range wraps.
//!
//! ```
//! use howdah_calendar::{DateTime, Zone, parse};
//!
//! let now = DateTime::new(1_700_000_000, 0, Zone::named("Europe/Oslo").unwrap());
//! let parsed = parse(b"last friday of next month noon");
//! assert!(parsed.errors.is_empty());
//! assert_eq!(parsed.resolve(&now).format(b"c"), b"2023-12-29T12:00:00+01:00");
//! ```

mod civil;
mod date_time;
mod format;
mod interval;
mod parse;
mod period;
mod relative;
mod sun;
pub mod zone;

pub use civil::{Civil, Date, IsoWeek, MONTH_NAMES, WEEKDAY_NAMES, days_in_month, is_leap_year};
pub use date_time::DateTime;
pub use interval::{Interval, IsoInterval};
pub use parse::{Diagnostic, Parsed, parse, parse_with_format};
pub use period::{Period, PeriodEnd, PeriodIter};
pub use relative::{MonthEdge, Relative, Span, Special, WeekdayRule, WeekdaySearch};
pub use sun::{Crossing, SolarDay};
pub use zone::Zone;
