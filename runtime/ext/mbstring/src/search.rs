//! Finding one text in another. Both are searched as UTF-8.

use std::borrow::Cow;

use howdah_charset::case::{Case, Conversion};
use howdah_charset::{Encoding, UTF_8};
use howdah_text::search;
use howdah_vm::*;

use crate::characters::substring;
use crate::encodings::chosen;
use crate::utf8;

pub const FUNCTIONS: &[Builtin] = functions![
    mb_strpos,
    mb_strrpos,
    mb_stripos,
    mb_strripos,
    mb_strstr,
    mb_strrchr,
    mb_stristr,
    mb_strrichr,
    mb_substr_count,
];

#[derive(Clone, Copy)]
struct Finder {
    finds_last: bool,
    ignores_case: bool,
}

/// Each malformed sequence becomes a byte that valid text never has.
fn marked_utf8(codes: &[u32]) -> Cow<'static, [u8]> {
    let mut out = Vec::with_capacity(codes.len());
    for &code in codes {
        match char::from_u32(code) {
            Some(character) => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            None => out.push(0xff),
        }
    }
    Cow::Owned(out)
}

impl Finder {
    fn searchable<'a>(self, text: &'a [u8], encoding: &Encoding) -> Cow<'a, [u8]> {
        let fold = Conversion { case: Case::Fold, is_simple: true, is_turkish: encoding.name == "ISO-8859-9" };
        match (self.ignores_case, encoding == UTF_8) {
            (false, true) => Cow::Borrowed(text),
            (true, true) if text.is_ascii() => Cow::Owned(text.to_ascii_lowercase()),
            (false, false) => marked_utf8(&encoding.decode(text)),
            (true, _) => marked_utf8(&fold.apply(&encoding.decode(text))),
        }
    }

    fn position(self, haystack: &[u8], needle: &[u8], offset: i64, encoding: &Encoding) -> Result<Option<usize>> {
        let (haystack, needle) = (self.searchable(haystack, encoding), self.searchable(needle, encoding));
        let from = match offset {
            0.. => utf8::offset(&haystack, offset as usize),
            _ => utf8::offset_from_end(&haystack, offset.unsigned_abs() as usize),
        };
        let from = from.ok_or_else(|| argument_error(3, "must be contained in argument #1 ($haystack)"))?;
        let found = match (self.finds_last, offset) {
            (false, _) => search::find(&haystack[from..], &needle).map(|at| from + at),
            (true, 0..) => search::rfind(&haystack[from..], &needle).map(|at| from + at),
            (true, _) => search::rfind(&haystack[..haystack.len().min(from + needle.len())], &needle),
        };
        Ok(found.map(|at| utf8::count(&haystack[..at])))
    }
}

macro_rules! finders {
    ($($position:ident, $part:ident: $finder:expr;)*) => {$(
        #[php_function]
        fn $position(
            vm: &mut Vm,
            haystack: &[u8],
            needle: &[u8],
            #[default(0)] offset: i64,
            #[default(null)] encoding: Option<&[u8]>,
        ) -> Result<OrFalse<usize>> {
            Ok($finder.position(haystack, needle, offset, chosen(vm, 4, encoding)?)?.into())
        }

        #[php_function]
        fn $part(
            vm: &mut Vm,
            haystack: &Str,
            needle: &[u8],
            #[default(false)] before_needle: bool,
            #[default(null)] encoding: Option<&[u8]>,
        ) -> Result<OrFalse<Str>> {
            let encoding = chosen(vm, 4, encoding)?;
            let range = |at| if before_needle { 0..at } else { at..usize::MAX };
            Ok($finder.position(haystack, needle, 0, encoding)?.map(|at| substring(vm, haystack, range(at), encoding)).into())
        }
    )*};
}

finders! {
    mb_strpos, mb_strstr: Finder { finds_last: false, ignores_case: false };
    mb_strrpos, mb_strrchr: Finder { finds_last: true, ignores_case: false };
    mb_stripos, mb_stristr: Finder { finds_last: false, ignores_case: true };
    mb_strripos, mb_strrichr: Finder { finds_last: true, ignores_case: true };
}

#[php_function]
fn mb_substr_count(
    vm: &mut Vm,
    haystack: &[u8],
    needle: &[u8],
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<usize> {
    let encoding = chosen(vm, 3, encoding)?;
    let [haystack, needle] =
        [haystack, needle].map(|text| match encoding.is_utf8() && utf8::validate(text).is_some() {
            true => Cow::Borrowed(text),
            false => marked_utf8(&encoding.decode(text)),
        });
    if needle.is_empty() {
        return Err(argument_error(2, "must not be empty"));
    }
    Ok(search::find_all(&haystack, &needle).count())
}
