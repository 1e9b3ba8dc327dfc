//! Unicode's normalization forms.

use howdah_charset::case::{Case, Conversion};
use howdah_vm::*;
use unicode_normalization::UnicodeNormalization;

pub const FUNCTIONS: &[Builtin] = functions![normalizer_normalize, normalizer_is_normalized];
pub const CLASSES: &[BuiltinClass] = &[Normalizer::CLASS];

const FORM_D: i64 = 4;
const FORM_KD: i64 = 8;
const FORM_C: i64 = 16;
const FORM_KC: i64 = 32;
const FORM_KC_CF: i64 = 48;

/// Unicode's property `Default_Ignorable_Code_Point`.
fn is_ignorable(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x34f | 0x61c | 0x115f..=0x1160 | 0x17b4..=0x17b5 | 0x180b..=0x180f | 0x200b..=0x200f | 0x202a..=0x202e
            | 0x2060..=0x206f | 0x3164 | 0xfe00..=0xfe0f | 0xfeff | 0xffa0 | 0xfff0..=0xfff8 | 0x1bca0..=0x1bca3
            | 0x1d173..=0x1d17a | 0xe0000..=0xe0fff
    )
}

pub const FULL_FOLDING: Conversion = Conversion { case: Case::Fold, is_simple: false, is_turkish: false };

pub fn fold_case(text: impl Iterator<Item = char>, folding: Conversion) -> impl Iterator<Item = char> {
    folding.apply(&text.map(u32::from).collect::<Vec<_>>()).into_iter().filter_map(char::from_u32)
}

/// `NFKC_Casefold`. Each character is mapped by itself, twice, because decomposing can bring out another capital.
fn fold_compatibly(text: &str) -> String {
    let fold = |character: char| fold_case(fold_case([character].into_iter(), FULL_FOLDING).nfkd(), FULL_FOLDING);
    text.chars().flat_map(fold).filter(|&character| !is_ignorable(character)).nfkc().collect()
}

#[php_function]
fn normalizer_normalize(
    string: &Str,
    #[default(FORM_C, php = "Normalizer::FORM_C")] form: i64,
) -> Result<OrFalse<Str>> {
    let normalize: fn(&str) -> String = match form {
        FORM_D | FORM_KD | FORM_C | FORM_KC if string.is_ascii() => return Ok(OrFalse::some(string.clone())),
        FORM_D => |text| text.nfd().collect(),
        FORM_KD => |text| text.nfkd().collect(),
        FORM_C => |text| text.nfc().collect(),
        FORM_KC => |text| text.nfkc().collect(),
        FORM_KC_CF => fold_compatibly,
        // The doubled word is PHP's.
        _ => return Err(argument_error(2, "must be a a valid normalization form")),
    };
    Ok(str::from_utf8(string).ok().map(|text| normalize(text).into_bytes().into()).into())
}

#[php_function]
fn normalizer_is_normalized(string: &Str, #[default(FORM_C, php = "Normalizer::FORM_C")] form: i64) -> Result<bool> {
    Ok(normalizer_normalize(string, form)?.0.is_some_and(|normal| normal == *string))
}

struct Normalizer;

#[php_class(
    "class Normalizer {
        const int FORM_D = 4;
        const int NFD = 4;
        const int FORM_KD = 8;
        const int NFKD = 8;
        const int FORM_C = 16;
        const int NFC = 16;
        const int FORM_KC = 32;
        const int NFKC = 32;
        const int FORM_KC_CF = 48;
        const int NFKC_CF = 48;
    }",
    tentative
)]
impl Normalizer {
    fn normalize(string: &Str, #[default(FORM_C, php = "Normalizer::FORM_C")] form: i64) -> Result<OrFalse<Str>> {
        normalizer_normalize(string, form)
    }

    fn is_normalized(string: &Str, #[default(FORM_C, php = "Normalizer::FORM_C")] form: i64) -> Result<bool> {
        normalizer_is_normalized(string, form)
    }
}
