//! `strptime`, which PHP defines as whatever the C library does.

use std::ffi::CString;

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![strptime];

#[php_function(
    attributes = "#[\\Deprecated(since: '8.2', message: 'use date_parse_from_format() (for locale-independent parsing), \
                  or IntlDateFormatter::parse() (for locale-dependent parsing) instead')]"
)]
fn strptime(timestamp: &[u8], format: &[u8]) -> OrFalse<Array> {
    let [text, format] = [timestamp, format].map(|bytes| CString::new(text::until_nul(bytes)).unwrap_or_default());
    let Some((time, length)) = howdah_system::facts::parse_time(&text, &format) else { return OrFalse::FALSE };
    let mut fields = Array::from_entries([
        ("tm_sec", time.tm_sec),
        ("tm_min", time.tm_min),
        ("tm_hour", time.tm_hour),
        ("tm_mday", time.tm_mday),
        ("tm_mon", time.tm_mon),
        ("tm_year", time.tm_year),
        ("tm_wday", time.tm_wday),
        ("tm_yday", time.tm_yday),
    ]);
    fields.insert("unparsed", &text.as_bytes()[length..]);
    OrFalse::some(fields)
}
