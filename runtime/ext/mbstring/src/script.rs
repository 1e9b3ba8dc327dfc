//! `zend.multibyte`: brings a script from the encoding in which it is written to the internal one.
//!
//! The lexer must not take the second byte of a character for a backslash or a brace. So the script is cut into
//! tokens as UTF-8, and only its literals and text are converted further, with such bytes escaped.

use howdah_charset::{Encoding, UTF_8};
use howdah_numeric::{Numeric, parse_numeric};
use howdah_syntax::lexer::Lexer;
use howdah_syntax::{Mode, Token, TokenKind};
use howdah_vm::*;

use crate::convert::source_encoding;
use crate::encodings::{QUESTION_MARK, resolve_list, split_list};
use crate::settings::configured_internal_encoding;

pub const DECODER: ScriptDecoder = ScriptDecoder(decode);

const BYTE_ORDER_MARKS: [(&[u8], &str); 5] = [
    (b"\0\0\xfe\xff", "UTF-32BE"),
    (b"\xff\xfe\0\0", "UTF-32LE"),
    (b"\xfe\xff", "UTF-16BE"),
    (b"\xff\xfe", "UTF-16LE"),
    (b"\xef\xbb\xbf", "UTF-8"),
];

fn tokens<'a>(vm: &Vm, code: &'a [u8]) -> impl Iterator<Item = Token> + use<'a> {
    let mut lexer = Lexer::new(code, vm.compile_options(Mode::Text).syntax());
    std::iter::repeat_with(move || lexer.next_token()).take_while(|token| token.kind != TokenKind::End)
}

/// What the last `declare(encoding=…)` at the head of the script names.
fn declared_encoding(vm: &mut Vm, code: &[u8], file: &Str) -> Result<Option<&'static Encoding>> {
    use TokenKind::*;
    let significant = tokens(vm, code).filter(|it| !matches!(it.kind, Whitespace | Comment | DocComment | InlineHtml));
    let is_in_head = |token: &Token| {
        matches!(token.kind, OpenTag | Declare | OpenParen | CloseParen | Identifier | Assign | Comma | Semicolon)
            || matches!(token.kind, Integer | Float | QuotedString)
    };
    let mut encoding = None;
    for [keyword, _, name, _, value] in significant.take_while(is_in_head).collect::<Vec<_>>().array_windows() {
        if !matches!(keyword.kind, Declare) || !name.span.text(code).eq_ignore_ascii_case(b"encoding") {
            continue;
        }
        let name = match (value.kind, value.span.text(code)) {
            (QuotedString, [_, name @ .., _]) => Str::new(name),
            (_, digits) if let Numeric::Whole(number) = parse_numeric(digits) => Value::from(number).to_str(vm)?,
            _ => continue,
        };
        encoding = Encoding::named(&name).or(encoding);
        if Encoding::named(&name).is_none() {
            let place = Location { file: file.clone(), line: value.line };
            vm.report_at(Level::COMPILE_WARNING, &format!("Unsupported encoding [{name}]").into(), &place)?;
        }
    }
    Ok(encoding)
}

fn convert(text: &[u8], from: &Encoding, to: &Encoding) -> Vec<u8> {
    to.encode(&from.decode(text), QUESTION_MARK).0
}

fn decode(vm: &mut Vm, whole: &[u8], file: &Str) -> Result<Vec<u8>> {
    let mark = BYTE_ORDER_MARKS.iter().find(|(mark, _)| whole.starts_with(mark) && vm.ini_bool("zend.detect_unicode"));
    let code = &whole[mark.map_or(0, |(mark, _)| mark.len())..];
    let from = declared_encoding(vm, code, file)?.or_else(|| Encoding::named(mark?.1.as_bytes())).or_else(|| {
        let candidates = resolve_list(vm, split_list(&vm.ini("zend.script_encoding")?)).ok()?;
        source_encoding(vm, &[code], &candidates)
    });
    let Some(from) = from else { return Ok(code.to_vec()) };
    let to = Some(configured_internal_encoding(vm)).filter(|it| it.extends_ascii()).unwrap_or(UTF_8);
    let text = convert(code, from, UTF_8);
    let tokens: Vec<Token> = tokens(vm, &text).collect();
    // A script finds its data by an offset into the file as it is.
    let halt_offset =
        end_of_code(&tokens).map(|end| whole.len() - code.len() + convert(&text[..end], UTF_8, from).len());
    let (mut out, mut is_nowdoc) = (Vec::with_capacity(text.len()), false);
    for token in tokens {
        let spelling = token.span.text(&text);
        match (token.kind, halt_offset) {
            (TokenKind::Identifier, Some(offset)) if spelling == b"__COMPILER_HALT_OFFSET__" => {
                out.extend(offset.to_string().bytes());
            }
            (TokenKind::InlineHtml, _) => out.extend(convert(spelling, UTF_8, to)),
            (TokenKind::StringContent, _) if is_nowdoc => out.extend(convert(spelling, UTF_8, to)),
            (TokenKind::QuotedString | TokenKind::StringContent, _) => {
                write_literal(
                    spelling,
                    to,
                    token.kind == TokenKind::QuotedString && spelling.ends_with(b"'"),
                    &mut out,
                );
            }
            (kind, _) => {
                is_nowdoc = kind == TokenKind::HeredocStart && spelling.contains(&b'\'');
                out.extend(spelling);
            }
        }
    }
    Ok(out)
}

/// The end of `__halt_compiler();`.
fn end_of_code(tokens: &[Token]) -> Option<usize> {
    let mut rest = tokens.iter().skip_while(|token| token.kind != TokenKind::HaltCompiler);
    rest.find(|token| matches!(token.kind, TokenKind::Semicolon | TokenKind::CloseTag)).map(|it| it.span.end as usize)
}

fn write_literal(spelling: &[u8], to: &Encoding, is_single_quoted: bool, out: &mut Vec<u8>) {
    for code in UTF_8.decode(spelling) {
        for (position, byte) in to.encode(&[code], QUESTION_MARK).0.into_iter().enumerate() {
            match byte {
                b'\\' if position > 0 => out.extend(b"\\\\"),
                b'{' | b'`' if position > 0 && !is_single_quoted => out.extend(format!("\\x{byte:x}").bytes()),
                _ => out.push(byte),
            }
        }
    }
}
