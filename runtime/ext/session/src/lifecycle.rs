//! Starting, writing and ending a session.

use howdah_ext_random::fill_securely;
use howdah_ext_standard_io::problem::fail;
use howdah_numeric::{Numeric, parse_numeric};
use howdah_vm::*;

use crate::state::*;
use crate::store::Store;
use crate::{headers, id, serializer};

pub const FUNCTIONS: &[Builtin] = functions![
    session_start,
    session_status,
    session_regenerate_id,
    session_write_close,
    session_write_close as "session_commit",
    session_abort,
    session_reset,
    session_unset,
    session_destroy,
    session_gc,
];

pub fn start_if_automatic(vm: &mut Vm) -> Result<()> {
    if vm.ini_bool("session.auto_start") { start(vm).map(drop) } else { Ok(()) }
}

/// Runs however the script has ended.
pub fn end_request(vm: &mut Vm) -> Result<()> {
    session_write_close(vm).map(drop)
}

fn start(vm: &mut Vm) -> Result<bool> {
    if vm.ini_bool("session.cookie_partitioned") && !vm.ini_bool("session.cookie_secure") {
        return fail(vm, "Partitioned session cookie cannot be used without also configuring it as secure");
    }
    session(vm).needs_cookie = true;
    if session(vm).id.is_none() {
        id::receive(vm);
    }
    // An id may end up in a page.
    session(vm).id.take_if(|id| id.has_byte(|byte| b"\r\n\t <>'\"\\".contains(byte)));
    session(vm).started_at = vm.user_frame().map(|_| vm.location());
    let has_started = load(vm).and_then(|is_loaded| Ok(is_loaded && (headers::limit_caching(vm)? || !abort(vm)?)));
    if !matches!(has_started, Ok(true)) {
        (session(vm).is_active, session(vm).id) = (false, None);
    }
    has_started
}

/// Closes the store, and warns "`complaint`: store".
fn give_up(vm: &mut Vm, complaint: &str) -> Result<bool> {
    abort(vm)?;
    let store = session(vm).store.clone().describe(vm);
    fail(vm, format!("{complaint}: {store}"))
}

fn is_time_to_collect(vm: &Vm) -> Result<bool> {
    let mut bytes = [0; 8];
    fill_securely(&mut bytes)?;
    let draw = i64::from_ne_bytes(bytes).rem_euclid(vm.ini_int("session.gc_divisor").max(1));
    Ok(draw < vm.ini_int("session.gc_probability"))
}

/// Opens the store, settles on an id, and fills `$_SESSION`.
fn load(vm: &mut Vm) -> Result<bool> {
    session(vm).is_active = true;
    let store = session(vm).store.clone();
    if !store.open(vm)? {
        return give_up(vm, "Failed to initialize storage module");
    }
    let mut id = current_id(vm);
    if id.is_empty() || vm.ini_bool("session.use_strict_mode") && !store.has(vm, &id)? {
        id = store.new_id(vm)?;
        (session(vm).id, session(vm).needs_cookie) = (Some(id.clone()), true);
    }
    headers::announce_id(vm)?;
    vm.request.globals.cell(&"_SESSION".into()).set(Array::new().into());
    let Some(data) = store.read(vm, &id)? else { return give_up(vm, "Failed to read session data") };
    if is_time_to_collect(vm)? {
        store.collect(vm)?;
    }
    session(vm).stored = Some(data.clone()).filter(|_| vm.ini_bool("session.lazy_write"));
    serializer::decode(vm, &data)
}

/// Ends the session without writing it. False if there is none.
fn abort(vm: &mut Vm) -> Result<bool> {
    if !session(vm).is_active {
        return Ok(false);
    }
    let closed = session(vm).store.clone().close(vm);
    session(vm).is_active = false;
    closed.map(|_| true)
}

fn save(vm: &mut Vm, store: &Store) -> Result<bool> {
    if variables(vm).is_none() {
        return Ok(true);
    }
    let (id, data) = (current_id(vm), serializer::encode(vm)?);
    let has_changed = data.is_none() || data != session(vm).stored;
    store.write(vm, &id, &data.unwrap_or_default(), has_changed)
}

pub fn destroy(vm: &mut Vm) -> Result<bool> {
    let (store, id) = (session(vm).store.clone(), current_id(vm));
    let destroyed = store.destroy(vm, &id).and_then(|is_gone| match is_gone {
        true => Ok(true),
        false => fail(vm, "Session object destruction failed"),
    });
    let closed = abort(vm);
    session(vm).id = None;
    closed.and(destroyed)
}

