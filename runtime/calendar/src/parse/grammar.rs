//! The formats that `strtotime` accepts. Each rule pairs a pattern with the steps that read a match of it.
//!
//! The longest match wins, and among equals the first rule, so the order of [`RULES`] matters.

use super::cursor::Cursor;
use super::free_form::Step::{self, *};
use super::pattern::Pattern::{self, Either, Exact, ExactNames, Names, Optional, Scan, Units, Word};
use super::pattern::{any_of, digits, maybe, number, one_of, padded, run};
use super::words;
use crate::relative::MonthEdge;

macro_rules! seq {
    ($($part:expr),+) => { Pattern::Sequence(&[$($part),+]) };
}

const MANY: usize = usize::MAX;
const SPACE: Pattern = Scan(spaces);
const GAP: Pattern = Optional(&SPACE);
const DASH: Pattern = one_of("-");
const SLASH: Pattern = one_of("/");
const COLON: Pattern = one_of(":");
const DOT: Pattern = one_of(".");
const TIME_MARK: Pattern = one_of(":.");
const DATE_FILLER: Pattern = any_of(" .\t-");
const T: Pattern = maybe("tT");

const HOUR: Pattern = number(0, 24);
const HH: Pattern = padded(2, 0, 24);
const HOUR_12: Pattern = number(1, 12);
const MINUTE: Pattern = number(0, 59);
const II: Pattern = padded(2, 0, 59);
const SECOND: Pattern = number(0, 60);
const SS: Pattern = padded(2, 0, 60);
const FRACTION: Pattern = seq![DOT, digits(1, MANY)];
const MERIDIAN: Pattern = seq![one_of("AaPp"), maybe("."), one_of("Mm"), maybe("."), one_of("\0\t ")];
const HH_II_SS: Pattern = seq![HH, COLON, II, COLON, SS];

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const ZONE_NAME: Pattern = Either(&[seq![maybe("("), run(LETTERS, 1, 6), maybe(")")], Scan(zone_identifier)]);
const ZONE_OFFSET: Pattern = seq![
    Optional(&Exact("GMT")),
    one_of("+-"),
    Either(&[seq![HOUR, Optional(&seq![maybe(":"), MINUTE])], seq![HH, II, SS], HH_II_SS])
];
const ZONE: Pattern = Either(&[ZONE_OFFSET, ZONE_NAME]);

const YEAR: Pattern = digits(1, 4);
const YY: Pattern = digits(2, 2);
const YYYY: Pattern = digits(4, 4);
const MONTH: Pattern = number(0, 12);
const MM: Pattern = padded(2, 0, 12);
const DAY: Pattern = seq![number(0, 31), Optional(&Either(&[Exact("st"), Exact("nd"), Exact("rd"), Exact("th")]))];
const DD: Pattern = padded(2, 0, 31);
const SHORT_MONTH: Pattern = Names(words::SHORT_MONTHS);
const MONTH_WORD: Pattern = Either(&[SHORT_MONTH, Names(words::LONG_MONTHS)]);
const MONTH_TEXT: Pattern = Either(&[MONTH_WORD, ExactNames(words::ROMAN_MONTHS)]);
const AFTER_DAY: Pattern = run(",.stndrh\t ", 1, MANY);
const MONTH_AND_DAY: Pattern = seq![MONTH_TEXT, DATE_FILLER, DAY, Either(&[AFTER_DAY, one_of("\0")])];
const ISO_WEEK: Pattern = seq![YYYY, maybe("-"), one_of("W"), padded(2, 1, 53)];

const MINUTES_12: Pattern = Either(&[seq![TIME_MARK, II], seq![TIME_MARK, MINUTE, TIME_MARK, SS]]);
const SHORT_TIME: Pattern = seq![T, HOUR, TIME_MARK, MINUTE];

const COUNT_WORD: Pattern = Either(&[Names(words::ORDINALS), Names(words::DIRECTIONS)]);
const DAY_WORD: Pattern = Either(&[Units(words::WEEKDAYS), Units(words::BUSINESS_DAYS)]);
const UNIT: Pattern = Either(&[Units(words::SPAN_UNITS), DAY_WORD]);
const QUARTER_HOUR: Pattern = seq![HOUR, Optional(&seq![GAP, MERIDIAN])];

