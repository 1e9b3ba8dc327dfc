//! Source to tokens, as the tokenizer reports them.

use howdah_syntax::lexer::Lexer;
use howdah_syntax::{Arena, Dialect, Options, TokenKind, parse};

#[track_caller]
fn check(dialect: Dialect, source: &str, expected: &[&str]) {
    let mut lexer = Lexer::new(source.as_bytes(), Options { dialect, ..Options::default() });
    let tokens = std::iter::repeat_with(|| lexer.next_token()).take_while(|token| token.kind != TokenKind::End);
    let described = tokens.filter(|token| token.kind != TokenKind::Whitespace).map(|token| {
        let text = String::from_utf8_lossy(token.span.text(source.as_bytes()));
        token.kind.constant_name().map_or(text.to_string(), |name| format!("{name} {text}"))
    });
    assert_eq!(described.collect::<Vec<_>>(), expected);
}

#[test]
fn keywords_depend_on_their_surroundings() {
    let expected = ["T_OPEN_TAG <?php ", "T_ENUM enum", "T_STRING A", "T_STRING enum", ";", "T_YIELD_FROM YIELD from"];
    check(Dialect::Php, "<?php enum A enum; YIELD from", &expected);
    check(Dialect::Php, "<?=->list", &["T_OPEN_TAG_WITH_ECHO <?=", "T_OBJECT_OPERATOR ->", "T_STRING list"]);
}

#[test]
fn a_close_tag_ends_a_comment_and_takes_one_newline() {
    let expected = ["T_OPEN_TAG <?php ", "T_COMMENT // a ", "T_CLOSE_TAG ?>\n", "T_INLINE_HTML \n<? b"];
    check(Dialect::Php, "<?php // a ?>\n\n<? b", &expected);
}

#[test]
fn nullable_casts_are_an_extension() {
    check(Dialect::Extended, "<?php ( ? INT )", &["T_OPEN_TAG <?php ", "T_NULLABLE_CAST ( ? INT )"]);
    check(Dialect::Php, "<?php (?int)", &["T_OPEN_TAG <?php ", "(", "?", "T_STRING int", ")"]);
}

#[test]
fn file_headers() {
    check(Dialect::Php, "#!/bin/php\n<?php", &["T_OPEN_TAG <?php"]);
    check(Dialect::Extended, "\u{FEFF}#!/bin/php\n<?php", &["T_OPEN_TAG <?php"]);
    check(Dialect::Extended, "\u{FEFF}text", &["T_INLINE_HTML \u{FEFF}text"]);
    check(Dialect::Php, "\u{FEFF}<?php", &["T_INLINE_HTML \u{FEFF}", "T_OPEN_TAG <?php"]);
}

#[test]
fn utf16_is_refused_by_name() {
    let source: Vec<u8> = "\u{FEFF}<?php".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let error = parse(&Arena::new(), &source, Options::default(), &mut Vec::new()).map(drop).unwrap_err();
    assert!(error.to_string().contains("UTF-16LE"), "{error}");
}
