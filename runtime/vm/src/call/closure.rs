//! Closure objects. All that they hold is in hidden slots, so making one is one allocation.

use howdah_bytecode::{CaptureMode, FunctionKind};

use super::{Callable, Frame};
use crate::{Class, ClassFlags, Function, Object, Result, Value, ValueCell, Vm};

/// An object of the class `Closure`.
#[derive(Clone, Copy)]
pub struct Closure<'a>(&'a Object);

impl Object {
    #[inline(always)]
    pub fn as_closure(&self) -> Option<Closure<'_>> {
        (self.class().flags.contains(ClassFlags::CLOSURE) && !self.slots().is_empty()).then_some(Closure(self))
    }
}

impl<'a> Closure<'a> {
    /// The function, as an internal value.
    pub const FUNCTION_SLOT: usize = 0;
    /// As in a frame.
    pub const CONTEXT_SLOT: usize = 1;
    /// A closure expression has its captures from here, then its static variables. One that was made from a method
    /// that `__call` stands in for has that name.
    pub const FIRST_VARIABLE_SLOT: usize = 2;

    #[inline(always)]
    pub fn function(self) -> &'static Function {
        // SAFETY: `new_closure` has put the address of a function there.
        unsafe { &*(self.0.slots()[Self::FUNCTION_SLOT].bits() as *const Function) }
    }

    #[inline(always)]
    pub(crate) fn context(self) -> &'a ValueCell {
        &self.0.slots()[Self::CONTEXT_SLOT]
    }

    #[inline(always)]
    fn variables(self) -> &'a [ValueCell] {
        &self.0.slots()[Self::FIRST_VARIABLE_SLOT..]
    }

    /// Made from a function or method, not from a closure expression.
    #[inline(always)]
    pub fn is_from_callable(self) -> bool {
        self.function().kind() != FunctionKind::Closure
    }

    /// False if `__call` stands in for its method.
    #[inline(always)]
    pub(crate) fn stands_for_itself(self) -> bool {
        self.variables().is_empty() || !self.is_from_callable()
    }

    /// In the order of [`Prototype::captures`](howdah_bytecode::Prototype::captures).
    #[inline(always)]
    pub fn captures(self) -> &'a [ValueCell] {
        &self.variables()[..self.function().prototype.captures.len()]
    }

    /// In the order of [`Prototype::statics`](howdah_bytecode::Prototype::statics): each a reference once initialised.
    pub fn static_variable(self, index: usize) -> &'a ValueCell {
        if self.is_from_callable() {
            &self.function().statics[index]
        } else {
            &self.variables()[self.captures().len() + index]
        }
    }

    #[inline(always)]
    pub fn to_callable(self) -> Callable {
        let magic_name =
            self.variables().first().filter(|_| self.is_from_callable()).and_then(|name| name.get().into_str());
        Callable { function: self.function(), context: self.context().get(), closure: Some(self.0.clone()), magic_name }
    }

    /// A copy with another `$this` or called class, and another scope. The caller has checked that PHP allows it.
    pub fn rebind(self, vm: &mut Vm, context: Value, scope: Option<&'static Class>) -> Result<Object> {
        let mut function = self.function();
        if scope != function.scope && !self.is_from_callable() {
            function = vm.worker.function(&function.prototype, scope);
        }
        vm.new_closure(function, context, self.variables().len(), |index| self.variables()[index].to_element())
    }
}

impl Vm {
    #[inline(always)]
    fn new_closure(
        &mut self,
        function: &'static Function,
        mut context: Value,
        variable_count: usize,
        mut variable: impl FnMut(usize) -> Value,
    ) -> Result<Object> {
        let class = self.closure_class()?;
        Ok(Object::allocate(class, Closure::FIRST_VARIABLE_SLOT + variable_count, |index| match index {
            Closure::FUNCTION_SLOT => Value::internal(std::ptr::from_ref(function) as u64),
            Closure::CONTEXT_SLOT => std::mem::take(&mut context),
            _ => variable(index - Closure::FIRST_VARIABLE_SLOT),
        }))
    }

    #[inline(always)]
    pub fn closure_class(&mut self) -> Result<&'static Class> {
        if let Some(class) = self.worker.closure_class {
            return Ok(class);
        }
        self.class("Closure").inspect(|class| self.worker.closure_class = Some(class))
    }

    /// `Closure::fromCallable`. A closure is returned as it is.
    pub fn closure_from(&mut self, callable: Callable) -> Result<Object> {
        let Callable { function, context, closure, mut magic_name } = callable;
        match closure {
            Some(closure) => Ok(closure),
            None => self.new_closure(function, context, magic_name.iter().len(), |_| magic_name.take().into()),
        }
    }

    /// Evaluates a closure expression in `frame`. Undefined variables have been warned about.
    #[inline]
    pub(crate) fn create_closure(&mut self, frame: Frame, function: &'static Function) -> Result<Object> {
        let context = match frame.called_class() {
            Some(class) if function.is_static() => class.as_context(),
            _ => frame.context().get(),
        };
        let captures = &function.prototype.captures;
        self.new_closure(function, context, captures.len() + function.statics.len(), |index| {
            let Some(capture) = captures.get(index) else { return Value::UNDEFINED };
            let variable = frame.local(capture.outer);
            match capture.mode {
                CaptureMode::Reference => variable.make_reference().into(),
                CaptureMode::Value if !variable.is_defined() => Value::NULL,
                CaptureMode::Value | CaptureMode::Implicit => variable.get_plain(),
            }
        })
    }
}

impl Frame {
    /// Copies what the running closure has captured into its locals, which are undefined.
    #[inline(never)]
    pub(super) fn load_captures(self) {
        // SAFETY: a function that captures is always called as a closure, which the frame keeps alive.
        let object = unsafe { &*self.header().callee.as_ptr().cast::<Object>() };
        for (capture, value) in self.function().prototype.captures.iter().zip(Closure(object).variables()) {
            self.fill(capture.inner.index(), value.get());
        }
    }

    /// The cell of one of the running function's static variables.
    #[inline]
    pub(crate) fn static_variable(self, index: usize) -> &'static ValueCell {
        match self.closure() {
            // SAFETY: the frame keeps the closure alive.
            Some(object) => unsafe { &*std::ptr::from_ref(Closure(&object).static_variable(index)) },
            None => &self.function().statics[index],
        }
    }
}
