//! The switches of a `DOMDocument`. They are kept with the document's node, which outlives the object.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use howdah_vm::Class;
use howdah_xml::Handle;
use howdah_xml::parse::Options;

#[derive(Clone)]
pub struct Settings {
    pub is_strict: Cell<bool>,
    pub formats_output: Cell<bool>,
    /// Added to those that a script passes when it loads XML.
    pub options: Cell<Options>,
    /// Builtin classes, each with the subclass that `registerNodeClass()` has put in its place.
    pub substitutes: RefCell<Vec<(&'static Class, &'static Class)>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            is_strict: Cell::new(true),
            formats_output: Cell::new(false),
            options: Cell::default(),
            substitutes: RefCell::default(),
        }
    }
}

impl Settings {
    /// A node without a document gets the defaults.
    pub fn of(node: &Handle) -> Rc<Self> {
        let mut tree = node.tree.write();
        let kept = tree.document_of_mut(node.id()).map(|it| it.host_data.get_or_insert_with(|| Rc::<Self>::default()));
        kept.and_then(|kept| kept.clone().downcast().ok()).unwrap_or_default()
    }

    pub fn copy(from: &Handle, to: &Handle) {
        let copy = Rc::new(Self::clone(&Self::of(from)));
        if let Some(document) = to.tree.write().document_of_mut(to.id()) {
            document.host_data = Some(copy);
        }
    }

    pub fn has(&self, option: Options) -> bool {
        self.options.get().contains(option)
    }

    pub fn switch(&self, option: Options, is_on: bool) {
        self.options.update(|options| if is_on { options | option } else { options - option });
    }

    pub fn class_for(&self, builtin: &'static Class) -> &'static Class {
        self.substitutes
            .borrow()
            .iter()
            .find(|(base, _)| *base == builtin)
            .map_or(builtin, |&(_, substitute)| substitute)
    }
}
