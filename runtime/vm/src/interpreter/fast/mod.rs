//! The fast paths.
//!
//! A handler either does the whole instruction or, by returning `None` before it has changed anything that matters,
//! leaves it to a more general handler or to `execute`. Handlers run no PHP code while they hold a reference to a value,
//! and that is what makes the unbounded borrows here sound.

mod arithmetic;
mod branches;
mod calls;
mod dispatch;
mod elements;
mod iteration;
mod members;
mod returns;
mod strings;
mod writes;

use std::hint::cold_path;

pub(super) use dispatch::start;
use howdah_bytecode::{Label, Operand, TypeSet};

use super::op::{Kind, OpFlags};
use super::{Facts, Op};
use crate::call::Returned;
use crate::execute::Flow;
use crate::heap::heap;
use crate::{Frame, Function, Result, Tag, Thrown, Value, ValueCell, Vm};

/// Why the fast paths have stopped. The current frame is at the instruction concerned.
#[derive(Default)]
pub(crate) enum Stop {
    /// It has not run, and needs the slow way.
    #[default]
    Miss,
    /// It has not run, for want of fuel.
    Pause,
    /// It is a `Loop` that has native code, or is due for it.
    Hot,
    /// Native code has left it to the interpreter.
    Exited,
    Executed(Result<Flow>),
}

/// The interpreter's registers, and what the compiler knows about the running handler.
struct Machine<'a> {
    vm: &'a mut Vm,
    frame: Frame,
    op: &'static Op,
    /// The flags that the handler is specialised on, and those of them that are set.
    known: OpFlags,
    set: OpFlags,
    /// The handler to try next, if this one gives up.
    fallback: Option<Kind>,
    result: Returned,
}

/// `None` if the next handler is not that of the next op.
type Handled = Option<()>;

/// Runs from the current instruction. Gives the result if a boundary frame ends or is suspended; else see `vm.stop`.
#[inline(always)]
pub(super) fn run(vm: &mut Vm) -> Option<Value> {
    let Returned { bits, status } = start(vm);
    // SAFETY: any other status is the tag of a value.
    (status != Returned::EXITED).then(|| unsafe { Value::from_raw(bits, std::mem::transmute::<u32, Tag>(status)) })
}

impl<'a> Machine<'a> {
    #[inline(always)]
    fn new(vm: &'a mut Vm, frame: Frame, op: &'static Op, known: OpFlags, set: OpFlags) -> Self {
        Self { vm, frame, op, known, set, fallback: None, result: Returned { bits: 0, status: Returned::EXITED } }
    }

    /// Lets everything else see where the interpreter is.
    #[inline(always)]
    fn save(&mut self) {
        self.frame.header().op.set(self.op);
        self.vm.frame = self.frame;
    }

    /// Leaves the op to the handler of `kind`, which is not specialised. A handler that calls nothing saves no registers.
    #[inline(always)]
    fn fall_back(&mut self, kind: Kind) -> Handled {
        self.fallback = Some(kind);
        None
    }

    #[inline(always)]
    fn stop(&mut self, reason: Stop) -> Handled {
        // SAFETY: what is overwritten is a miss, which holds nothing.
        unsafe { (&raw mut self.vm.stop).write(reason) };
        None
    }

    #[inline(always)]
    fn fail(&mut self, thrown: Thrown) -> Handled {
        self.stop(Stop::Executed(Err(thrown)))
    }

    /// Ends the run of a boundary frame.
    #[inline(always)]
    fn finish(&mut self, result: Value) -> Handled {
        let (bits, tag) = result.into_raw();
        self.result = Returned { bits, status: tag as u32 };
        None
    }

    #[inline(always)]
    fn general(&mut self) -> Handled {
        self.save();
        match self.vm.execute(self.frame) {
            Ok(Flow::Next) => self.next_checked(),
            executed => self.stop(Stop::Executed(executed)),
        }
    }

