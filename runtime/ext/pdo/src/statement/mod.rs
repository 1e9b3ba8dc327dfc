//! The class `PDOStatement`.

mod bindings;
mod fetch;
mod iteration;
mod mode;
mod row;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bindings::{Bindings, Place};
use howdah_vm::*;
use mode::Mode;
pub use row::PdoRow;

use crate::connection::Session;
use crate::constants::*;
use crate::driver::{Attempt, Failure, Statement};
use crate::failure::Status;

/// A driver's statement, with what PDO adds to it.
pub struct Query {
    /// Keeps the `PDO` object alive.
    owner: Object,
    session: Rc<Session>,
    sql: Str,
    statement: Box<dyn Statement>,
    pub status: Status,
    has_cursor: Cell<bool>,
    columns: RefCell<Rc<[Column]>>,
    parameters: Bindings,
    bound_columns: Bindings,
    mode: RefCell<Mode>,
    is_fetching: Cell<bool>,
    /// The id of the `PDORow` that was last made, to hand out again while it lives.
    lazy_row: Cell<Option<u32>>,
}

struct Column {
    name: Str,
    /// The name as an array has it.
    key: Key,
}

impl Query {
    pub fn install(
        object: &Object,
        owner: &Object,
        session: Rc<Session>,
        sql: &Str,
        statement: Box<dyn Statement>,
    ) -> Result<Rc<Self>> {
        let query = Rc::new(Self {
            owner: owner.clone(),
            mode: Mode::plain(session.fetch_mode.get()).into(),
            session,
            sql: sql.clone(),
            statement,
            status: Status::default(),
            has_cursor: false.into(),
            columns: RefCell::default(),
            parameters: Bindings::default(),
            bound_columns: Bindings::default(),
            is_fetching: false.into(),
            lazy_row: None.into(),
        });
        object.put(name!("queryString"), sql);
        object.state_mut::<PdoStatement>()?.0 = Some(query.clone());
        Ok(query)
    }

    pub fn execute(&self, vm: &mut Vm) -> Attempt<()> {
        self.statement.execute(vm, &self.parameters.to_vec())?;
        if !self.has_cursor.replace(true) || self.statement.column_count() != self.columns().len() {
            self.describe_columns();
        }
        Ok(())
    }

    fn columns(&self) -> Rc<[Column]> {
        self.columns.borrow().clone()
    }

    fn column_named(&self, name: &[u8]) -> Option<usize> {
        self.columns.borrow().iter().position(|column| *column.name == *name)
    }

    fn describe_columns(&self) {
        let names = (0..self.statement.column_count()).map(|column| self.statement.column_name(column));
        let names = names.map(|name| match self.session.case.get() {
            CASE_LOWER => name.to_lowercase(),
            CASE_UPPER => name.to_uppercase(),
            _ => name,
        });
        self.columns.replace(names.map(|name| Column { key: KeyRef::normalize(&name).to_key(), name }).collect());
        for binding in self.bound_columns.to_vec() {
            if let Some(column) = binding.name.as_ref().and_then(|name| self.column_named(name)) {
                binding.position.set(Some(column as i64));
            }
        }
    }

    /// `position` is that of the argument `bits`, which `arguments` follow.
    pub fn set_fetch_mode(&self, vm: &mut Vm, bits: i64, position: u32, arguments: &[Value]) -> Result<()> {
        if self.is_fetching.get() {
            return Err(error("Cannot change default fetch mode while fetching"));
        }
        self.mode.replace(Mode::plain(self.session.fetch_mode.get()));
        let mode = Mode::for_statement(vm, bits, position, arguments)?;
        Ok(drop(self.mode.replace(mode)))
    }
}

#[derive(Default)]
pub struct PdoStatement(Option<Rc<Query>>);

impl NativeState for PdoStatement {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Some(query) = &self.0 {
            tracer.object(&query.owner);
            query.parameters.trace(tracer);
            query.bound_columns.trace(tracer);
            query.mode.borrow().trace(tracer);
        }
    }
}

fn query(statement: &Object) -> Result<Rc<Query>> {
    statement.state::<PdoStatement>()?.0.clone().ok_or_else(|| crate::uninitialized(statement))
}

