//! Fetch modes, and the arguments that each takes.

use howdah_vm::*;

use crate::constants::*;

const CLASS_FLAGS: i64 = FETCH_CLASSTYPE | FETCH_PROPS_LATE | FETCH_SERIALIZE;
const FLAGS: i64 = CLASS_FLAGS | FETCH_GROUP | FETCH_UNIQUE;

#[derive(Clone, Default)]
pub struct Mode {
    /// A style, such as `FETCH_ASSOC`, and flags.
    pub bits: i64,
    pub column: Option<i64>,
    pub class: Option<&'static Class>,
    pub constructor_arguments: Option<Array>,
    pub target: Option<Object>,
    pub function: Option<Callable>,
}

fn of_type<'a, T>(value: &'a Value, position: u32, name: &str, extract: fn(&'a Value) -> Option<T>) -> Result<T> {
    extract(value)
        .ok_or_else(|| argument_type_error(position, format!("must be of type {name}, {} given", value.value_name())))
}

fn column_argument(value: &Value, position: u32) -> Result<i64> {
    match of_type(value, position, "int", Value::as_int)? {
        ..0 => Err(argument_error(position, "must be greater than or equal to 0")),
        column => Ok(column),
    }
}

fn class_argument(vm: &mut Vm, value: &Value, position: u32) -> Result<&'static Class> {
    let name = of_type(value, position, "string", Value::as_str)?;
    vm.find_class(name)?.ok_or_else(|| argument_type_error(position, "must be a valid class"))
}

fn constructor_arguments(value: Option<&Value>, position: u32) -> Result<Array> {
    let given = value.filter(|value| !value.is_null());
    given.map_or_else(|| Ok(Array::new()), |value| of_type(value, position, "?array", Value::as_array).cloned())
}

fn wrong_count(vm: &Vm, expected: &str, given: usize) -> Thrown {
    exception("ArgumentCountError", format!("{}() expects {expected}, {given} given", vm.frame().function()))
}

impl Mode {
    pub fn plain(bits: i64) -> Self {
        Self { bits, ..Self::default() }
    }

    pub fn style(&self) -> i64 {
        self.bits & !FLAGS
    }

    pub fn has(&self, flag: i64) -> bool {
        self.bits & flag != 0
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        self.constructor_arguments.iter().for_each(|arguments| tracer.array(arguments));
        self.target.iter().for_each(|target| tracer.object(target));
    }

    /// `position` is that of the class among the arguments.
    pub fn with_class(self, class: &'static Class, arguments: Array, position: u32) -> Result<Self> {
        if !arguments.is_empty() && class.magic().construct.is_none() {
            let complaint = format!(
                "must be empty when class provided in argument #{position} ($class) does not have a constructor"
            );
            return Err(argument_error(position + 1, complaint));
        }
        Ok(Self { class: Some(class), constructor_arguments: Some(arguments), ..self })
    }

    fn check(&self, vm: &mut Vm, position: u32, is_for_all_rows: bool) -> Result<()> {
        let complaint = match self.style() {
            style if !(FETCH_DEFAULT..=FETCH_KEY_PAIR).contains(&style) => {
                "must be a bitmask of PDO::FETCH_* constants"
            }
            style if style != FETCH_CLASS && self.has(CLASS_FLAGS) => {
                "cannot use PDO::FETCH_CLASSTYPE, PDO::FETCH_PROPS_LATE, or PDO::FETCH_SERIALIZE fetch flags with a fetch mode other than PDO::FETCH_CLASS"
            }
            FETCH_FUNC if !is_for_all_rows => "PDO::FETCH_FUNC can only be used with PDOStatement::fetchAll()",
            FETCH_LAZY if is_for_all_rows => "PDO::FETCH_LAZY cannot be used with PDOStatement::fetchAll()",
            FETCH_INTO if is_for_all_rows => "PDO::FETCH_INTO cannot be used with PDOStatement::fetchAll()",
            _ if self.has(FETCH_SERIALIZE) => {
                return vm.function_deprecated("The PDO::FETCH_SERIALIZE mode is deprecated");
            }
            _ => return Ok(()),
        };
        Err(argument_error(position, complaint))
    }

