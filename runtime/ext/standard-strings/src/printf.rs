//! The `printf` family.

use howdah_text::printf::{Amount, Directive, Field, MAX_FLOAT_PRECISION, WIDTH_OUT_OF_RANGE};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![sprintf, vsprintf, printf, vprintf];

#[php_function]
fn sprintf(vm: &mut Vm, format: &[u8], values: &[Value]) -> Result<Str> {
    format_arguments(vm, format, values, 1)
}

#[php_function]
fn vsprintf(vm: &mut Vm, format: &[u8], values: &Array) -> Result<Str> {
    format_array(vm, format, values)
}

#[php_function]
fn printf(vm: &mut Vm, format: &[u8], values: &[Value]) -> Result<usize> {
    let text = format_arguments(vm, format, values, 1)?;
    vm.echo(&text).map(|()| text.len())
}

#[php_function]
fn vprintf(vm: &mut Vm, format: &[u8], values: &Array) -> Result<usize> {
    let text = format_array(vm, format, values)?;
    vm.echo(&text).map(|()| text.len())
}

/// Formats a function's variadic arguments, which come after `preceding` others.
pub fn format_arguments(vm: &mut Vm, format: &[u8], values: &[Value], preceding: usize) -> Result<Str> {
    render(vm, format, values)?.map_err(|needed| {
        let message = format!("{} arguments are required, {} given", needed + preceding, values.len() + preceding);
        exception("ArgumentCountError", message)
    })
}

/// Formats the elements of an array.
pub fn format_array(vm: &mut Vm, format: &[u8], values: &Array) -> Result<Str> {
    let values: Vec<Value> = values.values().map(Value::to_plain).collect();
    render(vm, format, &values)?.map_err(|needed| {
        value_error(format!("The arguments array must contain {needed} items, {} given", values.len()))
    })
}

/// The buffer of the last call, kept so that the next need not allocate.
#[derive(Default)]
struct SpareBuffer(Vec<u8>);

/// The inner error is the number of values that the format needs, if there are fewer.
fn render(vm: &mut Vm, mut format: &[u8], values: &[Value]) -> Result<Result<Str, usize>> {
    const LARGEST_SPARE_BUFFER: usize = 1 << 12;
    let out = std::mem::take(&mut vm.worker.state::<SpareBuffer>().0);
    let mut printer = Printer { out, values, next: 0, needed: 0 };
    while let Some(at) = format.iter().position(|&byte| byte == b'%') {
        printer.out.extend_from_slice(&format[..at]);
        format = &format[at + 1..];
        match format.strip_prefix(b"%") {
            Some(rest) => {
                printer.out.push(b'%');
                format = rest;
            }
            None => printer.convert(vm, Directive::parse(&mut format).map_err(value_error)?)?,
        }
    }
    let Printer { mut out, needed, .. } = printer;
    let text = Str::concat(&[&out, format]);
    if out.capacity() <= LARGEST_SPARE_BUFFER {
        out.clear();
        vm.worker.state::<SpareBuffer>().0 = out;
    }
    Ok(if needed > values.len() { Err(needed) } else { Ok(text) })
}

struct Printer<'a> {
    out: Vec<u8>,
    values: &'a [Value],
    next: usize,
    needed: usize,
}

impl<'a> Printer<'a> {
    fn take(&mut self, position: Option<usize>) -> Option<&'a Value> {
        let index = position.unwrap_or(self.next);
        self.next += usize::from(position.is_none());
        self.needed = self.needed.max(index + 1);
        self.values.get(index)
    }

    /// Gives `None` if the amount is in a missing value.
    fn resolve(&mut self, amount: Amount, name: &str) -> Result<Option<i64>> {
        match amount {
            Amount::Literal(number) => Ok(Some(number.into())),
            Amount::Argument(position) => {
                let as_int =
                    |value: &Value| value.as_int().ok_or_else(|| value_error(format!("{name} must be an integer")));
                self.take(position).map(as_int).transpose()
            }
        }
    }

    fn field(&mut self, directive: Directive) -> Result<Option<Field>> {
        const LARGEST: i64 = i32::MAX as i64;
        let width = match self.resolve(directive.width, "Width")? {
            Some(width @ 0..=LARGEST) => width as usize,
            Some(_) => return Err(value_error(WIDTH_OUT_OF_RANGE)),
            None => return Ok(None),
        };
        let precision = match directive.precision.map(|amount| self.resolve(amount, "Precision")).transpose()? {
            Some(Some(precision @ -1..=LARGEST)) => Some(precision as i32),
            Some(Some(_)) => return Err(value_error(format!("Precision must be between -1 and {LARGEST}"))),
            Some(None) => return Ok(None),
            None => None,
        };
        Ok(Some(Field { flags: directive.flags, width, precision }))
    }

    fn convert(&mut self, vm: &mut Vm, directive: Directive) -> Result<()> {
        let Some(field) = self.field(directive)? else { return Ok(()) };
        let Some(value) = self.take(directive.position) else { return Ok(()) };
        let letter = directive.conversion.ok_or_else(|| value_error("Missing format specifier at end of string"))?;
        if field.precision == Some(-1) && !b"gGhH".contains(&letter) {
            return Err(value_error("Precision -1 is only supported for \"g\", \"G\", \"h\" and \"H\" specifiers"));
        }
        heap().allocator.check(self.out.len() + field.width, 1)?;
        match letter {
            b's' => field.write_text(&mut self.out, &value.to_str(vm)?),
            b'd' | b'u' | b'b' | b'o' | b'x' | b'X' => field.write_int(&mut self.out, letter, value.to_int(vm)?),
            b'e' | b'E' | b'f' | b'F' | b'g' | b'G' | b'h' | b'H' => {
                let number = value.to_float(vm)?;
                if let Some(precision) = field.precision.filter(|&precision| precision > MAX_FLOAT_PRECISION) {
                    vm.function_notice(format!(
                        "Requested precision of {precision} digits was truncated to PHP maximum of \
                         {MAX_FLOAT_PRECISION} digits"
                    ))?;
                }
                field.write_float(&mut self.out, letter, number);
            }
            b'c' => self.out.push(value.to_int(vm)? as u8),
            b'%' => self.out.push(b'%'),
            _ => return Err(value_error(format!("Unknown format specifier \"{}\"", show(&[letter])))),
        }
        Ok(())
    }
}
