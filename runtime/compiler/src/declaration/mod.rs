//! Declarations: functions, classes, their members, and the types, attributes and constant expressions in them.

mod attribute;
mod class;
mod closure;
mod constant;
mod function;
mod hook;
mod initializer;
mod magic;
mod method;
mod parameter;
mod property;
mod types;

use howdah_bytecode::Modifiers;
use howdah_syntax::ast;

pub use class::ClassScope;
pub use function::Routine;

/// The modifiers that are written.
fn modifiers(written: ast::Modifiers) -> Modifiers {
    const SAME: [(ast::Modifiers, Modifiers); 10] = [
        (ast::Modifiers::PUBLIC, Modifiers::PUBLIC),
        (ast::Modifiers::PROTECTED, Modifiers::PROTECTED),
        (ast::Modifiers::PRIVATE, Modifiers::PRIVATE),
        (ast::Modifiers::PUBLIC_SET, Modifiers::PUBLIC_SET),
        (ast::Modifiers::PROTECTED_SET, Modifiers::PROTECTED_SET),
        (ast::Modifiers::PRIVATE_SET, Modifiers::PRIVATE_SET),
        (ast::Modifiers::STATIC, Modifiers::STATIC),
        (ast::Modifiers::ABSTRACT, Modifiers::ABSTRACT),
        (ast::Modifiers::FINAL, Modifiers::FINAL),
        (ast::Modifiers::READONLY, Modifiers::READONLY),
    ];
    SAME.into_iter().filter(|&(syntax, _)| written.contains(syntax)).map(|(_, modifier)| modifier).collect()
}

/// The modifiers of a member, which is public unless it says otherwise.
fn member_modifiers(written: ast::Modifiers) -> Modifiers {
    modifiers(if written.intersects(ast::Modifiers::VISIBILITY) { written } else { written | ast::Modifiers::PUBLIC })
}
