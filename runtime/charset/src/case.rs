//! Unicode case conversion.

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Upper,
    Lower,
    Title,
    Fold,
}

#[derive(Clone, Copy, Debug)]
pub struct Conversion {
    pub case: Case,
    /// Maps each character to exactly one, whatever its neighbours.
    pub is_simple: bool,
    /// Keeps the dotted and the dotless I apart.
    pub is_turkish: bool,
}

impl Conversion {
    pub fn apply(self, codes: &[u32]) -> Vec<u32> {
        let mut out = Vec::with_capacity(codes.len());
        let mut is_in_word = false;
        for (at, &code) in codes.iter().enumerate() {
            let Some(character) = char::from_u32(code) else {
                out.push(code);
                continue;
            };
            let case = if self.case == Case::Title && is_in_word { Case::Lower } else { self.case };
            let is_final_sigma = (character, case, self.is_simple) == ('Σ', Case::Lower, false)
                && starts_with_letter(codes[..at].iter().rev())
                && !starts_with_letter(codes[at + 1..].iter());
            self.write(if is_final_sigma { 'ς' } else { character }, case, &mut out);
            if self.case == Case::Title && !is_case_ignorable(character) {
                is_in_word = is_cased(character);
            }
        }
        out
    }

    #[inline]
    fn write(self, character: char, case: Case, out: &mut Vec<u32>) {
        let raises = matches!(case, Case::Upper | Case::Title);
        match character {
            'i' if self.is_turkish && raises => out.push('İ'.into()),
            'I' if self.is_turkish && !raises => out.push('ı'.into()),
            'İ' if self.is_turkish && !raises => out.push('i'.into()),
            ..='\x7f' if raises => out.push(character.to_ascii_uppercase().into()),
            ..='\x7f' => out.push(character.to_ascii_lowercase().into()),
            _ if self.is_simple => out.push(simple(character, case).into()),
            _ => write_full(character, case, out),
        }
    }
}

fn write_full(character: char, case: Case, out: &mut Vec<u32>) {
    match case {
        Case::Upper => out.extend(character.to_uppercase().map(u32::from)),
        Case::Lower => out.extend(character.to_lowercase().map(u32::from)),
        Case::Title => match unicode_case_mapping::to_titlecase(character) {
            [0, ..] => out.push(character.into()),
            title => out.extend(title.into_iter().filter(|&code| code != 0)),
        },
        // A character folds to several exactly when its capital is several, apart from these two.
        Case::Fold if character == 'ẞ' => write_full('ß', case, out),
        Case::Fold if character == 'İ' => write_full(character, Case::Lower, out),
        Case::Fold if character.to_uppercase().len() > 1 => {
            out.extend(character.to_uppercase().map(|capital| u32::from(simple(capital, case))));
        }
        Case::Fold => out.push(simple(character, case).into()),
    }
}

fn simple(character: char, case: Case) -> char {
    let mapped = match case {
        Case::Lower => character.to_lowercase().next(),
        Case::Upper if character.to_uppercase().len() == 1 => character.to_uppercase().next(),
        Case::Upper | Case::Title => match unicode_case_mapping::to_titlecase(character) {
            [only, 0, 0] if only != 0 => char::from_u32(only),
            _ => None,
        },
        Case::Fold => unicode_case_mapping::case_folded(character).and_then(|folded| char::from_u32(folded.get())),
    };
    mapped.unwrap_or(character)
}

/// Whether the first character that matters for case is a cased one.
fn starts_with_letter<'a>(codes: impl Iterator<Item = &'a u32>) -> bool {
    codes.map_while(|&code| char::from_u32(code)).find(|&character| !is_case_ignorable(character)).is_some_and(is_cased)
}

fn is_cased(character: char) -> bool {
    character.is_lowercase()
        || character.is_uppercase()
        || !character.is_ascii() && character.general_category() == GeneralCategory::TitlecaseLetter
}

fn is_case_ignorable(character: char) -> bool {
    use GeneralCategory::*;
    if character.is_ascii() {
        return matches!(character, '\'' | '.' | ':' | '^' | '`');
    }
    const WITHIN_WORDS: &str =
        "\u{b7}\u{387}\u{55f}\u{5f4}\u{2018}\u{2019}\u{2024}\u{2027}\u{fe13}\u{fe52}\u{fe55}\u{ff07}\u{ff0e}\u{ff1a}";
    matches!(character.general_category(), NonspacingMark | EnclosingMark | Format | ModifierLetter | ModifierSymbol)
        || WITHIN_WORDS.contains(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn convert(text: &str, case: Case, is_simple: bool) -> String {
        let codes = Conversion { case, is_simple, is_turkish: false }.apply(&crate::UTF_8.decode(text.as_bytes()));
        codes.into_iter().filter_map(char::from_u32).collect()
    }

    #[test]
    fn conversions() {
        assert_eq!(convert("straße", Case::Upper, false), "STRASSE");
        assert_eq!(convert("straße", Case::Upper, true), "STRAßE");
        assert_eq!(convert("ΣΑΣ ΣΑ", Case::Lower, false), "σας σα");
        assert_eq!(convert("ǆ it's ﬁNE", Case::Title, false), "ǅ It's Fine");
        assert_eq!(convert("ẞς", Case::Fold, false), "ssσ");
    }
}
