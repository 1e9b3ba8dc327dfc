//! A function's bytecode as one worker runs it.

use std::cell::OnceCell;

use howdah_bytecode::{
    ConstantId, Initializer, Label, LiteralKey, Ownership, Parameter, Place, PlaceId, Prototype, SwitchId,
};

use super::{Op, Profile};
use crate::{Array, KeyRef, Str, Tag, Value};

pub struct Code {
    /// One for each instruction, then one for each step of each place.
    pub ops: Box<[Op]>,
    first_steps: Box<[u32]>,
    profiles: Box<[Profile]>,
    /// These counts keep every literal shared, so that a write to one copies it.
    pub constants: Box<[Value]>,
    /// The literal default of each parameter, or undefined.
    pub defaults: Box<[Value]>,
    /// From case to label.
    switches: Box<[OnceCell<Array>]>,
    ownership: OnceCell<Ownership>,
}

impl Code {
    pub(crate) fn new(prototype: &Prototype) -> Self {
        let mut count = prototype.code.len() as u32;
        let mut reserve = |place: &Place| {
            count += place.steps.len() as u32;
            count - place.steps.len() as u32
        };
        let default = |parameter: &Parameter| match &parameter.default {
            Some(Initializer::Literal(literal)) => literal.into(),
            _ => Value::UNDEFINED,
        };
        Self {
            first_steps: prototype.places.iter().map(&mut reserve).collect(),
            ops: (0..count).map(|_| Op::default()).collect(),
            profiles: (0..count).map(|_| Profile::default()).collect(),
            defaults: prototype.parameters.iter().map(default).collect(),
            constants: prototype.constants.iter().map(Value::from).collect(),
            switches: prototype.switches.iter().map(|_| OnceCell::new()).collect(),
            ownership: OnceCell::new(),
        }
    }

    #[inline(always)]
    pub fn op(&self, at: Label) -> &Op {
        &self.ops[at.index()]
    }

    #[inline(always)]
    pub fn profile(&self, at: Label) -> &Profile {
        &self.profiles[at.index()]
    }

    /// Stands for a step of a place in [`Self::op`] and [`Self::profile`].
    pub fn step(&self, place: PlaceId, index: usize) -> Label {
        Label(self.first_steps[place.index()] + index as u32)
    }

    #[inline(always)]
    pub fn name(&self, id: ConstantId) -> &Str {
        self.constants[id.index()].as_str().expect("names are string constants")
    }

    pub fn ownership(&self, prototype: &Prototype) -> &Ownership {
        self.ownership.get_or_init(|| Ownership::analyse(prototype).expect("the compiler keeps to the ownership rules"))
    }

    /// The table as an array from each case to its label.
    pub fn switch_table(&self, prototype: &Prototype, id: SwitchId) -> &Array {
        self.switches[id.index()].get_or_init(|| {
            let mut table = Array::new();
            for (case, label) in &prototype.switches[id.index()].cases {
                match case {
                    LiteralKey::Int(index) => table.insert(*index, label.0),
                    LiteralKey::String(name) => table.insert(KeyRef::Str(&Str::intern(name)), label.0),
                }
            }
            table
        })
    }

    /// `None` if the subject is not of the table's type.
    pub(crate) fn switch_target(&self, prototype: &Prototype, id: SwitchId, subject: &Value) -> Option<Label> {
        let table = &prototype.switches[id.index()];
        let key = match (&table.cases.first()?.0, subject.tag()) {
            (LiteralKey::Int(_), Tag::Int) => KeyRef::Int(subject.as_int()?),
            (LiteralKey::String(_), Tag::String) => KeyRef::Str(subject.as_str()?),
            _ => return None,
        };
        Some(self.switch_table(prototype, id).get(key).map_or(table.default, |label| Label(label.bits() as u32)))
    }
}