    /// The mode that `bits` ask for, where `self` is the statement's own.
    fn overridden(self, bits: i64) -> Self {
        Self { bits: if bits & !FLAGS == FETCH_DEFAULT { self.bits | bits } else { bits }, ..self }
    }

    pub fn for_one_row(self, vm: &mut Vm, bits: i64) -> Result<Self> {
        let mode = self.overridden(bits);
        mode.check(vm, 1, false).map(|()| mode)
    }

    pub fn for_all_rows(self, vm: &mut Vm, bits: i64, arguments: &[Value]) -> Result<Self> {
        let usual = self.overridden(bits);
        usual.check(vm, 1, true)?;
        let (mode, given) = (Self::plain(bits), arguments.len() + 1);
        if given > 3 {
            return Err(wrong_count(vm, "at most 3 arguments", given));
        }
        let for_constructor = constructor_arguments(arguments.get(1), 3)?;
        match (mode.style(), arguments) {
            (FETCH_CLASS, _) => {
                let class = match arguments.first().filter(|name| !name.is_null()) {
                    Some(name) => class_argument(vm, name, 2)?,
                    None => vm.class("stdClass")?,
                };
                mode.with_class(class, for_constructor, 2)
            }
            (FETCH_FUNC, [function]) if function.is_null() => {
                Err(argument_type_error(2, "must be a callable, null given"))
            }
            (FETCH_FUNC, [function]) => {
                Ok(Self { function: Some(vm.resolve_callable(function)?.map_err(type_error)?), ..mode })
            }
            (FETCH_FUNC, _) => Err(wrong_count(vm, "exactly 2 argument for PDO::FETCH_FUNC", given)),
            (FETCH_COLUMN, [column]) => Ok(Self { column: Some(column_argument(column, 2)?), ..mode }),
            (FETCH_COLUMN, []) => Ok(Self { column: mode.has(FETCH_UNIQUE).then_some(1), ..mode }),
            (FETCH_COLUMN, _) => Err(wrong_count(vm, "at most 2 argument for the fetch mode provided", given)),
            (_, []) => Ok(usual),
            _ => Err(wrong_count(vm, "exactly 1 argument for the fetch mode provided", given)),
        }
    }

    /// For `setFetchMode` and `query`. `position` is that of the argument `bits`, which `arguments` follow.
    pub fn for_statement(vm: &mut Vm, bits: i64, position: u32, arguments: &[Value]) -> Result<Self> {
        let (mode, next) = (Self::plain(bits), position + 1);
        mode.check(vm, position, false)?;
        let (bound, count) = match (mode.style(), arguments) {
            (FETCH_COLUMN, [column]) => return Ok(Self { column: Some(column_argument(column, next)?), ..mode }),
            (FETCH_INTO, [target]) => {
                return Ok(Self { target: Some(of_type(target, next, "object", Value::as_object)?.clone()), ..mode });
            }
            (FETCH_COLUMN | FETCH_INTO, _) => ("exactly", next),
            (FETCH_CLASS, _) if !mode.has(FETCH_CLASSTYPE) => match arguments {
                [] => ("at least", next),
                [class] | [class, _] => {
                    let class = class_argument(vm, class, next)?;
                    return mode.with_class(class, constructor_arguments(arguments.get(1), next + 1)?, next);
                }
                _ => ("at most", next + 1),
            },
            (_, []) => return Ok(mode),
            _ => ("exactly", position),
        };
        let expected = format!("{bound} {count} arguments for the fetch mode provided");
        Err(wrong_count(vm, &expected, position as usize + arguments.len()))
    }
}
