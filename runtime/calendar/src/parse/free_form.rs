//! `strtotime` and `date_parse`: splits text into the grammar's tokens, and carries out each token's steps.

use super::cursor::{Cursor, twenty_four_hour};
use super::grammar::RULES;
use super::pattern::ByteSet;
use super::words::{self, Unit, look_up};
use super::{Diagnostic, EPOCH, INVALID_DATE, INVALID_TIME, MISSING_NUMBER, NUMBER_OUT_OF_RANGE, Parsed, UNKNOWN_ZONE};
use crate::Zone;
use crate::civil::{Date, IsoWeek};
use crate::relative::{MonthEdge, Span, Special, WeekdayRule, WeekdaySearch};

/// For each rule. They rule out most at a glance.
static FIRST_BYTES: [ByteSet; RULES.len()] = {
    let (mut sets, mut index) = ([ByteSet::of(""); RULES.len()], 0);
    while index < RULES.len() {
        sets[index] = RULES[index].0.first_bytes().0;
        index += 1;
    }
    sets
};

/// Reads any of PHP's date and time formats. `new DateTime` and `modify` treat empty text as "now" beforehand.
pub fn parse(text: &[u8]) -> Parsed {
    let mut parser = Parser::new(trim(text));
    if text.is_empty() {
        parser.error("Empty string");
    }
    while parser.position < parser.text.len() {
        parser.read_token();
    }
    parser.finish()
}

fn trim(text: &[u8]) -> &[u8] {
    let is_content = |byte: &u8| !matches!(byte, b' ' | b'\t'..=b'\r');
    let start = text.iter().position(is_content).unwrap_or(0);
    &text[start..text.iter().rposition(is_content).map_or(0, |last| last + 1)]
}

/// One thing to do with a token. A step that reads goes on from where the last one stopped.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// These three abandon the token if the text has already given such a thing.
    NewDate,
    NewTime,
    NewZone,

    Year,
    SignedYear,
    ForgetYear,
    Month,
    MonthName,
    Day,
    FirstDay,
    DayOfYear,
    /// An ISO week and perhaps its day.
    WeekOfYear,

    Hour,
    Minute,
    Second,
    /// Decimals of a second, if there are any.
    Fraction,
    /// An hour and as many smaller parts as follow it.
    Clock,
    /// "am" or "pm", if it is there.
    Meridian,
    /// Four digits, which are a year if a time came before.
    TimeOrYear,
    Noon,
    QuarterPast,
    QuarterTo,

    /// Sets the time to midnight, and lets another be given.
    ForgetTime,

    /// A zone, if anything is left.
    TrailingZone,
    Timestamp,

    DaysFromToday(i64),
    Edge(MonthEdge),
    /// "+3 days"
    NumericAmount,
    /// "next month", "third friday"
    WordAmount,
    WeekdayName,
    /// "third friday of"
    WeekdayOfMonth,
    /// Makes a weekday, given before or after, fall in the week just named. Without one it is Monday.
    WithinWeek,
    Ago,
}

/// The rest of the token is to be ignored.
struct Abandoned;

struct Parser<'a> {
    text: &'a [u8],
    /// The start of the current token.
    position: usize,
    parsed: Parsed,
    has_date: bool,
    times_seen: usize,
    zones_seen: usize,
    weekday_search: WeekdaySearch,
}

impl<'a> Parser<'a> {
    fn new(text: &'a [u8]) -> Self {
        let (parsed, weekday_search) = (Parsed::default(), WeekdaySearch::FromToday);
        Self { text, position: 0, parsed, has_date: false, times_seen: 0, zones_seen: 0, weekday_search }
    }

    fn read_token(&mut self) {
        let rest = &self.text[self.position..];
        let may_start = |first: &ByteSet| rest.first().is_none_or(|&byte| !byte.is_ascii() || first.contains(byte));
        let rules = RULES.iter().zip(&FIRST_BYTES).filter(|(_, first)| may_start(first));
        let matches = rules.map(|((pattern, steps), _)| (pattern.longest_match(rest), *steps));
        // Reversed because the last of equal maxima is the one returned.
        match matches.rev().max_by_key(|&(length, _)| length) {
            Some((length @ 1.., steps)) => {
                let mut token = Cursor::new(&rest[..length.min(rest.len())]);
                let (Ok(()) | Err(Abandoned)) = self.perform_all(steps, &mut token);
                self.position += length;
            }
            _ => {
                self.error("Unexpected character");
                self.position += 1;
            }
        }
    }

    fn finish(mut self) -> Parsed {
        // PHP reports these after the zero byte that ends the text.
        self.position = self.text.len() + 1;
        if self.times_seen > 0 && self.parsed.has_invalid_time() {
            self.warning(INVALID_TIME);
        }
        let Parsed { year, month, day, .. } = self.parsed;
        if self.has_date && !Date::new(year.unwrap_or(1970), month.unwrap_or(0), day.unwrap_or(0)).is_valid() {
            self.warning(INVALID_DATE);
        }
        if let Some(rule) = self.parsed.relative.as_mut().and_then(|relative| relative.weekday.as_mut()) {
            rule.search = self.weekday_search;
        }
        self.parsed.names_date_or_time = self.has_date || self.times_seen > 0;
        self.parsed.implies_midnight = self.has_date && self.times_seen == 0;
        self.parsed
    }

