//! Behaviour through the public API. Every expected text is what PHP 8.4 prints.

use howdah_calendar::zone::{self, ZoneError};
use howdah_calendar::*;

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

fn show(moment: &DateTime) -> String {
    text(moment.format(b"Y-m-d H:i:s.v T"))
}

/// Wednesday 2024-01-31 10:20:30 in New York.
fn now() -> DateTime {
    DateTime::new(1_706_714_430, 0, Zone::named("America/New_York").unwrap())
}

fn resolve(parsed: Parsed) -> DateTime {
    assert_eq!(parsed.errors, []);
    parsed.resolve(&now())
}

fn in_new_york(input: &str) -> DateTime {
    resolve(parse(input.as_bytes())).with_zone(now().zone().clone())
}

fn diagnostics(parsed: Parsed) -> String {
    let all = parsed.warnings.iter().chain(&parsed.errors);
    all.map(|found| format!("{}: {}", found.position, found.message)).collect::<Vec<_>>().join("; ")
}

#[test]
fn absolute_formats() {
    for (input, expected) in [
        ("2008-08-07T18:11:31.25+02:00", "2008-08-07 12:11:31.250 EDT"),
        ("Thu, 21 Dec 2000 16:01:07 +0200 (EET)", "2000-12-21 09:01:07.000 EST"),
        ("10/Oct/2000:13:55:36 -0700", "2000-10-10 16:55:36.000 EDT"),
        ("20080701t223807", "2008-07-01 22:38:07.000 EDT"),
        ("12/22/78", "1978-12-22 00:00:00.000 EST"),
        ("30.6.08", "2008-06-30 00:00:00.000 EDT"),
        ("14 III 1879", "1879-03-14 00:00:00.000 LMT"),
        ("July 1st, 2008 4:08 p.m.", "2008-07-01 16:08:00.000 EDT"),
        ("May 18 5:05", "2024-05-18 05:05:00.000 EDT"),
        ("2008.197", "2008-07-15 00:00:00.000 EDT"),
        ("2008-W28-3", "2008-07-09 00:00:00.000 EDT"),
        ("-0002-07-26 UTC", "-0002-07-25 19:03:58.000 LMT"),
        ("+81120-07-26 Europe/Oslo", "81120-07-25 18:00:00.000 EDT"),
        ("@-1.5", "1969-12-31 18:59:58.500 EST"),
        ("back of 7pm", "2024-01-31 19:15:00.000 EST"),
        ("2024-03-10 02:30", "2024-03-10 03:30:00.000 EDT"),
        ("2024-11-03 01:30", "2024-11-03 01:30:00.000 EDT"),
        ("2024-10-27 02:30 Europe/Berlin", "2024-10-26 20:30:00.000 EDT"),
    ] {
        assert_eq!(show(&in_new_york(input)), expected, "{input}");
    }
}

#[test]
fn relative_formats() {
    for (input, expected) in [
        ("+1 month", "2024-03-02 10:20:30.000 EST"),
        ("last day of next month", "2024-02-29 10:20:30.000 EST"),
        ("first day of -1 year noon", "2023-01-01 12:00:00.000 EST"),
        ("wednesday", "2024-01-31 00:00:00.000 EST"),
        ("next wednesday", "2024-02-07 00:00:00.000 EST"),
        ("last wed", "2024-01-24 00:00:00.000 EST"),
        ("sunday this week", "2024-02-04 00:00:00.000 EST"),
        ("next week", "2024-02-05 10:20:30.000 EST"),
        ("2 mondays ago", "2024-01-15 10:20:30.000 EST"),
        ("second friday of March 2024", "2024-03-08 00:00:00.000 EST"),
        ("last sat of next month", "2024-02-24 00:00:00.000 EST"),
        ("+3 weekdays", "2024-02-05 10:20:30.000 EST"),
        ("-8 weekdays", "2024-01-19 10:20:30.000 EST"),
        ("1 week 2 days 3 hours ago", "2024-01-22 07:20:30.000 EST"),
        ("tomorrow 11:00", "2024-02-01 11:00:00.000 EST"),
        ("11:00 tomorrow", "2024-02-01 00:00:00.000 EST"),
        ("+1500 ms", "2024-01-31 10:20:31.500 EST"),
        ("+1000 hours", "2024-03-13 02:20:30.000 EDT"),
    ] {
        assert_eq!(show(&now().modify(&parse(input.as_bytes()))), expected, "{input}");
    }
}

#[test]
fn free_form_diagnostics() {
    for (input, expected) in [
        ("", "0: Empty string"),
        (" ", ""),
        ("2023-02-29", "11: The parsed date was invalid"),
        ("24:00", "6: The parsed time was invalid"),
        ("10:00 11:00", "6: Double time specification"),
        ("1/2 3/4", "4: Double date specification"),
        ("noon UTC EST CET", "9: Double timezone specification; 13: Double timezone specification"),
        ("noon Mars/Olympus", "5: The timezone could not be found in the database"),
        ("#", "0: Unexpected character"),
        ("@99999999999999999999", "0: Number out of range"),
    ] {
        assert_eq!(diagnostics(parse(input.as_bytes())), expected, "{input}");
    }
}

