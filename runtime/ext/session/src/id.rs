//! Session ids: making them, checking them, and finding the one that the client sent.

use howdah_ext_random::fill_securely;
use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::settings::text;
use crate::state::{can_send_headers, current_id, is_idle, session};

pub const FUNCTIONS: &[Builtin] = functions![session_id, session_create_id];

/// An id of four or five bits a character uses only the first 16 or 32.
const ALPHABET: &[u8; 64] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ,-";
const LONGEST: usize = 256;
pub const ALLOWED_CHARACTERS: &str = r#"Only the A-Z, a-z, 0-9, "-", and "," characters are allowed"#;

pub fn is_well_formed(id: &[u8]) -> bool {
    (1..=LONGEST).contains(&id.len()) && id.iter().all(|byte| ALPHABET.contains(byte))
}

pub fn random(vm: &Vm) -> Result<Str> {
    let mask = (1 << vm.ini_int("session.sid_bits_per_character").clamp(4, 6)) - 1;
    let mut id = vec![0; vm.ini_int("session.sid_length").clamp(22, LONGEST as i64) as usize];
    fill_securely(&mut id)?;
    id.iter_mut().for_each(|byte| *byte = ALPHABET[usize::from(*byte) & mask]);
    Ok(id.into())
}

fn input(vm: &Vm, superglobal: &str, key: &Str) -> Option<Str> {
    let table = vm.request.globals.get(&superglobal.into())?.into_plain().into_array()?;
    table.get(key)?.plain().as_str().cloned()
}

/// Takes the id from the request, if it has one.
pub fn receive(vm: &mut Vm) {
    let name = text(vm, "session.name");
    let from_cookie = input(vm, "_COOKIE", &name).filter(|_| vm.ini_bool("session.use_cookies"));
    if from_cookie.is_some() {
        session(vm).needs_cookie = false;
        session(vm).id = from_cookie;
    } else if !vm.ini_bool("session.use_only_cookies") {
        let (wanted, referrer) = (text(vm, "session.referer_check"), input(vm, "_SERVER", &"HTTP_REFERER".into()));
        let is_foreign = |url: &Str| !url.is_empty() && !url.windows(wanted.len()).any(|part| *part == *wanted);
        if wanted.is_empty() || !referrer.as_ref().is_some_and(is_foreign) {
            session(vm).id = input(vm, "_GET", &name).or_else(|| input(vm, "_POST", &name));
            session(vm).needs_cookie &= session(vm).id.is_none();
        }
    }
}

#[php_function]
fn session_id(vm: &mut Vm, #[default(null)] id: Option<Str>) -> Result<OrFalse<Str>> {
    let old = current_id(vm);
    if id.is_some() {
        let uses_cookies = vm.ini_bool("session.use_cookies");
        if !is_idle(vm, "Session ID")? || uses_cookies && !can_send_headers(vm, "Session ID cannot be changed")? {
            return Ok(OrFalse::FALSE);
        }
        session(vm).id = id;
    }
    Ok(OrFalse::some(text::until_nul(&old).into()))
}

#[php_function]
fn session_create_id(vm: &mut Vm, #[optional("\"\"")] prefix: Option<PathName<'_>>) -> Result<OrFalse<Str>> {
    let prefix = prefix.as_deref().unwrap_or_default();
    if prefix.len() > LONGEST {
        return Err(argument_error(1, format!("cannot be longer than {LONGEST} characters")));
    }
    if !prefix.is_empty() && !is_well_formed(prefix) {
        return fail(vm, format!("Prefix cannot contain special characters. {ALLOWED_CHARACTERS}"));
    }
    let store = session(vm).store.clone();
    let id = if session(vm).is_active && !store.is_running() { store.unused_id(vm)? } else { Some(random(vm)?) };
    id.map_or_else(|| fail(vm, "Failed to create new ID"), |id| Ok(OrFalse::some(Str::concat(&[prefix, &id]))))
}
