//! The table of handlers, and how one leads to the next.
//!
//! Each kind has a handler for each combination of the flags that it is *specialised* on, so it tests none of them as
//! it runs. A handler ends by calling the next, which the optimiser turns into a jump. Rust does not promise that, so a
//! chain also runs out of fuel, and the native stack stays bounded in any build.

use super::{Handled, Machine, Stop, defined};
use crate::call::Returned;
use crate::interpreter::op::{CASES, Kind, Op, OpFlags};
use crate::operators::{add_numbers, divide_numbers, multiply_numbers, subtract_numbers};
use crate::{Frame, Vm};

/// The result is that of a boundary frame, or else has the status `EXITED` and the VM says why it has stopped.
type Handler = fn(&mut Vm, Frame, &'static Op, u32) -> Returned;

const FUEL: u32 = if cfg!(debug_assertions) { 16 } else { 400 };

#[inline(always)]
pub(crate) fn start(vm: &mut Vm) -> Returned {
    let (frame, op) = (vm.frame, vm.frame.op());
    handler_at(op.handler.get())(vm, frame, op, FUEL)
}

#[inline(always)]
fn handler_at(index: u16) -> Handler {
    // SAFETY: an index is made of a kind and a case.
    unsafe { *HANDLERS.as_flattened().get_unchecked(usize::from(index)) }
}

impl Machine<'_> {
    /// Ends a handler.
    #[inline(always)]
    fn pass_on(mut self, handled: Handled, fuel: u32) -> Returned {
        match (handled, self.fallback, fuel.checked_sub(1)) {
            (Some(()), _, Some(fuel)) => return handler_at(self.op.handler.get())(self.vm, self.frame, self.op, fuel),
            (None, Some(kind), _) => return handler_at(kind as u16 * CASES)(self.vm, self.frame, self.op, fuel),
            (Some(()), _, None) => _ = self.stop(Stop::Pause),
            (None, None, _) => {}
        }
        std::hint::cold_path();
        self.save();
        self.result
    }
}

/// The flags among `known` that are set in a case: each bit of its number stands for one of them.
const fn flags_of_case(known: OpFlags, mut case: u16) -> u16 {
    let (mut left, mut set) = (known.bits(), 0);
    while left != 0 {
        set |= (left & left.wrapping_neg()) * (case & 1);
        (left, case) = (left & (left - 1), case >> 1);
    }
    set
}

impl Op {
    /// Picks the handler for `kind` and the flags as they are now.
    pub(crate) fn select(&self, kind: Kind) {
        let known = SPECIALIZED[kind as usize].iter().enumerate();
        let case: u16 = known.map(|(bit, flag)| u16::from(self.has(flag)) << bit).sum();
        self.handler.set(kind as u16 * CASES + case);
    }
}

