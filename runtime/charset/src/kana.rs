//! Conversion between the full-width and half-width forms of Japanese text, as in `mb_convert_kana`.

/// The full-width forms of the half-width characters, in their order.
const FULL_WIDTH: &str = "。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン゛゜";
const FIRST_HALF_WIDTH: u32 = 0xff61;
const VOICED_MARK: u32 = 0xff9e;
const SEMI_VOICED_MARK: u32 = 0xff9f;
/// From hiragana to katakana.
const KATAKANA_OFFSET: u32 = 0x60;
/// From ASCII to its full-width form.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;
const WIDENED_SIGNS: [(char, char); 6] = [('\\', '￥'), ('¥', '￥'), ('~', '￣'), ('‾', '￣'), ('\'', '’'), ('"', '”')];
const NARROWED_SIGNS: [(char, char); 8] =
    [('￥', '\\'), ('＼', '\\'), ('￣', '~'), ('‾', '~'), ('‘', '\''), ('’', '\''), ('“', '"'), ('”', '"')];

/// The letters of a mode: a capital widens and a small letter narrows.
#[derive(Clone, Copy, Debug)]
pub struct Mode(howdah_text::ByteSet);

impl Mode {
    /// An error completes "Argument #2 ($mode) ...".
    pub fn parse(letters: &[u8]) -> Result<Self, String> {
        if let Some(&letter) = letters.iter().find(|letter| !b"ARNSKHMCarnskhmcV".contains(letter)) {
            return Err(format!("contains invalid flag: '{}'", char::from(letter)));
        }
        let mut set = howdah_text::ByteSet::of(letters);
        for (all, parts) in [(b'A', b"RN"), (b'a', b"rn")] {
            set = if set.contains(all) { set.with(parts) } else { set };
        }
        let written = |letter: u8| match letter {
            b'R' | b'N' if set.contains(b'A') => 'A',
            b'r' | b'n' if set.contains(b'a') => 'a',
            _ => char::from(letter),
        };
        let conflicts = [b"Aa", b"Rr", b"Nn", b"Ss", b"Kk", b"Hh", b"Mm", b"Cc", b"HK", b"hC", b"hc", b"kC", b"kc"];
        match conflicts.into_iter().find(|pair| pair.iter().all(|&letter| set.contains(letter))) {
            Some(&[a, b]) => Err(format!("must not combine '{}' and '{}' flags", written(a), written(b))),
            None => Ok(Self(set)),
        }
    }

    fn has(self, letter: u8) -> bool {
        self.0.contains(letter)
    }

    pub fn apply(self, mut codes: &[u32]) -> Vec<u32> {
        let mut out = Vec::with_capacity(codes.len());
        while let Some(&code) = codes.split_off_first() {
            let is_hiragana = matches!(code, 0x3041..=0x3093);
            if (FIRST_HALF_WIDTH..=SEMI_VOICED_MARK).contains(&code) && (self.has(b'K') || self.has(b'H')) {
                let joined = codes.first().filter(|_| self.has(b'V')).and_then(|&mark| voiced(widen(code), mark));
                let joined = joined.filter(|&joined| self.has(b'K') || joined != u32::from('ヴ'));
                let wide = joined.inspect(|_| codes = &codes[1..]).unwrap_or_else(|| widen(code));
                out.push(if self.has(b'H') && matches!(wide, 0x30a1..=0x30f3) { wide - KATAKANA_OFFSET } else { wide });
            } else if is_hiragana && self.has(b'h') {
                out.extend(narrow(code + KATAKANA_OFFSET).into_iter().flatten());
            } else if (self.has(b'k') || self.has(b'h') && !matches!(code, 0x30a1..=0x30f4))
                && let half @ [Some(_), _] = narrow(code)
            {
                out.extend(half.into_iter().flatten());
            } else {
                out.push(self.convert_one(code));
            }
        }
        out
    }

    fn convert_one(self, code: u32) -> u32 {
        let Some(character) = char::from_u32(code) else { return code };
        let covers = |ascii: u32, [all, letters, digits]: [u8; 3]| match ascii as u8 {
            b'A'..=b'Z' | b'a'..=b'z' => self.has(letters),
            b'0'..=b'9' => self.has(digits),
            byte => self.has(all) && !b"\"'\\~".contains(&byte),
        };
        let look_up = |pairs: &[(char, char)]| pairs.iter().find(|(from, _)| *from == character).map(|&(_, to)| to);
        let converted = match character {
            '!'..='~' if covers(code, *b"ARN") => return code + FULL_WIDTH_OFFSET,
            '！'..='～' if covers(code - FULL_WIDTH_OFFSET, *b"arn") => return code - FULL_WIDTH_OFFSET,
            'ぁ'..='ん' | 'ゝ' | 'ゞ' if self.has(b'C') => return code + KATAKANA_OFFSET,
            'ァ'..='ン' | 'ヽ' | 'ヾ' if self.has(b'c') => return code - KATAKANA_OFFSET,
            ' ' if self.has(b'S') => Some('\u{3000}'),
            '\u{3000}' if self.has(b's') => Some(' '),
            '−' if self.has(b'a') => Some('-'),
            _ if self.has(b'M') => look_up(&WIDENED_SIGNS),
            _ if self.has(b'm') => look_up(&NARROWED_SIGNS),
            _ => None,
        };
        converted.map_or(code, u32::from)
    }
}

/// The full-width form of a half-width kana.
pub(crate) fn widen(code: u32) -> u32 {
    FULL_WIDTH.chars().nth(code.wrapping_sub(FIRST_HALF_WIDTH) as usize).map_or(code, u32::from)
}

/// The katakana that `base` makes with a half-width sound mark.
fn voiced(base: u32, mark: u32) -> Option<u32> {
    match (char::from_u32(base)?, mark) {
        ('ウ', VOICED_MARK) => Some('ヴ'.into()),
        (kana, VOICED_MARK) if "カキクケコサシスセソタチツテトハヒフヘホ".contains(kana) => {
            Some(base + 1)
        }
        (kana, SEMI_VOICED_MARK) if "ハヒフヘホ".contains(kana) => Some(base + 2),
        _ => None,
    }
}

/// The half-width form of a katakana or a punctuation mark, and its sound mark.
fn narrow(code: u32) -> [Option<u32>; 2] {
    let code = match char::from_u32(code) {
        Some('ヮ') => 'ワ'.into(),
        Some('ヰ') => 'イ'.into(),
        Some('ヱ') => 'エ'.into(),
        Some('、'..='ー') => code,
        _ => return [None, None],
    };
    let found = (FIRST_HALF_WIDTH..).zip(FULL_WIDTH.chars().map(u32::from)).find_map(|(half, full)| {
        let mark = [VOICED_MARK, SEMI_VOICED_MARK].into_iter().find(|&mark| voiced(full, mark) == Some(code));
        (full == code || mark.is_some()).then_some([Some(half), mark])
    });
    found.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn convert(text: &str, mode: &str) -> String {
        let codes = Mode::parse(mode.as_bytes()).unwrap().apply(&crate::UTF_8.decode(text.as_bytes()));
        codes.into_iter().filter_map(char::from_u32).collect()
    }

    #[test]
    fn conversions() {
        assert_eq!(convert("ｶﾞｷ1", "KVN"), "ガキ１");
        assert_eq!(convert("ｶﾞｷ", "H"), "か゛き");
        assert_eq!(convert("パぱ。Ａ", "ka"), "ﾊﾟぱ｡A");
    }
}
