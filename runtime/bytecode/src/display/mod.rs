//! Bytecode as text.
//!
//! `$x` is a local and `%3` one of the compiler's own; `$x?` is read quietly. `t0` is a temporary, which reading
//! consumes, unless it is written `*t0`.

mod instruction;
mod operand;

use crate::{ClassDecl, HandlerKind, Initializer, Label, Prototype, Script};
use operand::{Context, Show, text};

/// Lists every function that has code, each followed by those declared in it.
pub fn disassemble(script: &Script) -> String {
    let mut listings = Vec::new();
    list_function(&mut listings, "{main}", &script.main);
    listings.join("\n")
}

pub fn describe_instruction(function: &Prototype, at: Label) -> String {
    function.code[at.index()].show(Context(function))
}

fn list_function(listings: &mut Vec<String>, title: &str, function: &Prototype) {
    if !function.code.is_empty() {
        listings.push(listing(title, function));
    }
    for inner in &function.functions {
        list_function(listings, &text(&inner.name), inner);
    }
    for class in &function.classes {
        list_class(listings, class);
    }
}

fn list_class(listings: &mut Vec<String>, class: &ClassDecl) {
    let constants = class.constants.iter().map(|constant| ("", &constant.name, &constant.value));
    let defaults = class.properties.iter().map(|property| ("$", &property.name, &property.default));
    for (sigil, name, initializer) in constants.chain(defaults) {
        if let Some(Initializer::Code { code, .. }) = initializer {
            list_function(listings, &format!("{}::{sigil}{}", text(&class.name), text(name)), code);
        }
    }
    let hooks = class.properties.iter().flat_map(|property| property.get_hook.iter().chain(&property.set_hook));
    for method in hooks.chain(&class.methods) {
        list_function(listings, &format!("{}::{}", text(&class.name), text(&method.name)), method);
    }
}

fn listing(title: &str, function: &Prototype) -> String {
    let context = Context(function);
    let mut out = format!("{title}:\n");
    let mut previous_line = None;
    for (at, (instruction, &line)) in function.code.iter().zip(&function.lines).enumerate() {
        let description = instruction.show(context);
        out += &match previous_line.replace(line) {
            Some(previous) if previous == line => format!("{at:4}  {description}\n"),
            _ => format!("{at:4}  {description:<56} ; line {line}\n"),
        };
    }
    for handler in &function.handlers {
        let action = match handler.kind {
            HandlerKind::Catch { exception, target } => format!("catch {} -> {}", exception.show(context), target.0),
            HandlerKind::Finally { pending, target } => format!("finally {} -> {}", pending.show(context), target.0),
            HandlerKind::Supersede { pending } => format!("supersede {}", pending.show(context)),
        };
        out += &format!("      {}..{}: {action}\n", handler.start.0, handler.end.0);
    }
    out
}
