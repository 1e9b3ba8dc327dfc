//! The class `Pdo\Sqlite`, and the older names of its methods.

use std::rc::Rc;

use howdah_ext_pdo::connection_of;
use howdah_ext_sqlite3::{SQLITE3_OPEN_READONLY, SQLITE3_OPEN_READWRITE, blob};
use howdah_ext_standard_io::PathName;
use howdah_sqlite::{Database, Routine};
use howdah_vm::*;

use crate::connection::SqliteConnection;

/// Takes the method at a position in the class, and gives it its old name.
macro_rules! old_method {
    ($position:literal, $name:literal) => {
        Builtin {
            name: concat!("sqliteCreate", $name),
            attributes: concat!(
                r"#[\Deprecated(since: '8.5', message: 'use Pdo\Sqlite::create",
                $name,
                "() instead')]"
            ),
            ..Sqlite::METHODS[$position]
        }
    };
}

pub const OLD_METHODS: &[Builtin] =
    &[old_method!(0, "Aggregate"), old_method!(1, "Collation"), old_method!(2, "Function")];

fn database(pdo: &Object) -> Result<Rc<Database>> {
    Ok(connection_of::<SqliteConnection>(pdo)?.database.clone())
}

pub struct Sqlite;

#[php_class(
    r"namespace Pdo; class Sqlite extends \PDO {
        const int DETERMINISTIC = 2048, OPEN_READONLY = 1, OPEN_READWRITE = 2, OPEN_CREATE = 4;
        const int ATTR_OPEN_FLAGS = 1000, ATTR_READONLY_STATEMENT = 1001, ATTR_EXTENDED_RESULT_CODES = 1002,
            ATTR_BUSY_STATEMENT = 1003, ATTR_EXPLAIN_STATEMENT = 1004, ATTR_TRANSACTION_MODE = 1005;
        const int TRANSACTION_MODE_DEFERRED = 0, TRANSACTION_MODE_IMMEDIATE = 1, TRANSACTION_MODE_EXCLUSIVE = 2;
        const int EXPLAIN_MODE_PREPARED = 0, EXPLAIN_MODE_EXPLAIN = 1, EXPLAIN_MODE_EXPLAIN_QUERY_PLAN = 2;
        const int OK = 0, DENY = 1, IGNORE = 2;
    }",
    strict_properties
)]
impl Sqlite {
    fn create_aggregate(
        this: &Object,
        name: &[u8],
        step: Callable,
        finalize: Callable,
        #[default(-1)] num_args: i64,
    ) -> Result<bool> {
        database(this)?.define(name, Routine::Aggregate { step, finish: finalize, arity: num_args })
    }

    fn create_collation(this: &Object, name: &[u8], callback: Callable) -> Result<bool> {
        database(this)?.define(name, Routine::Collation(callback))
    }

    fn create_function(
        this: &Object,
        #[name("function_name")] name: &[u8],
        callback: Callable,
        #[name("num_args")]
        #[default(-1)]
        arity: i64,
        #[default(0)] flags: i64,
    ) -> Result<bool> {
        database(this)?.define(name, Routine::Function { callback, arity, flags })
    }

    fn load_extension(vm: &mut Vm, this: &Object, name: PathName<'_>) -> Result<()> {
        if name.is_empty() {
            return Err(argument_error(1, "must not be empty"));
        }
        let database = database(this)?;
        if !vm.system_path(&name).is_ok_and(|path| path.exists()) {
            return Err(exception("PDOException", format!("Unable to load extension \"{}\"", show(&name))));
        }
        database.load_extension(vm, &name)?.map_err(|problem| exception("PDOException", problem.message))
    }

    #[php(returns = "")]
    fn open_blob(
        vm: &mut Vm,
        this: &Object,
        table: PathName<'_>,
        column: PathName<'_>,
        rowid: i64,
        #[default("main")] dbname: Option<&[u8]>,
        #[default(SQLITE3_OPEN_READONLY, php = "Pdo\\Sqlite::OPEN_READONLY")] flags: i64,
    ) -> Result<OrFalse<Resource>> {
        let is_writable = flags & SQLITE3_OPEN_READWRITE != 0;
        match database(this)?.open_blob(vm, [dbname.unwrap_or(b"main"), &table, &column], rowid, is_writable)? {
            Ok(opened) => Ok(OrFalse::some(blob::into_stream(vm, opened, "PDOSQLite", is_writable))),
            Err(problem) => vm.warning(format!("Unable to open blob: {}", problem.message)).map(|()| OrFalse::FALSE),
        }
    }

    fn set_authorizer(this: &Object, callback: Option<Callable>) -> Result<()> {
        Ok(database(this)?.set_authorizer(callback))
    }
}
