//! Source code for display: highlighted, or without comments and spacing.

use howdah_syntax::lexer::Lexer;
use howdah_syntax::{Mode, Options, TokenKind};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![highlight_string, highlight_file, highlight_file as "show_source", php_strip_whitespace];

fn tokens<'a>(vm: &Vm, code: &'a [u8]) -> impl Iterator<Item = (TokenKind, &'a [u8])> + use<'a> {
    let options = Options {
        dialect: vm.request.settings.dialect,
        mode: Mode::Text,
        short_open_tag: vm.ini_bool("short_open_tag"),
    };
    let mut lexer = Lexer::new(code, options);
    let tokens = std::iter::repeat_with(move || lexer.next_token());
    tokens.take_while(|token| token.kind != TokenKind::End).map(move |token| (token.kind, token.span.text(code)))
}

/// Warns and gives `None` if the file cannot be read.
fn read_source(vm: &mut Vm, filename: &[u8]) -> Result<Option<Vec<u8>>> {
    if filename.contains(&0) {
        return Err(argument_error(1, "must not contain any null bytes"));
    }
    if filename.is_empty() {
        return Err(value_error("Path must not be empty"));
    }
    match vm.find_source(filename)?.and_then(Source::into_code) {
        Ok(code) => Ok(Some(code)),
        Err(reason) => {
            vm.function_report(Level::WARNING, filename, format!("Failed to open stream: {reason}")).map(|()| None)
        }
    }
}

const HTML_COLOR: &str = "highlight.html";

/// The setting that has the token's color.
fn color_of(kind: TokenKind) -> &'static str {
    use TokenKind::*;
    match kind {
        InlineHtml => HTML_COLOR,
        Comment | DocComment => "highlight.comment",
        DoubleQuote | StringContent | QuotedString => "highlight.string",
        OpenTag | OpenTagWithEcho | CloseTag | Integer | Float | Variable | VariableName | OffsetNumber
        | MagicClass | MagicDir | MagicFile | MagicFunction | MagicLine | MagicMethod | MagicNamespace
        | MagicProperty | MagicTrait => "highlight.default",
        _ if kind.is_name() => "highlight.default",
        _ => "highlight.keyword",
    }
}

pub fn highlight(vm: &Vm, code: &[u8]) -> Str {
    let open =
        |tag: &str, color: &str| Str::from(format!("<{tag} style=\"color: {}\">", vm.ini(color).unwrap_or_default()));
    let close = |color: &str| if color == HTML_COLOR { &b""[..] } else { b"</span>" };
    let mut out = Str::concat(&[b"<pre>", &open("code", HTML_COLOR)]);
    let mut color = HTML_COLOR;
    for (kind, text) in tokens(vm, code) {
        if kind != TokenKind::Whitespace && color_of(kind) != color {
            out.push(close(std::mem::replace(&mut color, color_of(kind))));
            if color != HTML_COLOR {
                out.push(&open("span", color));
            }
        }
        for byte in text {
            out.push(match byte {
                b'<' => b"&lt;",
                b'>' => b"&gt;",
                b'&' => b"&amp;",
                b'\t' => b"    ",
                _ => std::slice::from_ref(byte),
            });
        }
    }
    out.push(close(color));
    out.push(b"</code></pre>");
    out
}

#[php_function(returns = "string|true")]
fn highlight_string(vm: &mut Vm, string: &[u8], #[default(false)] r#return: bool) -> Result<Value> {
    let html = highlight(vm, string);
    if r#return { Ok(html.into()) } else { vm.echo(&html).map(|()| Value::TRUE) }
}

#[php_function(returns = "string|bool")]
fn highlight_file(vm: &mut Vm, filename: &Str, #[default(false)] r#return: bool) -> Result<Value> {
    match read_source(vm, filename)? {
        Some(code) => highlight_string(vm, &code, r#return),
        None => vm.function_warning(format!("Failed opening '{filename}' for highlighting")).map(|()| Value::FALSE),
    }
}

#[php_function]
fn php_strip_whitespace(vm: &mut Vm, filename: &[u8]) -> Result<Str> {
    let code = read_source(vm, filename)?.unwrap_or_default();
    Ok(strip(vm, &code))
}

pub fn strip(vm: &Vm, code: &[u8]) -> Str {
    let mut tokens = tokens(vm, code);
    let mut out = Str::empty();
    let mut follows_space = false;
    while let Some((kind, text)) = tokens.next() {
        match kind {
            TokenKind::Comment | TokenKind::DocComment => continue,
            TokenKind::Whitespace if follows_space => {}
            TokenKind::Whitespace => out.push(b" "),
            TokenKind::HeredocEnd => {
                let next = tokens.next().filter(|&(kind, _)| kind != TokenKind::Whitespace);
                out.push(&[text, next.map_or(b"", |(_, text)| text), b"\n"].concat());
            }
            _ => out.push(text),
        }
        follows_space = matches!(kind, TokenKind::Whitespace | TokenKind::HeredocEnd);
    }
    out
}
