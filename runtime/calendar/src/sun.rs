//! Sunrise, sunset and twilight, from the low-precision orbital elements published by Paul Schlyter.
//!
//! Angles are in degrees. The sun's position is taken once for the whole day.

use crate::civil::{Civil, Date, SECONDS_PER_DAY};

/// The sun's path on one date at one place. Times are hours after that date's midnight in UTC.
#[derive(Clone, Copy, Debug)]
pub struct SolarDay {
    midnight: i64,
    latitude: f64,
    declination: f64,
    apparent_radius: f64,
    transit: f64,
}

/// When the sun passes an altitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crossing {
    AlwaysBelow,
    AlwaysAbove,
    At { rise: f64, set: f64 },
}

/// 2000-01-01 12:00 UTC.
const J2000: f64 = 946_728_000.0;

fn sin(degrees: f64) -> f64 {
    degrees.to_radians().sin()
}

fn cos(degrees: f64) -> f64 {
    degrees.to_radians().cos()
}

impl SolarDay {
    /// The altitude of the sun's upper edge at the sunrise of `date_sun_info`, which allows for refraction.
    pub const HORIZON: f64 = -35.0 / 60.0;
    /// The twilights are altitudes of the sun's centre.
    pub const CIVIL_TWILIGHT: f64 = -6.0;
    pub const NAUTICAL_TWILIGHT: f64 = -12.0;
    pub const ASTRONOMICAL_TWILIGHT: f64 = -18.0;

    /// `date` is the local date; north and east are positive.
    pub fn new(date: Date, latitude: f64, longitude: f64) -> Self {
        let midnight = Civil::midnight(date).to_seconds() as i64;
        let days = (midnight as f64 - J2000) / SECONDS_PER_DAY as f64 + 2.0 - longitude / 360.0;

        let mean_anomaly = (356.0470 + 0.985_600_258_5 * days).rem_euclid(360.0);
        let perihelion = 282.9404 + 4.70935e-5 * days;
        let eccentricity = 0.016709 - 1.151e-9 * days;
        let obliquity = 23.4393 - 3.563e-7 * days;

        let eccentric_anomaly =
            mean_anomaly + eccentricity.to_degrees() * sin(mean_anomaly) * (1.0 + eccentricity * cos(mean_anomaly));
        let along_axis = cos(eccentric_anomaly) - eccentricity;
        let across_axis = (1.0 - eccentricity * eccentricity).sqrt() * sin(eccentric_anomaly);
        let ecliptic_longitude = across_axis.atan2(along_axis).to_degrees() + perihelion;

        let right_ascension = (sin(ecliptic_longitude) * cos(obliquity)).atan2(cos(ecliptic_longitude)).to_degrees();
        let sidereal_time = mean_anomaly + perihelion + longitude;
        let hour_angle = (sidereal_time - right_ascension + 180.0).rem_euclid(360.0) - 180.0;
        Self {
            midnight,
            latitude,
            declination: (sin(ecliptic_longitude) * sin(obliquity)).asin().to_degrees(),
            apparent_radius: 0.2666 / along_axis.hypot(across_axis),
            transit: 12.0 - hour_angle / 15.0,
        }
    }

    /// When the sun is highest.
    pub fn transit(&self) -> f64 {
        self.transit
    }

    /// When the sun's centre is at `altitude`.
    pub fn crossing(&self, altitude: f64) -> Crossing {
        let cosine =
            (sin(altitude) - sin(self.latitude) * sin(self.declination)) / (cos(self.latitude) * cos(self.declination));
        if cosine >= 1.0 {
            Crossing::AlwaysBelow
        } else if cosine <= -1.0 {
            Crossing::AlwaysAbove
        } else {
            let half_day = cosine.acos().to_degrees() / 15.0;
            Crossing::At { rise: self.transit - half_day, set: self.transit + half_day }
        }
    }

    /// When the sun's upper edge is at `altitude`. `date_sunrise` asks this for 90 degrees less its zenith.
    pub fn upper_limb_crossing(&self, altitude: f64) -> Crossing {
        self.crossing(altitude - self.apparent_radius)
    }

    /// The Unix time of one of this day's times.
    pub fn timestamp(&self, hours: f64) -> i64 {
        (self.midnight as f64 + hours * 3600.0) as i64
    }
}
