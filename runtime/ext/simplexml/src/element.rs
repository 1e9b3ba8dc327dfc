//! `SimpleXMLElement`.

use std::cmp::Ordering;

use howdah_ext_libxml::{files, load, report, report_xpath_failure, require_text};
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::name::split;
use howdah_xml::serialize::xml::{self, Style};
use howdah_xml::xpath::{self, Expression, Item};
use howdah_xml::{Handle, Kind, Namespace, NodeId, Tree};

use crate::loading::{root_of_file, root_of_text};
use crate::reading::Address;
use crate::selection::{Filter, Scope, Selection, State};
use crate::traversal::Traversal;
use crate::writing::add_element;

pub const CLASSES: &[BuiltinClass] = &[Element::CLASS, subclass!("SimpleXMLIterator" extends "SimpleXMLElement")];

fn at_property<T>(object: &Object, name: &Str, act: impl FnOnce(&Selection, &Address) -> T) -> Result<T> {
    let selection = Selection::of(object)?;
    Ok(act(&selection, &Address::of_property(&selection, name)))
}

const HANDLERS: Handlers = Handlers {
    read_property: Some(|vm, object, name, quiet| {
        at_property(object, name, |it, at| it.read(vm, at, quiet))?.map(Some)
    }),
    write_property: Some(|vm, object, name, value| {
        at_property(object, name, |it, at| it.write(vm, at, value))?.map(|()| true)
    }),
    has_property: Some(|_, object, name, non_empty| at_property(object, name, |it, at| Some(it.has(at, non_empty)))),
    unset_property: Some(|_, object, name, ()| at_property(object, name, Selection::unset).map(|()| true)),
    property_for_write: Some(|vm, object, name, ()| at_property(object, name, |it, at| it.provide(vm, at))?),
    read_element: Some(|vm, object, key, quiet| {
        Address::of_key(vm, key).and_then(|at| Selection::of(object)?.read(vm, &at, quiet))
    }),
    write_element: Some(|vm, object, key, value| {
        Address::of_key(vm, key).and_then(|at| Selection::of(object)?.write(vm, &at, &value))
    }),
    element_for_write: Some(|vm, object, key, ()| {
        Address::of_key(vm, key).and_then(|at| Selection::of(object)?.provide(vm, &at))
    }),
    has_element: Some(|vm, object, key, non_empty| {
        Ok(Some(Selection::of(object)?.has(&Address::of_key(vm, key)?, non_empty)))
    }),
    unset_element: Some(|vm, object, key, ()| {
        Selection::of(object)?.unset(&Address::of_key(vm, key)?);
        Ok(true)
    }),
    properties: Some(|vm, object, _| Selection::of(object)?.listing(vm, false).map(Some)),
    compare: Some(compare),
    to_bool: Some(|object| Selection::of(object).is_ok_and(|selection| selection.to_bool())),
    numeric_text: Some(|object| Selection::of(object).map(|selection| selection.text())),
    ..Handlers::NONE
};

fn compare(vm: &mut Vm, object: &Object, other: &Value, (): ()) -> Result<Option<Option<Ordering>>> {
    let stand_in = match other.view() {
        View::Object(other) if other.state_cell::<State>().is_some() => {
            let is_same = Selection::of(object)?.node.id() == Selection::of(other)?.node.id();
            return Ok(Some(is_same.then_some(Ordering::Equal)));
        }
        View::Int(_) => Value::from(Value::from(object).to_int(vm)?),
        View::Float(_) => Value::from(Value::from(object).to_float(vm)?),
        _ => return Ok(None),
    };
    vm.compare(&stand_in, other).map(|order| Some(Some(order)))
}

struct Element;

#[php_class(
    "class SimpleXMLElement implements Stringable, Countable, RecursiveIterator",
    state = State, handlers = HANDLERS, methods = Traversal, tentative, not_serializable
)]
impl Element {
    #[php(returns = "array|false|null")]
    fn xpath(vm: &mut Vm, this: &Object, expression: &[u8]) -> Result<Value> {
        let selection = Selection::of(this)?;
        let Some(context) = selection.first().filter(|_| !selection.is_of_attributes()) else { return Ok(Value::NULL) };
        let mut prefixes = this.state::<State>()?.prefixes.clone();
        context
            .tree
            .read()
            .namespaces_in_scope(context.id())
            .iter()
            .for_each(|it| _ = prefixes.bind(it.prefix(), it.uri()));
        let kind = match Expression::parse(expression)
            .and_then(|it| it.evaluate(&context.tree, context.id().into(), &mut prefixes))
        {
            Ok(xpath::Value::Nodes(items)) => {
                let found: Vec<Selection> =
                    items.into_iter().filter_map(|item| select_item(&selection, item)).collect();
                return found.into_iter().map(|it| it.into_object(vm)).collect::<Result<Array>>().map(Value::from);
            }
            Ok(xpath::Value::Boolean(_)) => "bool",
            Ok(xpath::Value::Number(_)) => "number",
            Ok(xpath::Value::Text(_)) => "string",
            Err(failure) => return report_xpath_failure(vm, failure).map(|()| Value::FALSE),
        };
        vm.function_warning(format!("XPath expression must return a node set, {kind} returned")).map(|()| Value::FALSE)
    }

