//! The class `SQLite3Stmt`.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use howdah_sqlite::{Datum, Statement};
use howdah_vm::*;

use crate::connection::{self, attempt, complain};
use crate::result::Sqlite3Result;
use crate::*;

pub struct Prepared {
    connection: Object,
    /// `None` once closed.
    statement: RefCell<Option<Rc<Statement>>>,
    /// By position: a value or a variable, and its type.
    parameters: RefCell<BTreeMap<i64, (Value, i64)>>,
}

impl Prepared {
    pub fn new(connection: &Object, statement: Statement) -> Rc<Self> {
        let statement = Some(Rc::new(statement)).into();
        Rc::new(Self { connection: connection.clone(), statement, parameters: RefCell::default() })
    }

    pub fn statement(&self) -> Result<Rc<Statement>> {
        self.statement.borrow().clone().ok_or_else(|| closed("SQLite3"))
    }

    pub fn close(&self) {
        self.statement.take();
    }

    /// Whether there is another row. `None`, once it has complained, on an error.
    pub fn step(&self, vm: &mut Vm) -> Result<Option<bool>> {
        let stepped = self.statement()?.step(vm)?;
        attempt(vm, &self.connection, "execute statement", stepped)
    }

    fn keep_parameter(&self, parameter: &Value, value: Value, kind: Option<i64>) -> Result<bool> {
        let statement = self.statement()?;
        let position = match parameter.as_str() {
            Some(name) if matches!(name.first(), Some(b':' | b'@')) => statement.parameter_position(name),
            Some(name) => statement.parameter_position(&Str::concat(&[b":", name])),
            None => parameter.as_int().unwrap_or(0),
        };
        let kind = kind.unwrap_or(match value.plain().view() {
            View::Int(_) | View::Bool(_) => SQLITE3_INTEGER,
            View::Float(_) => SQLITE3_FLOAT,
            View::Null => SQLITE3_NULL,
            _ => SQLITE3_TEXT,
        });
        if position > 0 {
            self.parameters.borrow_mut().insert(position, (value, kind));
        }
        Ok(position > 0)
    }

    /// Gives SQLite what the variables now hold. False if one of them cannot be read.
    fn bind_parameters(&self, vm: &mut Vm) -> Result<bool> {
        let (statement, parameters) = (self.statement()?, self.parameters.borrow().clone());
        _ = statement.reset()?;
        for (position, (held, kind)) in parameters {
            let (value, bytes) = (held.to_plain(), &mut Str::empty());
            let datum = match if value.is_null() { SQLITE3_NULL } else { kind } {
                SQLITE3_NULL => Datum::Null,
                SQLITE3_INTEGER => Datum::Integer(value.to_int(vm)?),
                SQLITE3_FLOAT => Datum::Real(value.to_float(vm)?),
                SQLITE3_TEXT => {
                    *bytes = value.to_str(vm)?;
                    Datum::Text(bytes)
                }
                SQLITE3_BLOB => match blob::contents(vm, &value)? {
                    Some(contents) => {
                        *bytes = contents;
                        Datum::Blob(bytes)
                    }
                    None => return self.complain(vm, 0, format!("Unable to read stream for parameter {position}")),
                },
                _ => return self.complain(vm, 0, format!("Unknown parameter type: {kind} for parameter {position}")),
            };
            if let Err(problem) = statement.bind(position, datum)? {
                self.complain(vm, problem.code, format!("Unable to bind parameter number {position}"))?;
            }
        }
        Ok(true)
    }

    fn complain(&self, vm: &mut Vm, code: i32, message: String) -> Result<bool> {
        complain(vm, &self.connection, code, message)
    }
}

#[derive(Default)]
pub struct Sqlite3Stmt(Option<Rc<Prepared>>);

impl NativeState for Sqlite3Stmt {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Some(prepared) = &self.0 {
            tracer.object(&prepared.connection);
            prepared.parameters.borrow().values().for_each(|(value, _)| tracer.value(value));
        }
    }
}

