//! `DOMXPath`.

use std::rc::Rc;

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_ext_libxml::report_xpath_failure;
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::xpath::{self, Environment, Expression, Failure, Prefixes};
use howdah_xml::{Handle, Name, Namespace, SharedTree, Tree};

use crate::callbacks::Callbacks;
use crate::list::NodeList;
use crate::wrapper::{node_of, wrap_items, wrap_or_null};

pub const CLASSES: &[BuiltinClass] = &[XPath::CLASS];

#[derive(Default)]
struct XPath {
    document: Option<Handle>,
    prefixes: Prefixes,
    /// Whether the prefixes in scope at the context node count too.
    uses_node_prefixes: bool,
    callbacks: Callbacks,
    /// Programs tend to ask the same of many nodes in turn.
    last_parsed: Option<(Str, Rc<Expression>)>,
}

impl NativeState for XPath {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.callbacks.trace(tracer);
    }
}

const ACCESSORS: &[Accessor<Object>] = &[
    Accessor::new("document", |vm, this| {
        let document = this.state::<XPath>()?.document.clone();
        wrap_or_null(vm, document)
    }),
    Accessor::writable(
        "registerNodeNamespaces",
        |_, this| Ok(this.state::<XPath>()?.uses_node_prefixes.into()),
        |_, this, value| this.state_mut::<XPath>().map(|mut state| state.uses_node_prefixes = value.to_bool()),
    ),
];

impl Accessors for XPath {
    type Subject = Object;

    fn subject(object: &Object) -> Result<Object> {
        Ok(object.clone())
    }

    fn declared_by(_: &Class) -> &'static [Accessor<Object>] {
        ACCESSORS
    }
}

#[php_class(
    "class DOMXPath { public DOMDocument $document; public bool $registerNodeNamespaces; }",
    state = XPath, handlers = XPath::HANDLERS, tentative, uncloneable, not_serializable, virtual_properties
)]
impl XPath {
    fn __construct(
        this: &Object,
        #[ty("DOMDocument")] document: &Object,
        #[name("registerNodeNS")]
        #[default(true)]
        uses_node_prefixes: bool,
    ) -> Result<()> {
        *this.state_mut::<Self>()? = Self { document: Some(node_of(document)?), uses_node_prefixes, ..Self::default() };
        Ok(())
    }

    fn evaluate(
        vm: &mut Vm,
        this: &Object,
        expression: &Str,
        #[ty("?DOMNode")]
        #[default(null)]
        context_node: Option<&Object>,
        #[name("registerNodeNS")]
        #[optional("true")]
        uses_node_prefixes: Option<bool>,
    ) -> Result<Value> {
        Ok(run(vm, this, expression, context_node, uses_node_prefixes)?.unwrap_or(Value::FALSE))
    }

    fn query(
        vm: &mut Vm,
        this: &Object,
        expression: &Str,
        #[ty("?DOMNode")]
        #[default(null)]
        context_node: Option<&Object>,
        #[name("registerNodeNS")]
        #[optional("true")]
        uses_node_prefixes: Option<bool>,
    ) -> Result<Value> {
        match run(vm, this, expression, context_node, uses_node_prefixes)? {
            Some(scalar) if scalar.tag() != Tag::Object => NodeList::default().into_object(vm).map(Value::from),
            list => Ok(list.unwrap_or(Value::FALSE)),
        }
    }

    fn register_namespace(this: &Object, prefix: &[u8], namespace: &[u8]) -> Result<bool> {
        document_of(this)?;
        Ok(this.state_mut::<Self>()?.prefixes.bind(prefix, namespace))
    }

    fn register_php_functions(
        vm: &mut Vm,
        this: &Object,
        #[ty("array|string|null")]
        #[default(null)]
        restrict: &Value,
    ) -> Result<()> {
        let allowed = Callbacks::allowed_by(vm, restrict)?;
        Ok(this.state_mut::<Self>()?.callbacks.add(allowed))
    }

    #[php(name = "registerPhpFunctionNS", firm)]
    fn register_php_function_ns(
        this: &Object,
        #[name("namespaceURI")] uri: PathName<'_>,
        name: PathName<'_>,
        callable: Callable,
    ) -> Result<()> {
        Ok(this.state_mut::<Self>()?.callbacks.add(Callbacks::in_namespace(&uri, &name, callable)?))
    }

