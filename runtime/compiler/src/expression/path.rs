//! Variables, elements and properties.
//!
//! As in PHP, all keys and names along the way are evaluated first, and only then is anything fetched. What they come
//! to is a [`Path`], which can be read step by step, or turned into a place for one instruction to write to.

use howdah_bytecode::{
    Base, ClassOperand, Dest, FunctionFlags, Instruction, Operand, PlaceId, ReadMode, ResultUse, Step, Temp, TypeSet,
};
use howdah_syntax::ast::{CastType, ExprKind, ExprRef};
use smallvec::SmallVec;

use super::peek;
use crate::compiler::{Compiler, Result};

/// What a path is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// A read in `isset`, `empty` or `??`.
    Quiet,
    Write,
    Unset,
    /// An argument, which is read or written according to the callee.
    Argument,
}

#[derive(Clone)]
pub struct Path {
    /// Unlike in a place, a value may stand alone.
    pub base: Base,
    line: u32,
    /// Each with its line.
    pub steps: SmallVec<[(Step, u32); 4]>,
}

impl Path {
    /// The same path, leaving its temporaries held.
    pub fn peeked(&self) -> Self {
        let mut path = self.clone();
        path.for_each_operand(|operand| *operand = peek(*operand));
        path
    }

    pub fn temporaries(&self) -> SmallVec<[Temp; 4]> {
        let mut temporaries = SmallVec::new();
        self.clone().for_each_operand(|operand| {
            if let Operand::Temp(temp) = *operand {
                temporaries.push(temp);
            }
        });
        temporaries
    }

    fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match &mut self.base {
            Base::Local(_) => {}
            Base::Value(operand) | Base::Variable(operand) | Base::Global(operand) => visit(operand),
            Base::StaticProperty { class, name } => {
                if let ClassOperand::Dynamic(operand) = class {
                    visit(operand);
                }
                visit(name);
            }
        }
        for (step, _) in &mut self.steps {
            if let Step::Element(operand) | Step::Property(operand) = step {
                visit(operand);
            }
        }
    }
}

pub fn is_superglobal(name: &[u8]) -> bool {
    matches!(
        name,
        b"GLOBALS" | b"_GET" | b"_POST" | b"_COOKIE" | b"_FILES" | b"_SERVER" | b"_ENV" | b"_REQUEST" | b"_SESSION"
    )
}

/// Whether `expr` is a variable, or an element or property of a variable or of a call's result.
pub fn is_writable_place(expr: ExprRef<'_>) -> bool {
    expr.is_place() && (root(expr).is_place() || root(expr).is_call())
}

