//! Expressions, with no more parentheses than their operators need.

use howdah_syntax::ast::{
    Argument, Arguments, ArrayItem, BinaryOperator, Designator, ExprKind, ExprRef, ImportKind, MatchArm,
};

use super::Printer;
use super::string::is_plain_name;

/// How tightly an operator binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Lowest,
    Xor,
    Print,
    Yield,
    ArrayItem,
    YieldFrom,
    Assignment,
    Conditional,
    Coalesce,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Comparison,
    Pipe,
    Concat,
    Shift,
    Sum,
    Product,
    Unary,
    Power,
    Access,
}

/// On which side an operand of the operator's own level needs no parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grouping {
    Left,
    Right,
    Neither,
}

fn binary_level(operator: BinaryOperator) -> (Level, Grouping) {
    use BinaryOperator::*;
    match operator {
        Xor => (Level::Xor, Grouping::Left),
        BitOr => (Level::BitOr, Grouping::Left),
        BitXor => (Level::BitXor, Grouping::Left),
        BitAnd => (Level::BitAnd, Grouping::Left),
        Equal | NotEqual | Identical | NotIdentical => (Level::Equality, Grouping::Neither),
        Less | LessOrEqual | Greater | GreaterOrEqual | Spaceship => (Level::Comparison, Grouping::Neither),
        Concat => (Level::Concat, Grouping::Left),
        ShiftLeft | ShiftRight => (Level::Shift, Grouping::Left),
        Add | Subtract => (Level::Sum, Grouping::Left),
        Multiply | Divide | Modulo => (Level::Product, Grouping::Left),
        Power => (Level::Power, Grouping::Right),
    }
}

fn level_of(expr: ExprRef<'_>) -> Level {
    use ExprKind::*;
    match expr.kind {
        Binary { operator, .. } => binary_level(operator).0,
        Print(_) => Level::Print,
        Yield { .. } => Level::Yield,
        YieldFrom(_) => Level::YieldFrom,
        Assign { .. } | AssignReference { .. } | CompoundAssign { .. } | CoalesceAssign { .. } => Level::Assignment,
        Conditional { .. } => Level::Conditional,
        Coalesce(..) => Level::Coalesce,
        Or(..) => Level::Or,
        And(..) => Level::And,
        Pipe { .. } => Level::Pipe,
        Unary { .. } | Cast { .. } | Discard(_) | Silence(_) | Step { .. } => Level::Unary,
        _ => Level::Access,
    }
}

