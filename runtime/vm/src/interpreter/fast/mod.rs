//! The dispatch loop, which holds only fast paths.
//!
//! A handler either does the whole instruction or, by returning `None` before it has changed anything that matters,
//! leaves it to `execute`. Handlers run no PHP code while they hold a reference to a value, and that is what makes
//! the unbounded borrows here sound.

mod arithmetic;
mod branches;
mod calls;
mod reads;
mod writes;

use std::hint::cold_path;

use howdah_bytecode::Label;

use super::Op;
use super::op::{Kind, OpFlags};
use crate::execute::Flow;
use crate::heap::heap;
use crate::{Frame, Result, Tag, Value, ValueCell, Vm};

/// Why the loop has ended. The current frame is at the instruction concerned.
pub(super) enum Stop {
    /// It has not run.
    Miss,
    /// It is a `Loop` that has native code, or is due for it.
    Hot,
    Executed(Result<Flow>),
}

/// The interpreter's registers.
struct Machine<'a> {
    vm: &'a mut Vm,
    frame: Frame,
    op: &'static Op,
    /// Where a handler says why it stops, if not for a miss.
    stop: &'a mut Stop,
}

/// `None` ends the loop.
type Handled = Option<()>;

pub(super) fn run(vm: &mut Vm) -> Stop {
    let (frame, mut stop) = (vm.frame, Stop::Miss);
    let mut machine = Machine { vm, frame, op: frame.op(), stop: &mut stop };
    while machine.step().is_some() {}
    machine.save();
    stop
}

