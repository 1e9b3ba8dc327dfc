//! The class `SQLite3`.

use std::rc::{Rc, Weak};

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::Failure;
use howdah_sqlite::{Database, Error, Manners, Routine};
use howdah_vm::*;

use crate::result::{self, Sqlite3Result};
use crate::statement::{Prepared, Sqlite3Stmt};
use crate::*;

const MANNERS: Manners = Manners {
    final_row_number: |_| 0,
    reject_order: |vm, _| {
        vm.function_warning(
            "An error occurred while invoking the compare callback (invalid return type).  Collation behaviour is undefined.",
        )
    },
    reject_verdict: |vm, verdict| {
        let message = match verdict.as_int() {
            Some(number) => format!("The authorizer callback returned an invalid value: {number}"),
            None => "The authorizer callback returned an invalid type: expected int".into(),
        };
        vm.function_warning(message)
    },
};

#[derive(Default)]
pub struct Sqlite3 {
    database: Option<Rc<Database>>,
    was_opened: bool,
    throws: bool,
    /// They close with the connection.
    statements: Vec<Weak<Prepared>>,
}

impl NativeState for Sqlite3 {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.database.iter().for_each(|database| database.trace(tracer));
    }
}

pub fn database(connection: &Object) -> Result<Rc<Database>> {
    connection.state::<Sqlite3>()?.database.clone().ok_or_else(|| closed("SQLite3"))
}

/// Throws or warns, as `enableExceptions` has chosen.
pub fn complain<T: Failure>(vm: &mut Vm, connection: &Object, code: i32, message: impl Into<Str>) -> Result<T> {
    if connection.state::<Sqlite3>()?.throws {
        return Err(exception("SQLite3Exception", message).with_code(code.into()));
    }
    vm.function_warning(message).map(|()| T::FAILED)
}

/// Complains of an error with "Unable to `action`".
pub fn attempt<T>(vm: &mut Vm, connection: &Object, action: &str, result: Result<T, Error>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Error { code, message }) => complain(vm, connection, code, format!("Unable to {action}: {message}")),
    }
}

pub fn compile(vm: &mut Vm, connection: &Object, sql: &[u8]) -> Result<Option<Rc<Prepared>>> {
    let database = database(connection)?;
    if sql.is_empty() {
        return Ok(None);
    }
    let compiled = database.prepare(vm, sql)?;
    let Some(statement) = attempt(vm, connection, "prepare statement", compiled)? else { return Ok(None) };
    let prepared = Prepared::new(connection, statement);
    let statements = &mut connection.state_mut::<Sqlite3>()?.statements;
    if statements.len() == statements.capacity() {
        statements.retain(|statement| statement.strong_count() > 0);
    }
    statements.push(Rc::downgrade(&prepared));
    Ok(Some(prepared))
}

fn define(connection: &Object, name: &[u8], routine: Routine) -> Result<bool> {
    Ok(!name.is_empty() && database(connection)?.define(name, routine)?)
}

/// Zero or empty once the connection is closed.
fn about_last_error<T: Default>(connection: &Object, fact: impl FnOnce(&Database) -> T) -> Result<T> {
    let state = connection.state::<Sqlite3>()?;
    if state.was_opened { Ok(state.database.as_deref().map(fact).unwrap_or_default()) } else { Err(closed("SQLite3")) }
}

