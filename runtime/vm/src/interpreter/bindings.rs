//! The sites that have looked a name up. Most are unbound when their request ends, since the name may mean something else
//! in the next. Those that have found a builtin or a member of their own class are spared that, and so are those whose
//! fast path checks that its class is declared.

use foldhash::HashSet;
use howdah_bytecode::{Base, ClassOperand, Instruction, Operand};

use super::Op;
use crate::{Builtin, Class, Function, Vm};

#[derive(Default)]
pub(crate) struct Bindings {
    for_request: Vec<&'static Op>,
    /// Calls in a namespace that have fallen back to a builtin, in this request and in earlier ones.
    new_fallbacks: Vec<&'static Op>,
    old_fallbacks: Vec<&'static Op>,
    /// The builtins that a function in some namespace is named after.
    shadowed: HashSet<*const Builtin>,
}

impl Bindings {
    pub fn end_request(&mut self) {
        self.for_request.drain(..).for_each(Op::unbind);
        self.old_fallbacks.append(&mut self.new_fallbacks);
    }

    /// A function has been declared that may take the place of `builtin`. As in PHP, what this request has bound stays.
    pub fn shadow(&mut self, builtin: &'static Builtin) {
        if self.shadowed.insert(builtin) {
            self.old_fallbacks.drain(..).for_each(Op::unbind);
            self.for_request.append(&mut self.new_fallbacks);
        }
    }
}

impl Vm {
    /// The op has just been quickened.
    pub(super) fn note_binding(&mut self, function: &'static Function, instruction: &Instruction, op: &'static Op) {
        use Instruction::*;
        let is_lasting = match *instruction {
            InitFunction { fallback, .. } => {
                let bindings = &mut self.worker.bindings;
                match op.bound_function().and_then(|callee| callee.builtin) {
                    Some(_) if fallback.is_none() => true,
                    Some(builtin) if !bindings.shadowed.contains(&std::ptr::from_ref(builtin)) => {
                        return bindings.new_fallbacks.push(op);
                    }
                    _ => false,
                }
            }
            GetConstant { .. } => false,
            GetClassConstant { class: ClassOperand::Static, .. } => true,
            GetClassConstant { class: ClassOperand::SelfClass, name: Operand::Constant(name), .. } => {
                let constant =
                    function.scope.and_then(|scope| scope.constant(function.code().constants[name.index()].as_str()?));
                constant.is_some_and(|constant| constant.is_lasting())
            }
            GetClassConstant { .. } => false,
            InstanceOf { class, .. } | InitStatic { class, .. } | New { class, .. } => {
                // SAFETY: such an op has a class there, or zero.
                let found = || unsafe { (op.cache[0].get() as *const Class).as_ref() };
                let is_checked = !matches!(instruction, InstanceOf { .. });
                let lasts = |name| {
                    found().is_some_and(|it| (is_checked || it.is_builtin()) && it.name == *function.code().name(name))
                };
                !matches!(class, ClassOperand::Named(name) if !lasts(name))
            }
            GetStatic { class, .. } => !matches!(class, ClassOperand::Named(_)),
            Assign { place, .. } | Update { place, .. } | Increment { place, .. } => !matches!(
                function.prototype.places[place.index()].base,
                Base::StaticProperty { class: ClassOperand::Named(_), .. }
            ),
            _ => true,
        };
        if !is_lasting {
            self.worker.bindings.for_request.push(op);
        }
    }
}
