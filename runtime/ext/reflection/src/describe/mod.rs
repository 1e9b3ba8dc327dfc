//! What reflectors give as strings. Each description takes the indent of its first line.

mod classes;
mod extensions;
mod routines;
mod values;

pub use classes::{class, class_constant, property};
pub use extensions::{constant, extension};
use howdah_vm::bytecode::{Modifiers, Text};
use howdah_vm::show;
pub use routines::{parameter, routine};
pub use values::attribute;

pub fn modifier_names(modifiers: Modifiers) -> impl Iterator<Item = &'static str> {
    let names = [
        (Modifiers::ABSTRACT, "abstract"),
        (Modifiers::FINAL, "final"),
        (Modifiers::VIRTUAL, "virtual"),
        (Modifiers::PUBLIC, "public"),
        (Modifiers::PRIVATE, "private"),
        (Modifiers::PROTECTED, "protected"),
        (Modifiers::PRIVATE_SET, "private(set)"),
        (Modifiers::PROTECTED_SET, "protected(set)"),
        (Modifiers::STATIC, "static"),
        (Modifiers::READONLY, "readonly"),
    ];
    names.into_iter().filter(move |&(modifier, _)| modifiers.contains(modifier)).map(|(_, name)| name)
}

/// Each followed by a space.
fn keywords(modifiers: Modifiers) -> String {
    modifier_names(modifiers).flat_map(|name| [name, " "]).collect()
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

fn comment_line(comment: Option<&Text>, indent: &str) -> String {
    comment.map(|comment| format!("{indent}{}\n", show(comment))).unwrap_or_default()
}

/// The lines of `items`, with `between` between them.
fn section(title: &str, items: &[String], between: &str, indent: &str) -> String {
    format!("\n{indent}  - {title} [{}] {{\n{}{indent}  }}\n", items.len(), items.join(between))
}

/// `<internal:json` or `<user`.
fn origin(is_internal: bool, extension: Option<&str>) -> String {
    let extension = extension.map(|name| format!(":{name}")).unwrap_or_default();
    format!("<{}{extension}", if is_internal { "internal" } else { "user" })
}
