use super::{Dump, Dumper, Word, flag, variable};
use crate::ast::{Argument, Arguments, ArrayItem, Designator, Expr, ExprKind, MatchArm};

impl Dump for Expr<'_> {
    fn write(&self, out: &mut Dumper) {
        out.nested(self.line, |out| self.kind.write(out));
    }
}

impl Dump for ExprKind<'_> {
    fn write(&self, out: &mut Dumper) {
        use ExprKind::*;
        let arrow = |nullsafe: &bool| if *nullsafe { "?->" } else { "->" };
        match self {
            Int(value) => out.word(&value.to_string()),
            Float(value) => out.word(&format!("{value:?}")),
            String(text) => out.word(&format!("\"{}\"", text.escape_ascii())),
            Interpolated(parts) => out.list("interpolated", &[parts]),
            DollarBraced { variable, .. } => variable.write(out),
            Shell(parts) => out.list("shell", &[parts]),
            Array { items, .. } => {
                let items: Vec<&dyn Dump> =
                    items.iter().map(|item| item.as_ref().map_or(&"_" as &dyn Dump, |item| item)).collect();
                out.list("array", &items);
            }
            Constant(name) => name.write(out),
            MagicConstant(constant) => out.word(constant.spelling()),
            ClassConstant { class, name } => out.list("class-constant", &[class, name]),
            ClassName(class) => out.list("class-name", &[class]),
            Variable(name) => out.word(&variable(name)),
            VariableVariable(name) => out.list("$", &[name]),
            Index { base, index } => out.list("[]", &[base, index]),
            Property { object, name, nullsafe } => out.list(arrow(nullsafe), &[object, name]),
            StaticProperty { class, name } => out.list("::", &[class, name]),
            Call { function, arguments } => out.list("call", &[function, arguments]),
            MethodCall { object, name, arguments, nullsafe } => {
                out.list(&format!("call{}", arrow(nullsafe)), &[object, name, arguments]);
            }
            StaticCall { class, name, arguments } => out.list("call::", &[class, name, arguments]),
            New { class, arguments } => out.list("new", &[class, arguments]),
            NewAnonymous { class, arguments } => out.list("new", &[class, arguments]),
            NullsafeChain(link) => out.list("chain", &[link]),
            Assign { target, value } => out.list("=", &[target, value]),
            AssignReference { target, source } => out.list("=&", &[target, source]),
            CompoundAssign { operator, target, value } => {
                out.list(&format!("{}=", operator.spelling()), &[target, value])
            }
            CoalesceAssign { target, value } => out.list("??=", &[target, value]),
            Step { operator, target } => {
                out.list(&format!("{}{}", flag(!operator.is_prefix(), "post"), operator.spelling()), &[target]);
            }
            Unary { operator, operand } => out.list(operator.spelling(), &[operand]),
            Binary { operator, left, right } => out.list(operator.spelling(), &[left, right]),
            And(left, right) => out.list("&&", &[left, right]),
            Or(left, right) => out.list("||", &[left, right]),
            Coalesce(left, right) => out.list("??", &[left, right]),
            Pipe { argument, function } => out.list("|>", &[argument, function]),
            Conditional { condition, then, otherwise } => out.list("?:", &[condition, then, otherwise]),
            Match { subject, arms } => out.list("match", &[subject, arms]),
            Instanceof { value, class } => out.list("instanceof", &[value, class]),
            Cast { to, nullable, operand } => {
                out.list("cast", &[&format!("{}{}", flag(*nullable, "?"), to.spelling()), operand])
            }
            Discard(operand) => out.list("cast", &[&"void", operand]),
            Isset(operand) => out.list("isset", &[operand]),
            Empty(operand) => out.list("empty", &[operand]),
            Silence(operand) => out.list("@", &[operand]),
            Clone(operand) => out.list("clone", &[operand]),
            Print(operand) => out.list("print", &[operand]),
            Throw(operand) => out.list("throw", &[operand]),
            Include { kind, operand } => out.list(kind.spelling(), &[operand]),
            Yield { key, value } => out.list("yield", &[key, value]),
            YieldFrom(source) => out.list("yield-from", &[source]),
            Closure(function) => function.write(out),
        }
    }
}

impl Dump for Designator<'_> {
    fn write(&self, out: &mut Dumper) {
        match self {
            Self::Name(name) => name.write(out),
            Self::Expr(expr) => out.list("dynamic", &[expr]),
        }
    }
}

impl Dump for ArrayItem<'_> {
    fn write(&self, out: &mut Dumper) {
        match self.key {
            Some(key) => out.list("=>", &[&key, &flag(self.by_reference, "&"), &self.value]),
            None if self.by_reference => out.list("&", &[&self.value]),
            None if self.spread => out.list("...", &[&self.value]),
            None => self.value.write(out),
        }
    }
}

impl Dump for Arguments<'_> {
    fn write(&self, out: &mut Dumper) {
        match self {
            Self::List(arguments) => arguments.write(out),
            Self::Placeholder => out.word("..."),
        }
    }
}

impl Dump for Argument<'_> {
    fn write(&self, out: &mut Dumper) {
        match self.name {
            Some(name) => out.list("named", &[&Word(name), &self.value]),
            None if self.spread => out.list("...", &[&self.value]),
            None => self.value.write(out),
        }
    }
}

impl Dump for MatchArm<'_> {
    fn write(&self, out: &mut Dumper) {
        let head = if self.conditions.is_empty() { "default" } else { "arm" };
        out.line(|out| out.list(head, &[&self.conditions, &self.result]));
    }
}
