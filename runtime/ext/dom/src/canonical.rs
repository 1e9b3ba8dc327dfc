//! `DOMNode::C14N()`.

use howdah_ext_libxml::{files, report_xpath_failure};
use howdah_vm::*;
use howdah_xml::serialize::canonical::{Method, canonicalize};
use howdah_xml::xpath::{self, Expression, Item, Prefixes};
use howdah_xml::{Handle, Name};

use crate::wrapper::node_of;

pub struct Canonical;

#[php_methods]
impl Canonical {
    #[php(name = "C14N", returns = "string|false")]
    fn as_string(
        vm: &mut Vm,
        this: &Object,
        #[default(false)] exclusive: bool,
        #[default(false)] with_comments: bool,
        #[default(null)] xpath: Option<&Array>,
        #[default(null)] ns_prefixes: Option<&Array>,
    ) -> Result<Vec<u8>> {
        let method = method(vm, exclusive, with_comments, ns_prefixes)?;
        write(vm, &node_of(this)?, method, xpath, 3)
    }

    #[php(name = "C14NFile")]
    fn to_file(
        vm: &mut Vm,
        this: &Object,
        uri: &[u8],
        #[default(false)] exclusive: bool,
        #[default(false)] with_comments: bool,
        #[default(null)] xpath: Option<&Array>,
        #[default(null)] ns_prefixes: Option<&Array>,
    ) -> Result<OrFalse<usize>> {
        let method = method(vm, exclusive, with_comments, ns_prefixes)?;
        let text = write(vm, &node_of(this)?, method, xpath, 4)?;
        files::write(vm, uri, &text).map(OrFalse)
    }
}

fn method(vm: &mut Vm, is_exclusive: bool, has_comments: bool, prefixes: Option<&Array>) -> Result<Method> {
    if prefixes.is_some() && !is_exclusive {
        vm.function_notice("Inclusive namespace prefixes only allowed in exclusive mode.")?;
    }
    let prefixes = prefixes.into_iter().flat_map(Array::values).filter_map(|it| it.plain().as_str().map(Name::new));
    Ok(Method { is_exclusive, has_comments, inclusive_prefixes: prefixes.collect(), subset: None })
}

/// `position` is that of the argument `selection`.
fn write(vm: &mut Vm, node: &Handle, mut method: Method, selection: Option<&Array>, position: u32) -> Result<Vec<u8>> {
    let document = node.reach(|tree, id| tree[id].owner());
    let document = document.ok_or_else(|| error("Node must be associated with a document"))?;
    if let Some(selection) = selection {
        method.subset = Some(select(vm, node, selection, position)?.into_iter().collect());
    }
    let (tree, root) = (node.tree.read(), if selection.is_some() { document.id() } else { node.id() });
    Ok(if tree.is_connected(root) { canonicalize(&tree, root, &method) } else { Vec::new() })
}

fn select(vm: &mut Vm, node: &Handle, selection: &Array, position: u32) -> Result<Vec<Item>> {
    let query = selection.get("query").ok_or_else(|| argument_error(position, "must have a \"query\" key"))?.to_plain();
    let complaint = || format!("\"query\" option must be a string, {} given", query.value_name());
    let text = query.as_str().ok_or_else(|| argument_type_error(position, complaint()))?;
    let mut prefixes = Prefixes::default();
    for (prefix, uri) in &selection.get("namespaces").and_then(|it| it.to_plain().into_array()).unwrap_or_default() {
        prefix.as_str().zip(uri.plain().as_str()).inspect(|(prefix, uri)| _ = prefixes.bind(prefix, uri));
    }
    match Expression::parse(text).and_then(|it| it.evaluate(&node.tree, node.id().into(), &mut prefixes)) {
        Ok(xpath::Value::Nodes(items)) => return Ok(items),
        Ok(_) => {}
        Err(failure) => report_xpath_failure(vm, failure)?,
    }
    Err(error("XPath query did not return a nodeset"))
}
