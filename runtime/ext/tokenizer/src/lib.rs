//! PHP's `tokenizer` extension, on the lexer that the compiler uses.

#![forbid(unsafe_code)]

mod ids;
pub mod listing;
mod php_token;

use howdah_syntax::lexer::Lexer;
use howdah_syntax::{Arena, Mode, Options, TokenKind};
use howdah_vm::*;
use ids::{T_INLINE_HTML, T_STRING, TOKEN_PARSE};

pub const EXTENSION: Extension = Extension {
    functions: &[functions![token_get_all, token_name]],
    classes: &[php_token::CLASSES],
    constants: &[ids::CONSTANTS],
    ..Extension::named("tokenizer")
};

/// The functions of the standard extension that work on tokens.
pub const STANDARD_PART: Extension = Extension { functions: &[listing::FUNCTIONS], ..Extension::named("standard") };

/// Ids below this are characters.
const FIRST_NAMED_ID: i64 = 256;

struct Token {
    id: i64,
    text: Str,
    line: u32,
    offset: u32,
}

/// Tools expect only the tokens that PHP has, so the source is read in PHP's own dialect.
fn tokenize(vm: &mut Vm, code: &[u8], flags: i64, mut emit: impl FnMut(&mut Vm, Token) -> Result<()>) -> Result<()> {
    let options = Options { dialect: Dialect::Php, mode: Mode::Text, short_open_tag: vm.ini_bool("short_open_tag") };
    let names = if flags & TOKEN_PARSE != 0 { keywords_used_as_names(vm, code, options)? } else { Vec::new() };
    let mut lexer = Lexer::new(code, options);
    // `__halt_compiler` and the three tokens after it are the last code.
    let mut remaining = None;
    loop {
        let howdah_syntax::Token { kind, span, line } = lexer.next_token();
        let (id, text) = match kind {
            TokenKind::End => return Ok(()),
            _ if remaining == Some(0) => {
                return emit(
                    vm,
                    Token { id: T_INLINE_HTML, text: code[span.start as usize..].into(), line, offset: span.start },
                );
            }
            _ if names.binary_search(&span.start).is_ok() => (T_STRING, span.text(code)),
            _ => (ids::id_of(kind), span.text(code)),
        };
        remaining = match kind {
            TokenKind::HaltCompiler if remaining.is_none() => Some(3),
            _ if is_ignorable(id) => remaining,
            _ => remaining.map(|count: u8| count - 1),
        };
        emit(vm, Token { id, text: text.into(), line, offset: span.start })?;
    }
}

fn keywords_used_as_names(vm: &mut Vm, code: &[u8], options: Options) -> Result<Vec<u32>> {
    match howdah_syntax::parse(&Arena::new(), code, options, &mut Vec::new()) {
        Ok(file) => Ok(file.keywords_used_as_names.to_vec()),
        Err(problem) => {
            let error = vm.new_exception("ParseError", problem.message, 0)?;
            error.put(name!("file"), "");
            error.put(name!("line"), problem.line);
            Err(error.into())
        }
    }
}

fn is_ignorable(id: i64) -> bool {
    matches!(id, ids::T_WHITESPACE | ids::T_COMMENT | ids::T_DOC_COMMENT | ids::T_OPEN_TAG)
}

#[php_function]
fn token_get_all(vm: &mut Vm, code: &[u8], #[default(0)] flags: i64) -> Result<Array> {
    let mut tokens = Array::new();
    tokenize(vm, code, flags, |_, Token { id, text, line, .. }| {
        match id {
            ..FIRST_NAMED_ID => tokens.push(text),
            _ => tokens.push(Array::from_iter([Value::int(id), text.into(), line.into()])),
        }
        Ok(())
    })?;
    Ok(tokens)
}

#[php_function]
fn token_name(id: i64) -> &'static str {
    ids::name_of(id).unwrap_or("UNKNOWN")
}
