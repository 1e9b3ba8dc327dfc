//! Assembles one prototype: instructions, labels, constants, locals and temporaries.
//!
//! Temporaries are a stack. Code that cannot be reached is dropped as it is emitted, and the jumps that a one-pass
//! compiler is prone to (to the next instruction, over another jump, to another jump) are straightened out.

use foldhash::HashMap;
use howdah_bytecode::{
    Base, ConstantId, FunctionFlags, HandlerKind, Instruction, Label, ListId, Literal, Local, Operand, Ownership,
    Place, PlaceId, Prototype, Step, Temp, Text, TypeSet,
};

use crate::expression::Chain;
use crate::statement::Scope;

/// Until [`Builder::finish`], a [`Label`] in an instruction or table is an index into a list of these.
#[derive(Clone, Copy, Default)]
struct LabelState {
    position: Option<u32>,
    used: bool,
}

/// So many of a function's first locals and constants are found by a search. Most functions never need the maps.
const SEARCHED: usize = 16;

#[derive(PartialEq, Eq, Hash)]
enum Scalar {
    Null,
    Bool(bool),
    Int(i64),
    FloatBits(u64),
}

impl Scalar {
    fn of(literal: &Literal) -> Option<Self> {
        match *literal {
            Literal::Null => Some(Self::Null),
            Literal::Bool(value) => Some(Self::Bool(value)),
            Literal::Int(value) => Some(Self::Int(value)),
            Literal::Float(value) => Some(Self::FloatBits(value.to_bits())),
            Literal::String(_) | Literal::Array(_) => None,
        }
    }
}

pub struct Builder<'a> {
    pub prototype: Prototype,
    /// The statements around the current one that a jump out of it has to deal with, outermost first.
    pub scopes: Vec<Scope>,
    /// The innermost nullsafe chain.
    pub chain: Option<Chain>,
    labels: Vec<LabelState>,
    locals: HashMap<&'a [u8], Local>,
    strings: HashMap<Text, ConstantId>,
    scalars: HashMap<Scalar, ConstantId>,
    first_free: Temp,
    reachable: bool,
    /// Something refers to this position, so the instructions before it must stay where they are.
    settled: usize,
}

/// Adds `item` to one of a prototype's tables, and gives its index.
pub fn append<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    (table.len() - 1) as u32
}

impl<'a> Builder<'a> {
    pub fn new(prototype: Prototype) -> Self {
        Self {
            prototype,
            scopes: Vec::new(),
            chain: None,
            labels: Vec::new(),
            locals: HashMap::default(),
            strings: HashMap::default(),
            scalars: HashMap::default(),
            first_free: Temp(0),
            reachable: true,
            settled: 0,
        }
    }

    pub fn emit(&mut self, instruction: Instruction, line: u32) {
        if !self.reachable {
            return;
        }
        if let Instruction::Switch { .. } = instruction {
            instruction.targets(&self.prototype).into_iter().for_each(|label| self.mark_used(label));
        } else if let Some(label) = instruction.target() {
            self.mark_used(label);
        }
        self.reachable = instruction.falls_through();
        self.prototype.code.push(instruction);
        self.prototype.lines.push(line);
    }

    pub fn new_label(&mut self) -> Label {
        Label(append(&mut self.labels, LabelState::default()))
    }

    /// Notes that control can come to `label`, before it is bound.
    pub fn mark_used(&mut self, label: Label) {
        self.labels[label.index()].used = true;
    }

    pub fn is_used(&self, label: Label) -> bool {
        self.labels[label.index()].used
    }

    pub fn is_bound(&self, label: Label) -> bool {
        self.labels[label.index()].position.is_some()
    }

    /// Makes `label` stand for the next instruction.
    pub fn bind(&mut self, label: Label) {
        if self.is_used(label) {
            self.straighten_jump_to(label);
            self.reachable = true;
        }
        self.labels[label.index()].position = Some(self.position().0);
    }

    /// The final position of the next instruction.
    pub fn position(&mut self) -> Label {
        self.settled = self.prototype.code.len();
        Label(self.settled as u32)
    }

    /// Removes a final `Jump` that `label`, about to be bound after it, makes needless.
    fn straighten_jump_to(&mut self, label: Label) {
        match &mut self.prototype.code[self.settled..] {
            [.., Instruction::Jump { target }] if *target == label => {}
            [.., branch, Instruction::Jump { target: beyond }] if branch.target() == Some(label) => match branch {
                Instruction::JumpIf { when, target, .. } | Instruction::JumpIfCompare { when, target, .. } => {
                    (*when, *target) = (!*when, *beyond);
                }
                Instruction::JumpIfType { types, target, .. } => (*types, *target) = (TypeSet::MIXED - *types, *beyond),
                _ => return,
            },
            _ => return,
        }
        self.prototype.code.pop();
        self.prototype.lines.pop();
    }

    /// The lowest temporary that is free. It stays free until it is reserved.
    pub fn top(&mut self) -> Temp {
        self.prototype.temp_count = self.prototype.temp_count.max(self.first_free.0 + 1);
        self.first_free
    }