#[test]
fn explicit_formats() {
    for (format, input, expected) in [
        ("!d/m/y", "5/11/69", "2069-11-05 00:00:00.000 EST"),
        ("Y z|", "2024 59", "2024-02-29 00:00:00.000 EST"),
        ("l, jS F Y g:i A e", "Friday, 1st May 2020 12:05 AM CEST", "2020-05-01 00:05:00.000 CEST"),
        ("U.v", "-1.5", "1969-12-31 23:59:59.500 GMT+0000"),
        (r"!Y-m-d*H\h+", "2020-01-02abc07h rest", "2020-01-02 07:00:00.000 EST"),
        ("X-m-d H P", "+12345-01-02 03 -05:", "12345-01-02 03:00:00.000 GMT-0500"),
    ] {
        assert_eq!(show(&resolve(parse_with_format(format.as_bytes(), input.as_bytes()))), expected, "{format}");
    }
}

#[test]
fn explicit_format_diagnostics() {
    for (format, input, expected) in [
        ("Y-m-d", "2023-02-29", "10: The parsed date was invalid"),
        ("Y-m", "2023-02x", "7: Trailing data"),
        ("Y-m-d", "2023-02", "7: Not enough data available to satisfy format"),
        ("H:i", "10:5", "3: A two digit minute could not be found"),
        ("h", "13", "0: Hour cannot be higher than 12"),
        ("A", "PM", "0: Meridian can only come after an hour has been found"),
    ] {
        assert_eq!(diagnostics(parse_with_format(format.as_bytes(), input.as_bytes())), expected, "{format}");
    }
}

#[test]
fn formatting() {
    for (input, format, expected) in [
        ("2021-01-03 00:04:05", "D l jS N w z W o t L", "Sun Sunday 3rd 7 0 2 53 2020 31 0"),
        (
            "2021-07-03 13:04:05.678",
            r"a A B g G h u v I Z \e e",
            "pm PM 752 1 13 01 678000 678 1 -14400 e America/New_York",
        ),
        ("2021-07-03 UTC", "c p", "2021-07-03T00:00:00+00:00 Z"),
        ("2021-07-03 -03:30", "r T e", "Sat, 03 Jul 2021 00:00:00 -0330 GMT-0330 -03:30"),
        ("-0044-03-15 UTC", "Y x X y c", "-0044 -0044 -0044 -44 -044-03-15T00:00:00+00:00"),
        ("@9223372036854775807", "x-m-d H:i:s", "+292277026596-12-04 15:30:07"),
    ] {
        assert_eq!(text(resolve(parse(input.as_bytes())).format(format.as_bytes())), expected);
    }
    assert_eq!(now().format_gmt(b"H T e"), b"15 GMT UTC");
}

#[test]
fn differences() {
    for (from, to, expected) in [
        ("2000-01-31", "2000-03-01", "+ 0-0-30 00:00:00.000000 30"),
        ("2000-03-01", "2000-01-31", "- 0-1-1 00:00:00.000000 30"),
        ("1999-12-31 23:59:59.5", "2024-02-29", "+ 24-1-28 00:00:00.500000 8825"),
        ("2024-03-09 12:00", "2024-03-10 12:00", "+ 0-0-1 00:00:00.000000 1"),
        ("2024-03-10 01:00", "2024-03-10 04:00", "+ 0-0-0 02:00:00.000000 0"),
        ("2024-11-03 01:50 EDT", "2024-11-03 01:10 EST", "+ 0-0-0 00:20:00.000000 0"),
        ("2024-11-02 12:00", "2024-11-03 11:30", "+ 0-0-0 24:30:00.000000 0"),
    ] {
        let interval = in_new_york(from).diff(&in_new_york(to));
        assert_eq!(text(interval.format(b"%R %y-%m-%d %H:%I:%S.%F %a")), expected, "{from} to {to}");
    }
}

#[test]
fn durations() {
    for (start, duration, expected) in [
        ("2024-03-09 12:00", "PT24H", "2024-03-10 13:00:00.000 EDT"),
        ("2024-03-09 12:00", "P1D", "2024-03-10 12:00:00.000 EDT"),
        ("2024-11-03 01:30 EDT", "PT1H", "2024-11-03 01:30:00.000 EST"),
        ("2024-01-31", "P1M1W", "2024-03-09 00:00:00.000 EST"),
        ("2024-01-31", "P0001-00-03T04:05:06", "2025-02-03 04:05:06.000 EST"),
    ] {
        assert_eq!(show(&in_new_york(start).plus(&Interval::parse(duration.as_bytes()).unwrap())), expected);
    }
    for malformed in ["", "P", "PT", "P1DT", "P1H", "P1D1Y", "P1.5D", "1D"] {
        assert_eq!(Interval::parse(malformed.as_bytes()), None, "{malformed}");
    }
    assert_eq!(now().minus(&parse(b"3 weekdays").relative.unwrap().into()), None);
}

