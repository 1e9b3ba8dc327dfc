//! From a DSN to a connection.

use std::rc::Rc;

use howdah_ext_standard_io::wrapper;
use howdah_vm::*;

use super::{Pdo, Session};
use crate::constants::*;
use crate::driver::{Driver, Failure, Login};

const LONGEST_DSN_IN_FILE: usize = 511;

/// Persistent connections, by what they were made with. They last until the request ends.
#[derive(Default)]
struct Persistent(Vec<([Str; 5], Rc<Session>)>);

fn invalid(what: &str) -> Thrown {
    argument_exception("PDOException", 1, format!("must be a valid data source {what}"))
}

fn split(dsn: &[u8]) -> Option<(&[u8], &[u8])> {
    dsn.iter().position(|&byte| byte == b':').map(|colon| (&dsn[..colon], &dsn[colon + 1..]))
}

/// The driver that a DSN names, and the rest of the DSN. That may be an alias from php.ini, or the URL of one.
pub fn find_driver(vm: &mut Vm, dsn: &[u8]) -> Result<(&'static Driver, Str)> {
    let mut dsn = Str::new(text::until_nul(dsn));
    if split(&dsn).is_none() {
        let setting = format!("pdo.dsn.{dsn}");
        dsn = vm.engine.configured(setting.as_bytes()).ok_or_else(|| invalid("name"))?.into();
        split(&dsn)
            .ok_or_else(|| exception("PDOException", format!("invalid data source name (via INI: {setting})")))?;
    }
    if let Some(url) = dsn.strip_prefix(b"uri:") {
        vm.deprecated(
            "Looking up the DSN from a URI is deprecated due to possible security concerns with DSNs coming from remote URIs",
        )?;
        let line =
            wrapper::with_stream(vm, url, b"rb", false, None, |vm, file| file.read_line(vm, LONGEST_DSN_IN_FILE))?;
        dsn = line.0.ok_or_else(|| invalid("URI"))?;
    }
    let (name, source) = split(&dsn).ok_or_else(|| invalid("URI"))?;
    let driver = vm.engine.services::<Driver>().find(|driver| driver.name.as_bytes() == name);
    Ok((driver.ok_or_else(|| exception("PDOException", "could not find driver"))?, source.into()))
}

/// A driver's own class cannot connect with another driver.
pub fn check_class(vm: &Vm, class: &Class, driver: &Driver) -> Result<()> {
    let is_foreign = |other: &Driver| other.name != driver.name && class.is_named(other.class);
    if !vm.engine.services::<Driver>().any(is_foreign) {
        return Ok(());
    }
    let Driver { name, class: wanted, .. } = driver;
    let advice = format!("either call {wanted}::__construct() or PDO::__construct() instead");
    Err(exception(
        "PDOException",
        format!("{class}::__construct() cannot be used for connecting to the \"{name}\" driver, {advice}"),
    ))
}

pub fn class_to_make(vm: &mut Vm, called: &'static Class, driver: &Driver) -> Result<&'static Class> {
    let (name, wanted) = (driver.name, vm.class(driver.class)?);
    if called.is_a(wanted) {
        return Ok(called);
    }
    if called.name == "PDO" {
        return Ok(wanted);
    }
    let advice = format!("either call {wanted}::connect() or PDO::connect() instead");
    Err(exception(
        "PDOException",
        format!("{called}::connect() cannot be used for connecting to the \"{name}\" driver, {advice}"),
    ))
}

/// What tells this persistent connection from others to the same source. `None` if it is not to persist.
fn persistent_name(vm: &mut Vm, options: &Array) -> Result<Option<Str>> {
    let Some(given) = options.get(ATTR_PERSISTENT).map(Value::to_plain) else { return Ok(None) };
    Ok(match given.as_str().filter(|name| !name.is_empty() && !name.iter().all(u8::is_ascii_digit)) {
        Some(name) => Some(name.clone()),
        None => (given.to_int(vm)? != 0).then(Str::empty),
    })
}

fn new_session(vm: &mut Vm, driver: &'static Driver, login: &Login<'_>, is_persistent: bool) -> Result<Rc<Session>> {
    let connection = (driver.connect)(vm, login).map_err(|failure| failure.into_refusal(vm))?;
    let pdo = vm.class("PDO")?;
    Ok(Rc::new(Session {
        driver,
        connection,
        unlisted_methods: driver.unlisted_methods.iter().map(|method| vm.worker.unlisted_method(method, pdo)).collect(),
        is_persistent,
        status: Default::default(),
        statement_class: None.into(),
        last_fault: None.into(),
        error_mode: ERRMODE_EXCEPTION.into(),
        case: CASE_NATURAL.into(),
        nulls: NULL_NATURAL.into(),
        stringifies: false.into(),
        fetch_mode: FETCH_BOTH.into(),
    }))
}

pub fn connect(
    vm: &mut Vm,
    pdo: &Object,
    driver: &'static Driver,
    source: &Str,
    [username, password]: [Option<&Str>; 2],
    options: &Array,
) -> Result<()> {
    let login = Login { source, username, password, options };
    let key = persistent_name(vm, options)?.map(|name| {
        let [username, password] = [username, password].map(|text| text.cloned().unwrap_or_default());
        [driver.name.into(), source.clone(), username, password, name]
    });
    let known = vm.state::<Persistent>().0.iter().find(|entry| Some(&entry.0) == key.as_ref()).map(|it| it.1.clone());
    let session = match known {
        Some(session) => session,
        None => {
            let session = new_session(vm, driver, &login, key.is_some())?;
            vm.state::<Persistent>().0.extend(key.map(|key| (key, session.clone())));
            session
        }
    };
    session.error_mode.set(ERRMODE_EXCEPTION);
    pdo.state_mut::<Pdo>()?.0 = Some(session.clone());
    for (attribute, value) in options.iter().filter_map(|(key, value)| Some((key.as_int()?, value))) {
        // PHP blames the third argument, though the options are the fourth.
        match session.set_attribute(vm, attribute, &value.plain(), 3) {
            Ok(()) | Err(Failure::Declined) => {}
            Err(failure) => session.status.report(vm, &session, failure)?,
        }
    }
    Ok(())
}
