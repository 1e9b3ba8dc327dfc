//! `Exception`, `Error` and their kinds. The order of their properties is that of [`Field`].

use crate::exception::Field;
use crate::{Array, BuiltinClass, Level, Object, Result, Str, Tag, Value, Vm, name, php_class, php_methods, subclass};

pub(super) const CLASSES: &[BuiltinClass] = &[
    BuiltinClass::declared(
        "Throwable",
        "interface Throwable extends Stringable {
            function getMessage(): string;
            function getCode();
            function getFile(): string;
            function getLine(): int;
            function getTrace(): array;
            function getPrevious(): ?Throwable;
            function getTraceAsString(): string;
        }",
    ),
    Exception::CLASS,
    ErrorException::CLASS,
    Error::CLASS,
    subclass!("CompileError" extends "Error"),
    subclass!("ParseError" extends "CompileError"),
    subclass!("TypeError" extends "Error"),
    subclass!("ValueError" extends "Error"),
    subclass!("ArgumentCountError" extends "TypeError"),
    subclass!("ArithmeticError" extends "Error"),
    subclass!("DivisionByZeroError" extends "ArithmeticError"),
    subclass!("UnhandledMatchError" extends "Error"),
    subclass!("ClosedGeneratorException" extends "Exception"),
];

struct Exception;

#[php_class(
    "class Exception implements Throwable {
        protected $message = '';
        private string $string = '';
        protected $code = 0;
        protected string $file = '';
        protected int $line = 0;
        private array $trace = [];
        private ?Throwable $previous = null;
    }",
    methods = Throwable,
    throwable,
    uncloneable
)]
impl Exception {}

struct Error;

#[php_class(
    "class Error implements Throwable {
        protected $message = '';
        private string $string = '';
        protected $code = 0;
        protected string $file = '';
        protected int $line;
        private array $trace = [];
        private ?Throwable $previous = null;
    }",
    methods = Throwable,
    throwable,
    uncloneable
)]
impl Error {}

/// A subclass may have given the property a hook, or unset it.
fn read(vm: &mut Vm, this: &Object, field: Field, name: &Str) -> Result<Value> {
    match this.field(field).get_plain() {
        value if value.is_defined() => Ok(value),
        _ => vm.read_property(this, name, this.class().lineage().last(), false),
    }
}

/// What was not passed keeps a subclass's default.
fn initialize(vm: &mut Vm, this: &Object, message: &Str, code: i64, previous: Option<&Object>) -> Result<()> {
    let mut write = |field: Field, name: &Str, value: Value| match this.field(field).tag() {
        Tag::Internal | Tag::Reference => vm.write_property(this, name, value, this.class().lineage().last()).map(drop),
        _ => Ok(this.field(field).set(value)),
    };
    if !message.is_empty() {
        write(Field::Message, name!("message"), message.into())?;
    }
    if code != 0 {
        write(Field::Code, name!("code"), code.into())?;
    }
    previous.map_or(Ok(()), |previous| write(Field::Previous, name!("previous"), previous.into()))
}

struct Throwable;

#[php_methods]
impl Throwable {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[default("")] message: &Str,
        #[default(0)] code: i64,
        #[ty("?Throwable")]
        #[default(null)]
        previous: Option<&Object>,
    ) -> Result<()> {
        if vm.frame().arguments().next().is_some_and(|first| !first.is_null())
            && this.field(Field::Message).tag() == Tag::String
        {
            this.field(Field::Message).set(message.into());
        }
        initialize(vm, this, message, code, previous)
    }

    /// Unserialised data may have given these any type.
    #[php(returns = "")]
    fn __wakeup(this: &Object) {
        for (field, tag) in [(Field::Message, Tag::String), (Field::Code, Tag::Int)] {
            if ![tag, Tag::Null].contains(&this.field(field).get_plain().tag()) {
                this.field(field).set(Value::ABSENT);
            }
        }
    }

    #[php(is_final)]
    fn get_message(vm: &mut Vm, this: &Object) -> Result<Str> {
        read(vm, this, Field::Message, name!("message"))?.to_str(vm)
    }

    #[php(is_final, returns = "")]
    fn get_code(vm: &mut Vm, this: &Object) -> Result<Value> {
        read(vm, this, Field::Code, name!("code"))
    }

    #[php(is_final)]
    fn get_file(vm: &mut Vm, this: &Object) -> Result<Str> {
        read(vm, this, Field::File, name!("file"))?.to_str(vm)
    }

    #[php(is_final)]
    fn get_line(vm: &mut Vm, this: &Object) -> Result<i64> {
        read(vm, this, Field::Line, name!("line"))?.to_int(vm)
    }

    #[php(is_final)]
    fn get_trace(vm: &mut Vm, this: &Object) -> Result<Array> {
        Ok(read(vm, this, Field::Trace, name!("trace"))?.into_array().unwrap_or_default())
    }

    #[php(is_final, returns = "?Throwable")]
    fn get_previous(this: &Object) -> Option<Object> {
        this.field(Field::Previous).get_plain().into_object()
    }

    #[php(is_final)]
    fn get_trace_as_string(vm: &mut Vm, this: &Object) -> Result<Str> {
        let trace = Self::get_trace(vm, this)?;
        vm.format_trace(&trace, true)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<Str> {
        let mut text = Str::empty();
        for exception in this.exception_chain().iter().rev() {
            let (class, mut message) = (exception.class(), Self::get_message(vm, exception)?);
            let is_about_argument = class.name == "TypeError" || class.name == "ArgumentCountError";
            if is_about_argument && message.windows(12).any(|words| words == b", called in ") {
                message.push(b" and defined");
            }
            let (file, line) = (Self::get_file(vm, exception)?, Self::get_line(vm, exception)?);
            let (next, colon) =
                (if text.is_empty() { "" } else { "\n\nNext " }, if message.is_empty() { "" } else { ": " });
            let trace = Self::get_trace_as_string(vm, exception)?;
            text.push(&Str::from(format!("{next}{class}{colon}{message} in {file}:{line}\nStack trace:\n{trace}")));
        }
        this.field(Field::Text).set((&text).into());
        Ok(text)
    }
}

struct ErrorException;

#[php_class("class ErrorException extends Exception { protected int $severity = E_ERROR; }")]
impl ErrorException {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[default("")] message: &Str,
        #[default(0)] code: i64,
        #[default(Level::ERROR.bits(), php = "E_ERROR")] severity: i64,
        #[default(null)] filename: Option<Str>,
        #[default(null)] line: Option<i64>,
        #[ty("?Throwable")]
        #[default(null)]
        previous: Option<&Object>,
    ) -> Result<()> {
        initialize(vm, this, message, code, previous)?;
        this.put(name!("severity"), severity);
        if filename.is_some() || line.is_some() {
            this.put(name!("line"), line.unwrap_or(0));
        }
        filename.into_iter().for_each(|file| this.put(name!("file"), file));
        Ok(())
    }

    #[php(is_final, returns = "int")]
    fn get_severity(this: &Object) -> Value {
        this.stored(name!("severity"))
    }
}