/// Applies the options that are settings, and gives `read_and_close`.
fn apply_options(vm: &mut Vm, options: &Array) -> Result<bool> {
    let mut closes_at_once = false;
    for (name, value) in options {
        let name = name.as_str().ok_or_else(|| argument_error(1, "must be of type array with keys as string"))?;
        let value = value.plain();
        let misuse = |complaint: String| type_error(format!("session_start(): Option \"{name}\" {complaint} given"));
        if !matches!(value.view(), View::String(_) | View::Int(_) | View::Bool(_)) {
            return Err(misuse(format!("must be of type string|int|bool, {}", value.value_name())));
        }
        let text = value.to_str(vm)?;
        if *name == "read_and_close" {
            if value.as_str().is_some() && !matches!(parse_numeric(&text), Numeric::Whole(Number::Int(_))) {
                return Err(misuse(format!("value must be of type compatible with int, \"{text}\"")));
            }
            closes_at_once = value.to_int(vm)? != 0;
        } else if !vm.set_ini(Str::concat(&[b"session.", name]), text, IniAccess::USER)? {
            vm.function_warning(format!("Setting option \"{name}\" failed"))?;
        }
    }
    Ok(closes_at_once)
}

#[php_function]
fn session_start(vm: &mut Vm, #[default([])] options: &Array) -> Result<bool> {
    if session(vm).is_active {
        let origin = origin(vm);
        vm.function_notice(format!("Ignoring session_start() because a session is already active{origin}"))?;
        return Ok(true);
    }
    if vm.ini_bool("session.use_cookies") && !can_send_headers(vm, "Session cannot be started")? {
        return Ok(false);
    }
    let closes_at_once = apply_options(vm, options)?;
    if !start(vm)? {
        return variables(vm).map_or(Ok(()), |_| set_variables(vm, Array::new())).map(|()| false);
    }
    if closes_at_once { abort(vm) } else { Ok(true) }
}

#[php_function]
fn session_status(vm: &mut Vm) -> i64 {
    if session(vm).is_active { PHP_SESSION_ACTIVE } else { PHP_SESSION_NONE }
}

/// Opens the store again, under an id that is new.
fn reopen(vm: &mut Vm, store: &Store) -> Result<()> {
    let failure = |vm: &Vm, what: &str| error(format!("Failed to {what}: {}", store.describe(vm)));
    store.close(vm)?;
    (session(vm).id, session(vm).stored) = (None, None);
    if !store.open(vm)? {
        return Err(failure(vm, "open session"));
    }
    let id = if vm.ini_bool("session.use_strict_mode") { store.unused_id(vm)? } else { Some(store.new_id(vm)?) };
    let id = id.ok_or_else(|| failure(vm, "create session ID by collision"))?;
    (session(vm).id, session(vm).needs_cookie) = (Some(id.clone()), true);
    if store.read(vm, &id)?.is_none() {
        store.close(vm)?;
        return Err(failure(vm, "create(read) session ID"));
    }
    headers::announce_id(vm)
}

#[php_function]
fn session_regenerate_id(vm: &mut Vm, #[default(false)] delete_old_session: bool) -> Result<bool> {
    when_active(vm, "Session ID cannot be regenerated when there is no active session", |vm| {
        if !can_send_headers(vm, "Session ID cannot be regenerated")? {
            return Ok(false);
        }
        let (store, id) = (session(vm).store.clone(), current_id(vm));
        session(vm).stored = None;
        if delete_old_session && !store.destroy(vm, &id)? {
            return give_up(vm, "Session object destruction failed. ID");
        }
        if !delete_old_session && !save(vm, &store)? {
            return abort(vm).map(|_| false);
        }
        reopen(vm, &store).inspect_err(|_| session(vm).is_active = false).map(|()| true)
    })
}

#[php_function]
fn session_write_close(vm: &mut Vm) -> Result<bool> {
    if !session(vm).is_active {
        return Ok(false);
    }
    let store = session(vm).store.clone();
    let saved = save(vm, &store);
    if saved.is_err() && matches!(store, Store::User(_)) {
        session(vm).is_active = false;
    }
    let closed = abort(vm);
    saved.and(closed).map(|_| true)
}

#[php_function]
fn session_abort(vm: &mut Vm) -> Result<bool> {
    abort(vm)
}

#[php_function]
fn session_reset(vm: &mut Vm) -> Result<bool> {
    Ok(session(vm).is_active && load(vm).map(|_| true)?)
}

#[php_function]
fn session_unset(vm: &mut Vm) -> Result<bool> {
    if session(vm).is_active && variables(vm).is_some() {
        set_variables(vm, Array::new())?;
    }
    Ok(session(vm).is_active)
}

#[php_function]
fn session_destroy(vm: &mut Vm) -> Result<bool> {
    when_active(vm, "Trying to destroy uninitialized session", destroy)
}

#[php_function]
fn session_gc(vm: &mut Vm) -> Result<OrFalse<i64>> {
    let complaint = "Session cannot be garbage collected when there is no active session";
    when_active(vm, complaint, |vm| session(vm).store.clone().collect(vm)).map(OrFalse)
}
