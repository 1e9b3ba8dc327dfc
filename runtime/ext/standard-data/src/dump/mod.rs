//! Values as text for people: `var_dump`, `print_r` and `var_export`.

pub mod export;
pub mod readable;
pub mod typed;

use std::fmt::{Arguments, Write};

use howdah_numeric::write_float;
use howdah_vm::{Result, Str, Value, Vm, heap};

/// The text so far.
#[derive(Default)]
struct Page(Str);

impl Page {
    fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.0.push(bytes.as_ref());
        self
    }

    /// For `write!`.
    fn write_fmt(&mut self, arguments: Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(arguments);
    }

    fn indent(&mut self, width: usize) -> &mut Self {
        self.0.resize(self.0.len() + width, b' ');
        self
    }

    /// Shared arrays can make the text vastly larger than the value.
    fn check_size(&self, vm: &mut Vm) -> Result<()> {
        if heap().needs_attention() { vm.attend() } else { Ok(()) }
    }

    fn flush(&mut self, vm: &mut Vm) -> Result<()> {
        vm.echo(&std::mem::take(&mut self.0))
    }

    /// The result of a function with a `$return` parameter.
    fn deliver(mut self, vm: &mut Vm, is_returned: bool, otherwise: Value) -> Result<Value> {
        if is_returned { Ok(self.0.into()) } else { self.flush(vm).map(|()| otherwise) }
    }
}

/// Under `serialize_precision`.
pub(crate) fn exact_float(vm: &Vm, value: f64) -> Vec<u8> {
    let mut text = Vec::new();
    write_float(&mut text, value, vm.request.settings.serialize_precision);
    text
}