/// A `small` body is the handler. A `large` one is called by it, since what has a stack frame of its own is not jumped
/// from; it neither falls back nor changes frames.
macro_rules! handlers {
    ($this:ident; $($size:ident $kind:ident $([$($flag:ident),*])? => $body:expr,)*) => {
        const SPECIALIZED: [OpFlags; Kind::COUNT] = {
            let mut table = [OpFlags::empty(); Kind::COUNT];
            $(table[Kind::$kind as usize] = OpFlags::empty()$($(.union(OpFlags::$flag))*)?;)*
            table
        };

        static HANDLERS: [[Handler; CASES as usize]; Kind::COUNT] = {
            let mut table = [[miss as Handler; CASES as usize]; Kind::COUNT];
            $(table[Kind::$kind as usize] = {
                const KNOWN: OpFlags = SPECIALIZED[Kind::$kind as usize];
                const _: () = assert!(1 << KNOWN.bits().count_ones() <= CASES);
                #[allow(non_snake_case)] // Profilers show the kind.
                fn $kind<const SET: u16>(vm: &mut Vm, frame: Frame, op: &'static Op, fuel: u32) -> Returned {
                    #[inline(always)]
                    fn body($this: &mut Machine<'_>) -> Handled {
                        $body
                    }
                    let mut machine = Machine::new(vm, frame, op, KNOWN, OpFlags::from_bits_retain(SET));
                    let handled = handlers!(@$size machine);
                    machine.pass_on(handled, fuel)
                }
                handlers!(@cases $kind 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
            };)*
            table
        };
    };
    (@cases $kind:ident $($case:literal)*) => { [$($kind::<{ flags_of_case(KNOWN, $case) }>),*] };
    (@small $machine:ident) => { body(&mut $machine) };
    (@large $machine:ident) => {{
        #[inline(never)]
        fn work<const SET: u16>(vm: &mut Vm, frame: Frame, op: &'static Op) -> Option<&'static Op> {
            let mut machine = Machine::new(vm, frame, op, KNOWN, OpFlags::from_bits_retain(SET));
            body(&mut machine).map(|()| machine.op)
        }
        work::<SET>($machine.vm, $machine.frame, $machine.op).and_then(|next| $machine.go_to(next))
    }};
}

fn miss(vm: &mut Vm, frame: Frame, op: &'static Op, fuel: u32) -> Returned {
    Machine::new(vm, frame, op, OpFlags::empty(), OpFlags::empty()).pass_on(None, fuel)
}

handlers! { this;
    large General => this.general(),
    small Copy [ASSIGNS] => this.produce_seen(defined(this.a())?.clone()),
    small Move [ASSIGNS] => this.move_temporary(),
    small Constant [ASSIGNS] => this.produce(this.constant().clone()),
    small Free [A_CONSUMED] => this.release_a().next_checked(),
    small Skip => this.next(),

    small Add [ASSIGNS] => this.on_ints(this.b(), i64::checked_add),
    small AddConstant [ASSIGNS] => this.on_ints(this.constant(), i64::checked_add),
    small AddFloats [ASSIGNS] => this.on_numbers(this.b(), |a, b| Some(add_numbers(a, b))),
    small AddFloatConstant [ASSIGNS] => this.on_numbers(this.constant(), |a, b| Some(add_numbers(a, b))),
    small Subtract [ASSIGNS] => this.on_ints(this.b(), i64::checked_sub),
    small SubtractConstant [ASSIGNS] => this.on_ints(this.constant(), i64::checked_sub),
    small SubtractFloats [ASSIGNS, A_CONSTANT] => this.on_numbers(this.b(), |a, b| Some(subtract_numbers(a, b))),
    small SubtractFloatConstant [ASSIGNS] => this.on_numbers(this.constant(), |a, b| Some(subtract_numbers(a, b))),
    small Multiply [ASSIGNS] => this.on_ints(this.b(), i64::checked_mul),
    small MultiplyConstant [ASSIGNS] => this.on_ints(this.constant(), i64::checked_mul),
    small MultiplyFloats [ASSIGNS] => this.on_numbers(this.b(), |a, b| Some(multiply_numbers(a, b))),
    small MultiplyFloatConstant [ASSIGNS] => this.on_numbers(this.constant(), |a, b| Some(multiply_numbers(a, b))),
    small Divide [ASSIGNS, A_CONSTANT] => this.on_numbers(this.b(), divide_numbers),
    small DivideConstant [ASSIGNS] => this.on_numbers(this.constant(), divide_numbers),
    small Modulo [ASSIGNS] => this.on_ints(this.b(), i64::checked_rem),
    small ModuloConstant [ASSIGNS] => this.on_ints(this.constant(), i64::checked_rem),
    small BitAnd [ASSIGNS] => this.on_ints(this.b(), |a, b| Some(a & b)),
    small BitAndConstant [ASSIGNS] => this.on_ints(this.constant(), |a, b| Some(a & b)),
    small BitOr [ASSIGNS, B_CONSTANT] => this.on_ints(this.any_b(), |a, b| Some(a | b)),
    small BitXor [ASSIGNS, B_CONSTANT] => this.on_ints(this.any_b(), |a, b| Some(a ^ b)),
    small ShiftLeft [ASSIGNS, B_CONSTANT] => this.on_ints(this.any_b(), |a, b| a.checked_shl(b.try_into().ok()?)),
    small ShiftRight [ASSIGNS, B_CONSTANT] => this.on_ints(this.any_b(), |a, b| a.checked_shr(b.try_into().ok()?)),
    large AnyArithmetic => this.any_arithmetic(),
    small IncrementLocal => this.increment_local(),
    large Cast [A_CONSUMED] => this.cast(),

    large Concat [A_CONSUMED] => this.concat(),
    large Append => this.append(),
    large Join => this.join(),
    large Echo => this.echo(),

    small Not [A_CONSUMED, NEGATED, FUSED] => this.not(),
    large Compare => this.compare(),
    small TestType [A_CONSUMED, NEGATED, FUSED] => this.test_type().and_then(|it| this.release_a().conclude(it)),
    small InstanceOf [A_CONSUMED, NEGATED, FUSED, VARIANT] => this.instance_of(),

    small Jump => this.go_to(this.target()),
    small Loop => this.loop_back(),
    small JumpIf [A_CONSUMED, A_CONSTANT, NEGATED] => this.jump_if(),
    small JumpIfLess [NEGATED] => this.jump_if_ordered(this.b(), |a, b| a < b, |a, b| a < b),
    small JumpIfLessConstant [NEGATED] => this.jump_if_ordered(this.constant(), |a, b| a < b, |a, b| a < b),
    small JumpIfGreaterConstant [NEGATED] => this.jump_if_ordered(this.constant(), |a, b| a > b, |a, b| a > b),
    small JumpIfAtMost [NEGATED] => this.jump_if_ordered(this.b(), |a, b| a <= b, |a, b| a <= b),
    small JumpIfAtMostConstant [NEGATED] => this.jump_if_ordered(this.constant(), |a, b| a <= b, |a, b| a <= b),
    small JumpIfAtLeastConstant [NEGATED] => this.jump_if_ordered(this.constant(), |a, b| a >= b, |a, b| a >= b),
    small JumpIfIdentical [A_CONSUMED, B_CONSUMED, NEGATED] => this.jump_if_identical(this.b()),
    small JumpIfIdenticalConstant [A_CONSUMED, B_CONSUMED, NEGATED] => this.jump_if_identical(this.constant()),
    small JumpIfEqual [B_CONSTANT, NEGATED] => this.jump_if_equal(),
    large JumpIfAnyComparison => this.jump_if_any_comparison(),
    small JumpIfType [A_CONSUMED, A_CONSTANT, NEGATED] => this.test_type().and_then(|it| this.release_a().branch_checked(it)),
    small JumpIfNull [NEGATED] => this.jump_if_null(),
    small JumpIfNotNull [NEGATED] => this.jump_if_not_null(),
    small JumpIfAssertionsOff [NEGATED] => this.branch(this.vm.request.settings.assertions != 1),
    large Switch => this.switch(),

    small GetElement [A_CONSUMED, B_CONSUMED, B_CONSTANT, ASSIGNS] => this.get_packed_element(),
    large GetAnyElement => this.get_any_element(),
    small GetNamedElement [A_CONSUMED, B_CONSUMED, ASSIGNS] => this.get_named_element(),
    large IssetElement [A_CONSUMED] => this.isset_element(),
    large NewList => this.new_array(None),
    large NewRecord => this.new_array(this.any_a().as_array()),
    large NewClosure => this.new_closure(),

    small GetOwnProperty [ASSIGNS] => this.get_own_property(),
    small GetOwnElement [B_CONSTANT, ASSIGNS, VARIANT] => this.get_own_element(),
    small GetProperty [A_CONSUMED, ASSIGNS] => this.get_property(),
    large GetAnyProperty => this.get_any_property(),
    large IssetProperty => this.isset_property(),
    small GetCell [ASSIGNS] => this.get_cell(),
    large GetLateConstant => this.get_late_constant(),
    large GetClassName => this.get_class_name(),
    large BindStatic => this.bind_static(),

    small AssignIndex [B_CONSUMED, B_CONSTANT] => this.assign_index(),
    small AssignOwnProperty [B_CONSUMED, B_CONSTANT, VARIANT] => this.assign_own_property(),
    large Assign => this.assign(),
    large Update => this.update(),
    large Increment => this.increment(),

    large IterStart => this.start_iteration(),
    small IterNext [ASSIGNS, VARIANT] => this.advance_list(),
    large IterNextAny => this.advance_any(),

    small InitFunction [VARIANT] => this.init_function(),
    small InitIntrinsic => this.init_intrinsic(),
    small InitMethod [A_CONSUMED, VARIANT] => this.init_method(),
    large InitAnyMethod => this.init_any_method(),
    small InitStatic [NEGATED, VARIANT] => this.init_static(),
    large InitClosure => this.init_closure(),
    large New => this.new_object(),
    small PassLocal => this.pass_local(),
    large PassAnyLocal => this.pass_any_local(),
    small PassPlace => this.pass_place(),
    small Call => this.call(),
    small CallAny => this.call_any(),
    large CallBuiltin => this.call_builtin(),
    small CallIntrinsic => this.call_intrinsic(),
    small Receive => this.receive(),
    large ReceiveAny => this.receive_any(),
    large CheckReturn => this.check_return(),
    small Return [A_CONSUMED, A_CONSTANT, VARIANT] => this.return_value(),
    small Yield [A_CONSUMED, VARIANT] => this.yield_value(),
}
