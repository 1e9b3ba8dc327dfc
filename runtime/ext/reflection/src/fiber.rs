//! `ReflectionFiber`.

use howdah_vm::*;

use crate::generator::{PROVIDE_OBJECT, trace_options};
use crate::subject::{Held, Subject};

#[derive(Clone)]
struct FiberView(Object);

impl Subject for FiberView {
    fn held(&self) -> Option<&Object> {
        Some(&self.0)
    }
}

/// The fiber and its innermost frame, which is good only until PHP code runs.
fn under_way(vm: &Vm, reflector: &Object) -> Result<(Object, Frame)> {
    let FiberView(fiber) = Subject::held_by(reflector)?;
    let frame = vm.top_frame_of_fiber(&fiber);
    Ok((
        fiber,
        frame
            .ok_or_else(|| error("Cannot fetch information from a fiber that has not been started or is terminated"))?,
    ))
}

fn user_frame(vm: &Vm, reflector: &Object) -> Result<Option<Frame>> {
    Ok(under_way(vm, reflector)?.1.chain().find(|frame| !frame.is_builtin()))
}

pub struct ReflectionFiber;

#[php_class("final class ReflectionFiber", state = Held<FiberView>, uncloneable, not_serializable, strict_properties)]
impl ReflectionFiber {
    fn __construct(this: &Object, #[ty("Fiber")] fiber: &Object) -> Result<()> {
        FiberView(fiber.clone()).attach(this)
    }

    #[php(returns = "Fiber")]
    fn get_fiber(this: &Object) -> Result<Object> {
        Ok(FiberView::held_by(this)?.0)
    }

    fn get_executing_file(vm: &mut Vm, this: &Object) -> Result<Option<Str>> {
        Ok(user_frame(vm, this)?.map(|frame| frame.function().file().clone()))
    }

    fn get_executing_line(vm: &mut Vm, this: &Object) -> Result<Option<u32>> {
        Ok(user_frame(vm, this)?.map(Frame::line))
    }

    #[php(returns = "callable")]
    fn get_callable(this: &Object) -> Result<Value> {
        let given =
            FiberView::held_by(this)?.0.state::<Fiber>()?.callback.as_ref().map(|callback| callback.given.clone());
        given.ok_or_else(|| error("Cannot fetch the callable from a fiber that has terminated"))
    }

    fn get_trace(
        vm: &mut Vm,
        this: &Object,
        #[default(PROVIDE_OBJECT, php = "DEBUG_BACKTRACE_PROVIDE_OBJECT")] options: i64,
    ) -> Result<Array> {
        Ok(vm.fiber_trace(&under_way(vm, this)?.0, trace_options(options)))
    }
}