fn attempt<T>(vm: &mut Vm, this: &Object, operation: impl FnOnce(&mut Vm, &Query) -> Attempt<T>) -> Result<Option<T>> {
    let query = query(this)?;
    query.status.attempt(vm, &query.session, |vm| operation(vm, &query))
}

fn succeeds(vm: &mut Vm, this: &Object, operation: impl FnOnce(&mut Vm, &Query) -> Attempt<()>) -> Result<bool> {
    Ok(attempt(vm, this, operation)?.is_some())
}

fn next_row(vm: &mut Vm, this: &Object, mode: &Mode, orientation: i64, offset: i64) -> Result<Option<Value>> {
    Ok(attempt(vm, this, |vm, query| query.fetch(vm, this, mode, orientation, offset))?.flatten())
}

fn protect_query_string(object: &Object, name: &Str) -> Result<bool> {
    if *name == "queryString" && object.stored(name).as_str().is_some() {
        return Err(error("Property queryString is read only"));
    }
    Ok(false)
}

const HANDLERS: Handlers = Handlers {
    write_property: Some(|_, object, name, _| protect_query_string(object, name)),
    unset_property: Some(|_, object, name, ()| protect_query_string(object, name)),
    iterator: Some(|vm, object, by_reference| match by_reference {
        true => Err(error("An iterator cannot be used with foreach by reference")),
        false => iteration::start(vm, object).map(Some),
    }),
    compare: Some(|_, _, other, ()| Ok(other.as_object().map(|_| None))),
    ..Handlers::NONE
};

