//! From text, files and DOM nodes to objects.

use howdah_ext_libxml::{Voice, exported_node, files, load};
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::{Handle, Kind, Name, Tree};

use crate::selection::{Filter, Scope, Selection};

pub const FUNCTIONS: &[Builtin] = functions![simplexml_load_file, simplexml_load_string, simplexml_import_dom];

pub fn root_of_text(vm: &mut Vm, text: &[u8], url: Option<Name>, options: Options) -> Result<Option<Handle>> {
    if text.is_empty() && url.is_none() {
        return Ok(None);
    }
    Ok(load::xml(vm, text, url, options, Voice::Detailed)?.and_then(|document| document.reach(Tree::root_element)))
}

pub fn root_of_file(vm: &mut Vm, path: &[u8], options: Options) -> Result<Option<Handle>> {
    files::read(vm, None, path)?.map_or(Ok(None), |text| root_of_text(vm, &text, Some(Name::new(path)), options))
}

/// The class that a function's second argument names.
fn class_named(vm: &mut Vm, name: Option<&[u8]>) -> Result<&'static Class> {
    let name = name.unwrap_or(b"SimpleXMLElement");
    vm.find_class(name)?.filter(|class| class.is_named("SimpleXMLElement")).ok_or_else(|| {
        argument_type_error(
            2,
            format!("must be a class name derived from SimpleXMLElement or null, {} given", show(name)),
        )
    })
}

fn present(vm: &mut Vm, class: &'static Class, node: Option<Handle>, filter: Filter) -> Result<Option<Object>> {
    node.map(|node| Selection { node, scope: Scope::Itself, filter, class }.into_object(vm)).transpose()
}

#[php_function(returns = "SimpleXMLElement|false")]
fn simplexml_load_file(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default("SimpleXMLElement", php = "SimpleXMLElement::class")] class_name: Option<&[u8]>,
    #[default(0)] options: i64,
    #[default("")] namespace_or_prefix: &[u8],
    #[default(false)] is_prefix: bool,
) -> Result<OrFalse<Object>> {
    let (class, root) = (class_named(vm, class_name)?, root_of_file(vm, &filename, load::options(3, options)?)?);
    present(vm, class, root, Filter::new(namespace_or_prefix, is_prefix)).map(OrFalse)
}

#[php_function(returns = "SimpleXMLElement|false")]
fn simplexml_load_string(
    vm: &mut Vm,
    data: &[u8],
    #[default("SimpleXMLElement", php = "SimpleXMLElement::class")] class_name: Option<&[u8]>,
    #[default(0)] options: i64,
    #[default("")] namespace_or_prefix: &[u8],
    #[default(false)] is_prefix: bool,
) -> Result<OrFalse<Object>> {
    let (class, root) = (class_named(vm, class_name)?, root_of_text(vm, data, None, load::options(3, options)?)?);
    present(vm, class, root, Filter::new(namespace_or_prefix, is_prefix)).map(OrFalse)
}

#[php_function(returns = "?SimpleXMLElement")]
fn simplexml_import_dom(
    vm: &mut Vm,
    node: &Object,
    #[default("SimpleXMLElement", php = "SimpleXMLElement::class")] class_name: Option<&[u8]>,
) -> Result<Option<Object>> {
    let class = class_named(vm, class_name)?;
    let node = exported_node(vm, node)?.ok_or_else(|| argument_type_error(1, "must be a valid XML node"))?;
    if node.node().owner().is_none() {
        return vm.function_warning("Imported Node must have associated Document").map(|()| None);
    }
    let element = match node.kind() {
        Kind::Document => node.reach(Tree::root_element),
        kind => Some(node).filter(|_| kind == Kind::Element),
    };
    if element.is_none() {
        vm.function_warning("Invalid Nodetype to import")?;
    }
    present(vm, class, element, Filter::Unprefixed)
}
