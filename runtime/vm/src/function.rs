//! Functions as a worker runs them: a prototype bound to a class, with its caches, profile and native code.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::sync::Arc;

use howdah_bytecode::{FRAME_HEADER_SLOTS, FunctionFlags, FunctionKind, Modifiers, Parameter, Prototype};

use crate::call::{Entry, interpret_entry};
use crate::interpreter::{Code, Op};
use crate::{Builtin, Class, Passing, RequestCell, Str, Type, Value};

/// Lives as long as its worker, and holds nothing of a request but through [`RequestCell`]s.
#[repr(C)]
pub struct Function {
    /// Runs a frame whose arguments are bound: native code, or a way into the interpreter.
    pub entry: Cell<Entry>,
    /// Null until the function first runs.
    pub first_op: Cell<*const Op>,
    pub(crate) constants: Cell<*const Value>,
    /// In bytes, header included.
    pub frame_size: u32,
    pub local_count: u32,
    /// Without a variadic one.
    pub parameter_count: u32,
    pub required_count: u32,
    /// Calls that the interpreter may make before it looks for native code, or asks for it. The first call looks.
    pub warm_up: Cell<i32>,
    /// `entry` is native code.
    pub is_compiled: Cell<bool>,
    pub traits: CallTraits,
    /// A bit for each position whose parameter takes a reference. The last stands for any later position too, and for
    /// named arguments, so it is set if any parameter does.
    reference_positions: u32,
    /// Unlike the prototype's, after any trait alias.
    pub modifiers: Modifiers,
    pub name: Str,
    pub scope: Option<&'static Class>,
    /// The method that this one overrides or implements, at the top of that line.
    pub root: Cell<Option<&'static Function>>,
    pub prototype: Arc<Prototype>,
    pub builtin: Option<&'static Builtin>,
    /// Each holds a reference once it is initialised. A closure keeps its own in its object.
    pub statics: Box<[RequestCell]>,
    file: OnceCell<Str>,
    types: OnceCell<Types>,
    code: OnceCell<Code>,
}

bitflags::bitflags! {
    /// What keeps a call from being the plain kind.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct CallTraits: u8 {
        const BUILTIN = 1;
        const VARIADIC = 1 << 1;
        const TAKES_REFERENCES = 1 << 2;
        const CAPTURES = 1 << 3;
        /// Deprecated, or its result must be used.
        const WARNS = 1 << 4;
    }
}

struct Types {
    parameters: Box<[Option<Type>]>,
    result: Option<Type>,
}

const LAST_POSITION: u32 = u32::BITS - 1;

fn reference_positions(parameters: &[Parameter]) -> u32 {
    let by_reference = (0..).zip(parameters).filter(|(_, parameter)| parameter.by_reference);
    by_reference.fold(0, |positions, (position, parameter)| {
        positions | 1 << LAST_POSITION | if parameter.variadic { u32::MAX } else { 1 } << LAST_POSITION.min(position)
    })
}

impl Function {
    pub(crate) fn new(
        prototype: Arc<Prototype>,
        scope: Option<&'static Class>,
        builtin: Option<&'static Builtin>,
    ) -> Self {
        let variadic = prototype.flags.contains(FunctionFlags::VARIADIC);
        let mut traits = CallTraits::empty();
        traits.set(CallTraits::BUILTIN, builtin.is_some());
        traits.set(CallTraits::VARIADIC, variadic);
        traits.set(CallTraits::TAKES_REFERENCES, prototype.parameters.iter().any(|parameter| parameter.by_reference));
        traits.set(CallTraits::CAPTURES, !prototype.captures.is_empty());
        traits
            .set(CallTraits::WARNS, prototype.flags.intersects(FunctionFlags::DEPRECATED | FunctionFlags::NO_DISCARD));
        let local_count = prototype.locals.len().max(prototype.parameters.len()) as u32;
        Self {
            entry: Cell::new(interpret_entry),
            first_op: Cell::new(std::ptr::null()),
            frame_size: (FRAME_HEADER_SLOTS + local_count + prototype.temp_count) * size_of::<Value>() as u32,
            local_count,
            parameter_count: prototype.parameters.len() as u32 - u32::from(variadic),
            required_count: prototype.required_parameters,
            warm_up: Cell::new(0),
            is_compiled: Cell::new(false),
            constants: Cell::new(std::ptr::null()),
            traits,
            reference_positions: reference_positions(&prototype.parameters),
            modifiers: prototype.modifiers,
            name: Str::intern(&prototype.name),
            scope,
            root: Cell::new(None),
            statics: prototype.statics.iter().map(|_| RequestCell::default()).collect(),
            prototype,
            builtin,
            file: OnceCell::new(),
            types: OnceCell::new(),
            code: OnceCell::new(),
        }
    }

