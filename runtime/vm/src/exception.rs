//! Exception objects: making them, chaining them, and reporting one that nothing caught.

use crate::{Cause, ClassFlags, Level, Location, Object, Result, Str, Thrown, Value, ValueCell, Vm};

/// The slots that `Exception` and `Error` both start with.
#[derive(Clone, Copy)]
pub enum Field {
    Message = 0,
    Text = 1,
    Code = 2,
    File = 3,
    Line = 4,
    Trace = 5,
    Previous = 6,
}

impl Object {
    pub fn is_throwable(&self) -> bool {
        self.class().flags.contains(ClassFlags::THROWABLE)
    }

    /// The object is throwable.
    pub fn field(&self, field: Field) -> &ValueCell {
        &self.slots()[field as usize]
    }

    /// This exception, then each previous one, stopping short of a repeat.
    pub fn exception_chain(&self) -> Vec<Object> {
        let (mut chain, mut seen) = (vec![self.clone()], foldhash::HashSet::from_iter([self.address()]));
        while let Some(previous) = chain.last().and_then(|last| last.field(Field::Previous).get_plain().into_object()) {
            if !previous.is_throwable() || !seen.insert(previous.address()) {
                break;
            }
            chain.push(previous);
        }
        chain
    }

    /// Puts `previous` at the end of this exception's chain, unless that would make a cycle.
    pub fn add_previous(&self, previous: Object) {
        let (own, added) = (self.exception_chain(), previous.exception_chain());
        if let Some(last) = own.last().filter(|last| added.last().is_some_and(|end| !end.is_same(last))) {
            last.field(Field::Previous).set(previous.into());
        }
    }
}

impl Vm {
    pub(crate) fn record_origin(&mut self, exception: &Object) {
        let Location { file, line } = self.location();
        exception.field(Field::File).set(if self.user_frame().is_some() {
            file.into()
        } else {
            "[no active file]".into()
        });
        exception.field(Field::Line).set(line.into());
        exception.field(Field::Trace).set(self.backtrace(self.exception_trace_options()).into());
    }

    /// An exception of a builtin class, made without its constructor. `Err(exception.into())` throws it.
    pub fn new_exception(&mut self, class: &str, message: impl Into<Str>, code: i64) -> Result<Object> {
        let class = self.class(class)?;
        let exception = self.instantiate(class)?;
        exception.field(Field::Message).set(message.into().into());
        exception.field(Field::Code).set(code.into());
        Ok(exception)
    }

    /// Makes a deferred exception, or reports a deferred fatal error, as of the running frame.
    #[cold]
    pub fn settle(&mut self, thrown: Thrown) -> Thrown {
        if !matches!(thrown.cause(), Cause::Deferred { .. } | Cause::DeferredFatal(_)) {
            return thrown;
        }
        match thrown.into_cause() {
            Cause::Deferred { class, mut message, code, argument } => {
                if let Some(position) = argument {
                    message =
                        format!("{} {message}", self.frame.function().describe_argument(position as usize - 1)).into();
                }
                self.new_exception(class, message, code).map_or_else(|_| Cause::Fatal.into(), Thrown::from)
            }
            Cause::DeferredFatal(message) => self.fatal_at(Level::ERROR, &message, &self.location()),
            settled => settled.into(),
        }
    }

    /// What `catch (Throwable $e)` would get. Anything else is passed on.
    pub fn catch(&mut self, thrown: Thrown) -> Result<Object> {
        match self.settle(thrown).into_cause() {
            Cause::Exception(exception) => Ok(exception),
            other => Err(other.into()),
        }
    }

    /// What goes on when `thrown` interrupts the handling of `earlier`, which becomes its previous exception.
    pub fn supersede(&mut self, thrown: Thrown, earlier: Option<Thrown>) -> Thrown {
        let thrown = self.settle(thrown);
        match (thrown.cause(), earlier.map(|earlier| self.settle(earlier).into_cause())) {
            (Cause::Exception(exception), Some(Cause::Exception(earlier))) => exception.add_previous(earlier),
            (Cause::Exception(_), Some(ending @ (Cause::Fatal | Cause::Exit))) => return ending.into(),
            _ => {}
        }
        thrown
    }

    /// For an exception that comes at a time when there is no way to recover.
    pub(crate) fn make_fatal(&mut self, thrown: Thrown, occasion: &str, location: &Location) -> Thrown {
        match self.catch(thrown).and_then(|exception| Value::from(exception).to_str(self)) {
            Ok(text) => self.fatal_at(Level::ERROR, &format!("{occasion}: Uncaught {text}").into(), location),
            Err(thrown) => thrown,
        }
    }

    pub(crate) fn report_uncaught(&mut self, exception: &Object) -> Result<()> {
        self.request.exit_status = 255;
        self.report_uncaught_as(Level::ERROR, exception)
    }

    pub fn report_uncaught_as(&mut self, level: Level, exception: &Object) -> Result<()> {
        let text = |vm: &mut Vm, field| exception.field(field).get_plain().to_str(vm);
        let file = Some(text(self, Field::File)?).filter(|file| !file.is_empty()).unwrap_or_else(|| "Unknown".into());
        let location = Location { file, line: exception.field(Field::Line).get_plain().to_int(self)? as u32 };
        let (level, message) = match exception.class().name.as_bytes() {
            b"ParseError" => (Level::PARSE, text(self, Field::Message)?),
            b"CompileError" => (Level::COMPILE_ERROR, text(self, Field::Message)?),
            _ => (level, format!("Uncaught {}\n  thrown", Value::from(exception).to_str(self)?).into()),
        };
        self.display(level, &message, &location, None)
    }
}
