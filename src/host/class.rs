//! Rust types as PHP classes.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

use howdah_vm::{self as vm, HostClass, NativeState, StateFactory};

use super::signature::{check_name, declare};
use super::{HostFunction, HostMethod};
use crate::Result;
use crate::value::SharedData;

/// A Rust type that PHP sees as a class, once [`EngineBuilder::class`](crate::EngineBuilder::class) has added it. Its
/// objects cannot be cloned or serialised. PHP classes may extend it.
///
/// ```
/// use howdah::{Class, ClassBuilder, Engine};
///
/// struct Counter(i64);
///
/// impl Class for Counter {
///     const NAME: &'static str = "Stats\\Counter";
///
///     fn define(class: &mut ClassBuilder<Self>) {
///         class.constructor("($start)", |start: Option<i64>| Counter(start.unwrap_or(0)));
///         class.method("add($amount)", |this: &mut Self, amount: i64| this.0 += amount);
///         class.method("total", |this: &mut Self| this.0);
///     }
/// }
///
/// let engine = Engine::builder().class::<Counter>().build()?;
/// assert_eq!(engine.eval::<i64>("$c = new Stats\\Counter(start: 5); $c->add(2); return $c->total();")?, 7);
/// # Ok::<(), howdah::Error>(())
/// ```
pub trait Class: Any + Send + Sized {
    /// With its namespace, if it has one.
    const NAME: &'static str;

    /// Lists its methods.
    fn define(class: &mut ClassBuilder<Self>);
}

/// Collects the methods of a [`Class`]. A signature is as for [`EngineBuilder::function`](crate::EngineBuilder::function).
pub struct ClassBuilder<T> {
    methods: Vec<Result<vm::HostFunction>>,
    class: PhantomData<T>,
}

impl<T: Class> ClassBuilder<T> {
    pub(crate) fn declare() -> Result<HostClass> {
        check_name(T::NAME)?;
        let mut builder = Self { methods: Vec::new(), class: PhantomData };
        T::define(&mut builder);
        let methods = builder.methods.into_iter().collect::<Result<_>>()?;
        Ok(HostClass { name: T::NAME.to_owned(), state: StateFactory::of::<Instance>(), methods })
    }

    /// Lets PHP code use `new`. `parameters` is empty, or names them: `"($width, $height)"`. The function returns a `T`, or
    /// a `Result` of one.
    pub fn constructor<Signature>(&mut self, parameters: &str, function: impl HostFunction<Signature>) -> &mut Self {
        let declared = declare(&format!("__construct{parameters}"), function.erase(true), false);
        self.methods.push(declared.map(|method| vm::HostFunction { returns: String::new(), ..method }));
        self
    }

    /// Adds a method. Magic ones, such as `__get` and `__toString`, work too.
    pub fn method<Signature>(&mut self, signature: &str, method: impl HostMethod<T, Signature>) -> &mut Self {
        self.methods.push(declare(signature, method.erase(), false));
        self
    }

    /// Adds a static method.
    pub fn static_method<Signature>(&mut self, signature: &str, function: impl HostFunction<Signature>) -> &mut Self {
        self.methods.push(declare(signature, function.erase(false), true));
        self
    }
}

/// The state of an object of a host's class. Empty until its constructor has run.
#[derive(Default)]
pub(crate) struct Instance(Option<SharedData>);

impl NativeState for Instance {}

impl Drop for Instance {
    /// A panic cannot unwind through the VM, and there is nobody to report it to.
    fn drop(&mut self) {
        _ = catch_unwind(AssertUnwindSafe(|| drop(self.0.take())));
    }
}

impl Instance {
    pub fn data_of(object: &vm::Object) -> Option<SharedData> {
        object.state_cell::<Self>()?.borrow().0.clone()
    }

    pub fn initialized(object: &vm::Object) -> vm::Result<SharedData> {
        let complaint =
            || format!("The {} object has not been correctly initialized by its constructor", object.class());
        Self::data_of(object).ok_or_else(|| vm::error(complaint()))
    }

    pub fn fill(object: &vm::Object, data: SharedData) -> vm::Result<()> {
        match &mut object.state_mut::<Self>()?.0 {
            Some(_) => Err(vm::error("Cannot call constructor twice")),
            empty => Ok(*empty = Some(data)),
        }
    }
}
