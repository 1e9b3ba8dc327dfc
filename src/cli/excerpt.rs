//! On a terminal, follows a fatal error with the line that it is about, and a marker under the place.

use std::ffi::OsStr;
use std::io::{IsTerminal, stderr, stdout};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use howdah_compiler::Mode;
use howdah_vm::{Cause, Level, Location, Thrown, Vm, parse_ini_bool};

use super::script::Text;

/// How many columns of a long line are shown on each side of where the marker starts.
const CONTEXT: usize = 60;

/// Reports what has come out of the top level, and shows the place. `given` is code that no file holds.
pub fn report(vm: &mut Vm, thrown: Thrown, given: Option<&Text>) {
    let is_exit = matches!(thrown.cause(), Cause::Exit);
    vm.handle_uncaught(thrown);
    let Some(error) = vm.request.last_error.as_ref().filter(|error| !is_exit && error.level.intersects(Level::FATAL))
    else {
        return;
    };
    let display = vm.ini("display_errors").unwrap_or_default();
    let was_shown = parse_ini_bool(&display) || display.starts_with(b"std");
    if was_shown && vm.request.settings.error_reporting & error.level.bits() != 0 {
        let (is_syntax_error, location) = (error.level == Level::PARSE, error.location.clone());
        show(vm, given, &location, is_syntax_error);
    }
}

pub fn show(vm: &mut Vm, given: Option<&Text>, location: &Location, is_syntax_error: bool) {
    if !stdout().is_terminal() || !stderr().is_terminal() {
        return;
    }
    let from_file = || {
        // A script can set an exception's file to anything, so it passes the same gate as other paths.
        let path = Path::new(OsStr::from_bytes(&location.file));
        let is_allowed =
            vm.request.included_files.contains_key(&location.file) || vm.system_path(&location.file).is_ok();
        Some((std::fs::read(Some(path).filter(|path| is_allowed && path.is_file())?).ok()?, Mode::File))
    };
    let given = given.filter(|text| text.name == location.file).map(|text| (text.code.clone(), text.mode));
    let Some((code, mode)) = given.or_else(from_file) else { return };
    // An error carries only its line, so the parser is asked again for the token.
    let problem = is_syntax_error.then(|| howdah_compiler::compile(&code, b"", &vm.compile_options(mode)).script.err());
    let token = problem.flatten().and_then(|problem| problem.token).map(|span| span.start as usize..span.end as usize);
    if let Some(excerpt) = render(&code, location.line, token) {
        _ = vm.log_to_host(excerpt.as_bytes());
    }
}

/// Nothing in the source may be taken for a command to the terminal.
fn printable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace('\t', "    ").replace(char::is_control, "\u{fffd}")
}

fn width(text: &str) -> usize {
    text.chars().map(|character| howdah_charset::width(character.into())).sum()
}

/// Marks the token if it is on that line, and else the whole line.
fn render(code: &[u8], number: u32, token: Option<Range<usize>>) -> Option<String> {
    let mut lines = code.split_inclusive(|&byte| byte == b'\n');
    let start: usize = lines.by_ref().take(number.checked_sub(1)? as usize).map(<[u8]>::len).sum();
    let line = lines.next()?.trim_ascii_end();
    let marked = match token.filter(|token| token.end >= start && token.start <= start + line.len()) {
        Some(token) => token.start.saturating_sub(start)..(token.end - start).min(line.len()),
        None => line.len() - line.trim_ascii_start().len()..line.len(),
    };
    let (before, rest) = (printable(&line[..marked.start]), printable(&line[marked.start..]));
    let before = match before.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("…{}", &before[cut..]),
        None => before,
    };
    let rest = match rest.char_indices().nth(2 * CONTEXT) {
        Some((cut, _)) => format!("{}…", &rest[..cut]),
        None => rest,
    };
    let marker = "^".repeat(width(&printable(&line[marked])).min(width(&rest)).max(1));
    let (gutter, indent) = (" ".repeat(number.to_string().len()), " ".repeat(width(&before)));
    Some(format!("\n {number} | {before}{rest}\n {gutter} | {indent}{marker}"))
}

#[cfg(test)]
mod tests {
    use super::render;

    #[test]
    fn marks_the_token_past_tabs_and_wide_characters() {
        let code = "<?php\n\techo '象' 12;\n";
        assert_eq!(
            render(code.as_bytes(), 2, Some(18..20)).unwrap(),
            "\n 2 |     echo '象' 12;\n   |               ^^"
        );
    }

    #[test]
    fn marks_the_statement_and_defuses_escapes() {
        assert_eq!(render(b"  f('\x1b[2J');\r\n", 1, None).unwrap(), "\n 1 |   f('\u{fffd}[2J');\n   |   ^^^^^^^^^^");
    }

    #[test]
    fn shortens_a_long_line_and_skips_a_missing_one() {
        assert!(render(&[b'a'; 9000], 1, Some(5000..5001)).unwrap().len() < 300);
        assert_eq!(render(b"a\n", 2, None), None);
    }
}
