//! Dates, times and durations, each as a number of seconds that is good for ordering them.

const DAY: f64 = 86_400.0;

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Digits with an optional fraction.
fn split_number(text: &str) -> Option<(&str, &str)> {
    let (_, rest) = split_digits(text);
    let rest = match rest.strip_prefix('.').map(split_digits) {
        Some((fraction, rest)) => Some(rest).filter(|_| !fraction.is_empty())?,
        None => rest,
    };
    Some(text.split_at(text.len() - rest.len()))
}

/// In the template, `Y`, `M`, `D`, `h`, `m` and `s` are fields. A zone may follow.
pub fn moment(mut text: &str, template: &str) -> Option<f64> {
    let (mut year, mut month, mut day, mut seconds) = (2000i64, 1, 1, 0.0);
    for part in template.chars() {
        if part == 'Y' {
            let (digits, rest) = split_digits(text.strip_prefix('-').unwrap_or(text));
            let is_padded_right = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
            year = text[..text.len() - rest.len()]
                .parse::<i32>()
                .ok()
                .filter(|&year| year != 0 && is_padded_right)?
                .into();
            text = rest;
        } else if "MDhms".contains(part) {
            let (digits, rest) = if part == 's' { split_number(text)? } else { split_digits(text) };
            let value: f64 = digits.parse().ok().filter(|_| split_digits(digits).0.len() == 2)?;
            match part {
                'M' => month = value as i64,
                'D' => day = value as i64,
                'h' => seconds += value * 3600.0,
                _ => seconds += Some(value).filter(|&value| value < 60.0)? * if part == 'm' { 60.0 } else { 1.0 },
            }
            text = rest;
        } else {
            text = text.strip_prefix(part)?;
        }
    }
    let month_length = days_before(year + month / 12, month % 12 + 1) - days_before(year, month);
    ((1..=12).contains(&month) && (1..=month_length).contains(&day) && seconds <= DAY).then_some(())?;
    Some((days_before(year, month) + day) as f64 * DAY + seconds - zone_offset(text)?)
}

/// From an arbitrary day up to the first of a month. Years start in March, so that the leap day comes last.
fn days_before(year: i64, month: i64) -> i64 {
    let (year, month) = if month <= 2 { (year - 1, month + 9) } else { (year, month - 3) };
    year * 365 + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

fn zone_offset(text: &str) -> Option<f64> {
    if matches!(text, "" | "Z") {
        return Some(0.0);
    }
    let (hours, minutes) = text.strip_prefix(['+', '-'])?.split_once(':')?;
    let field = |digits: &str| {
        digits.parse::<f64>().ok().filter(|&it| split_digits(digits).0.len() == 2 && digits.len() == 2 && it < 60.0)
    };
    let offset = Some(field(hours)? * 3600.0 + field(minutes)? * 60.0).filter(|&offset| offset <= 14.0 * 3600.0)?;
    Some(if text.starts_with('-') { -offset } else { offset })
}

/// Years and months count as their average lengths.
pub fn duration(text: &str) -> Option<f64> {
    let fields =
        text.strip_prefix('-').unwrap_or(text).strip_prefix('P').filter(|it| !it.is_empty() && !it.ends_with('T'))?;
    let (date, time) = fields.split_once('T').unwrap_or((fields, ""));
    let total = sum(date, [('Y', 365.2425 * DAY), ('M', 30.436875 * DAY), ('D', DAY)])?
        + sum(time, [('H', 3600.0), ('M', 60.0), ('S', 1.0)])?;
    Some(if text.starts_with('-') { -total } else { total })
}

fn sum(mut text: &str, units: [(char, f64); 3]) -> Option<f64> {
    let mut total = 0.0;
    for (letter, length) in units {
        let (digits, rest) = if letter == 'S' { split_number(text)? } else { split_digits(text) };
        if let Some(rest) = rest.strip_prefix(letter) {
            (total, text) = (total + digits.parse::<f64>().ok()? * length, rest);
        }
    }
    text.is_empty().then_some(total)
}
