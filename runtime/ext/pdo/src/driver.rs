//! What a database must provide. PDO itself does error modes, fetch modes, bound variables and statement classes.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use howdah_vm::*;

use crate::constants::*;

/// An extension lists one among its [`Extension::services`].
pub struct Driver {
    /// What comes before the colon of a DSN.
    pub name: &'static str,
    /// The subclass of `PDO` that `PDO::connect` makes.
    pub class: &'static str,
    pub connect: fn(&mut Vm, &Login<'_>) -> Attempt<Rc<dyn Connection>>,
    /// Methods that any `PDO` object gains by connecting with this driver.
    pub unlisted_methods: &'static [Builtin],
}

pub struct Login<'a> {
    /// What comes after the colon.
    pub source: &'a [u8],
    pub username: Option<&'a Str>,
    pub password: Option<&'a Str>,
    pub options: &'a Array,
}

/// An error as the database reports it.
#[derive(Clone)]
pub struct Fault {
    /// The five characters of an SQLSTATE.
    pub state: Str,
    pub code: i64,
    pub message: Str,
}

pub enum Failure {
    /// The error mode decides what becomes of it.
    Database(Fault),
    /// A mistake that PDO or the driver has found: an SQLSTATE and a message. It is never silent.
    Misuse(&'static str, String),
    /// The method returns false, and there is no error to report.
    Declined,
    Thrown(Thrown),
}

impl From<Thrown> for Failure {
    fn from(thrown: Thrown) -> Self {
        Self::Thrown(thrown)
    }
}

impl Failure {
    pub fn general(message: impl Into<String>) -> Self {
        Self::Misuse("HY000", message.into())
    }

    pub fn unsupported(message: &str) -> Self {
        Self::Misuse("IM001", message.into())
    }
}

pub type Attempt<T> = Result<T, Failure>;

/// Methods take `&self` because a database may call PHP code that comes back.
pub trait Connection: Any {
    fn prepare(&self, vm: &mut Vm, sql: &[u8], options: &Array) -> Attempt<Box<dyn Statement>>;

    /// Gives the number of rows changed.
    fn execute(&self, vm: &mut Vm, sql: &[u8]) -> Attempt<i64>;

    /// `kind` is one of `PARAM_STR` and its like.
    fn quote(&self, text: &[u8], kind: i64) -> Attempt<Str>;

    fn begin(&self, vm: &mut Vm) -> Attempt<()>;

    fn commit(&self, vm: &mut Vm) -> Attempt<()>;

    fn roll_back(&self, vm: &mut Vm) -> Attempt<()>;

    fn is_in_transaction(&self) -> bool;

    fn last_insert_id(&self, vm: &mut Vm, sequence: Option<&[u8]>) -> Attempt<Str>;

    /// `None` if the driver has no such attribute.
    fn attribute(&self, attribute: i64) -> Option<Value>;

    fn set_attribute(&self, attribute: i64, value: &Value) -> Attempt<()>;

    /// Lists the PHP values held.
    fn trace(&self, _tracer: &mut Tracer<'_>) {}
}

pub trait Statement {
    /// Starts afresh. What an earlier call has bound may stay bound.
    fn execute(&self, vm: &mut Vm, parameters: &[Rc<Binding>]) -> Attempt<()>;

    /// Moves to another row, if there is one. `orientation` is one of `FETCH_ORI_NEXT` and its like.
    fn advance(&self, vm: &mut Vm, orientation: i64, offset: i64) -> Attempt<bool>;

    fn column_count(&self) -> usize;

    fn column_name(&self, column: usize) -> Str;

    /// In the current row.
    fn value(&self, column: usize) -> Value;

    /// The result of `getColumnMeta`, but for the name, length and precision.
    fn describe_column(&self, column: usize) -> Attempt<Array>;

    fn rows_changed(&self) -> i64;

    fn close_cursor(&self) -> Attempt<()>;

    fn next_row_set(&self, _vm: &mut Vm) -> Attempt<bool> {
        Err(Failure::unsupported("driver does not support multiple rowsets"))
    }

    /// `None` if the driver has no such attribute.
    fn attribute(&self, attribute: i64) -> Option<Value>;

    fn set_attribute(&self, vm: &mut Vm, attribute: i64, value: &Value) -> Attempt<()>;
}

/// A value or a variable that is bound to a parameter or a column.
pub struct Binding {
    /// A parameter's starts with a colon.
    pub name: Option<Str>,
    /// From zero. It is for whoever looks the name up to fill in.
    pub position: Cell<Option<i64>>,
    pub(crate) kind_and_flags: i64,
    /// A reference, if a variable is bound.
    pub(crate) held: RefCell<Value>,
}

impl Binding {
    /// One of `PARAM_STR` and its like.
    pub fn kind(&self) -> i64 {
        self.kind_and_flags & !(PARAM_INPUT_OUTPUT | PARAM_STR_NATL | PARAM_STR_CHAR)
    }

    pub fn get(&self) -> Value {
        self.held.borrow().to_plain()
    }

    /// A variable sees the conversions that are made for the database, as well as what the database gives back.
    pub fn set(&self, vm: &mut Vm, value: impl Into<Value>) -> Result<()> {
        let variable = self.held.borrow().as_reference().cloned();
        match variable {
            Some(variable) => vm.assign(&variable, value),
            None => Ok(drop(self.held.replace(value.into()))),
        }
    }
}