    #[php(name = "registerXPathNamespace")]
    fn register_xpath_namespace(this: &Object, prefix: &[u8], namespace: &[u8]) -> Result<bool> {
        Selection::of(this)?;
        Ok(this.state_mut::<State>()?.prefixes.bind(prefix, namespace))
    }

    /// A root element stands for its whole document.
    #[php(name = "asXML", returns = "string|bool")]
    fn as_xml(vm: &mut Vm, this: &Object, #[default(null)] filename: Option<PathName<'_>>) -> Result<Value> {
        let text = Selection::of(this)?.first().and_then(|node| {
            let tree = node.tree.read();
            match tree[node.id()].parent().filter(|&parent| tree[parent].kind == Kind::Document) {
                Some(document) => xml::document(&tree, document, Style::default()),
                None => Some(xml::node(&tree, node.id(), Style::default())),
            }
        });
        Ok(match (text, filename) {
            (None, _) => Value::FALSE,
            (Some(text), None) => text.into(),
            (Some(text), Some(path)) => files::write(vm, &path, &text)?.is_some().into(),
        })
    }

    #[php(name = "saveXML", returns = "string|bool")]
    fn save_xml(vm: &mut Vm, this: &Object, #[default(null)] filename: Option<PathName<'_>>) -> Result<Value> {
        Self::as_xml(vm, this, filename)
    }

    fn get_namespaces(this: &Object, #[default(false)] recursive: bool) -> Result<Array> {
        let used = |tree: &Tree, node: NodeId| {
            std::iter::once(node).chain(tree.attributes(node)).filter_map(|it| tree[it].namespace.clone()).collect()
        };
        Ok(Selection::of(this)?.first().map(|node| gather_namespaces(&node, recursive, used)).unwrap_or_default())
    }

    fn get_doc_namespaces(
        this: &Object,
        #[default(false)] recursive: bool,
        #[default(true)] from_root: bool,
    ) -> Result<OrFalse<Array>> {
        let node = Selection::of(this)?.node;
        let start = if from_root { node.reach(Tree::root_element) } else { Some(node) };
        Ok(start.map(|start| gather_namespaces(&start, recursive, |tree, node| tree[node].declarations.clone())).into())
    }