#[php_class(
    "class PDOStatement implements IteratorAggregate { public string $queryString; }",
    state = PdoStatement,
    handlers = HANDLERS,
    tentative,
    uncloneable,
    not_serializable
)]
impl PdoStatement {
    fn bind_column(
        vm: &mut Vm,
        this: &Object,
        #[ty("string|int")] column: &Value,
        #[by_reference] var: &Value,
        #[default(PARAM_STR, php = "PDO::PARAM_STR")] r#type: i64,
        #[default(0)] _max_length: i64,
        #[default(null)] _driver_options: &Value,
    ) -> Result<bool> {
        succeeds(vm, this, |vm, query| query.bind_column(vm, Place::of_argument(column)?, var.clone(), r#type))
    }

    fn bind_param(
        vm: &mut Vm,
        this: &Object,
        #[ty("string|int")] param: &Value,
        #[by_reference] var: &Value,
        #[default(PARAM_STR, php = "PDO::PARAM_STR")] r#type: i64,
        #[default(0)] _max_length: i64,
        #[default(null)] _driver_options: &Value,
    ) -> Result<bool> {
        query(this)?.bind_parameter(vm, Place::of_argument(param)?, var.clone(), r#type).map(|()| true)
    }

    fn bind_value(
        vm: &mut Vm,
        this: &Object,
        #[ty("string|int")] param: &Value,
        value: Value,
        #[default(PARAM_STR, php = "PDO::PARAM_STR")] r#type: i64,
    ) -> Result<bool> {
        query(this)?.bind_parameter(vm, Place::of_argument(param)?, value, r#type).map(|()| true)
    }

    fn close_cursor(vm: &mut Vm, this: &Object) -> Result<bool> {
        succeeds(vm, this, |_, query| query.statement.close_cursor().map(|()| query.has_cursor.set(false)))
    }

    fn column_count(this: &Object) -> Result<usize> {
        Ok(query(this)?.columns().len())
    }

    fn debug_dump_params(vm: &mut Vm, this: &Object) -> Result<Option<bool>> {
        let query = query(this)?;
        let dump = format!("SQL: [{}] {}\n{}", query.sql.len(), query.sql, query.parameters);
        vm.echo(&Str::from(dump)).map(|()| None)
    }

    fn error_code(this: &Object) -> Result<Option<Str>> {
        Ok(query(this)?.status.get())
    }

    fn error_info(this: &Object) -> Result<Array> {
        query(this).map(|query| query.status.to_info(&query.session))
    }

    fn execute(vm: &mut Vm, this: &Object, #[default(null)] params: Option<&Array>) -> Result<bool> {
        succeeds(vm, this, |vm, query| {
            if let Some(params) = params {
                query.parameters.clear();
                for (key, value) in params {
                    query.bind_parameter(vm, Place::of_key(key), value.to_plain(), PARAM_STR)?;
                }
            }
            query.execute(vm)
        })
    }

    fn fetch(
        vm: &mut Vm,
        this: &Object,
        #[default(FETCH_DEFAULT, php = "PDO::FETCH_DEFAULT")] mode: i64,
        #[default(FETCH_ORI_NEXT, php = "PDO::FETCH_ORI_NEXT")] cursor_orientation: i64,
        #[default(0)] cursor_offset: i64,
    ) -> Result<Value> {
        let usual = query(this)?.mode.borrow().clone();
        let mode = usual.for_one_row(vm, mode)?;
        Ok(next_row(vm, this, &mode, cursor_orientation, cursor_offset)?.unwrap_or(Value::FALSE))
    }

    fn fetch_all(
        vm: &mut Vm,
        this: &Object,
        #[default(FETCH_DEFAULT, php = "PDO::FETCH_DEFAULT")] mode: i64,
        args: &[Value],
    ) -> Result<Array> {
        let usual = query(this)?.mode.borrow().clone();
        let (mode, mut rows) = (usual.for_all_rows(vm, mode, args)?, Array::new());
        attempt(vm, this, |vm, query| query.fetch_all(vm, this, &mode, &mut rows)).map(|_| rows)
    }

    fn fetch_column(vm: &mut Vm, this: &Object, #[default(0)] column: i64) -> Result<Value> {
        let mode = Mode { column: Some(column), ..Mode::plain(FETCH_COLUMN) };
        Ok(next_row(vm, this, &mode, FETCH_ORI_NEXT, 0)?.unwrap_or(Value::FALSE))
    }

    #[php(returns = "object|false")]
    fn fetch_object(
        vm: &mut Vm,
        this: &Object,
        #[default("stdClass")] class: Option<&Str>,
        #[default([])] constructor_args: Array,
    ) -> Result<Value> {
        let name = class.unwrap_or(name!("stdClass"));
        let class = vm.find_class(name)?;
        let class = class.ok_or_else(|| argument_type_error(1, format!("must be a valid class name, {name} given")))?;
        let mode = Mode::plain(FETCH_CLASS).with_class(class, constructor_args, 1)?;
        Ok(next_row(vm, this, &mode, FETCH_ORI_NEXT, 0)?.unwrap_or(Value::FALSE))
    }

    fn get_attribute(vm: &mut Vm, this: &Object, name: i64) -> Result<Value> {
        let value = attempt(vm, this, |_, query| {
            let common = (name == ATTR_EMULATE_PREPARES).then_some(Value::FALSE);
            let unknown = || Failure::unsupported("driver doesn't support getting that attribute");
            query.statement.attribute(name).or(common).ok_or_else(unknown)
        });
        Ok(value?.unwrap_or(Value::FALSE))
    }

    fn get_column_meta(vm: &mut Vm, this: &Object, column: i64) -> Result<OrFalse<Array>> {
        let column = usize::try_from(column).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
        let facts = attempt(vm, this, |_, query| {
            let columns = query.columns();
            let name = &columns.get(column).ok_or(Failure::Declined)?.name;
            let mut facts = query.statement.describe_column(column)?;
            facts.insert("name", name);
            for (fact, unknown) in [("len", -1), ("precision", 0)] {
                facts.insert(fact, facts.get(fact).cloned().unwrap_or(unknown.into()));
            }
            Ok(facts)
        });
        facts.map(OrFalse)
    }

    fn next_rowset(vm: &mut Vm, this: &Object) -> Result<bool> {
        succeeds(vm, this, |vm, query| match query.statement.next_row_set(vm)? {
            true => Ok(query.describe_columns()),
            false => Err(Failure::Declined),
        })
    }

    fn row_count(this: &Object) -> Result<i64> {
        Ok(query(this)?.statement.rows_changed())
    }

    fn set_attribute(vm: &mut Vm, this: &Object, attribute: i64, value: &Value) -> Result<bool> {
        succeeds(vm, this, |vm, query| query.statement.set_attribute(vm, attribute, value))
    }

    #[php(returns = "true")]
    fn set_fetch_mode(vm: &mut Vm, this: &Object, mode: i64, args: &[Value]) -> Result<bool> {
        query(this)?.set_fetch_mode(vm, mode, 1, args).map(|()| true)
    }

    #[php(firm, returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        iteration::start(vm, this).and_then(|rows| vm.new_internal_iterator(rows))
    }
}
