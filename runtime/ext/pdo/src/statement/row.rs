//! The class `PDORow`: a view of whichever row its statement is at.

use std::rc::Rc;

use howdah_vm::*;

use super::{Query, query};
use crate::constants::FETCH_ASSOC;

#[derive(Default)]
pub struct PdoRow {
    statement: Option<Object>,
}

impl NativeState for PdoRow {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.statement.iter().for_each(|statement| tracer.object(statement));
    }
}

pub fn of(vm: &mut Vm, statement: &Object, query: &Query) -> Result<Object> {
    let is_view = |row: &Object| {
        row.state::<PdoRow>().is_ok_and(|row| row.statement.as_ref().is_some_and(|it| it.is_same(statement)))
    };
    if let Some(row) = query.lazy_row.get().and_then(Object::with_id).filter(is_view) {
        return Ok(row);
    }
    let row = vm.class("PDORow").and_then(|class| vm.instantiate(class))?;
    row.state_mut::<PdoRow>()?.statement = Some(statement.clone());
    query.lazy_row.set(Some(row.id()));
    Ok(row)
}

fn source(row: &Object) -> Result<Rc<Query>> {
    query(row.state::<PdoRow>()?.statement.as_ref().ok_or_else(|| crate::uninitialized(row))?)
}

/// By position or by name. Null if there is no such column.
fn read(vm: &mut Vm, row: &Object, name: &Str) -> Result<Value> {
    let query = source(row)?;
    let column = match KeyRef::normalize(name).as_int() {
        Some(position) => query.existing_column(position).ok(),
        None if *name == "queryString" => return Ok((&query.sql).into()),
        None => query.column_named(name),
    };
    column.map_or(Ok(Value::NULL), |column| query.value(vm, column))
}

fn read_element(vm: &mut Vm, row: &Object, key: &Value) -> Result<Value> {
    key.to_str(vm).and_then(|name| read(vm, row, &name))
}

fn properties(vm: &mut Vm, row: &Object, purpose: PropertyPurpose) -> Result<Option<Array>> {
    if purpose != PropertyPurpose::Debug {
        return Ok(None);
    }
    let query = source(row)?;
    let mut all = query.to_array(vm, FETCH_ASSOC, 0)?;
    all.remove("queryString");
    let first = (KeyRef::Str(name!("queryString")), Value::from(&query.sql));
    Ok(Some(Array::from_entries([first].into_iter().chain(all.iter().map(|(name, value)| (name, value.clone()))))))
}

const HANDLERS: Handlers = Handlers {
    read_property: Some(|vm, row, name, _| read(vm, row, name).map(Some)),
    write_property: Some(|_, _, _, _| Err(error("Cannot write to PDORow property"))),
    unset_property: Some(|_, _, _, ()| Err(error("Cannot unset PDORow property"))),
    read_element: Some(|vm, row, key, _| read_element(vm, row, key)),
    has_element: Some(|vm, row, key, non_empty| {
        read_element(vm, row, key).map(|value| Some(if non_empty { value.to_bool() } else { !value.is_null() }))
    }),
    write_element: Some(|_, _, key, _| {
        Err(error(if key.is_null() { "Cannot append to PDORow offset" } else { "Cannot write to PDORow offset" }))
    }),
    unset_element: Some(|_, _, _, ()| Err(error("Cannot unset PDORow offset"))),
    properties: Some(properties),
    compare: Some(|_, _, other, ()| Ok(other.as_object().map(|_| None))),
    forbid_new: Some("You may not create a PDORow manually"),
    ..Handlers::NONE
};

#[php_class(
    "final class PDORow { public string $queryString; }",
    state = PdoRow,
    handlers = HANDLERS,
    uncloneable,
    not_serializable
)]
impl PdoRow {}
