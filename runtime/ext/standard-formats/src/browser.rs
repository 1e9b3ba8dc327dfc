//! `get_browser`, which looks a user agent up in the file that `browscap` names.

use howdah_ext_standard_io::ini;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![get_browser];

const FALLBACK: &str = "Default Browser Capability Settings";

/// Each section's properties, by its pattern.
#[derive(Default)]
struct Database(Option<Array>);

fn database(vm: &mut Vm) -> Result<Option<Array>> {
    if vm.state::<Database>().0.is_none() {
        let Some(path) = vm.ini("browscap").filter(|path| !path.is_empty()) else { return Ok(None) };
        let Ok(text) = vm.system_path(&path).and_then(std::fs::read) else { return Ok(None) };
        vm.state::<Database>().0 = ini::read_sections(vm, &text)?.ok();
    }
    Ok(vm.state::<Database>().0.clone())
}

/// `*` and `?` are wild. Only the last `*` is ever retried.
fn matches(pattern: &[u8], agent: &[u8]) -> bool {
    let (mut at, mut index, mut retry) = (0, 0, None);
    while index < agent.len() {
        match (pattern.get(at), retry) {
            (Some(b'*'), _) => (at, retry) = (at + 1, Some((at + 1, index))),
            (Some(byte), _) if *byte == b'?' || byte.eq_ignore_ascii_case(&agent[index]) => {
                (at, index) = (at + 1, index + 1)
            }
            (_, Some((after, start))) => (at, index, retry) = (after, start + 1, Some((after, start + 1))),
            (_, None) => return false,
        }
    }
    pattern[at..].iter().all(|&byte| byte == b'*')
}

fn as_regex(pattern: &[u8]) -> Vec<u8> {
    let mut regex = b"~^".to_vec();
    for byte in pattern.to_ascii_lowercase() {
        match byte {
            b'?' => regex.push(b'.'),
            b'*' => regex.extend(b".*"),
            b'.' | b'\\' | b'(' | b')' | b'~' | b'+' => regex.extend([b'\\', byte]),
            _ => regex.push(byte),
        }
    }
    [&regex, &b"$~"[..]].concat()
}

fn normalized(value: &Value) -> Value {
    match value.as_str().map(|text| text.to_ascii_lowercase()).as_deref() {
        Some(b"on" | b"yes" | b"true") => "1".into(),
        Some(b"off" | b"no" | b"none" | b"false") => "".into(),
        _ => value.clone(),
    }
}

fn describe(database: &Array, pattern: &Str) -> Array {
    let section = |name: &[u8]| {
        database.iter().find(|(known, _)| known.to_str().eq_ignore_ascii_case(name)).and_then(|(_, it)| it.as_array())
    };
    let parent_of = |properties: &Array| {
        let is_parent = |name: &KeyRef<'_>| name.to_str().eq_ignore_ascii_case(b"parent");
        properties.iter().find(|(name, _)| is_parent(name)).and_then(|(_, parent)| parent.as_str().cloned())
    };
    let mut found = Array::new();
    found.insert("browser_name_regex", as_regex(pattern));
    found.insert("browser_name_pattern", pattern.clone());
    if let Some(parent) = section(pattern).and_then(parent_of) {
        found.insert("parent", parent);
    }
    // Parents may go in a circle.
    let lineage = std::iter::successors(section(pattern), |properties| section(&parent_of(properties)?));
    for (name, value) in lineage.take(database.len().min(64)).flatten() {
        let name = Str::from(name.to_str().to_ascii_lowercase());
        if !found.contains_key(&name) {
            found.insert(name, normalized(value));
        }
    }
    found
}

#[php_function(returns = "object|array|false")]
fn get_browser(
    vm: &mut Vm,
    #[default(null)] user_agent: Option<&Str>,
    #[default(false)] return_array: bool,
) -> Result<Value> {
    let Some(database) = database(vm)? else {
        return fail::<bool>(vm, "browscap ini directive not set").map(Value::from);
    };
    let server = vm.request.globals.cell(&Str::intern(b"_SERVER")).get_plain();
    let sent = server.as_array().and_then(|server| server.get("HTTP_USER_AGENT")?.to_plain().into_str());
    let Some(agent) = user_agent.cloned().or(sent) else {
        return fail::<bool>(vm, "HTTP_USER_AGENT variable is not set, cannot determine user agent name")
            .map(Value::from);
    };
    // The pattern with the most literal characters wins, and of those the first.
    let precision = |pattern: &Str| {
        (pattern.eq_ignore_ascii_case(&agent), pattern.iter().filter(|byte| !b"*?".contains(byte)).count())
    };
    let candidates = database.keys().map(|name| name.to_str()).filter(|pattern| matches(pattern, &agent));
    let best = candidates.min_by_key(|pattern| std::cmp::Reverse(precision(pattern)));
    let Some(pattern) = best.or_else(|| database.contains_key(FALLBACK).then(|| FALLBACK.into())) else {
        return Ok(Value::FALSE);
    };
    let properties = describe(&database, &pattern);
    if return_array {
        return Ok(properties.into());
    }
    let class = vm.class("stdClass")?;
    let object = vm.instantiate(class)?;
    object.set_dynamic_properties(Some(properties));
    Ok(object.into())
}
