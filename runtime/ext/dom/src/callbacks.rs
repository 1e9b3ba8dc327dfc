//! The PHP functions that an XPath expression may call.

use howdah_vm::*;
use howdah_xml::name::is_local_name;
use howdah_xml::{Name, SharedTree, xpath};

use crate::wrapper::try_node_of;
use crate::xpath::to_php;

/// Has `function()` and `functionString()`, which take the name of the PHP function as their first argument.
const PHP_NAMESPACE: &str = "http://php.net/xpath";

#[derive(Clone, Default)]
pub struct Callbacks {
    /// Whether the PHP namespace reaches any function by name.
    allows_all: bool,
    /// By namespace and name. The last one counts.
    registered: Vec<(Name, Name, Callable)>,
}

impl Callbacks {
    /// What the argument of `registerPhpFunctions()` allows.
    pub fn allowed_by(vm: &mut Vm, restriction: &Value) -> Result<Self> {
        let (entries, wanted, wanted_name) = match restriction.view() {
            View::Null => return Ok(Self { allows_all: true, ..Self::default() }),
            View::Array(entries) => {
                (entries.clone(), "an array with valid callbacks as values", "an array containing valid callback names")
            }
            _ => (Array::from_iter([restriction]), "a callable", "a valid callback name"),
        };
        let mut allowed = Self::default();
        for (key, value) in &entries {
            let callable = vm.resolve_callable(&value.plain())?;
            let callable = callable.map_err(|reason| argument_type_error(1, format!("must be {wanted}, {reason}")))?;
            let name = key.as_str().map_or_else(|| value.to_str(vm), |name| Ok(name.clone()))?;
            if name.is_empty() || name.contains(&0) {
                return Err(argument_error(1, format!("must be {wanted_name}")));
            }
            allowed.registered.push((Name::new(PHP_NAMESPACE), Name::new(name), callable));
        }
        Ok(allowed)
    }

    pub fn in_namespace(uri: &[u8], name: &[u8], callable: Callable) -> Result<Self> {
        if uri == PHP_NAMESPACE.as_bytes() {
            return Err(argument_error(1, format!("must not be \"{PHP_NAMESPACE}\" because it is reserved by PHP")));
        }
        if !is_local_name(name) {
            return Err(argument_error(2, "must be a valid callback name"));
        }
        Ok(Self { allows_all: false, registered: vec![(Name::new(uri), Name::new(name), callable)] })
    }

    pub fn add(&mut self, more: Self) {
        let restricts = more.registered.iter().any(|(uri, ..)| uri.is(PHP_NAMESPACE));
        self.allows_all = more.allows_all || (self.allows_all && !restricts);
        self.registered.extend(more.registered);
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        self.registered.iter().for_each(|(.., callable)| callable.trace(tracer));
    }

    fn find(&self, uri: &[u8], name: &[u8]) -> Option<&Callable> {
        self.registered.iter().rfind(|entry| entry.0.is(uri) && entry.1.is(name)).map(|(.., callable)| callable)
    }

    /// `None` if there is no such function.
    pub fn call(
        &self,
        vm: &mut Vm,
        tree: &SharedTree,
        uri: &[u8],
        name: &[u8],
        arguments: Vec<xpath::Value>,
    ) -> Option<Result<xpath::Value>> {
        if uri != PHP_NAMESPACE.as_bytes() {
            return Some(invoke(vm, tree, self.find(uri, name)?, arguments.into_iter()));
        }
        let wants_strings = name == b"functionString";
        let mut arguments = arguments.into_iter().map(|argument| match argument {
            xpath::Value::Nodes(_) if wants_strings => xpath::Value::Text(argument.into_text(&tree.read())),
            _ => argument,
        });
        (wants_strings || name == b"function").then(|| {
            let callable = self.named_by(vm, arguments.next())?;
            invoke(vm, tree, &callable, arguments)
        })
    }

    fn named_by(&self, vm: &mut Vm, argument: Option<xpath::Value>) -> Result<Callable> {
        match argument {
            None => Err(error("Function name must be passed as the first argument")),
            Some(xpath::Value::Text(name)) if self.allows_all => vm.resolve_handler(&name.into()),
            Some(_) if !self.allows_all && self.registered.is_empty() => Err(error("No callbacks were registered")),
            Some(xpath::Value::Text(name)) => {
                let found = self.find(PHP_NAMESPACE.as_bytes(), &name).cloned();
                found.ok_or_else(|| error(format!("No callback handler \"{}\" registered", show(&name))))
            }
            Some(_) => Err(type_error("Handler name must be a string")),
        }
    }
}

fn invoke(
    vm: &mut Vm,
    tree: &SharedTree,
    callable: &Callable,
    arguments: impl Iterator<Item = xpath::Value>,
) -> Result<xpath::Value> {
    let positional = arguments.map(|argument| to_php(vm, tree, argument)).collect::<Result<_>>()?;
    let result = vm.call_with(callable, ArgumentList { positional, named: Vec::new() })?.into_plain();
    Ok(match result.view() {
        View::Bool(flag) => xpath::Value::Boolean(flag),
        View::Object(object) => {
            let refusal =
                || type_error("Only objects that are instances of DOM nodes can be converted to an XPath expression");
            xpath::Value::Nodes(vec![try_node_of(object).ok_or_else(refusal)?.id().into()])
        }
        _ => xpath::Value::Text(result.to_str(vm)?.to_vec()),
    })
}
