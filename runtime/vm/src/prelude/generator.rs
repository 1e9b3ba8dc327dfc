//! The class `Generator`.

use crate::{
    BuiltinClass, Generator, Handlers, NativeIterator, Object, Result, Tracer, Value, Vm, exception, php_class,
};

pub(super) const CLASSES: &[BuiltinClass] = &[Generator::CLASS];

const HANDLERS: Handlers = Handlers {
    iterator: Some(|vm, object, by_reference| {
        vm.check_generator_is_iterable(object, by_reference)?;
        Ok(Some(Box::new(GeneratorIterator(object.clone()))))
    }),
    finalize: Some(|vm, object, ()| vm.close_generator(object)),
    forbid_new: Some("The \"Generator\" class is reserved for internal use and cannot be manually instantiated"),
    ..Handlers::NONE
};

#[php_class(
    "final class Generator implements Iterator",
    state = Generator,
    handlers = HANDLERS,
    generator,
    uncloneable,
    not_serializable,
    strict_properties
)]
impl Generator {
    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        vm.rewind_generator(this)
    }

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        vm.start_generator(this)
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.start_generator(this).map(|_| this.generator_value().into_plain())
    }

    fn key(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.start_generator(this).map(|_| this.generator_key())
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        vm.start_generator(this)?;
        vm.send_to_generator(this, Value::NULL)
    }

    fn send(vm: &mut Vm, this: &Object, value: Value) -> Result<Value> {
        vm.start_generator(this)?;
        vm.send_to_generator(this, value).map(|()| this.generator_value().into_plain())
    }

    fn throw(vm: &mut Vm, this: &Object, #[ty("Throwable")] exception: &Object) -> Result<Value> {
        vm.start_generator(this)?;
        vm.resume_generator(this, Err(exception.clone().into())).map(|()| this.generator_value().into_plain())
    }

    #[php(returns = "array")]
    fn __debug_info(this: &Object) -> crate::Array {
        crate::Array::from_entries([(
            "function",
            this.as_generator().and_then(Generator::function).map(crate::Function::qualified_name),
        )])
    }

    fn get_return(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.start_generator(this)?;
        let result = this.as_generator().and_then(Generator::result).map(Value::into_plain);
        result.ok_or_else(|| exception("Exception", "Cannot get return value of a generator that hasn't returned"))
    }
}

struct GeneratorIterator(Object);

impl NativeIterator for GeneratorIterator {
    fn rewind(&self, vm: &mut Vm) -> Result<()> {
        vm.rewind_generator(&self.0)
    }

    fn valid(&self, vm: &mut Vm) -> Result<bool> {
        vm.start_generator(&self.0)
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        vm.start_generator(&self.0).map(|_| self.0.generator_value())
    }

    fn key(&self, vm: &mut Vm) -> Result<Value> {
        Generator::key(vm, &self.0)
    }

    fn next(&self, vm: &mut Vm) -> Result<()> {
        Generator::next(vm, &self.0)
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.0);
    }
}
