//! Sunrise, sunset and twilight.

use howdah_calendar::{Crossing, SolarDay};
use howdah_vm::*;

use crate::constants::{SUNFUNCS_RET_DOUBLE, SUNFUNCS_RET_STRING, SUNFUNCS_RET_TIMESTAMP};
use crate::now::local;

pub const FUNCTIONS: &[Builtin] = functions![date_sunrise, date_sunset, date_sun_info];

#[php_function]
fn date_sun_info(vm: &mut Vm, timestamp: i64, latitude: f64, longitude: f64) -> Result<Array> {
    if !latitude.is_finite() || !longitude.is_finite() {
        return Err(argument_error(if latitude.is_finite() { 3 } else { 2 }, "must be finite"));
    }
    let day = SolarDay::new(local(vm, Some(timestamp)).civil().date, latitude, longitude);
    let events = |begin, end, crossing| match crossing {
        Crossing::At { rise, set } => [(begin, day.timestamp(rise).into()), (end, day.timestamp(set).into())],
        _ => [begin, end].map(|name| (name, Value::bool(crossing == Crossing::AlwaysAbove))),
    };
    let twilights = [
        events("civil_twilight_begin", "civil_twilight_end", day.crossing(SolarDay::CIVIL_TWILIGHT)),
        events("nautical_twilight_begin", "nautical_twilight_end", day.crossing(SolarDay::NAUTICAL_TWILIGHT)),
        events(
            "astronomical_twilight_begin",
            "astronomical_twilight_end",
            day.crossing(SolarDay::ASTRONOMICAL_TWILIGHT),
        ),
    ];
    let daylight = events("sunrise", "sunset", day.upper_limb_crossing(SolarDay::HORIZON));
    let transit = ("transit", day.timestamp(day.transit()).into());
    Ok(Array::from_entries(daylight.into_iter().chain([transit]).chain(twilights.into_iter().flatten())))
}

fn sun_event(vm: &mut Vm, is_rise: bool, timestamp: i64, format: i64, place: [Option<f64>; 4]) -> Result<Value> {
    if !(SUNFUNCS_RET_TIMESTAMP..=SUNFUNCS_RET_DOUBLE).contains(&format) {
        return Err(argument_error(
            2,
            "must be one of SUNFUNCS_RET_TIMESTAMP, SUNFUNCS_RET_STRING, or SUNFUNCS_RET_DOUBLE",
        ));
    }
    let [latitude, longitude, zenith, utc_offset] = place;
    let mut or_setting =
        |given: Option<f64>, name: &str| given.map_or_else(|| Value::from(vm.ini(name)).to_float(vm), Ok);
    let latitude = or_setting(latitude, "date.default_latitude")?;
    let longitude = or_setting(longitude, "date.default_longitude")?;
    let zenith = or_setting(zenith, if is_rise { "date.sunrise_zenith" } else { "date.sunset_zenith" })?;
    let moment = local(vm, Some(timestamp));
    let day = SolarDay::new(moment.civil().date, latitude, longitude);
    let Crossing::At { rise, set } = day.upper_limb_crossing(90.0 - zenith) else { return Ok(Value::FALSE) };
    let universal_hours = if is_rise { rise } else { set };
    let utc_offset = utc_offset.unwrap_or_else(|| f64::from(moment.offset().seconds) / 3600.0);
    let hours = universal_hours + utc_offset;
    let hours = hours - (hours / 24.0).floor() * 24.0;
    Ok(match format {
        _ if !universal_hours.is_finite() => Value::FALSE,
        SUNFUNCS_RET_TIMESTAMP => day.timestamp(universal_hours).into(),
        _ if !(0.0..=24.0).contains(&hours) => Value::FALSE,
        SUNFUNCS_RET_STRING => format!("{:02}:{:02}", hours as u8, (hours.fract() * 60.0) as u8).into(),
        _ => hours.into(),
    })
}

macro_rules! sun_events {
    ($($function:ident: $is_rise:literal),*) => {$(
        #[php_function(
            returns = "string|int|float|false",
            attributes = "#[\\Deprecated(since: '8.1', message: 'use date_sun_info() instead')]"
        )]
        fn $function(
            vm: &mut Vm,
            timestamp: i64,
            #[name("returnFormat")] #[default(SUNFUNCS_RET_STRING)] format: i64,
            #[default(null)] latitude: Option<f64>,
            #[default(null)] longitude: Option<f64>,
            #[default(null)] zenith: Option<f64>,
            #[name("utcOffset")] #[default(null)] utc_offset: Option<f64>,
        ) -> Result<Value> {
            sun_event(vm, $is_rise, timestamp, format, [latitude, longitude, zenith, utc_offset])
        }
    )*};
}

sun_events!(date_sunrise: true, date_sunset: false);