#[test]
fn periods() {
    let iso = IsoInterval::parse(b"R2/2012-07-01T00:00:00Z/P7D").unwrap();
    let days = |end, includes_start, includes_end| -> Vec<i64> {
        let (start, interval) = (iso.start.clone().unwrap(), Relative::from(iso.duration.unwrap()).into());
        Period { start, interval, end, includes_start, includes_end }
            .into_iter()
            .map(|at| at.civil().date.day)
            .collect()
    };
    assert_eq!(days(PeriodEnd::Recurrences(iso.recurrences.unwrap()), true, false), [1, 8, 15]);
    assert_eq!(days(PeriodEnd::At(in_new_york("2012-07-15 UTC")), false, true), [8, 15]);
    assert_eq!(days(PeriodEnd::At(in_new_york("2012-07-15 UTC")), true, false), [1, 8]);
}

#[test]
fn zones() {
    for (input, kind, name) in
        [("GMT+2", 1, "+02:00"), ("-01:30:15", 1, "-01:30:15"), ("cest", 2, "CEST"), ("UTC", 3, "UTC")]
    {
        let zone = Zone::parse(input.as_bytes()).unwrap();
        assert_eq!((zone.type_number(), zone.to_string().as_str()), (kind, name));
    }
    assert_eq!(Zone::parse(b"+99:60"), Err(ZoneError::OffsetOutOfRange));
    assert_eq!(Zone::parse(b"Etc/Unknown"), Err(ZoneError::Unknown));

    let Some(Zone::Identifier(london)) = Zone::named("Europe/London") else { panic!("London is a region") };
    let changes: Vec<_> = london.transitions(800_000_000, 830_000_000).map(|change| change.timestamp).collect();
    assert_eq!(changes, [800_000_000, 814_323_600, 828_234_000]);
    assert_eq!(london.location().unwrap().country_code, "GB");

    assert!(zone::identifiers().contains(&"Europe/Oslo") && !zone::identifiers().contains(&"Japan"));
    assert_eq!(zone::identifier_for_abbreviation(b"CET", None, None), Some("Europe/Berlin"));
    assert_eq!(zone::identifier_for_abbreviation(b"", Some(3600), Some(true)), Some("Europe/London"));
    for meanings in zone::abbreviations() {
        assert_eq!(zone::Abbreviation::find(meanings[0].name.as_bytes()), Some(&meanings[0]));
    }
}

#[test]
fn sunrise_and_polar_night() {
    let day = SolarDay::new(Date::new(2006, 12, 12), 31.7667, 35.2333);
    let Crossing::At { rise, set } = day.upper_limb_crossing(SolarDay::HORIZON) else { panic!("the sun rises") };
    assert_eq!([rise, day.transit(), set].map(|hours| day.timestamp(hours)), [1165897761, 1165915961, 1165934160]);
    assert_eq!(
        SolarDay::new(Date::new(2006, 12, 12), 89.0, 0.0).crossing(SolarDay::CIVIL_TWILIGHT),
        Crossing::AlwaysBelow
    );
}

/// Tests are built with overflow checks, so this also shows that nothing overflows unawares.
#[test]
fn extreme_values_give_valid_dates() {
    let extremes = [i64::MIN, i64::MIN + 1, -1, 0, i64::MAX - 1, i64::MAX];
    let zones = ["America/New_York", "Australia/Lord_Howe", "-99:59"].map(|name| Zone::parse(name.as_bytes()).unwrap());
    for zone in zones {
        for timestamp in extremes {
            for n in extremes {
                let start = DateTime::new(timestamp, n, zone.clone());
                let span = Span { years: n, months: n, days: n, hours: n, minutes: n, seconds: n, microseconds: n };
                let interval =
                    Interval { relative: span.into(), is_inverted: true, total_days: Some(n), is_duration: true };
                let modified = |text: String| start.modify(&parse(text.as_bytes()));
                for end in [
                    start.plus(&interval),
                    start.with_time(n, n, n, n),
                    start.with_date(Date::new(n, n, n)),
                    start.with_date(Date::from_iso_week(IsoWeek { year: n, week: n, weekday: n })),
                    start.modify(&parse_with_format(b"X z U", format!("{n} 999 {n}").as_bytes())),
                    modified(format!("@{n} last day of -9999999999999 weekdays 9999999999999 fri ago")),
                    modified(format!("{n:+}-12-31 last sun of 9999999999999 years")),
                ] {
                    assert!(end.civil().date.is_valid());
                    assert_eq!(start.diff(&end).is_inverted, start > end);
                    assert!(end.format(b"U coBz").starts_with(end.timestamp().to_string().as_bytes()));
                }
            }
        }
    }
}
