//! The class `PDO`.

mod attributes;
mod open;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use attributes::StatementClass;
pub use attributes::{bool_attribute, int_attribute};
use howdah_vm::*;

use crate::constants::*;
use crate::driver::{Attempt, Connection, Driver, Failure, Fault};
use crate::failure::Status;
use crate::statement::Query;

/// A connection and its settings. A persistent one is shared by several objects.
pub struct Session {
    driver: &'static Driver,
    connection: Rc<dyn Connection>,
    unlisted_methods: Vec<&'static Function>,
    is_persistent: bool,
    status: Status,
    statement_class: RefCell<Option<StatementClass>>,
    pub last_fault: RefCell<Option<Fault>>,
    pub error_mode: Cell<i64>,
    pub case: Cell<i64>,
    pub nulls: Cell<i64>,
    pub stringifies: Cell<bool>,
    pub fetch_mode: Cell<i64>,
}

#[derive(Default)]
pub struct Pdo(Option<Rc<Session>>);

impl NativeState for Pdo {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Some(session) = self.0.as_ref().filter(|session| !session.is_persistent) {
            session.connection.trace(tracer);
            session.statement_class.borrow().iter().flat_map(|it| &it.arguments).for_each(|it| tracer.array(it));
        }
    }
}

fn session(pdo: &Object) -> Result<Rc<Session>> {
    pdo.state::<Pdo>()?.0.clone().ok_or_else(|| crate::uninitialized(pdo))
}

/// For a driver's own methods.
pub fn connection_of<T: Connection>(pdo: &Object) -> Result<Rc<T>> {
    let connection: Rc<dyn Any> = session(pdo)?.connection.clone();
    connection.downcast().map_err(|_| error(format!("{} object is connected with another driver", pdo.class())))
}

fn attempt<T>(
    vm: &mut Vm,
    pdo: &Object,
    operation: impl FnOnce(&mut Vm, &Session) -> Attempt<T>,
) -> Result<OrFalse<T>> {
    let session = session(pdo)?;
    session.status.attempt(vm, &session, |vm| operation(vm, &session)).map(OrFalse)
}

fn not_empty(sql: &[u8]) -> Result<()> {
    if sql.is_empty() { Err(argument_error(1, "must not be empty")) } else { Ok(()) }
}

fn transact(
    vm: &mut Vm,
    pdo: &Object,
    needs_transaction: bool,
    step: fn(&dyn Connection, &mut Vm) -> Attempt<()>,
) -> Result<bool> {
    match (session(pdo)?.connection.is_in_transaction(), needs_transaction) {
        (true, false) => Err(exception("PDOException", "There is already an active transaction")),
        (false, true) => Err(exception("PDOException", "There is no active transaction")),
        _ => Ok(attempt(vm, pdo, |vm, session| step(&*session.connection, vm))?.0.is_some()),
    }
}

/// Makes a statement object. `start` runs before its constructor does.
fn new_statement(
    vm: &mut Vm,
    pdo: &Object,
    sql: &Str,
    options: &Array,
    start: impl FnOnce(&mut Vm, &Query) -> Attempt<()>,
) -> Result<OrFalse<Object>> {
    not_empty(sql)?;
    attempt(vm, pdo, |vm, session| {
        let chosen = match options.get(ATTR_STATEMENT_CLASS) {
            Some(given) => Some(StatementClass::parse(vm, &given.plain(), None)?),
            None => session.statement_class.borrow().clone(),
        };
        let StatementClass { class, arguments } = chosen.map_or_else(|| StatementClass::plain(vm), Ok)?;
        let constructor = class.magic().construct;
        if constructor.is_none() && arguments.is_some() {
            return Err(error("User-supplied statement does not accept constructor arguments").into());
        }
        let object = vm.instantiate(class)?;
        let prepared = session.connection.prepare(vm, sql, options).and_then(|statement| {
            let query = Query::install(&object, pdo, self::session(pdo)?, sql, statement)?;
            start(vm, &query)
        });
        prepared.inspect_err(|_| object.set_awaits_finalizer(false))?;
        if let Some(constructor) = constructor {
            let arguments = ArgumentList::from_array(&arguments.unwrap_or_default())?;
            vm.call_with(&Callable::new(constructor, (&object).into()), arguments)?;
        }
        Ok(object)
    })
}

const HANDLERS: Handlers = Handlers {
    unlisted_method: Some(|pdo, name| {
        session(pdo).ok()?.unlisted_methods.iter().copied().find(|method| method.name.eq_ignore_ascii_case(name))
    }),
    compare: Some(|_, _, other, ()| Ok(other.as_object().map(|_| None))),
    ..Handlers::NONE
};

