//! Extensions and global constants.

use howdah_vm::*;

use super::values::constant_value;
use super::{class, routine, section};
use crate::class::ClassView;
use crate::constant::ConstantView;
use crate::extension::ExtensionView;

const INDENT: &str = "    ";

pub fn constant(vm: &mut Vm, constant: &ConstantView, indent: &str) -> Result<String> {
    let traits = match (constant.definition.is_none(), constant.is_deprecated) {
        (true, true) => "<persistent, deprecated> ",
        (true, false) => "<persistent> ",
        (false, true) => "<deprecated> ",
        (false, false) => "",
    };
    let (kind, value) = (constant.value.type_name(), constant_value(vm, &constant.value)?);
    Ok(format!("{indent}Constant [ {traits}{kind} {} ] {{ {value} }}\n", constant.name))
}

fn setting(vm: &Vm, setting: &IniSetting) -> String {
    let levels = [(IniAccess::USER, "USER"), (IniAccess::PER_DIRECTORY, "PERDIR"), (IniAccess::SYSTEM, "SYSTEM")];
    let levels = Vec::from_iter(levels.into_iter().filter(|it| setting.access.contains(it.0)).map(|it| it.1));
    let access = if setting.access.is_all() { "ALL".to_owned() } else { levels.join(",") };
    let (current, initial) = (vm.ini(setting.name).unwrap_or_default(), vm.initial_ini(setting).unwrap_or_default());
    let default = if current == initial { String::new() } else { format!("{INDENT}  Default = '{initial}'\n") };
    format!("{INDENT}Entry [ {} <{access}> ]\n{INDENT}  Current = '{current}'\n{default}{INDENT}}}\n", setting.name)
}

pub fn extension(vm: &mut Vm, view: ExtensionView) -> Result<String> {
    let number = vm.engine.extensions().iter().take_while(|part| part.name != view.0).count();
    let version = ExtensionView::version(vm).unwrap_or_default();
    let uncounted =
        |title, body: String| if body.is_empty() { body } else { format!("\n  - {title} {{\n{body}  }}\n") };
    let counted = |title, items: Vec<String>, between| {
        if items.is_empty() { String::new() } else { section(title, &items, between, "") }
    };
    let describe_class = |vm: &mut Vm, it| class(vm, &ClassView { class: it, instance: None }, INDENT);
    let sections = [
        uncounted("INI", view.settings(vm).iter().map(|it| setting(vm, it)).collect()),
        counted("Constants", view.constants(vm)?.iter().map(|it| constant(vm, it, INDENT)).collect::<Result<_>>()?, ""),
        uncounted("Functions", view.functions(vm).iter().map(|it| routine(vm, it, INDENT)).collect()),
        counted(
            "Classes",
            view.classes(vm)?.into_iter().map(|it| describe_class(vm, it)).collect::<Result<_>>()?,
            "\n",
        ),
    ];
    Ok(format!(
        "Extension [ <persistent> extension #{number} {} version {version} ] {{\n{}}}\n",
        view.0,
        sections.concat()
    ))
}