    /// Takes any number of arguments.
    pub(crate) fn without_parameters(builtin: &'static Builtin) -> Self {
        Self { parameter_count: u32::MAX, ..Self::new(Arc::default(), None, Some(builtin)) }
    }

    #[inline]
    pub fn code(&self) -> &Code {
        self.code.get_or_init(|| {
            let code = Code::new(&self.prototype);
            self.first_op.set(code.ops.as_ptr());
            self.constants.set(code.constants.as_ptr());
            code
        })
    }

    #[inline]
    fn types(&self) -> &Types {
        self.types.get_or_init(|| {
            let link = |decl: &Option<_>| decl.as_ref().map(|decl| Type::new(decl, self.scope));
            let parameters = self.prototype.parameters.iter().map(|parameter| link(&parameter.declared_type));
            Types { parameters: parameters.collect(), result: link(&self.prototype.return_type) }
        })
    }

    /// The index of the parameter that takes the argument at `position`.
    #[inline]
    fn parameter_index(&self, position: usize) -> usize {
        position.min(self.parameter_count as usize)
    }

    /// The parameter that takes the argument at `position`, which may be the variadic one.
    #[inline]
    pub fn parameter(&self, position: usize) -> Option<&Parameter> {
        self.prototype.parameters.get(self.parameter_index(position))
    }

    #[inline]
    pub fn parameter_type(&self, position: usize) -> Option<&Type> {
        self.types().parameters.get(self.parameter_index(position))?.as_ref()
    }

    #[inline]
    pub fn return_type(&self) -> Option<&Type> {
        self.types().result.as_ref()
    }

    /// Never the variadic one.
    pub fn parameter_named(&self, name: &[u8]) -> Option<usize> {
        self.prototype
            .parameters
            .iter()
            .take(self.parameter_count as usize)
            .position(|parameter| *parameter.name == *name)
    }

    /// False also where that takes a closer look.
    #[inline(always)]
    pub(crate) fn surely_takes_value(&self, position: u32) -> bool {
        self.reference_positions == 0 || self.reference_positions >> position.min(LAST_POSITION) & 1 == 0
    }

    #[inline]
    pub fn passing(&self, position: usize) -> Passing {
        if self.surely_takes_value(position as u32) || !self.parameter(position).is_some_and(|it| it.by_reference) {
            return Passing::Value;
        }
        self.builtin.map_or(Passing::Reference, |builtin| builtin.parameters[self.parameter_index(position)].passing)
    }

    #[inline]
    pub fn has(&self, flags: FunctionFlags) -> bool {
        self.prototype.flags.intersects(flags)
    }

    pub fn file(&self) -> &Str {
        self.file.get_or_init(|| Str::intern(&self.prototype.file))
    }

    /// `Class::method` or the bare name, with nothing left out of an anonymous class's.
    pub fn qualified_name(&self) -> Str {
        let class = self.scope.filter(|_| self.kind() != FunctionKind::Closure);
        class.map_or_else(|| self.name.clone(), |class| Str::concat(&[&class.name, b"::", &self.name]))
    }

    pub fn kind(&self) -> FunctionKind {
        self.prototype.kind
    }

    /// True also for the abstract methods of builtin classes.
    pub fn is_builtin(&self) -> bool {
        self.prototype.file.is_empty()
    }

    pub fn is_static(&self) -> bool {
        self.modifiers.contains(Modifiers::STATIC)
    }

    pub fn is_abstract(&self) -> bool {
        self.modifiers.contains(Modifiers::ABSTRACT)
    }

    /// Whether code in `scope` may call this method.
    pub fn is_visible_from(&self, scope: Option<&Class>) -> bool {
        let root = self.root.get().unwrap_or(self).scope;
        match (self.scope, root) {
            (Some(owner), Some(root)) => crate::class::is_visible(self.modifiers, owner, root, scope),
            _ => true,
        }
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// As messages name it: `strlen` or `Class::method`.
impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.scope {
            Some(class) => write!(out, "{class}::{}", self.name),
            None => self.name.fmt(out),
        }
    }
}
