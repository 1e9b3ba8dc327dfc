//! The class `Fiber`.

use crate::fiber::fiber_error;
use crate::{
    ArgumentList, Array, BuiltinClass, Cause, Fiber, FiberStatus, Handlers, KeptCallable, Object, Result, Value, Vm,
    error, php_class,
};

pub(super) const CLASSES: &[BuiltinClass] = &[Fiber::CLASS, FiberError::CLASS];

const HANDLERS: Handlers =
    Handlers { finalize: Some(|vm, object, ()| vm.close_fiber(object, Cause::Close)), ..Handlers::NONE };

fn status(this: &Object) -> Result<FiberStatus> {
    Ok(this.state::<Fiber>()?.status)
}

#[php_class("final class Fiber", state = Fiber, handlers = HANDLERS, uncloneable, not_serializable, strict_properties)]
impl Fiber {
    fn __construct(this: &Object, callback: KeptCallable) -> Result<()> {
        let mut fiber = this.state_mut::<Fiber>()?;
        if fiber.status != FiberStatus::New || fiber.callback.is_some() {
            return Err(fiber_error("Cannot call constructor twice"));
        }
        fiber.callback = Some(callback);
        Ok(())
    }

    fn start(vm: &mut Vm, this: &Object, args: &[Value], named_rest: Option<Array>) -> Result<Value> {
        vm.start_fiber(this, ArgumentList::of_variadic(args, named_rest))
    }

    fn resume(vm: &mut Vm, this: &Object, #[default(null)] value: Value) -> Result<Value> {
        vm.resume_fiber(this, Ok(value))
    }

    fn get_return(this: &Object) -> Result<Value> {
        let reason = match status(this)? {
            FiberStatus::Returned => return Ok(this.state::<Fiber>()?.result.clone()),
            FiberStatus::New => "has not been started",
            FiberStatus::Suspended | FiberStatus::Running => "has not returned",
            FiberStatus::Threw => "threw an exception",
            FiberStatus::Aborted => "exited with a fatal error",
        };
        Err(fiber_error(&format!("Cannot get fiber return value: The fiber {reason}")))
    }

    fn throw(vm: &mut Vm, this: &Object, #[ty("Throwable")] exception: &Object) -> Result<Value> {
        vm.resume_fiber(this, Err(exception.clone().into()))
    }

    fn is_started(this: &Object) -> Result<bool> {
        Ok(status(this)? != FiberStatus::New)
    }

    fn is_suspended(this: &Object) -> Result<bool> {
        Ok(status(this)? == FiberStatus::Suspended)
    }

    fn is_running(this: &Object) -> Result<bool> {
        Ok(status(this)? == FiberStatus::Running)
    }

    fn is_terminated(this: &Object) -> Result<bool> {
        Ok(matches!(status(this)?, FiberStatus::Returned | FiberStatus::Threw | FiberStatus::Aborted))
    }

    fn suspend(vm: &mut Vm, #[default(null)] value: Value) -> Result<Value> {
        vm.suspend_fiber(value)
    }

    #[php(returns = "?Fiber")]
    fn get_current(vm: &mut Vm) -> Option<Object> {
        vm.current_fiber()
    }
}

struct FiberError;

#[php_class("final class FiberError extends Error")]
impl FiberError {
    fn __construct(_this: &Object) -> Result<()> {
        Err(error("The \"FiberError\" class is reserved for internal use and cannot be manually instantiated"))
    }
}