#[php_class(
    "class SQLite3 {
        const int OK = 0, DENY = 1, IGNORE = 2;
        const int CREATE_INDEX = 1, CREATE_TABLE = 2, CREATE_TEMP_INDEX = 3, CREATE_TEMP_TABLE = 4,
            CREATE_TEMP_TRIGGER = 5, CREATE_TEMP_VIEW = 6, CREATE_TRIGGER = 7, CREATE_VIEW = 8, DELETE = 9,
            DROP_INDEX = 10, DROP_TABLE = 11, DROP_TEMP_INDEX = 12, DROP_TEMP_TABLE = 13, DROP_TEMP_TRIGGER = 14,
            DROP_TEMP_VIEW = 15, DROP_TRIGGER = 16, DROP_VIEW = 17, INSERT = 18, PRAGMA = 19, READ = 20, SELECT = 21,
            TRANSACTION = 22, UPDATE = 23, ATTACH = 24, DETACH = 25, ALTER_TABLE = 26, REINDEX = 27, ANALYZE = 28,
            CREATE_VTABLE = 29, DROP_VTABLE = 30, FUNCTION = 31, SAVEPOINT = 32, COPY = 0, RECURSIVE = 33;
    }",
    state = Sqlite3,
    tentative,
    uncloneable,
    not_serializable
)]
impl Sqlite3 {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default(SQLITE3_OPEN_READWRITE | SQLITE3_OPEN_CREATE)] flags: i64,
        #[default("")] encryption_key: &[u8],
    ) -> Result<()> {
        Self::open(vm, this, filename, flags, encryption_key)
    }

    /// As in PHP, the key is for builds of SQLite that encrypt, which this is not.
    fn open(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default(SQLITE3_OPEN_READWRITE | SQLITE3_OPEN_CREATE)] flags: i64,
        #[default("")] _encryption_key: &[u8],
    ) -> Result<()> {
        if this.state::<Self>()?.database.is_some() {
            return Err(exception("Exception", "Already initialised DB Object"));
        }
        let flags = flags as i32 & !howdah_sqlite::SQLITE_OPEN_URI;
        if !Database::may_open(vm, &filename, flags)? {
            return Err(exception("Exception", format!("open_basedir prohibits opening {}", show(&filename))));
        }
        let database = Database::open(vm, &filename, flags, &MANNERS)?
            .map_err(|problem| exception("Exception", format!("Unable to open database: {}", problem.message)))?;
        if vm.ini_bool("sqlite3.defensive") {
            database.set_defensive();
        }
        let mut state = this.state_mut::<Self>()?;
        (state.database, state.was_opened) = (Some(database), true);
        Ok(())
    }

    fn close(this: &Object) -> Result<bool> {
        let statements = std::mem::take(&mut this.state_mut::<Self>()?.statements);
        statements.iter().filter_map(Weak::upgrade).for_each(|statement| statement.close());
        this.state_mut::<Self>()?.database = None;
        Ok(true)
    }

    fn version() -> Array {
        Array::from_entries([
            ("versionString", Value::from(howdah_sqlite::VERSION)),
            ("versionNumber", howdah_sqlite::VERSION_NUMBER.into()),
        ])
    }

    #[php(name = "lastInsertRowID")]
    fn last_insert_row_id(this: &Object) -> Result<i64> {
        Ok(database(this)?.last_row_id())
    }

    fn last_error_code(this: &Object) -> Result<i64> {
        about_last_error(this, |database| database.last_error().code.into())
    }

    fn last_extended_error_code(this: &Object) -> Result<i64> {
        about_last_error(this, |database| database.last_extended_code().into())
    }

    fn last_error_msg(this: &Object) -> Result<Str> {
        about_last_error(this, |database| database.last_error().message)
    }

    fn changes(this: &Object) -> Result<i64> {
        Ok(database(this)?.changes())
    }

    fn busy_timeout(this: &Object, milliseconds: i64) -> Result<bool> {
        database(this)?.set_busy_timeout(milliseconds);
        Ok(true)
    }

    fn load_extension(vm: &mut Vm, this: &Object, name: PathName<'_>) -> Result<bool> {
        if name.is_empty() {
            return Err(argument_error(1, "must not be empty"));
        }
        let database = database(this)?;
        let Some(directory) = vm.ini("sqlite3.extension_dir").filter(|directory| !directory.is_empty()) else {
            return complain(vm, this, 0, "SQLite Extensions are disabled");
        };
        let wanted = [&directory[..], b"/", &name].concat();
        let real = |path: &[u8]| vm.system_path(path).and_then(|path| path.canonicalize()).ok();
        let (Some(path), Some(directory)) = (real(&wanted), real(&directory)) else {
            return complain(vm, this, 0, format!("Unable to load extension at '{}'", show(&wanted)));
        };
        if !path.starts_with(directory) {
            return complain(vm, this, 0, "Unable to open extensions outside the defined directory");
        }
        let loaded = database.load_extension(vm, path.as_os_str().as_encoded_bytes())?;
        loaded.map_or_else(|problem| complain(vm, this, 0, problem.message), |()| Ok(true))
    }

    fn backup(
        vm: &mut Vm,
        this: &Object,
        #[ty("SQLite3")] destination: &Object,
        #[default("main")] source_database: &[u8],
        #[default("main")] destination_database: &[u8],
    ) -> Result<bool> {
        let (source, target) = (database(this)?, database(destination)?);
        let Err(Error { code, message }) = source.back_up(vm, source_database, &target, destination_database)? else {
            return Ok(true);
        };
        let reason = match code {
            howdah_sqlite::SQLITE_BUSY => "source database is busy".into(),
            howdah_sqlite::SQLITE_LOCKED => "source database is locked".into(),
            _ => message,
        };
        complain(vm, this, code, format!("Backup failed: {reason}"))
    }

    fn escape_string(string: &[u8]) -> Vec<u8> {
        howdah_sqlite::escape(string)
    }

    #[php(returns = "SQLite3Stmt|false")]
    fn prepare(vm: &mut Vm, this: &Object, query: &[u8]) -> Result<OrFalse<Object>> {
        compile(vm, this, query)?.map(|prepared| Sqlite3Stmt::wrap(vm, prepared)).transpose().map(OrFalse)
    }

    fn exec(vm: &mut Vm, this: &Object, query: &[u8]) -> Result<bool> {
        let result = database(this)?.execute(vm, query)?;
        result.map_or_else(|problem| complain(vm, this, problem.code, problem.message), |()| Ok(true))
    }

    #[php(returns = "SQLite3Result|false")]
    fn query(vm: &mut Vm, this: &Object, query: &[u8]) -> Result<OrFalse<Object>> {
        // As in PHP, a query whose result nobody looks at runs all of its statements.
        if vm.frame().is_result_unused() {
            return Self::exec(vm, this, query).map(|_| OrFalse::FALSE);
        }
        let Some(prepared) = compile(vm, this, query)? else { return Ok(OrFalse::FALSE) };
        let statement = Sqlite3Stmt::wrap(vm, prepared)?;
        Sqlite3Result::of_running(vm, &statement, true).map(OrFalse)
    }

    fn query_single(vm: &mut Vm, this: &Object, query: &[u8], #[default(false)] entire_row: bool) -> Result<Value> {
        if vm.frame().is_result_unused() {
            return Self::exec(vm, this, query).map(|_| Value::FALSE);
        }
        let Some(prepared) = compile(vm, this, query)? else { return Ok(Value::FALSE) };
        let statement = prepared.statement()?;
        Ok(match (prepared.step(vm)?, entire_row) {
            (None, _) => Value::FALSE,
            (Some(true), true) => result::row(&statement, &result::column_names(&statement), SQLITE3_ASSOC).into(),
            (Some(true), false) => statement.value(0),
            (Some(false), true) => Array::new().into(),
            (Some(false), false) => Value::NULL,
        })
    }

    fn create_function(
        this: &Object,
        name: &[u8],
        callback: Callable,
        #[default(-1)] arg_count: i64,
        #[default(0)] flags: i64,
    ) -> Result<bool> {
        define(this, name, Routine::Function { callback, arity: arg_count, flags })
    }

    fn create_aggregate(
        this: &Object,
        name: &[u8],
        step_callback: Callable,
        final_callback: Callable,
        #[default(-1)] arg_count: i64,
    ) -> Result<bool> {
        define(this, name, Routine::Aggregate { step: step_callback, finish: final_callback, arity: arg_count })
    }

    fn create_collation(this: &Object, name: &[u8], callback: Callable) -> Result<bool> {
        define(this, name, Routine::Collation(callback))
    }

    #[php(returns = "")]
    fn open_blob(
        vm: &mut Vm,
        this: &Object,
        table: &[u8],
        column: &[u8],
        rowid: i64,
        #[default("main")]
        #[name("database")]
        schema: &[u8],
        #[default(SQLITE3_OPEN_READONLY)] flags: i64,
    ) -> Result<OrFalse<Resource>> {
        let is_writable = flags & SQLITE3_OPEN_READWRITE != 0;
        let opened = database(this)?.open_blob(vm, [schema, table, column], rowid, is_writable)?;
        Ok(attempt(vm, this, "open blob", opened)?.map(|it| blob::into_stream(vm, it, "SQLite3", is_writable)).into())
    }

    fn enable_exceptions(vm: &mut Vm, this: &Object, #[default(false)] enable: bool) -> Result<bool> {
        if !enable {
            vm.function_deprecated("Use of warnings for SQLite3 is deprecated")?;
        }
        Ok(std::mem::replace(&mut this.state_mut::<Self>()?.throws, enable))
    }

    fn enable_extended_result_codes(this: &Object, #[default(true)] enable: bool) -> Result<bool> {
        about_last_error(this, |database| {
            database.use_extended_codes(enable);
            true
        })
    }

    fn set_authorizer(this: &Object, callback: Option<Callable>) -> Result<bool> {
        database(this)?.set_authorizer(callback);
        Ok(true)
    }
}
