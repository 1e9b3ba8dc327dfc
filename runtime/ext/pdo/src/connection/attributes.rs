//! The attributes of a connection that are the same for every driver.

use howdah_vm::bytecode::Modifiers;
use howdah_vm::*;

use super::Session;
use crate::constants::*;
use crate::driver::{Attempt, Failure};

fn mismatch(wanted: &str, value: &Value) -> Thrown {
    type_error(format!("Attribute value must be of type {wanted} for selected attribute, {} given", value.value_name()))
}

pub fn int_attribute(value: &Value) -> Result<i64> {
    let number = match value.view() {
        View::Int(number) => Some(number),
        View::Bool(flag) => Some(flag.into()),
        View::String(text) => str::from_utf8(text).ok().and_then(|text| text.trim_ascii().parse().ok()),
        _ => None,
    };
    number.ok_or_else(|| mismatch("int", value))
}

pub fn bool_attribute(value: &Value) -> Result<bool> {
    value.as_bool().or(value.as_int().map(|number| number != 0)).ok_or_else(|| mismatch("bool", value))
}

#[derive(Clone)]
pub struct StatementClass {
    pub class: &'static Class,
    pub arguments: Option<Array>,
}

impl StatementClass {
    pub fn plain(vm: &mut Vm) -> Result<Self> {
        Ok(Self { class: vm.class("PDOStatement")?, arguments: None })
    }

    /// `[class, arguments]`. A complaint is about the argument at `position`, if there is one.
    pub fn parse(vm: &mut Vm, value: &Value, position: Option<u32>) -> Result<Self> {
        let complain = |class, complaint: String| match position {
            Some(position) => argument_exception(class, position, complaint),
            None => exception(class, complaint),
        };
        let wrong = |complaint: &str| complain("TypeError", format!("PDO::ATTR_STATEMENT_CLASS {complaint}"));
        let pair = value
            .as_array()
            .ok_or_else(|| wrong(&format!("value must be of type array, {} given", value.value_name())))?;
        let name = pair.get(0).map(Value::to_plain).ok_or_else(|| {
            let format = "array(classname, constructor_args)";
            complain("ValueError", format!("PDO::ATTR_STATEMENT_CLASS value must be an array with the format {format}"))
        })?;
        let class = name.as_str().map_or(Ok(None), |name| vm.find_class(name))?;
        let class = class.ok_or_else(|| wrong("class must be a valid class"))?;
        if !class.is_a(vm.class("PDOStatement")?) {
            return Err(wrong("class must be derived from PDOStatement"));
        }
        if class.magic().construct.is_some_and(|constructor| constructor.modifiers.contains(Modifiers::PUBLIC)) {
            return Err(complain("TypeError", "User-supplied statement class cannot have a public constructor".into()));
        }
        let arguments = pair.get(1).map(|given| {
            given.to_plain().into_array().ok_or_else(|| wrong("constructor_args must be of type ?array, array given"))
        });
        Ok(Self { class, arguments: arguments.transpose()? })
    }

    fn to_array(&self) -> Array {
        [Value::from(&self.class.name)].into_iter().chain(self.arguments.as_ref().map(Value::from)).collect()
    }
}

fn default_fetch_mode(vm: &mut Vm, value: &Value, position: u32) -> Result<i64> {
    let mode = match value.as_array() {
        Some(array) if matches!(array.get(0).and_then(Value::as_int), Some(FETCH_INTO | FETCH_CLASS)) => {
            let complaint = "PDO::FETCH_INTO and PDO::FETCH_CLASS cannot be set as the default fetch mode";
            return Err(argument_error(position, complaint));
        }
        Some(_) => value.to_int(vm)?,
        None => int_attribute(value)?,
    };
    if mode == FETCH_DEFAULT {
        return Err(argument_error(position, "Fetch mode must be a bitmask of PDO::FETCH_* constants"));
    }
    Ok(mode)
}

impl Session {
    pub(super) fn attribute(&self, attribute: i64) -> Option<Value> {
        Some(match attribute {
            ATTR_PERSISTENT => self.is_persistent.into(),
            ATTR_CASE => self.case.get().into(),
            ATTR_ERRMODE => self.error_mode.get().into(),
            ATTR_ORACLE_NULLS => self.nulls.get().into(),
            ATTR_DRIVER_NAME => self.driver.name.into(),
            ATTR_DEFAULT_FETCH_MODE => self.fetch_mode.get().into(),
            ATTR_STRINGIFY_FETCHES => self.stringifies.get().into(),
            ATTR_STATEMENT_CLASS => {
                let class = self.statement_class.borrow();
                class.as_ref().map_or_else(|| Array::from_iter(["PDOStatement"]), StatementClass::to_array).into()
            }
            _ => return self.connection.attribute(attribute),
        })
    }

    /// `position` is that of the argument to blame.
    pub(super) fn set_attribute(&self, vm: &mut Vm, attribute: i64, value: &Value, position: u32) -> Attempt<()> {
        let one_of_three = |what: &str, prefix: &str| match int_attribute(value)? {
            choice @ 0..=2 => Ok(choice),
            _ => Err(argument_error(position, format!("{what} must be one of the PDO::{prefix}_* constants"))),
        };
        match attribute {
            ATTR_ERRMODE => self.error_mode.set(one_of_three("Error mode", "ERRMODE")?),
            ATTR_CASE => self.case.set(one_of_three("Case folding mode", "CASE")?),
            ATTR_ORACLE_NULLS => self.nulls.set(int_attribute(value)?),
            ATTR_DEFAULT_FETCH_MODE => self.fetch_mode.set(default_fetch_mode(vm, value, position)?),
            ATTR_STRINGIFY_FETCHES => self.stringifies.set(bool_attribute(value)?),
            ATTR_STATEMENT_CLASS if self.is_persistent => {
                return Err(Failure::general("PDO::ATTR_STATEMENT_CLASS cannot be used with persistent PDO instances"));
            }
            ATTR_STATEMENT_CLASS => {
                drop(self.statement_class.replace(Some(StatementClass::parse(vm, value, Some(position))?)))
            }
            _ => return self.connection.set_attribute(attribute, value),
        }
        Ok(())
    }
}
