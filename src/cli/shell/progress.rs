//! Tells whether what has been typed is ready to run.

use howdah_syntax::lexer::Lexer;
use howdah_syntax::{Options, TokenKind};

pub const FIRST_PROMPT: &str = "php > ";

#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    Whole,
    /// With the prompt that shows what is still open.
    Unfinished(&'static str),
}

pub fn of(code: &[u8], options: Options) -> Progress {
    use TokenKind::*;
    let mut lexer = Lexer::new(code, options);
    // The token that closes each open construct, and its prompt.
    let mut open: Vec<(TokenKind, &str)> = Vec::new();
    let mut last = Semicolon;
    loop {
        let token = lexer.next_token();
        let (text, closer) = (token.span.text(code), open.last().map(|&(closer, _)| closer));
        match token.kind {
            End => break,
            Comment | DocComment if text.starts_with(b"/*") && !text[2..].ends_with(b"*/") => {
                return Progress::Unfinished("/*  > ");
            }
            Whitespace | Comment | DocComment => continue,
            StringContent if !matches!(closer, Some(DoubleQuote | Backtick | HeredocEnd)) => {
                return Progress::Unfinished("php ' ");
            }
            kind if Some(kind) == closer => drop(open.pop()),
            // It can only be a syntax error, so there is nothing to wait for.
            CloseParen | CloseBracket | CloseBrace => return Progress::Whole,
            OpenParen => open.push((CloseParen, "php ( ")),
            OpenBracket | AttributeStart => open.push((CloseBracket, "php [ ")),
            OpenBrace | InterpolationBrace | DollarOpenBrace => open.push((CloseBrace, "php { ")),
            DoubleQuote => open.push((DoubleQuote, "php \" ")),
            Backtick => open.push((Backtick, "php ` ")),
            HeredocStart => open.push((HeredocEnd, "<<< > ")),
            _ => {}
        }
        last = token.kind;
    }
    match open.last() {
        Some(&(_, prompt)) => Progress::Unfinished(prompt),
        None if matches!(last, Semicolon | CloseBrace | CloseTag | InlineHtml) => Progress::Whole,
        None => Progress::Unfinished(FIRST_PROMPT),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_for_what_is_open() {
        let options = Options { mode: howdah_syntax::Mode::Eval, ..Options::default() };
        for (code, prompt) in [
            ("echo 1\n", "php > "),
            ("function f() { g(1,\n", "php ( "),
            ("if (1) { echo \"{$a}\";\n", "php { "),
            ("echo 'a;\n", "php ' "),
            ("echo \"a;\n", "php \" "),
            ("echo <<<A\n;\n", "<<< > "),
            ("1; /* ;\n", "/*  > "),
        ] {
            assert_eq!(of(code.as_bytes(), options), Progress::Unfinished(prompt), "{code}");
        }
        for code in ["\n", "echo '{'; // (\n", "echo <<<A\n(\nA;\n", "class A {}\n", "f(];\n"] {
            assert_eq!(of(code.as_bytes(), options), Progress::Whole, "{code}");
        }
    }
}
