//! A function's bytecode as one worker runs it.

use std::cell::OnceCell;

use howdah_bytecode::{ConstantId, Label, LiteralKey, Ownership, Prototype, SwitchId};

use super::{Op, Profile};
use crate::{Array, KeyRef, Str, Tag, Value};

pub struct Code {
    pub ops: Box<[Op]>,
    profiles: Box<[Profile]>,
    /// These counts keep every literal shared, so that a write to one copies it.
    pub constants: Box<[Value]>,
    /// From case to label.
    switches: Box<[OnceCell<Array>]>,
    ownership: OnceCell<Ownership>,
}

impl Code {
    pub(crate) fn new(prototype: &Prototype) -> Self {
        Self {
            ops: prototype.code.iter().map(|_| Op::default()).collect(),
            profiles: prototype.code.iter().map(|_| Profile::default()).collect(),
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
