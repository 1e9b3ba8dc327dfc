//! Variables by name: the globals, and the locals of a function that uses `$$x`, `extract` or `include`.
//!
//! Running code always has its variables in its own slots. When a frame is *attached* to a table, their values move
//! into those slots and the table notes where; detaching moves them back.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::{Array, Frame, NameMap, Str, Value, ValueCell};

#[derive(Default)]
pub struct Variables {
    /// Boxed and never removed, so that a cell stays where it is. An unset variable is undefined.
    entries: RefCell<NameMap<Box<Entry>>>,
}

struct Entry {
    own: ValueCell,
    /// The slot of the innermost attached frame that has this variable.
    slot: Cell<Option<&'static ValueCell>>,
}

impl Entry {
    fn cell(&self) -> &ValueCell {
        self.slot.get().unwrap_or(&self.own)
    }
}

/// A frame's link to a table.
pub struct Attachment {
    variables: Rc<Variables>,
    /// For each named local: its index, its entry, and where the value was before.
    moved: Vec<(usize, *const Entry, Option<&'static ValueCell>)>,
}

impl Variables {
    fn entry(&self, name: &Str) -> &Entry {
        let mut entries = self.entries.borrow_mut();
        let entry = entries
            .entry(name.clone())
            .or_insert_with(|| Box::new(Entry { own: ValueCell::new(Value::UNDEFINED), slot: Cell::new(None) }));
        // SAFETY: the box lives as long as the table.
        unsafe { &*std::ptr::from_ref(&**entry) }
    }

    /// The variable, which is undefined if it is new. Assign to it with [`Vm::assign_variable`](crate::Vm::assign_variable).
    pub fn cell(&self, name: &Str) -> &ValueCell {
        self.entry(name).cell()
    }

    /// The value of a defined variable. It may be a reference.
    pub fn get(&self, name: &Str) -> Option<Value> {
        self.entries.borrow().get(name).map(|entry| entry.cell().get()).filter(Value::is_defined)
    }

    pub(crate) fn names(&self) -> Vec<Str> {
        self.entries.borrow().keys().cloned().collect()
    }

    pub fn to_array(&self) -> Array {
        let entries = self.entries.borrow();
        let defined = entries.iter().filter(|(_, entry)| entry.cell().is_defined());
        // SAFETY: copying writes to no cell.
        Array::from_entries(defined.map(|(name, entry)| (name, unsafe { entry.cell().peek() }.to_element())))
    }
}

impl Frame {
    /// The value of a defined variable, which may be a reference. This makes no table.
    pub fn variable(self, name: &Str) -> Option<Value> {
        if let Some(attachment) = self.extras().and_then(|extras| extras.attachment.as_ref()) {
            return attachment.variables.get(name);
        }
        let index = self.function().prototype.locals.iter().position(|local| !local.is_empty() && **local == **name)?;
        Some(self.slot(index).get()).filter(Value::is_defined)
    }

    /// The table of this frame's variables, made on first use. The frame runs PHP code.
    pub fn variables(self) -> Rc<Variables> {
        if let Some(attachment) = self.extras().and_then(|extras| extras.attachment.as_ref()) {
            return attachment.variables.clone();
        }
        let variables = Rc::new(Variables::default());
        self.attach_variables(variables.clone());
        variables
    }

    pub(crate) fn attach_variables(self, variables: Rc<Variables>) {
        let names = self.function().prototype.locals.iter().enumerate().filter(|(_, name)| !name.is_empty());
        let moved = names.map(|(index, name)| {
            let entry = variables.entry(&Str::intern(name));
            if entry.cell().is_defined() {
                self.slot(index).set(entry.cell().take());
            }
            (index, std::ptr::from_ref(entry), entry.slot.replace(Some(self.slot(index))))
        });
        let moved = moved.collect();
        self.change_extras(|extras| extras.attachment = Some(Attachment { variables, moved }));
    }

    /// Leaves the named locals undefined.
    pub(crate) fn detach_variables(self) -> Option<Rc<Variables>> {
        self.extras()?;
        let Attachment { variables, moved } = self.change_extras(|extras| extras.attachment.take())?;
        for (index, entry, earlier) in moved {
            // SAFETY: the table is alive, and keeps its entries.
            let entry = unsafe { &*entry };
            entry.slot.set(earlier);
            entry.cell().set(self.slot(index).take());
        }
        Some(variables)
    }
}
