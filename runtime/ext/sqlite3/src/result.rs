//! The class `SQLite3Result`.

use std::rc::Rc;

use howdah_sqlite::Statement;
use howdah_vm::*;

use crate::statement::{self, Prepared};
use crate::*;

#[derive(Default)]
pub struct Sqlite3Result {
    /// An `SQLite3Stmt`.
    source: Option<Object>,
    /// Whether nothing else has the statement.
    owns_source: bool,
    column_names: Option<Rc<[Str]>>,
}

impl NativeState for Sqlite3Result {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.source.iter().for_each(|source| tracer.object(source));
    }
}

impl Sqlite3Result {
    /// Runs a statement as far as its first row. As in PHP, fetching starts it over.
    pub fn of_running(vm: &mut Vm, source: &Object, owns_source: bool) -> Result<Option<Object>> {
        let prepared = statement::prepared(source)?;
        if prepared.step(vm)?.is_none() {
            return Ok(None);
        }
        _ = prepared.statement()?.reset()?;
        let result = vm.class("SQLite3Result").and_then(|class| vm.instantiate(class))?;
        *result.state_mut()? = Self { source: Some(source.clone()), owns_source, column_names: None };
        Ok(Some(result))
    }
}

pub fn column_names(statement: &Statement) -> Rc<[Str]> {
    (0..statement.column_count()).map(|column| statement.column_name(column).unwrap_or_default()).collect()
}

pub fn row(statement: &Statement, names: &[Str], mode: i64) -> Array {
    let mut row = Array::new();
    for (column, name) in names.iter().enumerate() {
        let value = statement.value(column);
        if mode & SQLITE3_NUM != 0 {
            row.insert(column as i64, &value);
        }
        if mode & SQLITE3_ASSOC != 0 {
            row.insert(name, value);
        }
    }
    row
}

fn parts(result: &Object) -> Result<(Rc<Prepared>, Rc<Statement>)> {
    let source = result.state::<Sqlite3Result>()?.source.clone();
    let open = |prepared: Rc<Prepared>| prepared.statement().ok().map(|statement| (prepared, statement));
    source.and_then(|source| open(statement::prepared(&source).ok()?)).ok_or_else(|| closed("SQLite3Result"))
}

/// `None` on an error, and `Some(None)` at the end.
fn next_row(vm: &mut Vm, result: &Object, mode: i64) -> Result<Option<Option<Array>>> {
    let (prepared, statement) = parts(result)?;
    let Some(has_row) = prepared.step(vm)? else { return Ok(None) };
    let mut state = result.state_mut::<Sqlite3Result>()?;
    Ok(Some(has_row.then(|| row(&statement, state.column_names.get_or_insert_with(|| column_names(&statement)), mode))))
}

#[php_class("class SQLite3Result", state = Sqlite3Result, tentative, uncloneable, not_serializable)]
impl Sqlite3Result {
    #[php(private)]
    fn __construct(this: &Object) -> Result<()> {
        Err(exception("Exception", format!("{} cannot be directly instantiated", this.class())))
    }

    fn num_columns(this: &Object) -> Result<usize> {
        Ok(parts(this)?.1.column_count())
    }

    fn column_name(this: &Object, column: i64) -> Result<OrFalse<Str>> {
        Ok(parts(this)?.1.column_name(column as usize).into())
    }

    fn column_type(this: &Object, column: i64) -> Result<OrFalse<i64>> {
        let (_, statement) = parts(this)?;
        Ok(statement.has_row().then(|| statement.column_type(column as usize)).into())
    }

    fn fetch_array(vm: &mut Vm, this: &Object, #[default(SQLITE3_BOTH)] mode: i64) -> Result<OrFalse<Array>> {
        Ok(next_row(vm, this, mode)?.flatten().into())
    }

    #[php(firm)]
    fn fetch_all(vm: &mut Vm, this: &Object, #[default(SQLITE3_BOTH)] mode: i64) -> Result<OrFalse<Array>> {
        let mut rows = Array::new();
        loop {
            match next_row(vm, this, mode)? {
                Some(Some(row)) => rows.push(row),
                end => return Ok(end.map(|_| rows).into()),
            }
            vm.poll()?;
        }
    }

    fn reset(this: &Object) -> Result<bool> {
        this.state_mut::<Self>()?.column_names = None;
        Ok(parts(this)?.1.reset()?.is_ok())
    }

    #[php(returns = "true")]
    fn finalize(this: &Object) -> Result<bool> {
        let (prepared, statement) = parts(this)?;
        if this.state::<Self>()?.owns_source {
            prepared.close();
        } else {
            _ = statement.reset()?;
        }
        Ok(true)
    }
}
