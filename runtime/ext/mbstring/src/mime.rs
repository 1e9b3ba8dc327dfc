//! Mail headers.

use howdah_charset::mime::{Scheme, Word, WordWriter};
use howdah_charset::{ASCII, Encoding};
use howdah_text::{ByteSet, split_while, until_nul};
use howdah_vm::*;

use crate::encodings::{QUESTION_MARK, chosen, named};
use crate::language::Language;
use crate::settings;

pub const FUNCTIONS: &[Builtin] = functions![mb_encode_mimeheader, mb_decode_mimeheader];

const LINE_LIMIT: usize = 75;
const MAX_NEWLINE_LENGTH: usize = 8;
const QUOTED: Scheme = Scheme::Quoted(ByteSet::ALPHABETIC.with(b"!*+-/"));
const SPACE: u32 = b' ' as u32;

struct Header<'a> {
    text: Vec<u8>,
    column: usize,
    newline: &'a [u8],
}

impl Header<'_> {
    /// Puts a space, or a fold, before the next word.
    fn separate(&mut self, folds: bool) {
        if folds {
            self.text.extend(self.newline.iter().chain(b" "));
            self.column = 0;
        } else if !self.text.is_empty() {
            self.push(b" ");
        }
    }

    fn push(&mut self, word: &[u8]) {
        self.text.extend_from_slice(word);
        self.column += word.len();
    }

    /// Writes the words at the start that need no encoding, and gives the rest.
    fn push_plain_words<'c>(&mut self, mut codes: &'c [u32]) -> &'c [u32] {
        let is_plain = |code: &u32| matches!(code, 0x20..=0x7e) && !b"=?_".contains(&(*code as u8));
        while !codes.is_empty() {
            let indent = codes.iter().take_while(|&&code| code == SPACE).count();
            let length = indent + codes[indent..].iter().take_while(|&&code| code != SPACE).count();
            let is_everything = self.text.is_empty() && length == codes.len();
            if !codes[..length].iter().all(is_plain) || length + 2 > LINE_LIMIT && !is_everything {
                break;
            }
            self.separate(self.column + length >= LINE_LIMIT && !is_everything);
            self.push(&codes[..length].iter().map(|&code| code as u8).collect::<Vec<u8>>());
            codes = codes.get(length + 1..).unwrap_or_default();
        }
        codes
    }
}

#[php_function]
fn mb_encode_mimeheader(
    vm: &mut Vm,
    string: &[u8],
    #[default(null)] charset: Option<&Str>,
    #[default(null)] transfer_encoding: Option<&[u8]>,
    #[default("\r\n")] newline: &[u8],
    #[default(0)] indent: i64,
) -> Result<Vec<u8>> {
    /// A line that is this full has too little room for an encoded word.
    const CROWDED: usize = 55;
    let language = Language::current(vm);
    let (encoding, default_scheme) = match charset {
        Some(charset) => (chosen(vm, 2, Some(charset))?, "B"),
        None => (named(2, language.mail_charset.as_bytes())?, language.mail_header_encoding),
    };
    let Some(charset_name) = encoding.mime_name.filter(|_| encoding.name != "Quoted-Printable") else {
        let name = charset.cloned().unwrap_or_default();
        return Err(argument_error(2, format!("\"{name}\" cannot be used for MIME header encoding")));
    };
    let scheme = match (transfer_encoding, default_scheme.as_bytes()) {
        (Some([b'B' | b'b', ..]), _) => Scheme::Base64,
        (Some([b'Q' | b'q', ..]), _) | (_, [b'Q', ..]) => QUOTED,
        _ => Scheme::Base64,
    };
    let writer = WordWriter { charset_name: charset_name.as_bytes(), encoding, scheme, spare_bytes: 0 };
    let column = usize::try_from(indent).ok().filter(|indent| indent + 1 < LINE_LIMIT).unwrap_or(0);
    let mut header =
        Header { text: Vec::new(), column, newline: until_nul(&newline[..newline.len().min(MAX_NEWLINE_LENGTH)]) };

    let codes = settings::internal_encoding(vm).decode(string);
    let mut rest = header.push_plain_words(&codes);
    let mut folds = header.column + charset_name.len() > CROWDED;
    while !rest.is_empty() {
        header.separate(std::mem::replace(&mut folds, true));
        header.push(&writer.take_word(&mut rest, LINE_LIMIT.saturating_sub(header.column)));
    }
    Ok(header.text)
}

#[php_function]
fn mb_decode_mimeheader(vm: &mut Vm, string: &[u8]) -> Vec<u8> {
    let skip_blanks = |text| split_while(text, |byte| b" \t\r\n".contains(&byte)).1;
    let read_word = |text| {
        let (word, rest) = Word::parse(text)?;
        Some((Encoding::named(word.charset_name)?.decode(&word.bytes), rest))
    };
    let mut codes = Vec::new();
    let mut rest = string;
    let mut follows_word = false;
    while let [first, after @ ..] = rest {
        // The space between two encoded words is not part of the text.
        let word = read_word(if follows_word { skip_blanks(rest) } else { rest });
        let is_fold = matches!(first, b'\r' | b'\n') || follows_word && matches!(first, b' ' | b'\t');
        follows_word = word.is_some();
        let decoded;
        (decoded, rest) = word.unwrap_or_else(|| match is_fold {
            true if skip_blanks(rest).is_empty() => (Vec::new(), &[][..]),
            true => (vec![SPACE], skip_blanks(rest)),
            false => (ASCII.decode(&[*first]), after),
        });
        codes.extend(decoded);
    }
    settings::internal_encoding(vm).encode(&codes, QUESTION_MARK).0
}
