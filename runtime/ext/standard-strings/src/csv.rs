//! Reading CSV.

pub use howdah_text::csv::Dialect;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![str_getcsv];

#[php_function]
fn str_getcsv(
    vm: &mut Vm,
    string: &[u8],
    #[default(",")] separator: &[u8],
    #[default("\"")] enclosure: &[u8],
    #[optional("\"\\\\\"")] escape: Option<&[u8]>,
) -> Result<Array> {
    Ok(read_record(dialect(vm, 2, separator, enclosure, escape)?, string, |_| false))
}

/// Checks the three arguments that every CSV function has in a row, from `position` on.
pub fn dialect(
    vm: &mut Vm,
    position: u32,
    separator: &[u8],
    enclosure: &[u8],
    escape: Option<&[u8]>,
) -> Result<Dialect> {
    let &[separator] = separator else { return Err(argument_error(position, "must be a single character")) };
    let &[enclosure] = enclosure else { return Err(argument_error(position + 1, "must be a single character")) };
    let escape = match escape {
        Some(escape @ ([] | [_])) => escape.first().copied(),
        Some(_) => return Err(argument_error(position + 2, "must be empty or a single character")),
        None => {
            vm.function_deprecated("the $escape parameter must be provided as its default value will change")?;
            Some(b'\\')
        }
    };
    Ok(Dialect { separator, enclosure, escape })
}

/// The fields of a record, or `[null]` for a blank line. See [`Dialect::read_record`] for `read_more`.
pub fn read_record(dialect: Dialect, line: &[u8], read_more: impl FnMut(&mut Vec<u8>) -> bool) -> Array {
    let mut fields = Array::new();
    dialect.read_record(line, read_more, |field| fields.push(field));
    if fields.is_empty() {
        fields.push(Value::NULL);
    }
    fields
}
