//! The three ways to write `$_SESSION` as bytes.

use howdah_ext_standard_data::serialize::{Reader, Writer};
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::lifecycle;
use crate::settings::text;
use crate::state::{set_variables, variables, when_active};

pub const FUNCTIONS: &[Builtin] = functions![session_decode, session_encode];

/// The most that fits in the low bits of a length byte.
const LONGEST_BINARY_NAME: u8 = 127;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Each variable is its name, `|` and its value.
    Delimited,
    /// Each variable is a length byte, its name and its value.
    Binary,
    /// The array, as `serialize` writes it.
    Whole,
}

impl Format {
    pub fn named(name: &[u8]) -> Option<Self> {
        match &name.to_ascii_lowercase()[..] {
            b"php" => Some(Self::Delimited),
            b"php_binary" => Some(Self::Binary),
            b"php_serialize" => Some(Self::Whole),
            _ => None,
        }
    }

    fn chosen(vm: &Vm) -> Self {
        Self::named(&text(vm, "session.serialize_handler")).unwrap_or(Self::Delimited)
    }

    /// Passes the name of the next variable.
    fn read_name(self, reader: &mut Reader<'_>) -> Option<Str> {
        let rest = reader.rest();
        let name = match self {
            Self::Binary => rest.get(1..=usize::from(rest.first()? & LONGEST_BINARY_NAME))?,
            _ => &rest[..rest.iter().position(|&byte| byte == b'|')?],
        };
        reader.skip(name.len() + 1);
        Some(name.into())
    }
}

/// `None` if there is nothing to write, or it cannot be written.
pub fn encode(vm: &mut Vm) -> Result<Option<Str>> {
    let Some(variables) = variables(vm) else { return fail(vm, "Cannot encode non-existent session") };
    let format = Format::chosen(vm);
    if format == Format::Whole {
        return Writer::run(vm, |writer| writer.value(&variables.into())).map(Some);
    }
    let mut named = Vec::new();
    for (key, value) in &variables {
        match key.as_str() {
            None => vm.function_warning(format!("Skipping numeric key {key}"))?,
            Some(name) if format == Format::Delimited && name.contains(&b'|') => {
                return fail(vm, format!("Failed to write session data. Data contains invalid key {key}"));
            }
            Some(name) if format == Format::Binary && name.len() > LONGEST_BINARY_NAME.into() => {}
            Some(name) => named.push((name, value)),
        }
    }
    let encoded = Writer::run(vm, |writer| {
        named.iter().try_for_each(|(name, value)| match format {
            Format::Binary => writer.put([name.len() as u8]).put(name).value(value),
            _ => writer.put(name).put("|").value(value),
        })
    })?;
    Ok(Some(encoded).filter(|encoded| !encoded.is_empty()))
}

/// `None` if the data is malformed.
fn read(vm: &mut Vm, format: Format, data: &[u8]) -> Result<Option<Array>> {
    let mut variables = variables(vm).filter(|_| format != Format::Whole).unwrap_or_default();
    Reader::run(vm, data, |reader| {
        if format == Format::Whole && !data.is_empty() {
            return Ok(reader.value_after("")?.map(|value| value.into_array().unwrap_or_default()));
        }
        while !reader.rest().is_empty() {
            let Some(name) = format.read_name(reader) else { return Ok(None) };
            let Some(value) = reader.variable()? else { return Ok(None) };
            *variables.entry(KeyRef::Str(&name)) = value;
        }
        Ok(Some(variables))
    })
}

/// Adds to `$_SESSION`. Data that cannot be read ends the session.
pub fn decode(vm: &mut Vm, data: &[u8]) -> Result<bool> {
    let outcome = read(vm, Format::chosen(vm), data);
    if let Ok(Some(variables)) = outcome {
        return set_variables(vm, variables).map(|()| true);
    }
    lifecycle::destroy(vm)?;
    set_variables(vm, Array::new())?;
    vm.function_warning("Failed to decode session object. Session has been destroyed")?;
    outcome.map(|_| false)
}

#[php_function]
fn session_decode(vm: &mut Vm, data: &[u8]) -> Result<bool> {
    when_active(vm, "Session data cannot be decoded when there is no active session", |vm| decode(vm, data))
}

#[php_function]
fn session_encode(vm: &mut Vm) -> Result<OrFalse<Str>> {
    encode(vm).map(OrFalse)
}