    #[inline(always)]
    fn has(&self, flags: OpFlags) -> bool {
        self.set.intersects(flags) || (!self.known.contains(flags) && self.op.has(flags))
    }

    /// Notes a fact about a site whose fast path covers the case, so that no miss would.
    #[inline(always)]
    fn note_once(&self, site: &Op, fact: Facts) {
        #[cold]
        fn note(function: &Function, site: &Op, fact: Facts) {
            let index = (std::ptr::from_ref(site) as usize - function.first_op.get() as usize) / size_of::<Op>();
            function.code().profile(Label(index as u32)).note(fact);
            site.seen.update(|seen| seen | Op::NOTED);
        }
        if site.seen.get() & Op::NOTED == 0 {
            note(self.frame.function(), site, fact);
        }
    }

    /// An operand from one of the prototype's lists, as it is stored.
    #[inline(always)]
    fn listed(&self, operand: Operand) -> &'static Value {
        let frame = self.frame;
        // SAFETY: see the top of the file. The index of a constant is one of the running function's.
        unsafe {
            match operand {
                Operand::Local(local) | Operand::Quiet(local) => frame.local(local).peek(),
                Operand::Temp(temp) | Operand::Peek(temp) => frame.slot(frame.temp_index(temp)).peek(),
                Operand::Constant(id) => &*frame.function().constants.get().add(id.index()),
                Operand::This => frame.context().peek(),
            }
        }
    }

    /// A copy of what is stored somewhere. The profile is told if that is a reference.
    #[inline(always)]
    fn load(&self, stored: &Value) -> Option<Value> {
        if stored.tag().is_in(TypeSet::MIXED) {
            return Some(stored.clone());
        }
        cold_path();
        stored.as_reference().inspect(|_| self.op.see(Tag::Reference)).map(|reference| reference.get())
    }

    #[inline(always)]
    fn cell(&self, offset: u16) -> &'static ValueCell {
        // SAFETY: quickening has put the offset of a slot there.
        unsafe { &*self.frame.address().add(offset.into()).cast() }
    }

    #[inline(always)]
    fn slot(&self, offset: u16) -> &'static Value {
        // SAFETY: see the top of the file.
        unsafe { self.cell(offset).peek() }
    }

    /// The first operand, which is no constant.
    #[inline(always)]
    fn a(&self) -> &'static Value {
        self.slot(self.op.a.get())
    }

    #[inline(always)]
    fn b(&self) -> &'static Value {
        self.slot(self.op.b.get())
    }

    #[inline(always)]
    fn operand(&self, field: u16, is_constant: bool) -> &'static Value {
        if !is_constant {
            return self.slot(field);
        }
        // SAFETY: the index is that of one of the running function's constants.
        unsafe { &*self.frame.function().constants.get().add(field.into()) }
    }

    #[inline(always)]
    fn any_a(&self) -> &'static Value {
        self.operand(self.op.a.get(), self.has(OpFlags::A_CONSTANT))
    }

    #[inline(always)]
    fn any_b(&self) -> &'static Value {
        self.operand(self.op.b.get(), self.has(OpFlags::B_CONSTANT))
    }

    #[inline(always)]
    fn constant(&self) -> &'static Value {
        // SAFETY: the kinds that ask have been given one.
        unsafe { self.op.cached_value() }
    }

    #[inline(always)]
    fn release(&self, offset: u16) {
        // The temporary is consumed.
        drop(std::mem::ManuallyDrop::into_inner(self.slot(offset).alias()));
    }

    #[inline(always)]
    fn release_a(&mut self) -> &mut Self {
        if self.has(OpFlags::A_CONSUMED) {
            self.release(self.op.a.get());
        }
        self
    }

    #[inline(always)]
    fn release_b(&mut self) -> &mut Self {
        if self.has(OpFlags::B_CONSUMED) {
            self.release(self.op.b.get());
        }
        self
    }

    #[inline(always)]
    fn release_both(&mut self) -> &mut Self {
        self.release_b().release_a()
    }

    #[inline(always)]
    fn op_at(&self, distance: isize) -> &'static Op {
        // SAFETY: the bytecode stays within its function.
        unsafe { &*std::ptr::from_ref(self.op).byte_offset(distance) }
    }

    #[inline(always)]
    fn following(&self, count: isize) -> &'static Op {
        self.op_at(count * size_of::<Op>() as isize)
    }

    #[inline(always)]
    fn target(&self) -> &'static Op {
        self.op_at(self.op.number.get() as isize)
    }

    #[inline(always)]
    fn go_to(&mut self, op: &'static Op) -> Handled {
        (self.op, self.known, self.set) = (op, OpFlags::empty(), OpFlags::empty());
        Some(())
    }

    /// For a handler that may have freed or allocated something.
    #[inline(always)]
    fn go_to_checked(&mut self, op: &'static Op) -> Handled {
        if heap().needs_attention() {
            cold_path();
            let distance = std::ptr::from_ref(op) as usize - self.frame.function().first_op.get() as usize;
            return self.stop(Stop::Executed(Ok(Flow::Jump(Label((distance / size_of::<Op>()) as u32)))));
        }
        self.go_to(op)
    }

    #[inline(always)]
    fn next(&mut self) -> Handled {
        self.go_to(self.following(1))
    }

    #[inline(always)]
    fn next_checked(&mut self) -> Handled {
        self.go_to_checked(self.following(1))
    }

    /// Whether the result can just be stored.
    #[inline(always)]
    fn is_simple_destination(&self) -> bool {
        !self.has(OpFlags::ASSIGNS) || !(self.has(OpFlags::DISCARD) || self.cell(self.op.dst.get()).tag().is_counted())
    }

    /// Writes the result, and says whether that may have freed something. `None` if it has thrown.
    #[inline(always)]
    fn store(&mut self, value: Value) -> Option<bool> {
        let cell = self.cell(self.op.dst.get());
        if self.is_simple_destination() {
            // SAFETY: the slot holds nothing that needs releasing.
            unsafe { cell.as_ptr().write(value) };
            return Some(false);
        }
        if self.has(OpFlags::DISCARD) {
            drop(value);
        } else if cell.tag() != Tag::Reference {
            cell.set(value);
        } else {
            cold_path();
            self.save();
            assign_reference(self.vm, cell, value)?;
        }
        Some(true)
    }

    /// Ends a handler that has freed and allocated nothing.
    #[inline(always)]
    fn produce(&mut self, value: Value) -> Handled {
        if self.store(value)? { self.next_checked() } else { self.next() }
    }

    #[inline(always)]
    fn produce_seen(&mut self, value: Value) -> Handled {
        self.op.see(value.tag());
        self.produce(value)
    }

    #[inline(always)]
    fn produce_checked(&mut self, value: Value) -> Handled {
        self.op.see(value.tag());
        self.store(value)?;
        self.next_checked()
    }

    #[inline(always)]
    fn move_temporary(&mut self) -> Handled {
        let value = self.a();
        (value.tag() != Tag::Reference).then_some(())?;
        self.produce(std::mem::ManuallyDrop::into_inner(value.alias()))
    }
}

#[inline(never)]
fn assign_reference(vm: &mut Vm, variable: &ValueCell, value: Value) -> Handled {
    vm.assign_variable(variable, value).map_err(|thrown| vm.stop = Stop::Executed(Err(thrown))).ok()
}

/// The value, through a reference; `None` if there is none.
#[inline(always)]
fn defined(value: &Value) -> Option<&Value> {
    if value.tag().is_in(TypeSet::MIXED) {
        return Some(value);
    }
    cold_path();
    // SAFETY: see the top of the file.
    value.as_reference().map(|reference| unsafe { reference.cell().peek() })
}