/// What the elements and properties of `expr` are ultimately taken from.
pub(super) fn root(mut expr: ExprRef<'_>) -> ExprRef<'_> {
    while let ExprKind::Index { base, .. } | ExprKind::Property { object: base, .. } = expr.kind {
        expr = base;
    }
    expr
}

impl<'a> Compiler<'a> {
    pub fn this(&mut self) -> Operand {
        if !self.routine.has_this {
            self.emit(Instruction::RequireThis);
        }
        self.this_or_null()
    }

    pub fn this_or_null(&mut self) -> Operand {
        self.code.prototype.flags |= FunctionFlags::USES_THIS;
        Operand::This
    }

    /// Evaluates the parts of `expr`. Their temporaries stay reserved.
    pub fn path(&mut self, expr: ExprRef<'a>, access: Access) -> Result<Path> {
        self.line = expr.line;
        let base = match expr.kind {
            ExprKind::Variable(_) if let Some(local) = self.as_local(expr) => Base::Local(local),
            ExprKind::Variable(b"this") => Base::Value(self.this()),
            ExprKind::Variable(b"GLOBALS") => {
                let temp = self.code.reserve(1);
                self.emit(Instruction::GetGlobals { dst: Dest::Temp(temp) });
                Base::Value(Operand::Temp(temp))
            }
            ExprKind::Variable(name) if is_superglobal(name) => Base::Global(Operand::Constant(self.code.string(name))),
            ExprKind::Variable(name) => self.dynamic_variable(self.implied_string(name))?,
            ExprKind::VariableVariable(name) => self.dynamic_variable(name)?,
            ExprKind::StaticProperty { class, name } => {
                Base::StaticProperty { class: self.class_operand(class)?, name: self.operand(name)? }
            }
            ExprKind::Index { base, index } => return self.nested(|c| c.element_path(base, index, access)),
            ExprKind::Property { object, name, nullsafe } => {
                return self.nested(|c| c.property_path(object, name, nullsafe, access));
            }
            _ => Base::Value(self.path_value(expr, access)?),
        };
        Ok(Path { base, line: self.line, steps: SmallVec::new() })
    }

    fn dynamic_variable(&mut self, name: ExprRef<'a>) -> Result<Base> {
        self.code.prototype.flags |= FunctionFlags::DYNAMIC_VARIABLES;
        self.operand(name).map(Base::Variable)
    }

    fn path_value(&mut self, expr: ExprRef<'a>, access: Access) -> Result<Operand> {
        match access {
            Access::Read | Access::Quiet => self.operand(expr),
            Access::Argument if expr.is_call() => self.push_reference_result(expr).map(Operand::Temp),
            Access::Argument => self.operand(expr),
            _ if matches!(
                expr.kind,
                ExprKind::Call { .. } | ExprKind::MethodCall { .. } | ExprKind::StaticCall { .. } | ExprKind::Clone(_)
            ) =>
            {
                self.check_not_intrinsic(expr)?;
                self.push_reference_result(expr).map(Operand::Temp)
            }
            _ => fail!(self, "Cannot use temporary expression in write context"),
        }
    }

    /// Calls, keeping a reference if the callee returns one.
    pub fn push_reference_result(&mut self, call: ExprRef<'a>) -> Result<Temp> {
        self.push_with(|compiler, temp| compiler.nested(|c| c.call(call, ResultUse::Reference, Dest::Temp(temp))))
    }

    fn element_path(&mut self, base: ExprRef<'a>, index: Option<ExprRef<'a>>, access: Access) -> Result<Path> {
        if let ExprKind::Variable(b"GLOBALS") = base.kind {
            let Some(name) = index else { fail!(self, "Cannot append to $GLOBALS") };
            return Ok(Path { base: Base::Global(self.operand(name)?), line: self.line, steps: SmallVec::new() });
        }
        let mut path = self.path(base, access)?;
        if self.routine.in_constant_expression {
            let container = self.hold_path(&mut path, access)?;
            self.refuse_objects(container, None, "Cannot use [] on objects in constant expression")?;
        }
        let step = match (index, access) {
            (Some(index), _) => Step::Element(self.operand(index)?),
            (None, Access::Read | Access::Quiet) => fail!(self, "Cannot use [] for reading"),
            (None, Access::Unset) => fail!(self, "Cannot use [] for unsetting"),
            (None, Access::Write | Access::Argument) => Step::Append,
        };
        path.steps.push((step, self.line));
        Ok(path)
    }

    fn property_path(
        &mut self,
        object: ExprRef<'a>,
        name: ExprRef<'a>,
        nullsafe: bool,
        access: Access,
    ) -> Result<Path> {
        if let ExprKind::Variable(b"this") = object.kind
            && self.routine.property.is_some()
            && name.as_string() == self.routine.property
        {
            self.routine.uses_backing_value = true;
        }
        let mut path = if nullsafe {
            Path { base: self.nullsafe_property_base(object, access)?, line: self.line, steps: SmallVec::new() }
        } else {
            self.path(object, access)?
        };
        let name = if self.routine.in_constant_expression {
            let object = self.hold_path(&mut path, access)?;
            let name =
                self.push_with(|compiler, temp| compiler.cast(CastType::String, false, name, Dest::Temp(temp)))?;
            self.refuse_objects(
                object,
                Some(b"UnitEnum"),
                "Fetching properties on non-enums in constant expressions is not allowed",
            )?;
            Operand::Temp(name)
        } else {
            self.operand(name)?
        };
        path.steps.push((Step::Property(name), self.line));
        Ok(path)
    }

    /// Reads `path` into a temporary, from which it then goes on.
    fn hold_path(&mut self, path: &mut Path, access: Access) -> Result<Temp> {
        let value = self.path_operand(path, access)?;
        let temp = self.hold(value);
        *path = Path { base: Base::Value(Operand::Temp(temp)), line: self.line, steps: SmallVec::new() };
        Ok(temp)
    }

    /// Throws if `temp` holds an object that is not an instance of `exception`.
    fn refuse_objects(&mut self, temp: Temp, exception: Option<&[u8]>, complaint: &str) -> Result {
        let allowed = self.code.new_label();
        let (src, mark) = (Operand::Peek(temp), self.code.mark());
        self.emit(Instruction::JumpIfType { src, types: TypeSet::MIXED - TypeSet::OBJECT, target: allowed });
        if let Some(class) = exception {
            let (class, passes) = (ClassOperand::Named(self.code.string(class)), self.code.reserve(1));
            self.emit(Instruction::InstanceOf { dst: Dest::Temp(passes), src, class });
            self.emit(Instruction::JumpIf { condition: Operand::Temp(passes), when: true, target: allowed });
        }
        self.throw_error(complaint)?;
        self.code.release(mark);
        self.code.bind(allowed);
        Ok(())
    }

    pub fn place(&mut self, path: &Path) -> PlaceId {
        self.code.place(path.base, path.steps.iter().map(|&(step, _)| step))
    }

    /// Reads any expression. Only variables, elements and properties differ between the two kinds of read.
    pub fn read(&mut self, expr: ExprRef<'a>, access: Access, dst: Dest) -> Result {
        if !expr.is_place() {
            return self.expression(expr, dst);
        }
        let mark = self.code.mark();
        let path = self.path(expr, access)?;
        self.read_path(&path, access, dst)?;
        self.code.release(mark);
        Ok(())
    }

    /// Like [`Self::operand`], for either kind of read.
    pub fn read_operand(&mut self, expr: ExprRef<'a>, access: Access) -> Result<Operand> {
        let mark = self.code.mark();
        let path = self.path(expr, access)?;
        if let Some(operand) = base_operand(path.base, access).filter(|_| path.steps.is_empty()) {
            return Ok(operand);
        }
        self.read_path(&path, access, Dest::Temp(mark))?;
        self.code.release(mark);
        Ok(Operand::Temp(self.code.reserve(1)))
    }

    /// The value at the end of `path`, in a further temporary if it needs one.
    pub fn path_operand(&mut self, path: &Path, access: Access) -> Result<Operand> {
        match base_operand(path.base, access) {
            Some(operand) if path.steps.is_empty() => Ok(operand),
            _ => self.push_with(|compiler, temp| compiler.read_path(path, access, Dest::Temp(temp))).map(Operand::Temp),
        }
    }

    pub fn read_path(&mut self, path: &Path, access: Access, dst: Dest) -> Result {
        let quiet = access == Access::Quiet;
        let mode = if quiet { ReadMode::Quiet } else { ReadMode::Normal };
        let mut value = match base_operand(path.base, access) {
            Some(operand) if path.steps.is_empty() => {
                self.copy(dst, operand);
                return Ok(());
            }
            Some(operand) => operand,
            None => {
                let dst = if path.steps.is_empty() { dst } else { Dest::Temp(self.code.top()) };
                let global = matches!(path.base, Base::Global(_));
                let instruction = match path.base {
                    Base::StaticProperty { class, name } => Instruction::GetStatic { dst, class, name, quiet },
                    Base::Variable(name) | Base::Global(name) => Instruction::GetVariable { dst, name, global, quiet },
                    Base::Local(_) | Base::Value(_) => unreachable!("these are operands"),
                };
                self.code.emit(instruction, path.line);
                Operand::Temp(self.code.mark())
            }
        };
        for (index, &(step, line)) in path.steps.iter().enumerate() {
            let dst = if index + 1 == path.steps.len() { dst } else { Dest::Temp(self.code.top()) };
            let instruction = match step {
                Step::Element(key) => Instruction::GetElement { dst, container: value, key, mode },
                Step::Property(name) => Instruction::GetProperty { dst, object: value, name, quiet },
                Step::Append => {
                    self.code.reserve(1);
                    return self.throw_error("Cannot use [] for reading");
                }
            };
            self.code.emit(instruction, line);
            value = Operand::Temp(self.code.mark());
        }
        Ok(())
    }
}

/// The operand for a base that takes no instruction to read.
fn base_operand(base: Base, access: Access) -> Option<Operand> {
    match base {
        Base::Local(local) if access == Access::Quiet => Some(Operand::Quiet(local)),
        Base::Local(local) => Some(Operand::Local(local)),
        Base::Value(operand) => Some(operand),
        Base::StaticProperty { .. } | Base::Variable(_) | Base::Global(_) => None,
    }
}