    pub fn reserve(&mut self, count: u32) -> Temp {
        let first = self.first_free;
        self.first_free.0 += count;
        self.prototype.temp_count = self.prototype.temp_count.max(self.first_free.0);
        first
    }

    /// The height of the stack of temporaries, for [`Self::release`].
    pub fn mark(&self) -> Temp {
        self.first_free
    }

    /// Makes `mark` the lowest free temporary.
    pub fn release(&mut self, mark: Temp) {
        self.first_free = mark;
    }

    fn find_local(&self, name: &[u8]) -> Option<Local> {
        // A hidden local has no name either.
        let first = self.prototype.locals.iter().take(SEARCHED).position(|known| **known == *name && !name.is_empty());
        first.map(|index| Local(index as u32)).or_else(|| self.locals.get(name).copied())
    }

    pub fn local(&mut self, name: &'a [u8]) -> Local {
        self.find_local(name).unwrap_or_else(|| {
            let local = Local(append(&mut self.prototype.locals, name.into()));
            if local.index() >= SEARCHED || name.is_empty() {
                self.locals.insert(name, local);
            }
            // Any builtin that opens a URL sets this one by name.
            if name == b"http_response_header" {
                self.prototype.flags |= FunctionFlags::DYNAMIC_VARIABLES;
            }
            local
        })
    }

    pub fn has_local(&self, name: &[u8]) -> bool {
        self.find_local(name).is_some()
    }

    pub fn hidden_local(&mut self) -> Local {
        Local(append(&mut self.prototype.locals, Text::default()))
    }

    fn search_constants(&self, matches: impl Fn(&Literal) -> bool) -> Option<ConstantId> {
        self.prototype.constants.iter().take(SEARCHED).position(matches).map(|index| ConstantId(index as u32))
    }

    pub fn string(&mut self, text: &[u8]) -> ConstantId {
        let first = self.search_constants(|known| matches!(known, Literal::String(known) if **known == *text));
        if let Some(id) = first.or_else(|| self.strings.get(text).copied()) {
            return id;
        }
        let text = Text::from(text);
        let id = ConstantId(self.prototype.constants.len() as u32);
        if id.index() >= SEARCHED {
            self.strings.insert(text.clone(), id);
        }
        self.prototype.constants.push(Literal::String(text));
        id
    }

    pub fn constant(&mut self, literal: Literal) -> ConstantId {
        if let Literal::String(text) = &literal {
            return self.string(text);
        }
        let Some(key) = Scalar::of(&literal) else { return ConstantId(append(&mut self.prototype.constants, literal)) };
        let first = self.search_constants(|known| Scalar::of(known).as_ref() == Some(&key));
        first.or_else(|| self.scalars.get(&key).copied()).unwrap_or_else(|| {
            let id = ConstantId(append(&mut self.prototype.constants, literal));
            self.scalars.extend((id.index() >= SEARCHED).then_some((key, id)));
            id
        })
    }

    pub fn literal(&mut self, literal: Literal) -> Operand {
        Operand::Constant(self.constant(literal))
    }

    pub fn literal_of(&self, operand: Operand) -> Option<&Literal> {
        match operand {
            Operand::Constant(id) => Some(&self.prototype.constants[id.index()]),
            _ => None,
        }
    }

    pub fn place(&mut self, base: Base, steps: impl IntoIterator<Item = Step>) -> PlaceId {
        PlaceId(append(&mut self.prototype.places, Place { base, steps: steps.into_iter().collect() }))
    }

    pub fn local_place(&mut self, local: Local) -> PlaceId {
        self.place(Base::Local(local), [])
    }

    pub fn list(&mut self, operands: &[Operand]) -> ListId {
        ListId(append(&mut self.prototype.lists, operands.into()))
    }

    pub fn finish(self) -> Prototype {
        let Self { mut prototype, labels, .. } = self;
        // Only the tables of dropped code can hold a label that was never bound.
        let resolve = |label: &mut Label| *label = Label(labels[label.index()].position.unwrap_or_default());
        prototype.code.iter_mut().filter_map(Instruction::target_mut).for_each(resolve);
        for table in &mut prototype.switches {
            table.cases.iter_mut().map(|(_, label)| label).chain([&mut table.default]).for_each(resolve);
        }
        for handler in &mut prototype.handlers {
            if let HandlerKind::Catch { target, .. } | HandlerKind::Finally { target, .. } = &mut handler.kind {
                resolve(target);
            }
        }
        thread_jumps(&mut prototype.code);
        debug_assert_eq!(Ownership::analyse(&prototype).err(), None, "in {prototype:#?}");
        prototype
    }
}

/// Points each forward jump to a `Jump` at that one's target. Going backwards shortens whole chains in one pass.
fn thread_jumps(code: &mut [Instruction]) {
    for at in (0..code.len()).rev() {
        if let Some(next) = code[at].target().filter(|next| next.index() > at)
            && let Instruction::Jump { target: last } = code[next.index()]
            && let Some(target) = code[at].target_mut()
        {
            *target = last;
        }
    }
}