// The constants are added to this declaration where the class is listed.
#[php_class("class PDO", state = Pdo, handlers = HANDLERS, tentative, uncloneable, not_serializable)]
impl Pdo {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        dsn: &Str,
        #[default(null)] username: Option<&Str>,
        #[default(null)]
        #[sensitive]
        password: Option<&Str>,
        #[default(null)] options: Option<Array>,
    ) -> Result<()> {
        let (driver, source) = open::find_driver(vm, dsn)?;
        open::check_class(vm, this.class(), driver)?;
        open::connect(vm, this, driver, &source, [username, password], &options.unwrap_or_default())
    }

    #[php(firm, returns = "static")]
    fn connect(
        vm: &mut Vm,
        called_class: &'static Class,
        dsn: &Str,
        #[default(null)] username: Option<&Str>,
        #[default(null)]
        #[sensitive]
        password: Option<&Str>,
        #[default(null)] options: Option<Array>,
    ) -> Result<Object> {
        let (driver, source) = open::find_driver(vm, dsn)?;
        let pdo = open::class_to_make(vm, called_class, driver).and_then(|class| vm.instantiate(class))?;
        open::connect(vm, &pdo, driver, &source, [username, password], &options.unwrap_or_default()).map(|()| pdo)
    }

    fn begin_transaction(vm: &mut Vm, this: &Object) -> Result<bool> {
        transact(vm, this, false, |connection, vm| connection.begin(vm))
    }

    fn commit(vm: &mut Vm, this: &Object) -> Result<bool> {
        transact(vm, this, true, |connection, vm| connection.commit(vm))
    }

    fn error_code(this: &Object) -> Result<Option<Str>> {
        Ok(session(this)?.status.get())
    }

    fn error_info(this: &Object) -> Result<Array> {
        session(this).map(|session| session.status.to_info(&session))
    }

    fn exec(vm: &mut Vm, this: &Object, statement: &[u8]) -> Result<OrFalse<i64>> {
        not_empty(statement)?;
        attempt(vm, this, |vm, session| session.connection.execute(vm, statement))
    }

    fn get_attribute(vm: &mut Vm, this: &Object, attribute: i64) -> Result<Value> {
        let unknown = || Failure::unsupported("driver does not support that attribute");
        attempt(vm, this, |_, session| session.attribute(attribute).ok_or_else(unknown))?.into_result()
    }

    fn get_available_drivers(vm: &mut Vm) -> Array {
        crate::pdo_drivers(vm)
    }

    fn in_transaction(this: &Object) -> Result<bool> {
        Ok(session(this)?.connection.is_in_transaction())
    }

    fn last_insert_id(vm: &mut Vm, this: &Object, #[default(null)] name: Option<&[u8]>) -> Result<OrFalse<Str>> {
        attempt(vm, this, |vm, session| session.connection.last_insert_id(vm, name))
    }

    #[php(returns = "PDOStatement|false")]
    fn prepare(vm: &mut Vm, this: &Object, query: &Str, #[default([])] options: &Array) -> Result<OrFalse<Object>> {
        new_statement(vm, this, query, options, |_, _| Ok(()))
    }

    #[php(returns = "PDOStatement|false")]
    fn query(
        vm: &mut Vm,
        this: &Object,
        query: &Str,
        #[default(null)] fetch_mode: Option<i64>,
        fetch_mode_args: &[Value],
    ) -> Result<OrFalse<Object>> {
        new_statement(vm, this, query, &Array::new(), |vm, query| {
            query.status.set(Some(ERR_NONE.into()));
            if let Some(mode) = fetch_mode {
                query.set_fetch_mode(vm, mode, 2, fetch_mode_args)?;
            }
            query.execute(vm)
        })
    }

    fn quote(
        vm: &mut Vm,
        this: &Object,
        string: &[u8],
        #[default(PARAM_STR, php = "PDO::PARAM_STR")] r#type: i64,
    ) -> Result<OrFalse<Str>> {
        attempt(vm, this, |_, session| match session.connection.quote(string, r#type) {
            Err(Failure::Misuse(_, message)) if session.error_mode.get() == ERRMODE_EXCEPTION => {
                Err(exception("PDOException", message).into())
            }
            quoted => quoted,
        })
    }

    fn roll_back(vm: &mut Vm, this: &Object) -> Result<bool> {
        transact(vm, this, true, |connection, vm| connection.roll_back(vm))
    }

    fn set_attribute(vm: &mut Vm, this: &Object, attribute: i64, value: &Value) -> Result<bool> {
        Ok(attempt(vm, this, |vm, session| session.set_attribute(vm, attribute, value, 2))?.0.is_some())
    }
}