    /// XPath has no escapes, so a text with both kinds of quote is put together from pieces that each lack one.
    #[php(firm)]
    fn quote(#[name("str")] text: &[u8]) -> Vec<u8> {
        let (mut pieces, mut rest) = (Vec::new(), text);
        while !rest.is_empty() || pieces.is_empty() {
            let [single, double] =
                [b'\'', b'"'].map(|quote| rest.iter().position(|&byte| byte == quote).unwrap_or(rest.len()));
            let (quote, length) = if single >= double { (b"'", single) } else { (b"\"", double) };
            pieces.push([quote, &rest[..length], quote].concat());
            rest = &rest[length..];
        }
        if pieces.len() == 1 { pieces.concat() } else { [b"concat(", &pieces.join(&b',')[..], b")"].concat() }
    }
}

impl XPath {
    fn parse(&mut self, text: &Str) -> Result<Rc<Expression>, Failure> {
        let known = self.last_parsed.take().filter(|(last, _)| last == text).map(|(_, parsed)| parsed);
        let parsed = known.map_or_else(|| Expression::parse(text).map(Rc::new), Ok)?;
        self.last_parsed = Some((text.clone(), parsed.clone()));
        Ok(parsed)
    }
}

fn document_of(this: &Object) -> Result<Handle> {
    this.state::<XPath>()?.document.clone().ok_or_else(|| error("Invalid XPath Context"))
}

/// `None` after a warning.
fn run(
    vm: &mut Vm,
    this: &Object,
    expression: &Str,
    context: Option<&Object>,
    uses_node_prefixes: Option<bool>,
) -> Result<Option<Value>> {
    let (document, standing) = (document_of(this)?, this.state::<XPath>()?.uses_node_prefixes);
    let context = context.map(node_of).transpose()?.or_else(|| document.reach(Tree::root_element));
    let (context, tree) = (context.unwrap_or_else(|| document.clone()), &document.tree);
    if context.node().owner() != Some(document.id()) {
        return Err(error("Node from wrong document"));
    }
    let in_scope = uses_node_prefixes.unwrap_or(standing).then(|| tree.read().namespaces_in_scope(context.id()));
    let parsed = this.state_mut::<XPath>()?.parse(expression);
    tree.keeping_nodes(|| {
        let mut session = Session { vm, this, tree, in_scope: in_scope.unwrap_or_default(), outcome: Ok(()) };
        let result = parsed.and_then(|parsed| parsed.evaluate(tree, context.id().into(), &mut session));
        session.outcome?;
        match result {
            Ok(xpath::Value::Nodes(items)) => {
                Ok(Some(NodeList::Fixed(wrap_items(vm, tree, &items)?).into_object(vm)?.into()))
            }
            Ok(scalar) => to_php(vm, tree, scalar).map(Some),
            Err(failure) => report_xpath_failure(vm, failure).map(|()| None),
        }
    })
}

/// A node set becomes an array.
pub fn to_php(vm: &mut Vm, tree: &SharedTree, value: xpath::Value) -> Result<Value> {
    Ok(match value {
        xpath::Value::Nodes(items) => wrap_items(vm, tree, &items)?.into(),
        xpath::Value::Boolean(flag) => flag.into(),
        xpath::Value::Number(number) => number.into(),
        xpath::Value::Text(text) => text.into(),
    })
}

/// One evaluation.
struct Session<'a> {
    vm: &'a mut Vm,
    this: &'a Object,
    tree: &'a SharedTree,
    in_scope: Vec<Namespace>,
    /// What a callback has thrown.
    outcome: Result<()>,
}

impl Environment for Session<'_> {
    fn namespace(&self, prefix: &[u8]) -> Option<Name> {
        let declared = self.in_scope.iter().find(|namespace| namespace.prefix().is(prefix));
        declared
            .map(|namespace| namespace.uri().clone())
            .or_else(|| self.this.state::<XPath>().ok()?.prefixes.namespace(prefix))
    }

    fn call(&mut self, uri: &[u8], name: &[u8], arguments: Vec<xpath::Value>) -> Option<Result<xpath::Value, Failure>> {
        let callbacks = self.this.state::<XPath>().ok()?.callbacks.clone();
        Some(callbacks.call(self.vm, self.tree, uri, name, arguments)?.map_err(|thrown| {
            self.outcome = Err(thrown);
            Failure::Interrupted
        }))
    }
}
