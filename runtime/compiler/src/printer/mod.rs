//! Turns a tree back into source, in the layout that PHP shows in failed assertions and in Reflection.

mod declaration;
mod expression;
mod statement;
mod string;

use howdah_syntax::ast::{Argument, ExprRef, ImportKind, Name};
use howdah_syntax::nesting;

use crate::compiler::Compiler;
use crate::names::RelativeClass;
use expression::Level;

/// Keeps the text in proportion to the source, however deep that is nested.
const MAX_INDENT: usize = 64;

#[derive(Default)]
pub struct Printer<'c, 'a> {
    out: Vec<u8>,
    /// Resolves names and folds what is constant. Without it, everything is printed as it is written.
    compiler: Option<&'c Compiler<'a>>,
    indent: usize,
    depth: u32,
}

impl<'c, 'a> Printer<'c, 'a> {
    /// An argument as it is written.
    pub fn argument_source(argument: &Argument<'a>) -> Vec<u8> {
        let mut printer = Self::default();
        printer.argument(argument);
        printer.out
    }

    /// A constant expression as it is understood.
    pub fn resolved_source(compiler: &'c Compiler<'a>, expr: ExprRef<'a>) -> Vec<u8> {
        let mut printer = Self { compiler: Some(compiler), ..Self::default() };
        printer.expression(expr, Level::Lowest);
        printer.out
    }

    fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.out.extend_from_slice(text.as_ref());
        self
    }

    fn put_if(&mut self, condition: bool, text: &str) -> &mut Self {
        if condition { self.put(text) } else { self }
    }

    fn start_line(&mut self) -> &mut Self {
        self.put("    ".repeat(self.indent.min(MAX_INDENT)))
    }

    fn separated<T>(&mut self, separator: &str, items: &[T], mut print: impl FnMut(&mut Self, &T)) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            print(self.put_if(index > 0, separator), item);
        }
        self
    }

    /// ` {`, the lines that `print` writes, one level further in, and `}`.
    fn braced(&mut self, print: impl FnOnce(&mut Self)) -> &mut Self {
        self.put(" {\n").indented(print).start_line().put("}")
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self)) -> &mut Self {
        self.indent += 1;
        print(self);
        self.indent -= 1;
        self
    }

    /// Leaves out what is too deep, which the compiler is about to refuse.
    fn nested(&mut self, print: impl FnOnce(&mut Self)) -> &mut Self {
        if self.depth < nesting::MAX_DEPTH {
            self.depth += 1;
            nesting::with_stack(self.depth, || print(self));
            self.depth -= 1;
        }
        self
    }

    fn name(&mut self, kind: ImportKind, name: &Name<'a>) -> &mut Self {
        let Some(compiler) = self.compiler.filter(|_| RelativeClass::of(name).is_none()) else {
            return self.put(name.kind.prefix()).put(name.text);
        };
        let resolved = compiler.names.resolve(kind, name);
        self.put_if(kind != ImportKind::Constant && resolved.fallback.is_none(), "\\").put(resolved.name)
    }

    fn class_names(&mut self, separator: &str, names: &[Name<'a>]) -> &mut Self {
        self.separated(separator, names, |printer, name| _ = printer.name(ImportKind::Class, name))
    }
}
