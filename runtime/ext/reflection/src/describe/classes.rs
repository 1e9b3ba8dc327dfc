//! Classes, and their constants and properties.

use howdah_vm::bytecode::{ClassKind, Modifiers};
use howdah_vm::*;

use super::values::{constant_value, initializer};
use super::{comment_line, keywords, origin, routine, section, when};
use crate::class::{ClassView, is_abstract};
use crate::extension::name_for_class;
use crate::property::PropertyView;

pub fn class_constant(vm: &mut Vm, constant: &'static Constant, indent: &str) -> Result<String> {
    let (decl, value) = (constant.decl, vm.constant_value(constant)?);
    let kind = decl.declared_type.as_ref().map_or_else(|| value.type_name(), |it| show(&it.to_text()).to_string());
    let (comment, value) = (comment_line(decl.doc_comment.as_ref(), indent), constant_value(vm, &value)?);
    Ok(format!("{comment}{indent}Constant [ {}{kind} {} ] {{ {value} }}\n", keywords(decl.modifiers), constant.name))
}

fn case(vm: &mut Vm, case: &'static Constant, indent: &str) -> Result<String> {
    let backing = vm.constant_value(case)?.as_object().and_then(Object::case_value);
    let backing = backing.map(|value| value.to_str(vm)).transpose()?.map(|value| format!(" = {value}"));
    Ok(format!(
        "{}{indent}Case {}{}\n",
        comment_line(case.decl.doc_comment.as_ref(), indent),
        case.name,
        backing.unwrap_or_default()
    ))
}

pub fn property(vm: &Vm, view: &PropertyView, indent: &str) -> String {
    let Some(property) = view.declared else {
        return format!("{indent}Property [ <dynamic> public ${} ]\n", view.name);
    };
    let decl = property.decl;
    let modifiers = keywords(view.modifiers() - Modifiers::VIRTUAL) + &keywords(view.modifiers() & Modifiers::VIRTUAL);
    let declared = decl.declared_type.as_ref().map(|it| format!("{} ", show(&it.to_text()))).unwrap_or_default();
    let default = match &decl.default {
        Some(default) => format!(" = {}", initializer(vm, default)),
        None => when(decl.declared_type.is_none() && !property.is_hooked(), " = NULL").to_owned(),
    };
    let hooks = [("get", property.get_hook), ("set", property.set_hook)].into_iter();
    let hooks: String = hooks
        .filter_map(|(name, hook)| Some(format!("{}{name}; ", keywords(hook?.modifiers & Modifiers::FINAL))))
        .collect();
    let hooks = if hooks.is_empty() { hooks } else { format!(" {{ {hooks}}}") };
    let comment = comment_line(decl.doc_comment.as_ref(), indent);
    format!("{comment}{indent}Property [ {modifiers}{declared}${}{default}{hooks} ]\n", view.name)
}

fn heading(vm: &Vm, view: &ClassView) -> String {
    let class = view.class;
    let kind = if view.instance.is_some() { "Object of class".to_owned() } else { format!("{:?}", class.kind()) };
    let origin = origin(class.is_builtin(), name_for_class(vm, class));
    let is_iterable = (class.is_traversable() && !class.is_interface())
        || class.members().properties.values().any(|it| it.is_hooked());
    let mut modifiers = if class.kind() == ClassKind::Class { class.decl.modifiers } else { Modifiers::empty() };
    modifiers.set(Modifiers::ABSTRACT, class.kind() == ClassKind::Class && is_abstract(class));
    let mut text = format!(
        "{kind} [ {origin}> {}{}{} {class}",
        when(is_iterable, "<iterateable> "),
        keywords(modifiers),
        class.kind_name()
    );
    text.extend(class.decl.backing_type.as_ref().map(|backing| format!(": {}", show(&backing.to_text()))));
    text.extend(class.parent.map(|parent| format!(" extends {parent}")));
    if !class.interfaces.is_empty() {
        text += if class.is_interface() { " extends " } else { " implements " };
        text += &Vec::from_iter(class.interfaces.iter().map(|interface| interface.to_string())).join(", ");
    }
    text + " ]"
}

pub fn class(vm: &mut Vm, view: &ClassView, indent: &str) -> Result<String> {
    let (class, decl, inner) = (view.class, &view.class.decl, &format!("{indent}    "));
    let mut text = format!("{}{indent}{} {{\n", comment_line(decl.doc_comment.as_ref(), indent), heading(vm, view));
    if !class.is_builtin() {
        text += &format!("{indent}  @@ {} {}-{}\n", show(&decl.file), decl.start_line, decl.end_line);
    }
    let cases = class.cases().map(|it| case(vm, it, inner)).collect::<Result<Vec<_>>>()?;
    if !cases.is_empty() {
        text += &section("Enum cases", &cases, "", indent);
    }
    let constants = class.members().constants.values().filter(|constant| !constant.decl.is_case);
    text += &section(
        "Constants",
        &constants.map(|it| class_constant(vm, it, inner)).collect::<Result<Vec<_>>>()?,
        "",
        indent,
    );

    let properties = |title, views: Vec<PropertyView>| {
        section(title, &Vec::from_iter(views.iter().map(|it| property(vm, it, inner))), "", indent)
    };
    let methods = |title, are_static| {
        let listed = view.methods().filter(|it| !it.is_invoke() && it.function.is_static() == are_static);
        section(title, &Vec::from_iter(listed.map(|it| routine(vm, &it, inner))), "\n", indent)
    };
    let (statics, others) = view.declared_properties().partition(|it| it.modifiers().contains(Modifiers::STATIC));
    text.extend([
        properties("Static properties", statics),
        methods("Static methods", true),
        properties("Properties", others),
    ]);
    text.extend(view.instance.as_ref().map(|_| properties("Dynamic properties", view.dynamic_properties())));
    Ok(text + &methods("Methods", false) + indent + "}\n")
}
