//! The extension "PDO": what is common to all databases. A database is added by offering a [`driver::Driver`].

#![forbid(unsafe_code)]

mod connection;
pub mod constants;
pub mod driver;
mod failure;
mod statement;

pub use connection::{bool_attribute, connection_of, int_attribute};
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions![pdo_drivers]],
    classes: &[&[
        BuiltinClass::declared(
            "PDOException",
            "class PDOException extends RuntimeException { protected $code = 0; public ?array $errorInfo = null; }",
        ),
        BuiltinClass { declaration: constants::DECLARATION, ..connection::Pdo::CLASS },
        statement::PdoStatement::CLASS,
        statement::PdoRow::CLASS,
    ]],
    ..Extension::named("PDO")
};

#[php_function]
fn pdo_drivers(vm: &mut Vm) -> Array {
    vm.engine.services::<driver::Driver>().map(|driver| driver.name).collect()
}

fn uninitialized(object: &Object) -> Thrown {
    error(format!("{} object is uninitialized", object.class()))
}