const YEAR_MONTH_DAY: &[Step] = &[NewDate, Year, Month, Day];
const DAY_MONTH_YEAR: &[Step] = &[NewDate, Day, Month, Year];
const DATE_AND_TIME: &[Step] = &[NewTime, NewDate, Year, Month, Day, Hour, Minute, Second, Fraction, TrailingZone];

#[rustfmt::skip]
pub(super) const RULES: &[(Pattern, &[Step])] = &[
    (Word("yesterday"), &[ForgetTime, DaysFromToday(-1)]),
    (Word("now"), &[]),
    (Word("noon"), &[ForgetTime, NewTime, Noon]),
    (Either(&[Word("midnight"), Word("today")]), &[ForgetTime]),
    (Word("tomorrow"), &[ForgetTime, DaysFromToday(1)]),
    (seq![one_of("@"), maybe("-"), digits(1, MANY), Optional(&seq![DOT, digits(0, 6)])], &[Timestamp]),
    (Word("first day of"), &[Edge(MonthEdge::FirstDay)]),
    (Word("last day of"), &[Edge(MonthEdge::LastDay)]),
    (seq![Word("back of "), QUARTER_HOUR], &[ForgetTime, NewTime, Hour, QuarterPast, Meridian]),
    (seq![Word("front of "), QUARTER_HOUR], &[ForgetTime, NewTime, Hour, QuarterTo, Meridian]),
    (seq![COUNT_WORD, SPACE, Units(words::WEEKDAYS), SPACE, Word("of")], &[WeekdayOfMonth]),

    // 4pm, 4:08:37 am; 4:08:39:12313am; t4, 04.08, 19:19:19.81; 0408; 040837
    (seq![HOUR_12, Optional(&MINUTES_12), GAP, MERIDIAN], &[NewTime, Clock, Meridian]),
    (seq![HOUR_12, COLON, II, COLON, SS, TIME_MARK, digits(1, MANY), MERIDIAN], &[NewTime, Clock, Meridian]),
    (seq![one_of("tT"), HOUR], &[NewTime, Hour]),
    (seq![SHORT_TIME, Optional(&seq![TIME_MARK, SECOND, Optional(&FRACTION)])], &[NewTime, Clock]),
    (seq![T, HH, II], &[TimeOrYear]),
    (seq![T, HH, II, SS], &[NewTime, Hour, Minute, Second]),

    // 5/12, 10/27/2006; -0002-07-26; 2008/6/30; +81120-02-26; 2008-6; 78-12-22
    (seq![MONTH, SLASH, DAY], &[NewDate, Month, Day]),
    (seq![MONTH, SLASH, DAY, SLASH, YEAR], &[NewDate, Month, Day, Year]),
    (seq![maybe("+-"), YYYY, DASH, MM, DASH, DD], &[NewDate, SignedYear, Month, Day]),
    (seq![YYYY, SLASH, Either(&[seq![MM, SLASH, DD, SLASH], seq![MONTH, SLASH, DAY]])], YEAR_MONTH_DAY),
    (seq![one_of("+-"), digits(5, 19), DASH, MM, DASH, DD], &[NewDate, SignedYear, Month, Day]),
    (seq![YYYY, DASH, MONTH], &[NewDate, Year, Month, FirstDay]),
    (seq![YEAR, DASH, MONTH, DASH, DAY], YEAR_MONTH_DAY),

    // 30-June 2008; 30.6.2008; 30.6.08; June 2008; 2008 June; July 1st, 2008; July 1st; 1 July; 20080701
    (seq![DAY, DATE_FILLER, MONTH_TEXT, any_of(" .-"), YEAR], &[NewDate, Day, MonthName, Year]),
    (seq![DAY, one_of(".\t-"), MONTH, one_of(".-"), YYYY], DAY_MONTH_YEAR),
    (seq![DAY, one_of(".\t"), MONTH, DOT, YY], DAY_MONTH_YEAR),
    (seq![MONTH_TEXT, DATE_FILLER, YYYY], &[NewDate, MonthName, Year, FirstDay]),
    (seq![YYYY, DATE_FILLER, MONTH_TEXT], &[NewDate, Year, MonthName, FirstDay]),
    (seq![MONTH_TEXT, DATE_FILLER, DAY, AFTER_DAY, YEAR], &[NewDate, MonthName, Day, Year]),
    (MONTH_AND_DAY, &[NewDate, ForgetYear, MonthName, Day]),
    (seq![DAY, DATE_FILLER, MONTH_TEXT], &[NewDate, Day, MonthName]),
    (seq![YYYY, MM, DD], YEAR_MONTH_DAY),

    // XML-RPC with and without colons, SOAP, WDDX, EXIF
    (seq![YYYY, MM, DD, one_of("T"), HOUR, COLON, II, COLON, SS], DATE_AND_TIME),
    (seq![YYYY, MM, DD, one_of("tT"), HOUR, II, SS], DATE_AND_TIME),
    (seq![YYYY, DASH, MM, DASH, DD, one_of("T"), HH_II_SS, FRACTION, Optional(&ZONE_OFFSET)], DATE_AND_TIME),
    (seq![YYYY, DASH, MONTH, DASH, DAY, one_of("T"), HOUR, COLON, MINUTE, COLON, SECOND], DATE_AND_TIME),
    (seq![YYYY, COLON, MM, COLON, DD, one_of(" "), HH_II_SS], DATE_AND_TIME),

    // 2008.197; 2008-W28-3; May-09-78; 78-Dec-22; 10/Oct/2000:13:55:36 -0700; 1978
    (seq![YYYY, maybe(".-"), padded(3, 1, 366)], &[NewDate, Year, DayOfYear]),
    (seq![ISO_WEEK, Optional(&seq![maybe("-"), one_of("01234567")])], &[NewDate, Year, WeekOfYear]),
    (seq![SHORT_MONTH, DASH, DD, DASH, YEAR], &[NewDate, MonthName, Day, Year]),
    (seq![YEAR, DASH, SHORT_MONTH, DASH, DD], &[NewDate, Year, MonthName, Day]),
    (
        seq![DAY, SLASH, SHORT_MONTH, SLASH, YYYY, COLON, HH_II_SS, SPACE, ZONE_OFFSET],
        &[NewTime, NewDate, Day, MonthName, Year, Clock, TrailingZone],
    ),
    (YYYY, &[Year]),

    (Word("ago"), &[Ago]),
    (DAY_WORD, &[WeekdayName]),
    (seq![Names(words::DIRECTIONS), SPACE, Word("week")], &[WordAmount, WithinWeek]),
    (seq![COUNT_WORD, SPACE, UNIT], &[WordAmount]),
    (MONTH_WORD, &[NewDate, MonthName]),
    (ZONE, &[NewZone, TrailingZone]),

    // In "May 18 5:05" the 5 is an hour, not a year.
    (seq![MONTH_AND_DAY, HOUR_12, MINUTES_12, GAP, MERIDIAN], &[NewDate, MonthName, Day, NewTime, Clock, Meridian]),
    (
        seq![MONTH_AND_DAY, SHORT_TIME, Optional(&seq![TIME_MARK, Either(&[SECOND, seq![SS, GAP, ZONE]])])],
        &[NewDate, MonthName, Day, NewTime, Clock, TrailingZone],
    ),

    (seq![any_of("+-"), any_of(" \t"), digits(1, 13), GAP, Either(&[UNIT, Word("week")])], &[NumericAmount]),
    (Either(&[one_of(" .,\t\n\0"), Exact("\u{a0}"), Exact("\u{202f}")]), &[]),
];

fn spaces(text: &[u8]) -> usize {
    let mut cursor = Cursor::new(text);
    cursor.skip_spaces();
    cursor.position()
}

/// A capitalised word and at least one more, joined by `/`, `_` or `-`.
fn zone_identifier(text: &[u8]) -> usize {
    let [b'A'..=b'Z', b'a'..=b'z', ..] = text else { return 0 };
    let mut cursor = Cursor::new(text);
    cursor.skip(1);
    cursor.take_while(|byte| byte.is_ascii_lowercase());
    let mut end = 0;
    while cursor.eat(b"/_-") && !cursor.letters().is_empty() {
        end = cursor.position();
    }
    end
}
