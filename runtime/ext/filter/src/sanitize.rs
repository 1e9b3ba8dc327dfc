//! The filters that remove or encode bytes, and never fail.

use howdah_text::html::{self, Charset, Escaper, Flags, Scope};
use howdah_text::{ByteSet, slashes, url};
use howdah_vm::{Str, Value};

use crate::constants::*;
use crate::filter::Filter;

const LOW: ByteSet = ByteSet::of(b"").with_range(0, 31);
const HIGH: ByteSet = ByteSet::of(b"").with_range(127, 255);
const SIGNED_DIGITS: ByteSet = ByteSet::of(b"+-0123456789");

/// The bytes of each set whose flag the filter has.
fn flagged(filter: &Filter, base: ByteSet, sets: [(i64, ByteSet); 3]) -> ByteSet {
    sets.into_iter().filter(|&(flag, _)| filter.has(flag)).fold(base, |all, (_, set)| all.union(set))
}

fn keeping(text: &[u8], kept: ByteSet) -> Vec<u8> {
    text.iter().copied().filter(|&byte| kept.contains(byte)).collect()
}

fn with_references(text: Vec<u8>, encoded: ByteSet) -> Vec<u8> {
    encoded.escape(&text, |out, byte| out.extend(format!("&#{byte};").bytes())).unwrap_or(text)
}

pub(crate) fn apply(id: i64, filter: &Filter, text: &Str) -> Value {
    let none = ByteSet::default();
    let stripped = || {
        let sets = [
            (FILTER_FLAG_STRIP_LOW, LOW),
            (FILTER_FLAG_STRIP_HIGH, HIGH),
            (FILTER_FLAG_STRIP_BACKTICK, ByteSet::of(b"`")),
        ];
        keeping(text, flagged(filter, none, sets).complement())
    };
    let encoded = |base| {
        let sets = [
            (FILTER_FLAG_ENCODE_LOW, LOW),
            (FILTER_FLAG_ENCODE_HIGH, HIGH),
            (FILTER_FLAG_ENCODE_AMP, ByteSet::of(b"&")),
        ];
        with_references(stripped(), flagged(filter, base, sets))
    };
    let encodes_quotes = !filter.has(FILTER_FLAG_NO_ENCODE_QUOTES);
    let result = match id {
        FILTER_SANITIZE_STRING => {
            html::strip_bracketed(&encoded(if encodes_quotes { ByteSet::of(b"'\"") } else { none }))
        }
        FILTER_SANITIZE_ENCODED => {
            let text = stripped();
            ByteSet::ALPHANUMERIC.with(b"-._").complement().escape(&text, url::write_percent_escape).unwrap_or(text)
        }
        FILTER_SANITIZE_SPECIAL_CHARS => encoded(LOW.with(b"'\"<>&")),
        FILTER_SANITIZE_FULL_SPECIAL_CHARS => {
            let flags = Flags(if encodes_quotes { Flags::SINGLE_QUOTES | Flags::DOUBLE_QUOTES } else { 0 });
            Escaper::new(Scope::AllEntities, flags, Charset::Utf8).keeping_references(true).escape(text).into_owned()
        }
        FILTER_SANITIZE_EMAIL => keeping(text, ByteSet::ALPHANUMERIC.with(b"!#$%&'*+-=?^_`{|}~@.[]")),
        FILTER_SANITIZE_URL => keeping(text, none.with_range(b'!', b'~')),
        FILTER_SANITIZE_NUMBER_INT => keeping(text, SIGNED_DIGITS),
        FILTER_SANITIZE_NUMBER_FLOAT => {
            let sets = [
                (FILTER_FLAG_ALLOW_FRACTION, ByteSet::of(b".")),
                (FILTER_FLAG_ALLOW_THOUSAND, ByteSet::of(b",")),
                (FILTER_FLAG_ALLOW_SCIENTIFIC, ByteSet::of(b"eE")),
            ];
            keeping(text, flagged(filter, SIGNED_DIGITS, sets))
        }
        FILTER_SANITIZE_ADD_SLASHES => slashes::add(text).unwrap_or_else(|| text.to_vec()),
        _ => encoded(none),
    };
    let may_be_null =
        filter.has(FILTER_FLAG_EMPTY_STRING_NULL) && matches!(id, FILTER_SANITIZE_STRING | FILTER_UNSAFE_RAW);
    if result.is_empty() && may_be_null { Value::NULL } else { result.into() }
}
