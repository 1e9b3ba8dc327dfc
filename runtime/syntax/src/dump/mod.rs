//! The tree as S-expressions, for people to read. Statements and members each get a line.

mod declaration;
mod expression;
mod statement;

use crate::ast::{File, Name};
use crate::{Diagnostic, Severity, nesting};

/// Keeps the text in proportion to the source, however deep that is nested.
const MAX_INDENT: usize = 64;

/// Fails only on a chain that is longer than [`nesting::MAX_DEPTH`].
pub fn dump(file: File<'_>) -> Result<String, Diagnostic> {
    let mut out = Dumper::default();
    file.statements.write(&mut out);
    match out.too_deep_at {
        Some(line) => Err(Diagnostic::new(Severity::CompileError, nesting::too_deep_message(), line)),
        None => Ok(out.text + "\n"),
    }
}

#[derive(Default)]
struct Dumper {
    text: String,
    indent: usize,
    depth: u32,
    too_deep_at: Option<u32>,
}

impl Dumper {
    fn word(&mut self, word: &str) {
        if !word.is_empty() && !self.text.is_empty() && !self.text.ends_with([' ', '\n']) {
            self.text.push(' ');
        }
        self.text.push_str(word);
    }

    /// `(head children…)`
    fn list(&mut self, head: &str, children: &[&dyn Dump]) {
        self.word(&format!("({head}"));
        children.iter().for_each(|child| child.write(self));
        self.text.push(')');
    }

    /// Gives what `write` writes a line of its own, and indents the lines within it.
    fn line(&mut self, write: impl FnOnce(&mut Self)) {
        if !self.text.is_empty() {
            self.text.push('\n');
            self.text.push_str(&"  ".repeat(self.indent.min(MAX_INDENT)));
        }
        self.indent += 1;
        write(self);
        self.indent -= 1;
    }

    fn nested(&mut self, line: u32, write: impl FnOnce(&mut Self)) {
        if self.depth >= nesting::MAX_DEPTH {
            self.too_deep_at.get_or_insert(line);
            return;
        }
        self.depth += 1;
        nesting::with_stack(self.depth, || write(self));
        self.depth -= 1;
    }
}

trait Dump {
    fn write(&self, out: &mut Dumper);
}

/// A name or label.
struct Word<'a>(&'a [u8]);

/// `(head child)`, unless the child writes nothing.
struct Tagged<T>(&'static str, T);

fn flag(is_set: bool, word: &str) -> &str {
    if is_set { word } else { "" }
}

fn variable(name: &[u8]) -> String {
    format!("${}", String::from_utf8_lossy(name))
}

impl Dump for Word<'_> {
    fn write(&self, out: &mut Dumper) {
        out.word(&String::from_utf8_lossy(self.0));
    }
}

impl<T: Dump> Dump for Tagged<T> {
    fn write(&self, out: &mut Dumper) {
        let start = out.text.len();
        out.list(self.0, &[&self.1]);
        if out.text[start..].trim_start().len() == self.0.len() + "()".len() {
            out.text.truncate(start);
        }
    }
}

impl Dump for Name<'_> {
    fn write(&self, out: &mut Dumper) {
        out.word(&format!("{}{}", self.kind.prefix(), String::from_utf8_lossy(self.text)));
    }
}

impl Dump for str {
    fn write(&self, out: &mut Dumper) {
        out.word(self);
    }
}

impl Dump for String {
    fn write(&self, out: &mut Dumper) {
        out.word(self);
    }
}

impl<T: Dump + ?Sized> Dump for &T {
    fn write(&self, out: &mut Dumper) {
        (**self).write(out);
    }
}

impl<T: Dump> Dump for Option<T> {
    fn write(&self, out: &mut Dumper) {
        self.as_slice().write(out);
    }
}

impl<T: Dump> Dump for [T] {
    fn write(&self, out: &mut Dumper) {
        self.iter().for_each(|item| item.write(out));
    }
}
