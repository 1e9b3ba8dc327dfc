//! What each instruction does to the frame and where it goes next, for every analysis to share.

use smallvec::SmallVec;

use crate::{
    Base, CaptureMode, ClassOperand, Dest, HeldKind, Instruction, Label, Local, Operand, PlaceId, Prototype, Step, Temp,
};

/// A way of leaving an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Next,
    Jump,
    Throw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Read(Local),
    /// Assigns to a local. If it is a reference it stays one.
    Assign(Local),
    /// Reads a local and may change it in any way, binding included.
    Modify(Local),
    Peek(Temp),
    /// Changes a temporary that stays held.
    Alter(Temp),
    Consume(Temp),
    Define(Temp, HeldKind),
}

impl Instruction {
    pub fn falls_through(&self) -> bool {
        use Instruction::*;
        !matches!(self, Jump { .. } | Loop { .. } | MatchError { .. } | Throw { .. } | Return { .. } | ReturnNothing)
    }

    /// The label in the instruction itself. Those of a `Switch` are in its table.
    pub fn target_mut(&mut self) -> Option<&mut Label> {
        use Instruction::*;
        match self {
            Jump { target }
            | Loop { head: target }
            | JumpIf { target, .. }
            | JumpIfCompare { target, .. }
            | JumpIfType { target, .. }
            | JumpIfNull { target, .. }
            | JumpIfNotNull { target, .. }
            | JumpIfAssertionsOff { target }
            | JumpIfPassed { target, .. }
            | BindStaticVariable { ready: target, .. }
            | IterNext { done: target, .. }
            | PassPlace { done: target, .. } => Some(target),
            _ => None,
        }
    }

    pub fn target(mut self) -> Option<Label> {
        self.target_mut().copied()
    }

    /// Everywhere that the instruction may jump to.
    pub fn targets(&self, function: &Prototype) -> SmallVec<[Label; 2]> {
        match self {
            Instruction::Switch { table, .. } => {
                let table = &function.switches[table.index()];
                table.cases.iter().map(|(_, label)| *label).chain([table.default]).collect()
            }
            _ => self.target().into_iter().collect(),
        }
    }

