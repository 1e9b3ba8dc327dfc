//! The methods by which a `DOMDocument` is checked against a DTD or a schema.

use howdah_ext_libxml::constants::LIBXML_SCHEMA_CREATE;
use howdah_ext_libxml::validator::{Given, Language};
use howdah_ext_libxml::{load, report};
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::schema::{DefaultAttribute, Outcome};

use crate::wrapper::node_of;

pub struct Validation;

#[php_methods]
impl Validation {
    fn schema_validate(vm: &mut Vm, this: &Object, filename: PathName<'_>, #[default(0)] flags: i64) -> Result<bool> {
        check_against(vm, this, Language::XmlSchema, Given::File(&filename), flags)
    }

    fn schema_validate_source(vm: &mut Vm, this: &Object, source: &[u8], #[default(0)] flags: i64) -> Result<bool> {
        check_against(vm, this, Language::XmlSchema, Given::Text(source), flags)
    }

    #[php(name = "relaxNGValidate")]
    fn relax_ng_validate(vm: &mut Vm, this: &Object, filename: PathName<'_>) -> Result<bool> {
        check_against(vm, this, Language::RelaxNg, Given::File(&filename), 0)
    }

    #[php(name = "relaxNGValidateSource")]
    fn relax_ng_validate_source(vm: &mut Vm, this: &Object, source: &[u8]) -> Result<bool> {
        check_against(vm, this, Language::RelaxNg, Given::Text(source), 0)
    }

    fn validate(vm: &mut Vm, this: &Object) -> Result<bool> {
        let problems = load::validate(vm, &node_of(this)?, Options::empty())?;
        let is_valid = problems.is_empty();
        report(vm, problems).map(|()| is_valid)
    }
}

fn check_against(vm: &mut Vm, this: &Object, language: Language, given: Given<'_>, flags: i64) -> Result<bool> {
    let Some(validator) = language.load(vm, given)? else {
        let complaint = if language == Language::RelaxNg { "Invalid RelaxNG" } else { "Invalid Schema" };
        return vm.function_warning(complaint).map(|()| false);
    };
    let document = node_of(this)?;
    let Outcome { problems, defaults, ids } = validator.validate(&document);
    let mut tree = document.tree.write();
    ids.into_iter().for_each(|attribute| _ = tree.set_id(attribute, true));
    for DefaultAttribute { element, uri, name, value } in
        defaults.into_iter().filter(|_| flags & LIBXML_SCHEMA_CREATE != 0)
    {
        let namespace = (!uri.is_empty()).then(|| tree.namespace_for_attribute(element, b"p0", &uri));
        tree.set_attribute(element, namespace, &name, &value);
    }
    drop(tree);
    let is_valid = problems.is_empty();
    report(vm, problems).map(|()| is_valid)
}
