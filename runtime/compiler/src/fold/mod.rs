//! Evaluates expressions at compile time.
//!
//! Folding is only ever an option: whatever would warn, throw, or depend on a setting is left for run time.

mod array;
mod operator;

use howdah_bytecode::Literal;
use howdah_syntax::ast::{
    BinaryOperator, CastType, Designator, ExprKind, ExprRef, ImportKind, MagicConstant, Name, NameKind,
};

use crate::compiler::{Compiler, is_named};
use crate::expression::concatenated_parts;
use crate::names::RelativeClass;
pub use array::{ArrayLiteral, array_key};
pub use operator::{is_truthy, to_text, type_name, type_of};

/// How far below an expression folding looks. This bounds its recursion, the nesting of literal arrays, and how often
/// a node is looked at again as the compiler works its way down to it.
const MAX_DEPTH: u32 = 32;

/// The value of `true`, `false` or `null`.
pub fn keyword_constant(name: &[u8]) -> Option<Literal> {
    match name {
        _ if is_named(name, "null") => Some(Literal::Null),
        _ if is_named(name, "true") => Some(Literal::Bool(true)),
        _ if is_named(name, "false") => Some(Literal::Bool(false)),
        _ => None,
    }
}

impl<'a> Compiler<'a> {
    pub fn fold(&self, expr: ExprRef<'a>) -> Option<Literal> {
        self.fold_within(expr, MAX_DEPTH)
    }

    fn fold_within(&self, expr: ExprRef<'a>, depth: u32) -> Option<Literal> {
        let depth = depth.checked_sub(1)?;
        let fold = |operand| self.fold_within(operand, depth);
        match expr.kind {
            ExprKind::Int(value) => Some(Literal::Int(value)),
            ExprKind::Float(value) => Some(Literal::Float(value)),
            ExprKind::String(text) => Some(Literal::String(text.into())),
            ExprKind::Array { items, syntax } => array::fold(items, syntax, fold),
            ExprKind::Constant(name) => self.fold_constant(name),
            ExprKind::MagicConstant(constant) => self.fold_magic_constant(constant, expr.line),
            ExprKind::ClassName(Designator::Name(name)) => self.fold_class_name(name),
            ExprKind::ClassConstant { class: Designator::Name(class), name } => {
                self.fold_class_constant(class, name.as_string()?)
            }
            ExprKind::Unary { operator, operand } => operator::unary(operator, &fold(operand)?),
            ExprKind::Binary { operator: BinaryOperator::Concat, right, .. } => {
                fold(right)?;
                let mut text = Vec::new();
                for part in concatenated_parts(expr) {
                    text.extend_from_slice(&to_text(&fold(part)?)?);
                }
                Some(Literal::String(text.into()))
            }
            ExprKind::Binary { operator, left, right } => operator::binary(operator, &fold(left)?, &fold(right)?),
            ExprKind::And(left, right) => Some(Literal::Bool(is_truthy(&fold(left)?)? && is_truthy(&fold(right)?)?)),
            ExprKind::Or(left, right) => Some(Literal::Bool(is_truthy(&fold(left)?)? || is_truthy(&fold(right)?)?)),
            ExprKind::Coalesce(left, right) => match fold(left)? {
                Literal::Null => fold(right),
                value => Some(value),
            },
            // A conditional nested without parentheses is an error, which folding must not hide.
            ExprKind::Conditional { condition, then, otherwise }
                if condition.parenthesized || !matches!(condition.kind, ExprKind::Conditional { .. }) =>
            {
                let value = fold(condition)?;
                if is_truthy(&value)? { then.map_or(Some(value), fold) } else { fold(otherwise) }
            }
            ExprKind::Cast { to, nullable, operand } if to != CastType::Unset => match fold(operand)? {
                Literal::Null if nullable => Some(Literal::Null),
                value => operator::cast(to, value),
            },
            ExprKind::Index { base, index: Some(index) } if !base.is_place() => {
                array::element(&fold(base)?, &fold(index)?)
            }
            _ => None,
        }
    }

    fn fold_constant(&self, name: &Name<'a>) -> Option<Literal> {
        let is_global = match name.kind {
            NameKind::Relative => self.names.namespace.is_empty(),
            _ => true,
        };
        if let Some(value) = keyword_constant(name.text) {
            return is_global.then_some(value);
        }
        if name.text == b"__COMPILER_HALT_OFFSET__" && is_global {
            return self.file.halt_offset.map(|offset| Literal::Int(offset.into()));
        }
        None
    }

    fn fold_class_name(&self, name: &Name<'a>) -> Option<Literal> {
        Some(Literal::String(match RelativeClass::of(name) {
            Some(class) => self.known_class(class)?,
            None => self.class_name(name).ok()?.into(),
        }))
    }

    /// A constant that the current class has already declared.
    fn fold_class_constant(&self, class: &Name<'a>, name: &[u8]) -> Option<Literal> {
        let scope = self.class.as_ref().filter(|_| !self.routine.keeps_constant_names)?;
        let value = scope.scalar_constants.get(name)?;
        let is_own = match RelativeClass::of(class) {
            Some(relative) => relative == RelativeClass::SelfClass,
            None => self.names.resolve(ImportKind::Class, class).name.eq_ignore_ascii_case(&scope.name),
        };
        (is_own && self.is_class_scope_known()).then(|| value.clone())
    }

    fn fold_magic_constant(&self, constant: MagicConstant, line: u32) -> Option<Literal> {
        let class = self.class.as_ref();
        let text: &[u8] = match constant {
            MagicConstant::Line => return Some(Literal::Int(line.into())),
            MagicConstant::File => &self.file_name,
            MagicConstant::Dir => &self.file_name[..self.file_name.iter().rposition(|&byte| byte == b'/')?.max(1)],
            MagicConstant::Namespace => self.names.namespace,
            MagicConstant::Class if !self.is_class_scope_known() => return None,
            MagicConstant::Class => class.map_or(b"", |class| &class.name),
            MagicConstant::Trait => class.filter(|class| class.is_trait()).map_or(b"", |class| &class.name),
            MagicConstant::Function => &self.routine.name,
            MagicConstant::Method => &self.qualified_routine_name(),
            MagicConstant::Property => self.routine.property.unwrap_or_default(),
        };
        Some(Literal::String(text.into()))
    }
}