    /// Reports what has happened to the frame when the instruction is left by `edge`: inputs, then results.
    pub fn effects(&self, function: &Prototype, edge: Edge, report: &mut dyn FnMut(Effect)) {
        use Instruction::*;
        let mut on = Reporter { function, edge, report };
        match *self {
            Copy { dst, src }
            | Not { dst, src }
            | BitNot { dst, src }
            | Cast { dst, src, .. }
            | TestType { dst, src, .. }
            | Clone { dst, src }
            | GetVariable { dst, name: src, .. }
            | YieldFrom { dst, source: src }
            | Include { dst, src, .. } => on.read(src).write(dst),
            Binary { dst, left, right, .. }
            | Compare { dst, left, right, .. }
            | GetElement { dst, container: left, key: right, .. }
            | GetProperty { dst, object: left, name: right, .. }
            | IssetElement { dst, container: left, key: right, .. }
            | IssetProperty { dst, object: left, name: right, .. } => on.read(left).read(right).write(dst),
            InstanceOf { dst, src, class }
            | GetStatic { dst, class, name: src, .. }
            | GetClassConstant { dst, class, name: src } => on.read(src).class(class).write(dst),
            GetClassName { dst, class } => on.class(class).write(dst),
            GetGlobals { dst } | GetConstant { dst, .. } | GetScopeName { dst } | ShortCircuit { dst, .. } => {
                on.write(dst)
            }
            Join { dst, parts: items } | NewList { dst, items } | NewRecord { dst, items, .. } => {
                function.lists[items.index()].iter().fold(&mut on, |on, item| on.read(*item)).write(dst)
            }
            NewClosure { dst, function: closure } => {
                for capture in &function.functions[closure.index()].captures {
                    on.effect(match capture.mode {
                        CaptureMode::Reference => Effect::Modify(capture.outer),
                        CaptureMode::Value | CaptureMode::Implicit => Effect::Read(capture.outer),
                    });
                }
                on.write(dst)
            }
            NewArray { dst, .. } => on.write(Dest::Temp(dst)),
            ArrayAdd { array, key, value } => on.read_some(key).read(value).effect(Effect::Alter(array)),
            ArraySpread { array, src } => on.read(src).effect(Effect::Alter(array)),

            Assign { dst, place, value } | Update { dst, place, value, .. } => on.place(place).read(value).write(dst),
            Increment { dst, place, .. } => on.place(place).write(dst),
            MakeReference { dst, place } => on.place(place).write(Dest::Temp(dst)),
            AssignReference { dst, place, reference } => on.place(place).consume(reference).write(dst),
            Unset { place } => on.place(place),
            BindStaticVariable { local, .. } | Resume { pending: local } | Receive { parameter: local } => {
                on.effect(Effect::Modify(local))
            }
            InitStaticVariable { local, value, .. } => on.read(value).effect(Effect::Modify(local)),

            Free { temp } | EndSilence { saved: temp } => on.consume(temp),
            JumpIf { condition: src, .. }
            | JumpIfType { src, .. }
            | Switch { subject: src, .. }
            | MatchError { subject: src }
            | Throw { exception: src }
            | Return { value: src, .. }
            | DeclareConstant { value: src, .. }
            | Echo { src } => on.read(src),
            JumpIfCompare { left, right, .. } => on.read(left).read(right),
            JumpIfNull { src: Operand::Temp(temp), .. } if edge == Edge::Next => on.effect(Effect::Peek(temp)),
            JumpIfNull { src, .. } => on.read(src),
            JumpIfNotNull { temp, .. } if edge == Edge::Jump => on.effect(Effect::Peek(temp)),
            JumpIfNotNull { temp, .. } => on.consume(temp),
            JumpIfPassed { parameter, .. } => on.effect(Effect::Read(parameter)),

            IterStart { iterator, source, .. } => {
                on.read(source).write(Dest::Temp(iterator)).write(Dest::Temp(iterator.next()))
            }
            IterNext { iterator, value, key, by_reference, .. } => {
                on.effect(Effect::Alter(iterator)).effect(Effect::Alter(iterator.next()));
                match value {
                    _ if edge == Edge::Jump => &mut on,
                    Dest::Local(local) if by_reference => on.effect(Effect::Modify(local)).write(key),
                    _ => on.write(value).write(key),
                }
            }
            IterEnd { iterator } => on.consume(iterator).consume(iterator.next()),

            InitFunction { call, .. } | InitParentHook { call, .. } => on.define(call, HeldKind::Call),
            InitMethod { call, object, name } => on.read(object).read(name).define(call, HeldKind::Call),
            InitStatic { call, class, name } => on.class(class).read(name).define(call, HeldKind::Call),
            InitDynamic { call, callee } => on.read(callee).define(call, HeldKind::Call),
            New { object, call, class } => on.class(class).write(Dest::Temp(object)).define(call, HeldKind::Call),
            PassLocal { dst, local, call, .. } => {
                on.effect(Effect::Peek(call)).effect(Effect::Modify(local)).write(Dest::Temp(dst))
            }
            PassPlace { call, .. } if edge == Edge::Next => on.effect(Effect::Peek(call)),
            PassPlace { dst, place, call, .. } => on.effect(Effect::Peek(call)).place(place).write(Dest::Temp(dst)),
            Call { dst, call, site } => {
                let count = function.calls[site.index()].arguments.len() as u32;
                (0..count).fold(on.consume(call), |on, position| on.consume(call.argument(position))).write(dst)
            }
            MakeCallable { dst, call } => on.consume(call).write(dst),

            Yield { dst, key, value } => on.read_some(key).read(value).write(dst),
            CheckReturn { temp } => on.effect(Effect::Alter(temp)),
            BeginSilence { saved } => on.define(saved, HeldKind::Silence),
            RequireThis
            | Jump { .. }
            | Loop { .. }
            | JumpIfAssertionsOff { .. }
            | CreateGenerator
            | ReturnNothing
            | DeclareFunction { .. }
            | DeclareClass { .. }
            | Tick { .. } => &mut on,
        };
    }
}

struct Reporter<'a> {
    function: &'a Prototype,
    edge: Edge,
    report: &'a mut dyn FnMut(Effect),
}

impl Reporter<'_> {
    fn effect(&mut self, effect: Effect) -> &mut Self {
        (self.report)(effect);
        self
    }

    fn consume(&mut self, temp: Temp) -> &mut Self {
        self.effect(Effect::Consume(temp))
    }

    fn define(&mut self, temp: Temp, kind: HeldKind) -> &mut Self {
        if self.edge == Edge::Throw { self } else { self.effect(Effect::Define(temp, kind)) }
    }

    fn read(&mut self, operand: Operand) -> &mut Self {
        match operand {
            Operand::Local(local) | Operand::Quiet(local) => self.effect(Effect::Read(local)),
            Operand::Temp(temp) => self.consume(temp),
            Operand::Peek(temp) => self.effect(Effect::Peek(temp)),
            Operand::Constant(_) | Operand::This => self,
        }
    }

    fn read_some(&mut self, operand: Option<Operand>) -> &mut Self {
        operand.into_iter().fold(self, Self::read)
    }

    fn write(&mut self, dst: Dest) -> &mut Self {
        match dst {
            Dest::Local(local) => self.effect(Effect::Assign(local)),
            Dest::Temp(temp) => self.define(temp, HeldKind::Value),
            Dest::Discard => self,
        }
    }

    fn class(&mut self, class: ClassOperand) -> &mut Self {
        if let ClassOperand::Dynamic(operand) = class { self.read(operand) } else { self }
    }

    fn place(&mut self, place: PlaceId) -> &mut Self {
        let place = &self.function.places[place.index()];
        match place.base {
            Base::Local(local) => self.effect(Effect::Modify(local)),
            Base::Value(operand) | Base::Variable(operand) | Base::Global(operand) => self.read(operand),
            Base::StaticProperty { class, name } => self.class(class).read(name),
        };
        place.steps.iter().fold(self, |on, step| match *step {
            Step::Element(operand) | Step::Property(operand) => on.read(operand),
            Step::Append => on,
        })
    }
}
