//! A short cut for the usual file of an application, which declares one class and does nothing else.
//!
//! Once all that the class names is loaded and means what it did, running the file again comes to binding the name.

use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::ClassDecl;
use smallvec::SmallVec;

use crate::{Class, Symbol, Vm, attribute};

type Binding = (Rc<Symbol<Class>>, &'static Class);

pub(crate) struct Redeclaration {
    own: Binding,
    supertypes: SmallVec<[Binding; 2]>,
}

impl Redeclaration {
    pub fn has_happened(&self) -> bool {
        self.own.0.meaning() == Some(self.own.1)
    }
}

impl Vm {
    /// For a class that has just been declared, if that has had nothing to check or report.
    pub(crate) fn redeclaration_of(&mut self, decl: &Arc<ClassDecl>) -> Option<Redeclaration> {
        let mut binding = |name: &[u8]| Some(self.class_symbol(name)).and_then(|it| Some((it.clone(), it.meaning()?)));
        let own = binding(&decl.name).filter(|(_, class)| Arc::ptr_eq(&class.decl, decl))?;
        let names = decl.traits.iter().chain(&decl.parent).chain(&decl.interfaces);
        let supertypes = names.map(|name| binding(name)).collect::<Option<_>>()?;
        let is_deprecated = |source: &&Class| attribute::find(&source.decl.attributes, "Deprecated").is_some();
        let is_silent = !self.has_obligations(own.1) && !own.1.traits.iter().any(is_deprecated);
        (is_silent && decl.trait_rules.is_empty()).then_some(Redeclaration { own, supertypes })
    }

    /// Says false, having done nothing, if the long way is needed.
    pub(crate) fn redeclare(&mut self, Redeclaration { own: (symbol, class), supertypes }: &Redeclaration) -> bool {
        let applies = supertypes.iter().all(|(symbol, class)| symbol.meaning() == Some(class))
            && symbol.meaning().is_none()
            && !self.request.declarations.has_unfinished(symbol);
        if applies {
            self.bind_class(symbol.clone(), class);
        }
        applies
    }
}
