//! Finding and comparing grapheme clusters. Two are the same if they are canonically equivalent.

use std::iter::successors;

use howdah_charset::case::Conversion;
use howdah_text::distance::{EditCosts, levenshtein};
use howdah_vm::*;
use memchr::memmem::{Finder, FinderRev};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use crate::grapheme::checked_quantity;
use crate::normalizer::{FULL_FOLDING, fold_case};

pub const FUNCTIONS: &[Builtin] = functions![
    grapheme_strpos,
    grapheme_stripos,
    grapheme_strrpos,
    grapheme_strripos,
    grapheme_strstr,
    grapheme_stristr,
    grapheme_levenshtein,
];

#[derive(Clone, Copy)]
enum Likeness {
    Equivalent,
    AnyCase { is_turkish: bool },
}

impl Likeness {
    /// All that a locale decides here is whether the dotted and the dotless I are different letters.
    fn any_case(locale: &[u8]) -> Self {
        let language = locale.split(|byte| !byte.is_ascii_alphabetic()).next();
        Self::AnyCase { is_turkish: matches!(language, Some(b"tr" | b"az")) }
    }
}

/// A text in a form in which clusters that are alike have the same bytes.
struct Comparable {
    key: String,
    /// Where in the key each cluster starts, and then its end.
    boundaries: Vec<usize>,
}

impl Comparable {
    /// `None` if the text is not UTF-8.
    fn new(text: &[u8], likeness: Likeness) -> Option<Self> {
        let (mut key, mut boundaries) = (String::with_capacity(text.len()), vec![0]);
        for cluster in str::from_utf8(text).ok()?.graphemes(true) {
            match (likeness, cluster.as_bytes()) {
                (Likeness::Equivalent, [_]) => key += cluster,
                (Likeness::Equivalent, _) => key.extend(cluster.nfd()),
                (Likeness::AnyCase { is_turkish: false }, &[byte]) => key.push(byte.to_ascii_lowercase().into()),
                (Likeness::AnyCase { is_turkish }, _) => {
                    key.extend(
                        fold_case(cluster.nfc(), Conversion { is_simple: true, is_turkish, ..FULL_FOLDING }).nfd(),
                    );
                }
            }
            boundaries.push(key.len());
        }
        Some(Self { key, boundaries })
    }

    fn clusters(&self) -> Vec<&str> {
        self.boundaries.windows(2).map(|pair| &self.key[pair[0]..pair[1]]).collect()
    }

    /// The index of the cluster at which a match starts, if it neither starts nor ends within one.
    fn whole_match(&self, start: usize, length: usize) -> Option<usize> {
        self.boundaries.binary_search(&(start + length)).and(self.boundaries.binary_search(&start)).ok()
    }

    fn find(&self, needle: &str, earliest: usize) -> Option<usize> {
        let finder = Finder::new(needle);
        let next = |from: usize| Some(from + finder.find(self.key.as_bytes().get(from..)?)?);
        successors(next(self.boundaries[earliest]), |start| next(start + 1))
            .find_map(|start| self.whole_match(start, needle.len()))
    }

    fn find_last(&self, needle: &str, latest: usize) -> Option<usize> {
        let finder = FinderRev::new(needle);
        let next = |from: usize| finder.rfind(&self.key.as_bytes()[..self.key.len().min(from + needle.len())]);
        successors(next(self.boundaries[latest]), |start| next(start.checked_sub(1)?))
            .find_map(|start| self.whole_match(start, needle.len()))
    }
}

#[derive(Clone, Copy)]
enum Which {
    First,
    Last,
}

fn position(haystack: &[u8], needle: &[u8], offset: i64, likeness: Likeness, which: Which) -> Result<OrFalse<usize>> {
    let (Some(haystack), Some(needle)) = (Comparable::new(haystack, likeness), Comparable::new(needle, likeness))
    else {
        return Ok(OrFalse::FALSE);
    };
    let count = haystack.boundaries.len() - 1;
    if offset.unsigned_abs() > count as u64 {
        return Err(argument_error(3, "must be contained in argument #1 ($haystack)"));
    }
    let index = (if offset < 0 { count as i64 + offset } else { offset }) as usize;
    Ok(OrFalse(match which {
        Which::First => haystack.find(&needle.key, index),
        Which::Last if offset < 0 => haystack.find_last(&needle.key, index),
        Which::Last => haystack.find_last(&needle.key, count).filter(|&found| found >= index),
    }))
}

fn part(haystack: &Str, needle: &[u8], is_before: bool, likeness: Likeness) -> Result<OrFalse<Str>> {
    let cut = |index: usize| {
        let at = str::from_utf8(haystack).ok()?.graphemes(true).take(index).map(str::len).sum();
        Some(haystack.slice(if is_before { 0..at } else { at..haystack.len() }))
    };
    Ok(position(haystack, needle, 0, likeness, Which::First)?.0.and_then(cut).into())
}

#[php_function]
fn grapheme_strpos(
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default("")] _locale: &[u8],
) -> Result<OrFalse<usize>> {
    position(haystack, needle, offset, Likeness::Equivalent, Which::First)
}

#[php_function]
fn grapheme_stripos(
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default("")] locale: &[u8],
) -> Result<OrFalse<usize>> {
    position(haystack, needle, offset, Likeness::any_case(locale), Which::First)
}

#[php_function]
fn grapheme_strrpos(
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default("")] _locale: &[u8],
) -> Result<OrFalse<usize>> {
    position(haystack, needle, offset, Likeness::Equivalent, Which::Last)
}

#[php_function]
fn grapheme_strripos(
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default("")] locale: &[u8],
) -> Result<OrFalse<usize>> {
    position(haystack, needle, offset, Likeness::any_case(locale), Which::Last)
}

#[php_function]
fn grapheme_strstr(
    haystack: &Str,
    needle: &[u8],
    #[name("beforeNeedle")]
    #[default(false)]
    before_needle: bool,
    #[default("")] _locale: &[u8],
) -> Result<OrFalse<Str>> {
    part(haystack, needle, before_needle, Likeness::Equivalent)
}

#[php_function]
fn grapheme_stristr(
    haystack: &Str,
    needle: &[u8],
    #[name("beforeNeedle")]
    #[default(false)]
    before_needle: bool,
    #[default("")] locale: &[u8],
) -> Result<OrFalse<Str>> {
    part(haystack, needle, before_needle, Likeness::any_case(locale))
}

#[php_function]
fn grapheme_levenshtein(
    string1: &[u8],
    string2: &[u8],
    #[default(1)] insertion_cost: i64,
    #[default(1)] replacement_cost: i64,
    #[default(1)] deletion_cost: i64,
    #[default("")] _locale: &[u8],
) -> Result<OrFalse<i64>> {
    let costs = EditCosts {
        insertion: checked_quantity(3, insertion_cost)?,
        replacement: checked_quantity(4, replacement_cost)?,
        deletion: checked_quantity(5, deletion_cost)?,
    };
    let texts = Comparable::new(string1, Likeness::Equivalent).zip(Comparable::new(string2, Likeness::Equivalent));
    Ok(texts.map(|(source, target)| levenshtein(&source.clusters(), &target.clusters(), costs)).into())
}