    fn error(&mut self, message: &'static str) {
        self.parsed.errors.push(Diagnostic::new(self.text, self.position, message));
    }

    fn warning(&mut self, message: &'static str) {
        self.parsed.warnings.push(Diagnostic::new(self.text, self.position, message));
    }

    fn abandon(&mut self, message: &'static str) -> Result<(), Abandoned> {
        self.error(message);
        Err(Abandoned)
    }

    fn perform_all(&mut self, steps: &[Step], token: &mut Cursor) -> Result<(), Abandoned> {
        steps.iter().try_for_each(|&step| self.perform(step, token))
    }

    fn perform(&mut self, step: Step, token: &mut Cursor) -> Result<(), Abandoned> {
        let parsed = &mut self.parsed;
        match step {
            Step::NewDate if self.has_date => self.abandon("Double date specification")?,
            Step::NewDate => self.has_date = true,
            Step::NewTime if self.times_seen > 0 => self.abandon("Double time specification")?,
            Step::NewTime => {
                parsed.set_time(EPOCH);
                self.times_seen = 1;
            }
            Step::NewZone => self.count_zone()?,

            Step::Year => parsed.year = token.year(4),
            Step::SignedYear => self.parsed.year = Some(self.signed_number(token, 19)),
            Step::ForgetYear => parsed.year = None,
            Step::Month => parsed.month = token.number(2),
            Step::MonthName => {
                token.take_while(|byte| !byte.is_ascii_alphabetic());
                parsed.month = token.month_name().or(Some(0));
            }
            Step::Day => {
                parsed.day = token.number(2);
                token.skip_day_suffix();
            }
            Step::FirstDay => parsed.day = Some(1),
            Step::DayOfYear => (parsed.month, parsed.day) = (Some(1), token.number(3)),
            Step::WeekOfYear => self.read_iso_week(token),

            Step::Hour => parsed.hour = token.number(2),
            Step::Minute => parsed.minute = token.number(2),
            Step::Second => parsed.second = token.number(2),
            Step::Fraction if token.eat(b".:") => parsed.microsecond = Some(token.fraction()),
            Step::Clock => {
                parsed.hour = token.number(2);
                for field in [&mut parsed.minute, &mut parsed.second] {
                    if token.eat(b":.") {
                        *field = token.number(2);
                    }
                }
                self.perform(Step::Fraction, token)?;
            }
            Step::Meridian => {
                token.skip_spaces();
                if let Some(letter) = token.peek() {
                    parsed.hour = parsed.hour.map(|hour| twenty_four_hour(hour, letter.eq_ignore_ascii_case(&b'a')));
                }
            }
            Step::TimeOrYear if self.times_seen == 1 => {
                parsed.year = token.number(4);
                self.times_seen += 1;
            }
            Step::TimeOrYear => {
                let microsecond = parsed.microsecond;
                self.perform_all(&[Step::NewTime, Step::Hour, Step::Minute], token)?;
                self.parsed.microsecond = microsecond;
            }
            Step::Noon => parsed.hour = Some(12),
            Step::QuarterPast => parsed.minute = Some(15),
            Step::QuarterTo => (parsed.hour, parsed.minute) = (parsed.hour.map(|hour| hour - 1), Some(45)),

            Step::ForgetTime => self.forget_time(),

            Step::TrailingZone if !token.is_at_end() && !parsed.read_zone(token) => self.error(UNKNOWN_ZONE),
            Step::Timestamp => self.read_timestamp(token)?,

            Step::DaysFromToday(days) => parsed.relative_mut().span.days = days,
            Step::Edge(edge) => parsed.relative_mut().month_edge = Some(edge),
            Step::NumericAmount => {
                let amount = self.signed_number(token, 24);
                self.add_amount(amount, token, WeekdaySearch::FromToday);
            }
            Step::WordAmount => {
                self.read_word_amount(token);
            }
            Step::WeekdayName => self.read_weekday_name(token),
            Step::WeekdayOfMonth => self.read_weekday_of_month(token),
            Step::WithinWeek => {
                self.weekday_search = WeekdaySearch::WithinWeek;
                parsed.relative_mut().weekday.get_or_insert(WeekdayRule { weekday: 1, search: self.weekday_search });
            }
            Step::Ago => self.reverse_relative(),

            Step::Fraction | Step::TrailingZone => {}
        }
        Ok(())
    }

    fn signed_number(&mut self, token: &mut Cursor, max_digits: usize) -> i64 {
        token.signed_number(max_digits).inspect_err(|message| self.error(message)).unwrap_or(0)
    }

    fn forget_time(&mut self) {
        self.parsed.set_time(EPOCH);
        self.times_seen = 0;
    }

