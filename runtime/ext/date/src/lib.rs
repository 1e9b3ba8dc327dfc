//! The extension "date": PHP's classes and functions over [`howdah_calendar`], which does the reckoning.

#![forbid(unsafe_code)]

mod constants;
mod date_time;
mod interval;
mod native;
mod now;
mod parse;
mod period;
mod procedural;
mod strftime;
mod sun;
mod timestamp;
mod zone;

use howdah_vm::*;

const EXCEPTIONS: &[BuiltinClass] = &[
    subclass!("DateError" extends "Error"),
    subclass!("DateObjectError" extends "DateError"),
    subclass!("DateRangeError" extends "DateError"),
    subclass!("DateException" extends "Exception"),
    subclass!("DateInvalidTimeZoneException" extends "DateException"),
    subclass!("DateInvalidOperationException" extends "DateException"),
    subclass!("DateMalformedStringException" extends "DateException"),
    subclass!("DateMalformedIntervalStringException" extends "DateException"),
    subclass!("DateMalformedPeriodStringException" extends "DateException"),
];

pub const EXTENSION: Extension = Extension {
    functions: &[
        timestamp::FUNCTIONS,
        strftime::FUNCTIONS,
        parse::FUNCTIONS,
        procedural::FUNCTIONS,
        zone::FUNCTIONS,
        interval::FUNCTIONS,
        now::FUNCTIONS,
        sun::FUNCTIONS,
    ],
    classes: &[date_time::CLASSES, zone::CLASSES, interval::CLASSES, period::CLASSES, EXCEPTIONS],
    constants: &[constants::CONSTANTS],
    services: &[&timestamp::LOG_CLOCK],
    settings: &[
        IniSetting::new("date.timezone", "UTC").on_change(now::change_setting),
        IniSetting::new("date.default_latitude", "31.7667"),
        IniSetting::new("date.default_longitude", "35.2333"),
        IniSetting::new("date.sunset_zenith", "90.833333"),
        IniSetting::new("date.sunrise_zenith", "90.833333"),
    ],
    ..Extension::named("date")
};

/// What "standard" has that depends on the time zone.
pub const STANDARD_PART: Extension =
    Extension { functions: &[now::STANDARD_FUNCTIONS], ..Extension::named("standard") };
