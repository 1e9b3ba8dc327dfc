//! What a value or a name means when it is called.

use crate::class::MethodLookup;
use crate::{Array, Class, Function, Object, Result, Str, Tag, Thrown, Value, View, Vm, error, show};

/// A function, with all that a call of it needs but the arguments.
#[derive(Clone)]
pub struct Callable {
    pub function: &'static Function,
    /// `$this`, the called class, or null.
    pub(crate) context: Value,
    pub closure: Option<Object>,
    /// The method that `function`, which is `__call` or `__callStatic`, stands in for.
    pub magic_name: Option<Str>,
}

impl Callable {
    /// `context` is `$this`, [`Class::as_context`], or null.
    pub fn new(function: &'static Function, context: Value) -> Self {
        Self { function, context, closure: None, magic_name: None }
    }

    pub fn with_context(self, context: Value) -> Self {
        Self { context, ..self }
    }

    pub fn this(&self) -> Option<&Object> {
        self.context.as_object()
    }

    pub fn called_class(&self) -> Option<&'static Class> {
        self.context.context_class()
    }

    pub fn trace(&self, tracer: &mut crate::Tracer<'_>) {
        tracer.value(&self.context);
        self.closure.iter().for_each(|closure| tracer.object(closure));
    }

    fn of_lookup(lookup: MethodLookup, name: &Str, class: &'static Class, this: Option<&Object>) -> Option<Self> {
        let (function, magic_name) = match lookup {
            MethodLookup::Found(method) => (method, None),
            MethodLookup::Magic(stand_in) => (stand_in, Some(name.clone())),
            MethodLookup::Inaccessible(_) | MethodLookup::Missing => return None,
        };
        let context = this.filter(|_| !function.is_static()).map_or_else(|| class.as_context(), Value::from);
        Some(Self { function, context, closure: None, magic_name })
    }

    /// `$object->name(` in `scope`.
    pub fn method(object: &Object, name: &Str, scope: Option<&Class>) -> Result<Self> {
        if let Some(closure) = object.as_closure().filter(|_| name.eq_ignore_ascii_case(b"__invoke")) {
            return Ok(closure.to_callable());
        }
        let class = object.class();
        let lookup = object.find_method(name, scope);
        Self::of_lookup(lookup, name, class, Some(object))
            .map_or_else(|| Self::delegated(object, name, scope)?.ok_or_else(|| lookup.failure(class, name, scope)), Ok)
    }

    /// The method in the first of the object's delegates that has it.
    #[cold]
    fn delegated(object: &Object, name: &Str, scope: Option<&Class>) -> Result<Option<Self>> {
        let (mut object, mut seen) = (object.clone(), foldhash::HashSet::default());
        while let Some(handler) = object.class().handlers.method_delegate.filter(|_| seen.insert(object.id())) {
            let Some(delegate) = handler(&object)? else { break };
            let class = delegate.class();
            if let Some(callable) = Self::of_lookup(class.find_method(name, scope), name, class, Some(&delegate)) {
                return Ok(Some(callable));
            }
            object = delegate;
        }
        Ok(None)
    }

    /// `Class::name(` in `scope`, where the caller has `this`. `called` is what `static` is to mean.
    pub(crate) fn static_method(
        class: &'static Class,
        called: &'static Class,
        name: &Str,
        scope: Option<&Class>,
        this: Option<&Object>,
    ) -> Result<Self> {
        let this = this.filter(|this| this.class().is_a(class));
        let lookup = class.find_static_method(name, scope, this);
        let callable = Self::of_lookup(lookup, name, called, this).ok_or_else(|| lookup.failure(class, name, scope))?;
        match callable.function {
            method if method.is_abstract() => {
                let (owner, name) =
                    (method.scope.unwrap_or(class), callable.magic_name.as_ref().unwrap_or(&method.name));
                Err(error(format!("Cannot call abstract method {owner}::{name}()")))
            }
            method if callable.lacks_this() => {
                Err(error(format!("Non-static method {method}() cannot be called statically")))
            }
            _ => Ok(callable),
        }
    }

    fn lacks_this(&self) -> bool {
        !self.function.is_static() && self.context.tag() != Tag::Object
    }

    fn of_object(object: &Object) -> Option<Self> {
        match object.as_closure() {
            Some(closure) => Some(closure.to_callable()),
            None => Some(Self::new(object.class().magic().invoke?, object.into())),
        }
    }
}

