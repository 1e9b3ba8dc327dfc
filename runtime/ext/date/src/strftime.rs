//! C's way of formatting times, in the C locale.

use howdah_calendar::{Civil, DateTime};
use howdah_vm::*;

use crate::now::{local, universal};

pub const FUNCTIONS: &[Builtin] = functions![strftime, gmstrftime];

type Formatter = fn(&DateTime, &[u8]) -> Vec<u8>;

/// The `date()` format that means the same as a conversion.
fn equivalent(conversion: u8) -> Option<&'static str> {
    Some(match conversion {
        b'a' => "D",
        b'A' => "l",
        b'b' | b'h' => "M",
        b'B' => "F",
        b'D' | b'x' => "m/d/y",
        b'F' => "Y-m-d",
        b'G' => "o",
        b'n' => "\n",
        b'p' => "A",
        b'P' => "a",
        b'r' => "h:i:s A",
        b'R' => "H:i",
        b's' => "U",
        b't' => "\t",
        b'T' | b'X' => "H:i:s",
        b'u' => "N",
        b'w' => "w",
        b'Y' => "Y",
        b'z' => "O",
        b'Z' => "T",
        b'%' => "%",
        _ => return None,
    })
}

/// A number, its width and its padding.
fn number(Civil { date, hour, minute, second, .. }: Civil, conversion: u8) -> Option<(i64, usize, u8)> {
    let clock_hour = (hour + 11) % 12 + 1;
    Some(match conversion {
        b'C' => (date.year.div_euclid(100), 2, b'0'),
        b'd' => (date.day, 2, b'0'),
        b'e' => (date.day, 2, b'_'),
        b'g' => (date.iso_week().year.rem_euclid(100), 2, b'0'),
        b'H' => (hour, 2, b'0'),
        b'I' => (clock_hour, 2, b'0'),
        b'j' => (date.day_of_year() + 1, 3, b'0'),
        b'k' => (hour, 2, b'_'),
        b'l' => (clock_hour, 2, b'_'),
        b'm' => (date.month, 2, b'0'),
        b'M' => (minute, 2, b'0'),
        b'S' => (second, 2, b'0'),
        b'U' => ((date.day_of_year() + 7 - date.weekday()) / 7, 2, b'0'),
        b'V' => (date.iso_week().week, 2, b'0'),
        b'W' => ((date.day_of_year() + 8 - date.iso_weekday()) / 7, 2, b'0'),
        b'y' => (date.year.rem_euclid(100), 2, b'0'),
        _ => return None,
    })
}

fn expand(moment: &DateTime, mut format: &[u8], formatter: Formatter) -> Vec<u8> {
    let mut text = Vec::new();
    loop {
        let (flag, conversion, rest) = match format {
            [] => return text,
            [b'%', flag @ (b'-' | b'_' | b'0'), conversion, rest @ ..] => (Some(*flag), *conversion, rest),
            [b'%', b'E' | b'O', conversion, rest @ ..] | [b'%', conversion, rest @ ..] => (None, *conversion, rest),
            [byte, rest @ ..] => {
                text.push(*byte);
                format = rest;
                continue;
            }
        };
        text.extend(match (number(moment.civil(), conversion), equivalent(conversion)) {
            (Some((value, width, padding)), _) => match flag.unwrap_or(padding) {
                b'0' => format!("{value:0width$}").into_bytes(),
                b'_' => format!("{value:width$}").into_bytes(),
                _ => value.to_string().into_bytes(),
            },
            (_, Some(equivalent)) => formatter(moment, equivalent.as_bytes()),
            _ if conversion == b'c' => expand(moment, b"%a %b %e %T %Y", formatter),
            _ => format[..format.len() - rest.len()].to_vec(),
        });
        format = rest;
    }
}

#[php_function(attributes = "#[\\Deprecated(since: '8.1', message: 'use IntlDateFormatter::format() instead')]")]
fn strftime(vm: &mut Vm, format: &[u8], #[default(null)] timestamp: Option<i64>) -> OrFalse<Vec<u8>> {
    (!format.is_empty()).then(|| expand(&local(vm, timestamp), format, DateTime::format)).into()
}

#[php_function(attributes = "#[\\Deprecated(since: '8.1', message: 'use IntlDateFormatter::format() instead')]")]
fn gmstrftime(format: &[u8], #[default(null)] timestamp: Option<i64>) -> OrFalse<Vec<u8>> {
    (!format.is_empty()).then(|| expand(&universal(timestamp), format, DateTime::format_gmt)).into()
}