impl<'a> Printer<'_, 'a> {
    /// Prints `expr` where an operator looser than `context` needs parentheses.
    pub(super) fn expression(&mut self, expr: ExprRef<'a>, context: Level) -> &mut Self {
        self.operand(expr, level_of(expr) < context, context)
    }

    pub(super) fn plain(&mut self, expr: ExprRef<'a>) -> &mut Self {
        self.expression(expr, Level::Lowest)
    }

    /// As [`Self::expression`], with parentheses also at the level of `context` itself.
    fn tighter(&mut self, expr: ExprRef<'a>, context: Level) -> &mut Self {
        self.operand(expr, level_of(expr) <= context, context)
    }

    fn operand(&mut self, expr: ExprRef<'a>, parenthesize: bool, context: Level) -> &mut Self {
        if let Some(literal) = self.compiler.and_then(|compiler| compiler.fold(expr)) {
            return self.literal(&literal);
        }
        self.put_if(parenthesize, "(").nested(|printer| printer.node(expr, context)).put_if(parenthesize, ")")
    }

    fn node(&mut self, expr: ExprRef<'a>, context: Level) {
        use ExprKind::*;
        let level = level_of(expr);
        let arrow = |nullsafe| if nullsafe { "?->" } else { "->" };
        match expr.kind {
            Int(value) => self.put(value.to_string()),
            Float(value) => self.float(value),
            String(text) => self.single_quoted(text),
            Interpolated(parts) => self.interpolated(b'"', parts),
            DollarBraced { variable, .. } => self.plain(variable),
            Shell(parts) => self.interpolated(b'`', parts),
            Array { items, .. } => self.put("[").separated(", ", items, Self::array_item).put("]"),
            Constant(name) => self.name(ImportKind::Constant, name),
            MagicConstant(constant) => self.put(constant.spelling()),
            ClassConstant { class, name } => self.class_designator(class).put("::").member_name(name),
            ClassName(class) => self.class_designator(class).put("::class"),
            Variable(name) if is_plain_name(name) => self.put("$").put(name),
            Variable(name) => self.put("${").put(name).put("}"),
            VariableVariable(name) => self.put("$").member_name(name),
            Index { base, index } => self.expression(base, Level::Access).put("[").optional("", index).put("]"),
            Property { object, name, nullsafe } => self.plain(object).put(arrow(nullsafe)).member_name(name),
            StaticProperty { class, name } => self.class_designator(class).put("::$").member_name(name),
            Call { function: Designator::Name(name), arguments } => {
                self.name(ImportKind::Function, name).arguments(arguments)
            }
            Call { function: Designator::Expr(callee), arguments } => {
                let is_closure = matches!(callee.kind, Closure(_));
                self.operand(callee, is_closure, Level::Lowest).arguments(arguments)
            }
            MethodCall { object, name, arguments, nullsafe } => {
                self.plain(object).put(arrow(nullsafe)).member_name(name).arguments(arguments)
            }
            StaticCall { class, name, arguments } => {
                self.class_designator(class).put("::").member_name(name).arguments(arguments)
            }
            New { class, arguments } => self.put("new ").class_designator(class).arguments(arguments),
            NewAnonymous { class, arguments } => self.anonymous_class(class, arguments),
            NullsafeChain(link) => self.expression(link, context),
            Assign { target, value } => self.infix(target, "=", value, level, Grouping::Right),
            AssignReference { target, source } => self.infix(target, "=&", source, level, Grouping::Right),
            CompoundAssign { operator, target, value } => {
                self.infix(target, &format!("{}=", operator.spelling()), value, level, Grouping::Right)
            }
            CoalesceAssign { target, value } => self.infix(target, "??=", value, level, Grouping::Right),
            Step { operator, target } if operator.is_prefix() => self.put(operator.spelling()).plain(target),
            Step { operator, target } => self.plain(target).put(operator.spelling()),
            Unary { operator, operand } => self.put(operator.spelling()).tighter(operand, level),
            Binary { operator, left, right } => {
                self.infix(left, operator.spelling(), right, level, binary_level(operator).1)
            }
            And(left, right) => self.infix(left, "&&", right, level, Grouping::Left),
            Or(left, right) => self.infix(left, "||", right, level, Grouping::Left),
            Coalesce(left, right) => self.infix(left, "??", right, level, Grouping::Right),
            Pipe { argument, function } => self.infix(argument, "|>", function, level, Grouping::Left),
            Conditional { condition, then: None, otherwise } => {
                self.infix(condition, "?:", otherwise, level, Grouping::Left)
            }
            Conditional { condition, then: Some(then), otherwise } => {
                self.expression(condition, level).put(" ? ").infix(then, ":", otherwise, level, Grouping::Neither)
            }
            Match { subject, arms } => self
                .put("match (")
                .plain(subject)
                .put(")")
                .braced(|printer| arms.iter().for_each(|arm| printer.match_arm(arm))),
            Instanceof { value, class } => self.plain(value).put(" instanceof ").class_designator(class),
            Cast { to, nullable, operand } => {
                self.put("(").put_if(nullable, "?").put(to.spelling()).put(")").tighter(operand, level)
            }
            Discard(operand) => self.put("(void)").tighter(operand, level),
            Silence(operand) => self.put("@").tighter(operand, level),
            Isset(operand) => self.like_call("isset", operand),
            Empty(operand) => self.like_call("empty", operand),
            Clone(operand) => self.like_call("\\clone", operand),
            Include { kind, operand } => self.like_call(kind.spelling(), operand),
            Print(operand) => self.put("print ").tighter(operand, level),
            Throw(operand) => self.put("throw ").plain(operand),
            Yield { key, value } => {
                self.put("yield ");
                if let Some(key) = key {
                    self.expression(key, level).put(" => ");
                }
                value.into_iter().fold(self, |printer, value| printer.expression(value, level))
            }
            YieldFrom(source) => self.put("yield from ").tighter(source, level),
            Closure(function)
                if let Some(compiled) =
                    self.compiler.and_then(|it| it.constant_closures.get(&std::ptr::from_ref(function))) =>
            {
                self.put("Closure(").put(&compiled.name).put(")")
            }
            Closure(function) => self.closure(function, expr.parenthesized && context > Level::Lowest),
        };
    }

    fn infix(
        &mut self,
        left: ExprRef<'a>,
        operator: &str,
        right: ExprRef<'a>,
        level: Level,
        grouping: Grouping,
    ) -> &mut Self {
        let side = |side| if grouping == side { Self::expression } else { Self::tighter };
        side(Grouping::Left)(self, left, level).put(" ").put(operator).put(" ");
        side(Grouping::Right)(self, right, level)
    }

    pub(super) fn like_call(&mut self, name: &str, operand: ExprRef<'a>) -> &mut Self {
        self.put(name).put("(").plain(operand).put(")")
    }

    /// `prefix` and `expr`, if there is one.
    pub(super) fn optional(&mut self, prefix: &str, expr: Option<ExprRef<'a>>) -> &mut Self {
        expr.into_iter().fold(self, |printer, expr| printer.put(prefix).plain(expr))
    }

    pub(super) fn expressions(&mut self, list: &[ExprRef<'a>]) -> &mut Self {
        self.separated(", ", list, |printer, expr| _ = printer.plain(expr))
    }

    fn class_designator(&mut self, class: Designator<'a>) -> &mut Self {
        match class {
            Designator::Name(name) => self.name(ImportKind::Class, name),
            Designator::Expr(expr) => self.plain(expr),
        }
    }

    fn member_name(&mut self, name: ExprRef<'a>) -> &mut Self {
        match name.kind {
            ExprKind::String(text) if is_plain_name(text) => self.put(text),
            ExprKind::String(text) => self.put("{").put(text).put("}"),
            ExprKind::Variable(_) | ExprKind::VariableVariable(_) => self.plain(name),
            _ => self.put("{").plain(name).put("}"),
        }
    }

    fn array_item(&mut self, item: &Option<ArrayItem<'a>>) {
        let Some(item) = item else { return };
        if let Some(key) = item.key {
            self.expression(key, Level::ArrayItem).put(" => ");
        }
        self.put_if(item.spread, "...").put_if(item.by_reference, "&").expression(item.value, Level::ArrayItem);
    }

    pub(super) fn arguments(&mut self, arguments: &Arguments<'a>) -> &mut Self {
        match arguments {
            Arguments::List(list) => self.put("(").separated(", ", list, Self::argument).put(")"),
            Arguments::Placeholder => self.put("(...)"),
        }
    }

    pub(super) fn argument(&mut self, argument: &Argument<'a>) {
        if let Some(name) = argument.name {
            self.put(name).put(": ");
        }
        self.put_if(argument.spread, "...").plain(argument.value);
    }

    fn match_arm(&mut self, arm: &MatchArm<'a>) {
        self.start_line().expressions(arm.conditions).put_if(arm.conditions.is_empty(), "default");
        self.put(" => ").plain(arm.result).put(",\n");
    }
}