impl Machine<'_> {
    #[inline(always)]
    fn step(&mut self) -> Handled {
        use crate::operators::{add_numbers, divide_numbers, multiply_numbers, subtract_numbers};
        let add = |left, right| Some(add_numbers(left, right));
        let subtract = |left, right| Some(subtract_numbers(left, right));
        let multiply = |left, right| Some(multiply_numbers(left, right));
        match self.op.kind.get() {
            Kind::Unquickened | Kind::ElementStep | Kind::AppendStep | Kind::PropertyStep => None,
            Kind::General => self.general(),

            Kind::Copy => self.produce_seen(defined(self.a())?.clone()),
            Kind::Move => self.move_temporary(),
            Kind::Constant => self.produce(self.constant().clone()),
            Kind::Free => self.release_a().next_checked(),
            Kind::Skip => self.next(),

            Kind::Add => self.on_ints(self.b(), i64::checked_add, add),
            Kind::AddConstant => self.on_ints(self.constant(), i64::checked_add, add),
            Kind::AddFloats => self.on_floats(self.b(), add),
            Kind::AddFloatConstant => self.on_floats(self.constant(), add),
            Kind::Subtract => self.on_ints(self.b(), i64::checked_sub, subtract),
            Kind::SubtractConstant => self.on_ints(self.constant(), i64::checked_sub, subtract),
            Kind::SubtractFloats => self.on_floats(self.b(), subtract),
            Kind::SubtractFloatConstant => self.on_floats(self.constant(), subtract),
            Kind::Multiply => self.on_ints(self.b(), i64::checked_mul, multiply),
            Kind::MultiplyConstant => self.on_ints(self.constant(), i64::checked_mul, multiply),
            Kind::MultiplyFloats => self.on_floats(self.b(), multiply),
            Kind::MultiplyFloatConstant => self.on_floats(self.constant(), multiply),
            Kind::Divide => self.arithmetic(self.b(), divide_numbers),
            Kind::DivideConstant => self.arithmetic(self.constant(), divide_numbers),
            Kind::Modulo => self.integers(self.b(), i64::checked_rem),
            Kind::ModuloConstant => self.integers(self.constant(), i64::checked_rem),
            Kind::BitAnd => self.integers(self.b(), |left, right| Some(left & right)),
            Kind::BitAndConstant => self.integers(self.constant(), |left, right| Some(left & right)),
            Kind::OtherArithmetic => self.other_arithmetic(),
            Kind::IncrementLocal => self.increment_local(),
            Kind::Concat => self.outlined(|this| this.concat()),
            Kind::Append => self.outlined(|this| this.append()),
            Kind::Cast => self.outlined(|this| this.cast()),
            Kind::Not => self.not(),
            Kind::Compare => self.outlined(|this| this.compare()),
            Kind::TestType => self.test_type().and_then(|passes| self.release_a().conclude(passes)),
            Kind::InstanceOf => self.instance_of(),

            Kind::Jump => self.go_to(self.target()),
            Kind::Loop => self.loop_back(),
            Kind::JumpIf => self.jump_if(),
            Kind::JumpIfLess => self.jump_if_ordered(self.b(), |a, b| a < b, |a, b| a < b),
            Kind::JumpIfLessConstant => self.jump_if_ordered(self.constant(), |a, b| a < b, |a, b| a < b),
            Kind::JumpIfGreaterConstant => self.jump_if_ordered(self.constant(), |a, b| a > b, |a, b| a > b),
            Kind::JumpIfAtMost => self.jump_if_ordered(self.b(), |a, b| a <= b, |a, b| a <= b),
            Kind::JumpIfAtMostConstant => self.jump_if_ordered(self.constant(), |a, b| a <= b, |a, b| a <= b),
            Kind::JumpIfAtLeastConstant => self.jump_if_ordered(self.constant(), |a, b| a >= b, |a, b| a >= b),
            Kind::JumpIfIdentical => self.jump_if_identical(self.b()),
            Kind::JumpIfIdenticalConstant => self.jump_if_identical(self.constant()),
            Kind::JumpIfEqual => self.jump_if_equal(),
            Kind::JumpIfType => self.test_type().and_then(|passes| self.release_a().branch_checked(passes)),
            Kind::JumpIfNull => self.jump_if_null(),
            Kind::JumpIfNotNull => self.jump_if_not_null(),
            Kind::Switch => self.outlined(|this| this.switch()),

            Kind::GetElement => self.get_element(),
            Kind::GetNamedElement => self.get_named_element(),
            Kind::IssetElement => self.outlined(|this| this.isset_element()),
            Kind::GetOwnProperty => self.get_own_property(),
            Kind::GetProperty => self.get_property(),
            Kind::GetDynamicProperty => self.outlined(|this| this.get_dynamic_property()),
            Kind::GetCell => self.get_cell(),
            Kind::GetLateConstant => self.outlined(|this| this.get_late_constant()),
            Kind::NewList => self.outlined(|this| this.new_array(None)),
            Kind::NewRecord => self.outlined(|this| this.new_array(this.any_a().as_array())),
            Kind::NewClosure => self.outlined(|this| this.new_closure()),

            Kind::AssignIndex => self.assign_index(),
            Kind::AssignOwnProperty => self.assign_own_property(),
            Kind::Assign => self.outlined(|this| this.assign()),
            Kind::Update => self.outlined(|this| this.update()),
            Kind::Increment => self.outlined(|this| this.increment()),

            Kind::IterStart => self.outlined(|this| this.start_iteration()),
            Kind::IterNext => self.advance_iteration(),

            Kind::InitFunction => self.init_function(),
            Kind::InitMethod => self.init_method(),
            Kind::InitStatic => self.outlined(|this| this.init_static()),
            Kind::InitClosure => self.outlined(|this| this.init_closure()),
            Kind::New => self.outlined(|this| this.new_object()),
            Kind::PassLocal => self.pass_local(),
            Kind::PassPlace => self.pass_place(),
            Kind::Call => self.call(),
            Kind::CallIntrinsic => self.call_intrinsic(),
            Kind::Receive => self.receive(),
            Kind::Return => self.return_value(),
            Kind::Yield => self.outlined(|this| this.yield_value()),
        }
    }

    /// Lets everything else see where the interpreter is.
    #[inline(always)]
    fn save(&mut self) {
        self.frame.header().op.set(self.op);
        self.vm.frame = self.frame;
    }

    /// Runs a larger handler, which stays in this frame, as a function of its own. The loop then has registers to spare.
    #[inline(always)]
    fn outlined(&mut self, handler: impl FnOnce(&mut Machine<'_>) -> Handled) -> Handled {
        #[inline(never)]
        fn run(
            vm: &mut Vm,
            frame: Frame,
            op: &'static Op,
            stop: &mut Stop,
            handler: impl FnOnce(&mut Machine<'_>) -> Handled,
        ) -> Option<&'static Op> {
            let mut machine = Machine { vm, frame, op, stop };
            handler(&mut machine).map(|()| machine.op)
        }
        let next = run(self.vm, self.frame, self.op, self.stop, handler)?;
        self.go_to(next)
    }

    #[inline(always)]
    fn stop_with(&mut self, executed: Result<Flow>) -> Handled {
        // SAFETY: what is overwritten is a miss, which holds nothing.
        unsafe { std::ptr::from_mut(self.stop).write(Stop::Executed(executed)) };
        None
    }

    #[inline(always)]
    fn general(&mut self) -> Handled {
        self.outlined(|this| {
            this.save();
            match this.vm.execute(this.frame) {
                Ok(Flow::Next) => this.next_checked(),
                executed => this.stop_with(executed),
            }
        })
    }

    #[inline(always)]
    fn has(&self, flags: OpFlags) -> bool {
        self.op.has(flags)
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
        // SAFETY: the temporary is consumed.
        unsafe { self.cell(offset).as_ptr().drop_in_place() };
    }

    #[inline(always)]
    fn release_a(&mut self) -> &mut Self {
        if self.has(OpFlags::A_CONSUMED) {
            self.release(self.op.a.get());
        }
        self
    }

    #[inline(always)]
    fn release_both(&mut self) -> &mut Self {
        if self.has(OpFlags::B_CONSUMED) {
            self.release(self.op.b.get());
        }
        self.release_a()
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
        self.op = op;
        Some(())
    }

    /// For a handler that may have freed or allocated something.
    #[inline(always)]
    fn go_to_checked(&mut self, op: &'static Op) -> Handled {
        if heap().needs_attention() {
            cold_path();
            let distance = std::ptr::from_ref(op) as usize - self.frame.function().first_op.get() as usize;
            return self.stop_with(Ok(Flow::Jump(Label((distance / size_of::<Op>()) as u32))));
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

    /// Writes the result, and says whether that may have freed something. `None` if it has thrown.
    #[inline(always)]
    fn store(&mut self, value: Value) -> Option<bool> {
        let cell = self.cell(self.op.dst.get());
        // SAFETY: any slot has a number where its tag is, even one that holds garbage.
        let old = unsafe { cell.as_ptr().cast::<u16>().byte_add(size_of::<u64>()).read() };
        if old & self.op.dst_guard.get() == 0 {
            // SAFETY: the slot holds nothing that needs releasing.
            unsafe { cell.as_ptr().write(value) };
            return Some(false);
        }
        if !value.tag().is_counted() {
            cold_path();
        }
        if self.has(OpFlags::DISCARD) {
            drop(value);
        } else if cell.tag() != Tag::Reference {
            cell.set(value);
        } else {
            cold_path();
            self.save();
            assign_reference(self.vm, cell, value, self.stop)?;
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
fn assign_reference(vm: &mut Vm, variable: &ValueCell, value: Value, stop: &mut Stop) -> Handled {
    vm.assign_variable(variable, value).map_err(|thrown| *stop = Stop::Executed(Err(thrown))).ok()
}

/// The value, through a reference; `None` if there is none.
#[inline(always)]
fn defined(value: &Value) -> Option<&Value> {
    if value.tag().is_in(howdah_bytecode::TypeSet::MIXED) {
        return Some(value);
    }
    cold_path();
    // SAFETY: see the top of the file.
    value.as_reference().map(|reference| unsafe { reference.cell().peek() })
}
