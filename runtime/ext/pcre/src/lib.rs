//! PHP's `pcre` extension. The calls into PCRE2 are in `howdah-regex`.

#![forbid(unsafe_code)]

mod engine;
mod groups;
mod matching;
mod replace;
mod split;
mod template;

use howdah_regex::MatchError;
use howdah_text::ByteSet;
use howdah_vm::*;
pub use matching::is_match;

pub const EXTENSION: Extension = Extension {
    functions: &[
        matching::FUNCTIONS,
        replace::FUNCTIONS,
        split::FUNCTIONS,
        functions![preg_quote, preg_last_error, preg_last_error_msg],
    ],
    constants: &[CONSTANTS, LIBRARY_CONSTANTS],
    settings: engine::SETTINGS,
    start_request: Some(engine::start_request),
    ..Extension::named("pcre")
};

constants! {
    PREG_PATTERN_ORDER: i64 = 1;
    PREG_SET_ORDER: i64 = 2;
    PREG_OFFSET_CAPTURE: i64 = 256;
    PREG_UNMATCHED_AS_NULL: i64 = 512;
    PREG_SPLIT_NO_EMPTY: i64 = 1;
    PREG_SPLIT_DELIM_CAPTURE: i64 = 2;
    PREG_SPLIT_OFFSET_CAPTURE: i64 = 4;
    PREG_GREP_INVERT: i64 = 1;
    PREG_NO_ERROR: i64 = 0;
    PREG_INTERNAL_ERROR: i64 = 1;
    PREG_BACKTRACK_LIMIT_ERROR: i64 = 2;
    PREG_RECURSION_LIMIT_ERROR: i64 = 3;
    PREG_BAD_UTF8_ERROR: i64 = 4;
    PREG_BAD_UTF8_OFFSET_ERROR: i64 = 5;
    PREG_JIT_STACKLIMIT_ERROR: i64 = 6;
}

const LIBRARY_CONSTANTS: &[BuiltinConstant] = &[
    BuiltinConstant { name: "PCRE_VERSION", value: |_| howdah_regex::version().into(), deprecation: None },
    BuiltinConstant { name: "PCRE_VERSION_MAJOR", value: |_| version_part(0), deprecation: None },
    BuiltinConstant { name: "PCRE_VERSION_MINOR", value: |_| version_part(1), deprecation: None },
    BuiltinConstant { name: "PCRE_JIT_SUPPORT", value: |_| howdah_regex::supports_jit().into(), deprecation: None },
];

fn version_part(index: usize) -> Value {
    howdah_regex::version().split(['.', ' ']).nth(index).and_then(|part| part.parse::<i64>().ok()).into()
}

fn last_error(vm: &mut Vm) -> (i64, &'static str) {
    match engine::Engine::of(vm).last_error {
        None => (PREG_NO_ERROR, "No error"),
        Some(MatchError::Internal) => (PREG_INTERNAL_ERROR, "Internal error"),
        Some(MatchError::BacktrackLimit) => (PREG_BACKTRACK_LIMIT_ERROR, "Backtrack limit exhausted"),
        Some(MatchError::RecursionLimit) => (PREG_RECURSION_LIMIT_ERROR, "Recursion limit exhausted"),
        Some(MatchError::BadUtf8) => (PREG_BAD_UTF8_ERROR, "Malformed UTF-8 characters, possibly incorrectly encoded"),
        Some(MatchError::BadUtf8Offset) => {
            (PREG_BAD_UTF8_OFFSET_ERROR, "The offset did not correspond to the beginning of a valid UTF-8 code point")
        }
        Some(MatchError::JitStackLimit) => (PREG_JIT_STACKLIMIT_ERROR, "JIT stack limit exhausted"),
    }
}

#[php_function]
fn preg_last_error(vm: &mut Vm) -> i64 {
    last_error(vm).0
}

#[php_function]
fn preg_last_error_msg(vm: &mut Vm) -> &'static str {
    last_error(vm).1
}

#[php_function]
fn preg_quote(#[name("str")] text: &Str, #[default(null)] delimiter: Option<&[u8]>) -> Str {
    const SPECIAL: ByteSet = ByteSet::of(b".\\+*?[^]$(){}=!<>|:-#\0");
    let special = SPECIAL.with(delimiter.and_then(|delimiter| delimiter.get(..1)).unwrap_or_default());
    let quoted = special.escape(text, |out, byte| match byte {
        0 => out.extend(b"\\000"),
        _ => out.extend([b'\\', byte]),
    });
    quoted.map_or_else(|| text.clone(), Str::from)
}