impl PartialEq for Callable {
    fn eq(&self, other: &Self) -> bool {
        self.function == other.function
            && self.context.is_identical_scalar(&other.context)
            && self.magic_name == other.magic_name
            && self.closure.as_ref().map(Object::address) == other.closure.as_ref().map(Object::address)
    }
}

/// A callable, or the words for why the value is none.
type Resolution = Result<Callable, String>;

fn split_static_name(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = name.windows(2).rposition(|pair| pair == b"::")?;
    Some((&name[..at], &name[at + 2..]))
}

impl Vm {
    /// `$callee(`, whose rules and messages differ from those of a `callable` argument.
    pub fn resolve_callee(&mut self, callee: &Value) -> Result<Callable> {
        let scope = self.scope();
        let static_method = |vm: &mut Vm, class: &[u8], name: &Str| {
            let class = vm.class(class)?;
            let this = vm.user_frame().and_then(|frame| frame.this());
            if let MethodLookup::Magic(stand_in) = class.find_static_method(name, scope, this.as_ref())
                && !stand_in.is_static()
            {
                return Err(error(format!("Non-static method {class}::{name}() cannot be called statically")));
            }
            Callable::static_method(class, class, name, scope, None)
        };
        match callee.view() {
            View::Object(object) => Callable::of_object(object)
                .ok_or_else(|| error(format!("Object of type {} is not callable", object.class()))),
            View::String(name) => match split_static_name(name) {
                Some((class, method)) => static_method(self, class, &Str::new(method)),
                None => {
                    Ok(Callable::new(self.find_function(name).ok_or_else(|| undefined_function(name))?, Value::NULL))
                }
            },
            View::Array(pair) if pair.len() != 2 => Err(error("Array callback must have exactly two elements")),
            View::Array(pair) => {
                let (target, name) =
                    members(pair).ok_or_else(|| error("Array callback has to contain indices 0 and 1"))?;
                match (target.view(), name.as_str()) {
                    (View::Object(object), Some(name)) => Callable::method(object, name, scope),
                    (View::String(class), Some(name)) => static_method(self, class, name),
                    (View::Object(_) | View::String(_), None) => {
                        Err(error("Second array member is not a valid method"))
                    }
                    _ => Err(error("First array member is not a valid class name or object")),
                }
            }
            _ => Err(error(format!("Value of type {} is not callable", callee.type_name()))),
        }
    }

    /// A `callable`, as seen from the nearest PHP code.
    #[inline]
    pub fn resolve_callable(&mut self, value: &Value) -> Result<Resolution> {
        match value.as_object().and_then(Callable::of_object) {
            Some(callable) => Ok(Ok(callable)),
            None => self.resolve_named_callable(value),
        }
    }

    fn resolve_named_callable(&mut self, value: &Value) -> Result<Resolution> {
        let refuse = |reason: &str| Ok(Err(reason.to_owned()));
        match value.view() {
            View::Reference(reference) => self.resolve_callable(&reference.get()),
            View::String(name) => match (split_static_name(name), self.find_function(name)) {
                (_, Some(function)) => Ok(Ok(Callable::new(function, Value::NULL))),
                (Some((b"", _)), None) => refuse("invalid function name"),
                (Some((class, method)), None) => self.resolve_method(&class.into(), &Str::new(method)),
                (None, None) => refuse(&format!("function \"{name}\" not found or invalid function name")),
            },
            View::Array(pair) if pair.len() != 2 => refuse("array callback must have exactly two members"),
            View::Array(pair) => match members(pair) {
                None => refuse("array callback has to contain indices 0 and 1"),
                Some((target, _)) if !matches!(target.tag(), Tag::Object | Tag::String) => {
                    refuse("first array member is not a valid class name or object")
                }
                Some((target, name)) => match name.as_str() {
                    Some(name) => self.resolve_method(&target, name),
                    None => refuse("second array member is not a valid method"),
                },
            },
            _ => refuse("no array or string given"),
        }
    }

