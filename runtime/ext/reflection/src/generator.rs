//! `ReflectionGenerator`.

use howdah_vm::bytecode::FunctionKind;
use howdah_vm::*;

use crate::routine::Routine;
use crate::subject::{Held, Subject, failure};

pub const PROVIDE_OBJECT: i64 = 1;
const IGNORE_ARGUMENTS: i64 = 2;

pub fn trace_options(options: i64) -> TraceOptions {
    TraceOptions {
        with_objects: options & PROVIDE_OBJECT != 0,
        with_arguments: options & IGNORE_ARGUMENTS == 0,
        ..TraceOptions::default()
    }
}

#[derive(Clone)]
struct GeneratorView(Object);

impl Subject for GeneratorView {
    fn held(&self) -> Option<&Object> {
        Some(&self.0)
    }
}

fn closed() -> Thrown {
    failure("Cannot fetch information from a closed Generator")
}

/// The generator and its frame, which is good only until PHP code runs.
fn unfinished(reflector: &Object) -> Result<(Object, Frame)> {
    let GeneratorView(generator) = Subject::held_by(reflector)?;
    let frame = generator.as_generator().and_then(Generator::frame);
    Ok((generator, frame.ok_or_else(closed)?))
}

pub struct ReflectionGenerator;

#[php_class("final class ReflectionGenerator", state = Held<GeneratorView>, uncloneable, not_serializable, strict_properties)]
impl ReflectionGenerator {
    fn __construct(this: &Object, #[ty("Generator")] generator: &Object) -> Result<()> {
        GeneratorView(generator.clone()).attach(this)
    }

    fn get_executing_line(this: &Object) -> Result<u32> {
        Ok(unfinished(this)?.1.line())
    }

    fn get_executing_file(this: &Object) -> Result<Str> {
        Ok(unfinished(this)?.1.function().file().clone())
    }

    fn get_trace(
        vm: &mut Vm,
        this: &Object,
        #[default(PROVIDE_OBJECT, php = "DEBUG_BACKTRACE_PROVIDE_OBJECT")] options: i64,
    ) -> Result<Array> {
        Ok(vm.generator_trace(&unfinished(this)?.0, trace_options(options)))
    }

    #[php(returns = "ReflectionFunctionAbstract")]
    fn get_function(vm: &mut Vm, this: &Object) -> Result<Object> {
        let GeneratorView(object) = Subject::held_by(this)?;
        let generator = object.as_generator();
        let function = generator.and_then(Generator::function).ok_or_else(closed)?;
        let closure = generator.and_then(Generator::frame).and_then(Frame::closure);
        let class = function.scope.filter(|_| function.kind() == FunctionKind::Method && closure.is_none());
        Routine { function, class, closure }.reflect(vm)
    }

    fn get_this(this: &Object) -> Result<Option<Object>> {
        Ok(unfinished(this)?.1.this())
    }

    #[php(returns = "Generator")]
    fn get_executing_generator(this: &Object) -> Result<Object> {
        Ok(unfinished(this)?.0.executing_generator())
    }

    fn is_closed(this: &Object) -> Result<bool> {
        Ok(GeneratorView::held_by(this)?.0.as_generator().is_none_or(Generator::is_finished))
    }
}
