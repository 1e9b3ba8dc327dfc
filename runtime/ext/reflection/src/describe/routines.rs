//! Functions, methods and parameters.

use howdah_vm::bytecode::{FunctionFlags, Modifiers};
use howdah_vm::*;

use super::values::initializer;
use super::{comment_line, keywords, origin, section, when};
use crate::parameter::ParameterView;
use crate::routine::Routine;

pub fn parameter(vm: &Vm, parameter: &ParameterView) -> String {
    let decl = parameter.decl();
    let need = if parameter.is_optional() { "optional" } else { "required" };
    let declared = decl.declared_type.as_ref().map(|it| format!("{} ", show(&it.to_text()))).unwrap_or_default();
    let default = match (&decl.default, &decl.default_source) {
        _ if !parameter.is_optional() || decl.variadic => String::new(),
        (Some(default), _) if parameter.has_default() => format!(" = {}", initializer(vm, default)),
        (None, Some(source)) => format!(" = {}", show(source)),
        _ => " = <default>".to_owned(),
    };
    let (reference, spread, name) = (when(decl.by_reference, "&"), when(decl.variadic, "..."), show(&decl.name));
    format!("Parameter #{} [ <{need}> {declared}{reference}{spread}${name}{default} ]", parameter.position)
}

/// How a method stands to those of its ancestors.
fn lineage(routine: &Routine) -> String {
    let overwritten = |scope: &Class| {
        scope.parent?.method(&routine.name()).filter(|it| !it.modifiers.contains(Modifiers::PRIVATE))?.scope
    };
    let relation = match routine.class.and(routine.scope()) {
        Some(scope) if routine.class != Some(scope) => Some(format!(", inherits {scope}")),
        scope => scope.and_then(overwritten).map(|ancestor| format!(", overwrites {ancestor}")),
    };
    let prototype = routine.root().and_then(|root| root.scope).map(|root| format!(", prototype {root}"));
    relation.into_iter().chain(prototype).collect::<String>() + when(routine.is_constructor(), ", ctor")
}

fn heading(vm: &Vm, routine: &Routine) -> String {
    let (function, is_method) = (routine.function, routine.scope().is_some());
    let kind = if routine.closure.is_some() && !routine.is_invoke() {
        "Closure"
    } else if is_method {
        "Method"
    } else {
        "Function"
    };
    let origin = origin(routine.is_internal(), routine.extension_name(vm));
    let origin = match origin.split_once(':') {
        _ if !function.has(FunctionFlags::DEPRECATED) => origin,
        Some((kind, extension)) => format!("{kind}, deprecated:{extension}"),
        None => origin + ", deprecated",
    };
    let (modifiers, reference) = (routine.modifiers(), when(function.has(FunctionFlags::RETURNS_REFERENCE), "&"));
    let noun = if is_method { format!("{} method", modifiers.visibility_name()) } else { "function".to_owned() };
    format!(
        "{kind} [ {origin}{}> {}{noun} {reference}{} ]",
        lineage(routine),
        keywords(modifiers - Modifiers::VISIBILITY),
        routine.name()
    )
}

pub fn routine(vm: &Vm, routine: &Routine, indent: &str) -> String {
    let mut text = comment_line(routine.source().and_then(|source| source.doc_comment.as_ref()), indent);
    text += &format!("{indent}{} {{\n", heading(vm, routine));
    if let Some(source) = routine.source() {
        text += &format!("{indent}  @@ {} {} - {}\n", show(&source.file), source.start_line, source.end_line);
    }
    let variables =
        routine.closure.as_ref().and(routine.source()).map(|_| routine.static_variables()).unwrap_or_default();
    if !variables.is_empty() {
        let lines = variables
            .keys()
            .zip(0..)
            .map(|(name, index)| format!("{indent}      Variable #{index} [ ${} ]\n", name.to_str()));
        text += &section("Bound Variables", &Vec::from_iter(lines), "", indent);
    }
    let parameters = Vec::from_iter(routine.parameters().map(|it| format!("{indent}    {}\n", parameter(vm, &it))));
    if !parameters.is_empty() || routine.function.is_builtin() || routine.prototype().return_type.is_some() {
        text += &section("Parameters", &parameters, "", indent);
    }
    for (title, is_tentative) in [("Return", false), ("Tentative return", true)] {
        text.extend(
            routine.return_type(is_tentative).map(|it| format!("{indent}  - {title} [ {} ]\n", show(&it.to_text()))),
        );
    }
    text + indent + "}\n"
}