impl Sqlite3Stmt {
    pub fn wrap(vm: &mut Vm, prepared: Rc<Prepared>) -> Result<Object> {
        let object = vm.class("SQLite3Stmt").and_then(|class| vm.instantiate(class))?;
        object.state_mut::<Self>()?.0 = Some(prepared);
        Ok(object)
    }
}

pub fn prepared(object: &Object) -> Result<Rc<Prepared>> {
    object.state::<Sqlite3Stmt>()?.0.clone().ok_or_else(|| closed("SQLite3"))
}

fn statement(object: &Object) -> Result<Rc<Statement>> {
    prepared(object)?.statement()
}

#[php_class(
    "class SQLite3Stmt {
        const int EXPLAIN_MODE_PREPARED = 0, EXPLAIN_MODE_EXPLAIN = 1, EXPLAIN_MODE_EXPLAIN_QUERY_PLAN = 2;
    }",
    state = Sqlite3Stmt,
    tentative,
    uncloneable,
    not_serializable
)]
impl Sqlite3Stmt {
    #[php(private)]
    fn __construct(vm: &mut Vm, this: &Object, #[ty("SQLite3")] sqlite3: &Object, query: &[u8]) -> Result<()> {
        let prepared = connection::compile(vm, sqlite3, query)?;
        Ok(this.state_mut::<Self>()?.0 = prepared)
    }

    fn bind_param(
        this: &Object,
        #[ty("string|int")] param: &Value,
        #[by_reference] var: &Value,
        #[default(SQLITE3_TEXT)] r#type: i64,
    ) -> Result<bool> {
        prepared(this)?.keep_parameter(param, var.clone(), Some(r#type))
    }

    fn bind_value(
        this: &Object,
        #[ty("string|int")] param: &Value,
        value: Value,
        #[optional("SQLITE3_TEXT")] r#type: Option<i64>,
    ) -> Result<bool> {
        prepared(this)?.keep_parameter(param, value, r#type)
    }

    fn clear(this: &Object) -> Result<bool> {
        statement(this)?.clear_bindings()?;
        prepared(this)?.parameters.take();
        Ok(true)
    }

    #[php(returns = "true")]
    fn close(this: &Object) -> Result<bool> {
        statement(this)?;
        prepared(this)?.close();
        Ok(true)
    }

    #[php(returns = "SQLite3Result|false")]
    fn execute(vm: &mut Vm, this: &Object) -> Result<OrFalse<Object>> {
        if !prepared(this)?.bind_parameters(vm)? {
            return Ok(OrFalse::FALSE);
        }
        Sqlite3Result::of_running(vm, this, false).map(OrFalse)
    }

    #[php(name = "getSQL")]
    fn get_sql(vm: &mut Vm, this: &Object, #[default(false)] expand: bool) -> Result<OrFalse<Str>> {
        Ok(OrFalse(match expand {
            false => statement(this)?.sql(),
            true if prepared(this)?.bind_parameters(vm)? => statement(this)?.expanded_sql(),
            true => None,
        }))
    }

    fn param_count(this: &Object) -> Result<usize> {
        Ok(statement(this)?.parameter_count())
    }

    fn read_only(this: &Object) -> Result<bool> {
        Ok(statement(this)?.is_read_only())
    }

    fn reset(vm: &mut Vm, this: &Object) -> Result<bool> {
        let prepared = prepared(this)?;
        Ok(attempt(vm, &prepared.connection, "reset statement", prepared.statement()?.reset()?)?.is_some())
    }

    #[php(firm)]
    fn busy(this: &Object) -> Result<bool> {
        Ok(statement(this)?.is_busy())
    }

    #[php(firm)]
    fn explain(this: &Object) -> Result<i64> {
        Ok(statement(this)?.explain_mode())
    }

    #[php(firm)]
    fn set_explain(vm: &mut Vm, this: &Object, mode: i64) -> Result<bool> {
        if !(0..=2).contains(&mode) {
            return Err(argument_error(1, "must be one of the SQLite3Stmt::EXPLAIN_MODE_* constants"));
        }
        Ok(statement(this)?.set_explain_mode(vm, mode)?.is_ok())
    }
}
