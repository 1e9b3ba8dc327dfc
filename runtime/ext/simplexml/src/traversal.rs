//! The methods of `RecursiveIterator`, which `foreach` uses too.

use howdah_vm::*;
use howdah_xml::Handle;

use crate::selection::{Selection, State};

fn move_to(vm: &mut Vm, this: &Object, find: impl FnOnce(&Selection) -> Option<Handle>) -> Result<()> {
    let selection = Selection::of(this)?;
    let current = selection.present(vm, find(&selection))?.into_object();
    this.state_mut::<State>().map(|mut state| state.current = current)
}

fn current_selection(this: &Object) -> Result<Option<Selection>> {
    this.state::<State>()?.current.as_ref().map(Selection::of).transpose()
}

pub struct Traversal;

#[php_methods]
impl Traversal {
    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        move_to(vm, this, |selection| selection.member(0))
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(this.state::<State>()?.current.is_some())
    }

    #[php(returns = "SimpleXMLElement")]
    fn current(this: &Object) -> Result<Object> {
        Self::get_children(this)?.ok_or_else(|| error("Iterator not initialized or already consumed"))
    }

    fn key(this: &Object) -> Result<Str> {
        Ok(Str::new(&Selection::of(&Self::current(this)?)?.node.node().name))
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        let current = current_selection(this)?;
        move_to(vm, this, |selection| selection.member_after(&current?.node))
    }

    fn has_children(this: &Object) -> Result<bool> {
        Ok(current_selection(this)?.and_then(|it| it.node.reach(|tree, id| tree.child_elements(id).next())).is_some())
    }

    #[php(returns = "?SimpleXMLElement")]
    fn get_children(this: &Object) -> Result<Option<Object>> {
        Ok(this.state::<State>()?.current.clone())
    }
}