    #[php(returns = "?SimpleXMLElement")]
    fn children(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] namespace_or_prefix: Option<&[u8]>,
        #[default(false)] is_prefix: bool,
    ) -> Result<Option<Object>> {
        select_below(vm, this, Scope::Children, Filter::new(namespace_or_prefix.unwrap_or_default(), is_prefix))
    }

    #[php(returns = "?SimpleXMLElement")]
    fn attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] namespace_or_prefix: Option<&[u8]>,
        #[default(false)] is_prefix: bool,
    ) -> Result<Option<Object>> {
        select_below(vm, this, Scope::Attributes(None), Filter::new(namespace_or_prefix.unwrap_or_default(), is_prefix))
    }

    fn __construct(
        vm: &mut Vm,
        this: &Object,
        data: &[u8],
        #[default(0)] options: i64,
        #[name("dataIsURL")]
        #[default(false)]
        is_url: bool,
        #[default("")] namespace_or_prefix: &[u8],
        #[default(false)] is_prefix: bool,
    ) -> Result<()> {
        let options = load::options(2, options)?;
        let root = if is_url { root_of_file(vm, data, options)? } else { root_of_text(vm, data, None, options)? };
        let node = root.ok_or_else(|| exception("Exception", "String could not be parsed as XML"))?;
        let filter = Filter::new(namespace_or_prefix, is_prefix);
        this.state_mut::<State>()?.selection =
            Some(Selection { node, scope: Scope::Itself, filter, class: this.class() });
        Ok(())
    }

    #[php(returns = "?SimpleXMLElement")]
    fn add_child(
        vm: &mut Vm,
        this: &Object,
        qualified_name: &[u8],
        #[default(null)] value: Option<&[u8]>,
        #[default(null)] namespace: Option<&[u8]>,
    ) -> Result<Option<Object>> {
        require_text(1, qualified_name)?;
        let selection = Selection::of(this)?;
        let complaint = match selection.first() {
            _ if selection.is_of_attributes() => "Cannot add element to attributes",
            Some(parent) if parent.kind() == Kind::Element => {
                let node = add_namespaced(&parent, qualified_name, namespace);
                let outcome = node.tree.write().set_text_with_references(node.id(), value.unwrap_or_default());
                report(vm, outcome.err())?;
                let filter = Filter::new(node.node().prefix(), true);
                return Selection { node, scope: Scope::Itself, filter, ..selection }.into_object(vm).map(Some);
            }
            _ => "Cannot add child. Parent is not a permanent member of the XML tree",
        };
        vm.function_warning(complaint).map(|()| None)
    }

    fn add_attribute(
        vm: &mut Vm,
        this: &Object,
        qualified_name: &[u8],
        value: &[u8],
        #[default(null)] namespace: Option<&[u8]>,
    ) -> Result<()> {
        require_text(1, qualified_name)?;
        let element = Selection::of(this)?
            .first()
            .and_then(|node| node.reach(|tree, id| tree.lineage(id).find(|&it| tree[it].is_element())));
        let ((prefix, local), uri) = (split(qualified_name), namespace.unwrap_or_default());
        vm.function_warning(match element {
            None => "Unable to locate parent Element",
            Some(_) if prefix.is_empty() && !uri.is_empty() => "Attribute requires prefix for namespace",
            Some(element) if element.tree.read().attribute(element.id(), uri, local).is_some() => {
                "Attribute already exists"
            }
            Some(element) => {
                let mut tree = element.tree.write();
                let namespace = (!uri.is_empty()).then(|| tree.namespace_for_attribute(element.id(), prefix, uri));
                tree.set_attribute(element.id(), namespace, local, value);
                return Ok(());
            }
        })
    }

    fn get_name(this: &Object) -> Result<Str> {
        let Some(node) = Selection::of(this)?.first() else { return Ok(Str::empty()) };
        Ok(if node.kind() == Kind::Comment { "comment".into() } else { Str::new(&node.node().name) })
    }

    fn __to_string(this: &Object) -> Result<Str> {
        Ok(Selection::of(this)?.text())
    }

    #[php(firm, returns = "?array")]
    fn __debug_info(vm: &mut Vm, this: &Object) -> Result<Array> {
        Selection::of(this)?.listing(vm, true)
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(Selection::of(this)?.count())
    }
}

fn select_below(vm: &mut Vm, this: &Object, scope: Scope, filter: Filter) -> Result<Option<Object>> {
    let selection = Selection::of(this)?;
    let node = selection.first().filter(|_| !selection.is_of_attributes());
    node.map(|node| Selection { node, scope, filter, ..selection }.into_object(vm)).transpose()
}

/// A text node is represented by its element.
fn select_item(origin: &Selection, item: Item) -> Option<Selection> {
    let tree = origin.node.tree.read();
    let node = &tree[item.node];
    let (id, scope, filter) = match node.kind {
        _ if item.is_namespace() => return None,
        Kind::Document => return None,
        Kind::Text | Kind::CData => (node.parent()?, Scope::Itself, Filter::Unprefixed),
        Kind::Attribute => {
            (node.parent()?, Scope::Attributes(Some(Str::new(&node.name))), Filter::new(node.uri(), false))
        }
        _ => (item.node, Scope::Itself, Filter::Unprefixed),
    };
    Some(Selection { node: origin.node.tree.handle(id), scope, filter, class: origin.class })
}

/// By prefix. The first of each counts.
fn gather_namespaces(start: &Handle, recursive: bool, of_node: impl Fn(&Tree, NodeId) -> Vec<Namespace>) -> Array {
    let (tree, mut table) = (start.tree.read(), Array::new());
    for namespace in
        tree.subtree(start.id()).take(if recursive { usize::MAX } else { 1 }).flat_map(|node| of_node(&tree, node))
    {
        if !table.contains_key(namespace.prefix().as_bytes()) {
            table.insert(namespace.prefix().as_bytes(), namespace.uri().as_bytes());
        }
    }
    table
}

/// Without a URI, the child is in its parent's namespace, whatever its prefix.
fn add_namespaced(parent: &Handle, name: &[u8], uri: Option<&[u8]>) -> Handle {
    let (prefix, local) = split(name);
    let known = match uri {
        None => parent.node().namespace.clone(),
        Some(b"") => None,
        Some(uri) => parent.tree.read().namespace_for_uri(parent.id(), uri),
    };
    let child = add_element(parent, local, known.clone());
    if let Some(uri) = uri.filter(|_| known.is_none()) {
        let mut tree = child.tree.write();
        tree[child.id()].namespace = tree.declare(child.id(), prefix, uri).filter(|_| !uri.is_empty());
    }
    child
}
