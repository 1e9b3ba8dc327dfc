//! The regular expressions of XML Schema, translated for PCRE2.

use std::cell::RefCell;
use std::iter::Peekable;
use std::str::Chars;

use howdah_regex::{Matcher, Options, Regex, Search, Subject};

use crate::Name;

const NAME_START: &str = r"\p{L}\p{Nl}_:";
const NAME_REST: &str = r"\p{L}\p{Nl}\p{Nd}\p{M}_:.\-\x{B7}";
const SPACE: &str = r" \t\n\r";
const NOT_WORD: &str = r"\p{P}\p{Z}\p{C}";
const MAX_SUBTRACTIONS: usize = 50;

/// The Unicode blocks that schemas commonly name.
const BLOCKS: [(&str, u32, u32); 14] = [
    ("BasicLatin", 0, 0x7f),
    ("Latin-1Supplement", 0x80, 0xff),
    ("LatinExtended-A", 0x100, 0x17f),
    ("LatinExtended-B", 0x180, 0x24f),
    ("CombiningDiacriticalMarks", 0x300, 0x36f),
    ("Greek", 0x370, 0x3ff),
    ("Cyrillic", 0x400, 0x4ff),
    ("Hebrew", 0x590, 0x5ff),
    ("Arabic", 0x600, 0x6ff),
    ("LatinExtendedAdditional", 0x1e00, 0x1eff),
    ("GeneralPunctuation", 0x2000, 0x206f),
    ("Hiragana", 0x3040, 0x309f),
    ("Katakana", 0x30a0, 0x30ff),
    ("CJKUnifiedIdeographs", 0x4e00, 0x9fff),
];

pub struct Pattern {
    pub source: Name,
    regex: Regex,
    matcher: RefCell<Option<Matcher>>,
}

impl Pattern {
    pub fn new(source: &Name) -> Option<Self> {
        let translated = translate(&mut std::str::from_utf8(source).ok()?.chars().peekable())?;
        let regex = Regex::new(format!(r"\A(?:{translated})\z").as_bytes(), Options::UNICODE, false).ok()?;
        Some(Self { source: source.clone(), regex, matcher: RefCell::default() })
    }

    pub fn matches(&self, text: &[u8]) -> bool {
        let mut matcher = self.matcher.borrow_mut();
        let found = Search::new(&self.regex, Subject::Bytes(text), 0).next(matcher.get_or_insert_default());
        found.is_ok_and(|captures| captures.is_some())
    }
}

type Source<'a> = Peekable<Chars<'a>>;

fn literal(character: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(character))
}

fn translate(source: &mut Source<'_>) -> Option<String> {
    let mut out = String::new();
    while let Some(character) = source.next() {
        match character {
            '(' => out += "(?:",
            '.' => out += r"[^\n\r]",
            '^' | '$' => out += &literal(character),
            '[' => out += &class(source, 0)?,
            '\\' => out += &escape(source).map(|(set, is_negated)| bracket(&set, is_negated))?,
            _ => out.push(character),
        }
    }
    Some(out)
}

fn bracket(set: &str, is_negated: bool) -> String {
    format!("[{}{set}]", if is_negated { "^" } else { "" })
}

/// After a backslash: what it stands for inside brackets, and whether all other characters are meant instead.
fn escape(source: &mut Source<'_>) -> Option<(String, bool)> {
    let letter = source.next()?;
    let set = match letter.to_ascii_lowercase() {
        'i' => NAME_START.to_owned(),
        'c' => NAME_REST.to_owned(),
        's' => SPACE.to_owned(),
        'd' => r"\p{Nd}".to_owned(),
        'w' => return Some((NOT_WORD.to_owned(), letter == 'w')),
        'p' => {
            let name: String = source.skip(1).take_while(|&character| character != '}').collect();
            match name.strip_prefix("Is") {
                Some(block) => BLOCKS
                    .iter()
                    .find(|it| it.0 == block)
                    .map(|(_, low, high)| format!(r"\x{{{low:X}}}-\x{{{high:X}}}"))?,
                None => format!(r"\p{{{name}}}"),
            }
        }
        _ if "nrt".contains(letter) => format!(r"\{letter}"),
        _ => Some(literal(letter)).filter(|_| !letter.is_alphanumeric())?,
    };
    Some((set, letter.is_ascii_uppercase()))
}

/// After `[`. PCRE2 has neither subtraction nor negated sets within a class, so they become groups.
fn class(source: &mut Source<'_>, depth: usize) -> Option<String> {
    let is_negated = source.next_if_eq(&'^').is_some();
    let (mut set, mut alternatives, mut subtraction) = (String::new(), Vec::new(), String::new());
    loop {
        match source.next()? {
            ']' => break,
            '-' if source.next_if_eq(&'[').is_some() => {
                subtraction =
                    format!("(?!{})", class(source, Some(depth + 1).filter(|&depth| depth < MAX_SUBTRACTIONS)?)?);
            }
            '-' if !set.is_empty() && source.peek() != Some(&']') => set.push('-'),
            '\\' => match escape(source)? {
                (members, false) => set += &members,
                (others, true) => alternatives.push(bracket(&others, true)),
            },
            character => set += &literal(character),
        }
    }
    if alternatives.is_empty() && subtraction.is_empty() {
        return Some(bracket(&set, is_negated));
    }
    alternatives.extend((!set.is_empty()).then(|| bracket(&set, false)));
    let any = alternatives.join("|");
    Some(if is_negated { format!(r"(?:{subtraction}(?!{any})(?s:.))") } else { format!("(?:{subtraction}(?:{any}))") })
}