    /// A second zone is tolerated, for the likes of "+0200 (CEST)", but not a third.
    fn count_zone(&mut self) -> Result<(), Abandoned> {
        const DOUBLE_ZONE: &str = "Double timezone specification";
        self.zones_seen += 1;
        match self.zones_seen {
            1 => return Ok(()),
            2 => self.warning(DOUBLE_ZONE),
            _ => self.error(DOUBLE_ZONE),
        }
        Err(Abandoned)
    }

    /// A week date is reported as the first of January and a number of days.
    fn read_iso_week(&mut self, token: &mut Cursor) {
        let year = self.parsed.year.unwrap_or_default();
        let week = IsoWeek { year, week: token.number(2).unwrap_or(1), weekday: token.number(1).unwrap_or(1) };
        let new_year = Date::new(year, 1, 1);
        self.parsed.set_date(new_year);
        self.parsed.relative_mut().span.days = (Date::from_iso_week(week).to_days() - new_year.to_days()) as i64;
    }

    /// A timestamp is reported as the epoch and a number of seconds.
    fn read_timestamp(&mut self, token: &mut Cursor) -> Result<(), Abandoned> {
        self.parsed.relative_mut();
        self.parsed.set_date(Date::new(0, 0, 0));
        self.has_date = false;
        self.forget_time();
        self.count_zone()?;

        token.skip(1);
        let sign = if token.peek() == Some(b'-') { -1 } else { 1 };
        let seconds = self.signed_number(token, 24);
        let parsed = &mut self.parsed;
        parsed.set_date(Date::EPOCH);
        (parsed.zone, parsed.mentions_zone) = (Some(Zone::Offset(0)), true);
        let span = &mut parsed.relative_mut().span;
        span.seconds = span.seconds.wrapping_add(seconds);
        if token.eat(b".") {
            let has_digits = !token.is_at_end();
            span.microseconds = sign * token.fraction();
            if !has_digits {
                self.error(MISSING_NUMBER);
            }
        }
        Ok(())
    }

    /// Reads the likes of "third friday", and gives the count.
    fn read_word_amount(&mut self, token: &mut Cursor) -> i64 {
        let amount = look_up(&[words::ORDINALS, words::DIRECTIONS], token.letters()).unwrap_or(0);
        let search = if amount == 0 { WeekdaySearch::FromToday } else { WeekdaySearch::AfterToday };
        if let Some(Unit::Weekday(_) | Unit::BusinessDay) = self.add_amount(amount, token, search) {
            self.forget_time();
        }
        amount
    }

    /// Reads a unit, adds `amount` of it, and gives the unit.
    fn add_amount(&mut self, amount: i64, token: &mut Cursor, search: WeekdaySearch) -> Option<Unit> {
        token.skip_spaces();
        let relative = self.parsed.relative_mut();
        let unit = token.unit()?;
        match unit {
            Unit::Of(field, multiple) => {
                let field = field(&mut relative.span);
                match amount.checked_mul(multiple).and_then(|amount| field.checked_add(amount)) {
                    Some(sum) => *field = sum,
                    None => self.error(NUMBER_OUT_OF_RANGE),
                }
            }
            Unit::Weekday(weekday) => {
                // The search itself finds the first occurrence.
                let weeks = if amount > 0 { amount - 1 } else { amount };
                relative.span.days = relative.span.days.wrapping_add(weeks * 7);
                relative.weekday = Some(WeekdayRule { weekday, search });
                self.weekday_search = search;
            }
            Unit::BusinessDay => relative.special = Some(Special::BusinessDays(amount)),
        }
        Some(unit)
    }

    fn read_weekday_name(&mut self, token: &mut Cursor) {
        // A bare "weekday" means Monday.
        let weekday = if let Some(Unit::Weekday(weekday)) = token.unit() { weekday } else { 1 };
        if self.weekday_search != WeekdaySearch::WithinWeek {
            self.weekday_search = WeekdaySearch::FromToday;
        }
        self.parsed.relative_mut().weekday = Some(WeekdayRule { weekday, search: self.weekday_search });
        self.forget_time();
    }

    fn read_weekday_of_month(&mut self, token: &mut Cursor) {
        let from_start = self.read_word_amount(token) > 0;
        if from_start {
            self.weekday_search = WeekdaySearch::FromToday;
        }
        self.parsed.relative_mut().special =
            Some(if from_start { Special::FromMonthStart } else { Special::FromMonthEnd });
    }

    /// "ago", which in PHP spares fractions of a second.
    fn reverse_relative(&mut self) {
        let Some(relative) = &mut self.parsed.relative else { return };
        relative.span = Span { microseconds: relative.span.microseconds, ..relative.span.negated() };
        if let Some(rule) = &mut relative.weekday {
            rule.weekday = if rule.weekday == 0 { -7 } else { -rule.weekday };
        }
        if let Some(Special::BusinessDays(count)) = &mut relative.special {
            *count = -*count;
        }
    }
}