    /// The class that a callable names, which may be `self`, `parent` or `static` as seen from `scope`.
    fn callable_class(
        &mut self,
        name: &[u8],
        scope: Option<&'static Class>,
    ) -> Result<Result<(&'static Class, bool), String>> {
        let keyword =
            ["self", "parent", "static"].into_iter().find(|keyword| name.eq_ignore_ascii_case(keyword.as_bytes()));
        let class = match (keyword, scope) {
            (None, _) => self.find_class(name)?.ok_or_else(|| format!("class \"{}\" not found", show(name))),
            (Some(keyword), None) => Err(format!("cannot access \"{keyword}\" when no class scope is active")),
            (Some("parent"), Some(scope)) => {
                scope.parent.ok_or_else(|| "cannot access \"parent\" when current class scope has no parent".to_owned())
            }
            (Some("static"), Some(scope)) => {
                Ok(self.user_frame().and_then(|frame| frame.called_class()).unwrap_or(scope))
            }
            (Some(_), Some(scope)) => Ok(scope),
        };
        Ok(class.map(|class| (class, keyword.is_some())))
    }

    /// `target` is an object or the name of a class.
    fn resolve_method(&mut self, target: &Value, name: &Str) -> Result<Resolution> {
        let (scope, frame) = (self.scope(), self.user_frame());
        let (mut class, mut called, this) = match target.view() {
            View::Object(object) => (object.class(), object.class(), Some(object.clone())),
            _ => {
                let class_name = target.to_str(self)?;
                let (class, is_relative) = match self.callable_class(&class_name, scope)? {
                    Ok(found) => found,
                    Err(reason) => return Ok(Err(reason)),
                };
                if is_relative {
                    self.deprecated(format!("Use of \"{}\" in callables is deprecated", class_name.to_lowercase()))?;
                }
                let forwarded =
                    frame.and_then(|frame| frame.called_class()).filter(|called| is_relative && called.is_a(class));
                let this =
                    frame.and_then(|frame| frame.this()).filter(|_| scope.is_some_and(|scope| scope.is_a(class)));
                (class, forwarded.unwrap_or(class), this)
            }
        };
        called = this.as_ref().map_or(called, Object::class);
        let mut name = name.clone();
        let mut is_qualified = target.as_object().is_none();
        if let Some((ancestor, method)) = split_static_name(&name.clone()) {
            let ancestor = match self.callable_class(ancestor, Some(class))? {
                Ok((ancestor, _)) if class.is_a(ancestor) => ancestor,
                Ok((ancestor, _)) => return Ok(Err(format!("class {class} is not a subclass of {ancestor}"))),
                Err(reason) => return Ok(Err(reason)),
            };
            self.deprecated(format!("Callables of the form [\"{class}\", \"{name}\"] are deprecated"))?;
            if this.is_none() {
                called = frame
                    .and_then(|frame| frame.called_class())
                    .filter(|called| called.is_a(ancestor))
                    .unwrap_or(ancestor);
            }
            (class, name, is_qualified) = (ancestor, Str::new(method), true);
        }
        if let Some(closure) =
            target.as_object().and_then(Object::as_closure).filter(|_| name.eq_ignore_ascii_case(b"__invoke"))
        {
            return Ok(Ok(closure.to_callable()));
        }
        let lookup = match target.as_object().filter(|_| !is_qualified) {
            Some(object) => object.find_method(&name, scope),
            None => class.find_static_method(&name, scope, this.as_ref()),
        };
        Ok(match (Callable::of_lookup(lookup, &name, called, this.as_ref()), lookup) {
            (Some(callable), _) if callable.function.is_abstract() => {
                Err(format!("cannot call abstract method {class}::{}()", callable.function.name))
            }
            (Some(callable), _) if callable.lacks_this() => {
                Err(format!("non-static method {class}::{name}() cannot be called statically"))
            }
            (Some(callable), _) => Ok(callable),
            (None, MethodLookup::Inaccessible(method)) => {
                Err(format!("cannot access {} method {class}::{name}()", method.modifiers.visibility_name()))
            }
            (None, _) => Err(format!("class {class} does not have a method \"{name}\"")),
        })
    }
}

fn members(pair: &Array) -> Option<(Value, Value)> {
    Some((pair.get(0)?.to_plain(), pair.get(1)?.to_plain()))
}

#[cold]
pub(crate) fn undefined_function(name: &Str) -> Thrown {
    error(format!("Call to undefined function {name}()"))
}
