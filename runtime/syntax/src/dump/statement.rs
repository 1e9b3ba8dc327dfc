use super::{Dump, Dumper, Tagged, Word, flag, variable};
use crate::ast::{Branch, Catch, ForeachTarget, Import, ImportKind, StaticVariable, Stmt, StmtKind, SwitchCase};

impl Dump for Stmt<'_> {
    fn write(&self, out: &mut Dumper) {
        out.nested(self.line, |out| out.line(|out| self.kind.write(out)));
    }
}

impl Dump for StmtKind<'_> {
    fn write(&self, out: &mut Dumper) {
        use StmtKind::*;
        match self {
            Empty => out.list("nothing", &[]),
            Expr(expr) => expr.write(out),
            Echo(values) => out.list("echo", &[values]),
            Block(statements) => out.list("block", &[statements]),
            If { branches, otherwise } => out.list("if", &[branches, otherwise]),
            While { condition, body } => out.list("while", &[condition, body]),
            DoWhile { body, condition } => out.list("do-while", &[condition, body]),
            For(it) => {
                out.list(
                    "for",
                    &[
                        &Tagged("init", it.initializers),
                        &Tagged("while", it.conditions),
                        &Tagged("step", it.steps),
                        &it.body,
                    ],
                );
            }
            Foreach(it) => out.list("foreach", &[&it.subject, &it.key, &it.value, &it.body]),
            Switch { subject, cases } => out.list("switch", &[subject, cases]),
            Break(levels) => out.list("break", &[levels]),
            Continue(levels) => out.list("continue", &[levels]),
            Return(value) => out.list("return", &[value]),
            Try(it) => out.list("try", &[&it.body, &it.catches, &it.finally.map(Finally)]),
            Goto(label) => out.list("goto", &[&Word(label)]),
            Label(label) => out.list("label", &[&Word(label)]),
            Global(variables) => out.list("global", &[variables]),
            Static(variables) => out.list("static", &[variables]),
            Unset(targets) => out.list("unset", &[targets]),
            Declare { directives, body } => out.list("declare", &[directives, body]),
            Function(function) => function.write(out),
            Class(class) => class.write(out),
            Const { attributes, items } => out.list("const", &[attributes, items]),
            Namespace { name, body } => out.list("namespace", &[&name.map(Word), body]),
            Use(imports) => out.list("use", &[imports]),
            HaltCompiler { offset } => out.list("halt-compiler", &[&offset.to_string()]),
        }
    }
}

struct Finally<'a>(&'a [Stmt<'a>]);

impl Dump for Finally<'_> {
    fn write(&self, out: &mut Dumper) {
        out.line(|out| out.list("finally", &[&self.0]));
    }
}

impl Dump for Branch<'_> {
    fn write(&self, out: &mut Dumper) {
        out.line(|out| out.list("when", &[&self.condition, &self.body]));
    }
}

impl Dump for ForeachTarget<'_> {
    fn write(&self, out: &mut Dumper) {
        out.word(flag(self.by_reference, "&"));
        self.target.write(out);
    }
}

impl Dump for SwitchCase<'_> {
    fn write(&self, out: &mut Dumper) {
        out.line(|out| out.list(if self.value.is_some() { "case" } else { "default" }, &[&self.value, &self.body]));
    }
}

impl Dump for Catch<'_> {
    fn write(&self, out: &mut Dumper) {
        out.line(|out| out.list("catch", &[&self.classes, &self.variable.map(variable), &self.body]));
    }
}

impl Dump for StaticVariable<'_> {
    fn write(&self, out: &mut Dumper) {
        out.list(&variable(self.name), &[&self.initializer]);
    }
}

impl Dump for Import<'_> {
    fn write(&self, out: &mut Dumper) {
        let kind = match self.kind {
            ImportKind::Class => "class",
            ImportKind::Function => "function",
            ImportKind::Constant => "const",
        };
        out.list(kind, &[&Word(self.name), &self.alias.map(Word)]);
    }
}
