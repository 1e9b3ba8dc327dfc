//! `yield from`.

use std::rc::Rc;

use super::resume::already_running;
use super::{Delegate, Generator, Status};
use crate::iteration::ArrayIterator;
use crate::{Frame, NativeIterator, Object, Result, Value, View, Vm, error, exception};

impl Generator {
    /// The generator that is next to run when this one is resumed, if that can be told at a glance and it delegates
    /// to nothing. Something on the path keeps it alive until the path is next changed.
    #[inline(always)]
    pub(super) fn leaf(&self) -> Option<&Generator> {
        if !self.delegates() {
            return Some(self);
        }
        // SAFETY: the borrow ends here, and a generator's state does not move.
        unsafe { &*self.path.as_ptr() }.last()?.as_generator().filter(|last| !last.is_finished() && !last.delegates())
    }
}

/// The generator that is next to run when `outer` is resumed.
fn innermost(outer: &Object) -> Object {
    let mut path = outer.generator().path.borrow_mut();
    while path.last().is_some_and(|last| last.generator().is_finished()) {
        path.pop();
    }
    loop {
        let last = path.last().unwrap_or(outer).clone();
        match &*last.generator().delegate.borrow() {
            Some(Delegate::Generator(inner)) if !inner.generator().is_finished() => path.push(inner.clone()),
            _ => return last.clone(),
        }
    }
}

impl Vm {
    #[inline(never)]
    pub(super) fn start_delegation(&mut self, generator: &Generator, source: Value) -> Result<bool> {
        let items = |items: Box<dyn NativeIterator>| Delegate::Items { items: items.into(), is_started: false };
        let delegate = match source.view() {
            _ if generator.is_closing.get() => Err(error("Cannot use \"yield from\" in a force-closed generator")),
            View::Array(array) => Ok(items(Box::new(ArrayIterator::new(array.clone())))),
            View::Object(object) => match object.as_generator() {
                Some(inner)
                    if std::ptr::eq(innermost(object).generator(), generator)
                        || inner.status.get() == Status::Running =>
                {
                    Err(error("Impossible to yield from the Generator being currently run"))
                }
                Some(inner) if inner.is_finished() && inner.result().is_none() => Err(error(
                    "Generator passed to yield from was aborted without proper return and is unable to continue",
                )),
                Some(_) => Ok(Delegate::Generator(object.clone())),
                None => self.iterator(object, false).map(items),
            },
            _ => Err(error("Can use \"yield from\" only with arrays and Traversables")),
        };
        match delegate {
            Ok(delegate) => Ok(generator.delegate.replace(Some(delegate))).map(|_| true),
            Err(thrown) => self.run_generator(generator, Err(thrown)),
        }
    }

    /// The usual step under `yield from`: the innermost generator yields again.
    #[inline(never)]
    pub(super) fn resume_delegate(&mut self, outer: &Object, sent: Value) -> Result<()> {
        let is_ready =
            |inner: &&Object| inner.generator().status.get() == Status::Suspended && !inner.generator().delegates();
        let inner = outer.generator().path.borrow().last().filter(is_ready).cloned();
        let Some((inner, (image, _))) =
            inner.and_then(|inner| inner.generator().image.get().map(|image| (inner, image)))
        else {
            return self.resume_delegating(outer, Ok(sent), false);
        };
        match self.as_delegate(
            outer,
            #[inline(always)]
            |vm| vm.step_generator(inner.generator(), image, sent),
        ) {
            Ok(false) if !inner.generator().is_finished() => Ok(()),
            Err(thrown) if !inner.generator().is_finished() => Err(thrown),
            outcome => {
                let is_new = matches!(outcome, Ok(true));
                drop(inner);
                self.resume_delegating(outer, outcome.map(|_| Value::NULL), is_new)
            }
        }
    }

    #[inline(always)]
    fn as_delegate(&mut self, outer: &Object, run: impl FnOnce(&mut Vm) -> Result<bool>) -> Result<bool> {
        // SAFETY: only the address is kept, and it is where the frame is about to be.
        self.request.delegations.push((unsafe { Frame::at(self.frame.end()) }, outer.clone()));
        let outcome = run(self);
        self.request.delegations.pop();
        outcome
    }

    /// With `is_new`, a `yield from` has just begun, and a generator that has a value already is not moved on.
    pub(super) fn resume_delegating(
        &mut self,
        outer: &Object,
        mut input: Result<Value>,
        mut is_new: bool,
    ) -> Result<()> {
        loop {
            let object = innermost(outer);
            let generator = object.generator();
            let delegate = generator.delegate.borrow().clone();
            match delegate {
                _ if generator.status.get() == Status::Running => return Err(already_running()),
                None | Some(Delegate::Items { is_started: true, .. })
                    if is_new && generator.status.get() == Status::Suspended =>
                {
                    return Ok(());
                }
                Some(Delegate::Items { items, is_started }) if input.is_ok() => {
                    match self.next_item(generator, items, is_started) {
                        Ok(true) => return Ok(()),
                        ended => input = ended.map(|_| Value::NULL),
                    }
                }
                Some(Delegate::Generator(inner)) if input.is_ok() => {
                    let aborted = || {
                        exception(
                            "ClosedGeneratorException",
                            "Generator yielded from aborted, no return value available",
                        )
                    };
                    input = inner.generator().result().ok_or_else(aborted);
                }
                _ => {}
            }
            generator.delegate.take();
            if object.is_same(outer) {
                is_new = self.run_generator(generator, input)?;
                if !is_new {
                    return Ok(());
                }
                input = Ok(Value::NULL);
                continue;
            }
            let outcome = self.as_delegate(outer, |vm| vm.run_generator(generator, input));
            is_new = matches!(outcome, Ok(true));
            if !is_new && !generator.is_finished() {
                return outcome.map(drop);
            }
            input = outcome.map(|_| Value::NULL);
        }
    }

    fn next_item(&mut self, generator: &Generator, items: Rc<dyn NativeIterator>, is_started: bool) -> Result<bool> {
        generator.delegate.replace(Some(Delegate::Items { items: items.clone(), is_started: true }));
        if is_started {
            items.next(self)?
        } else {
            items.rewind(self)?
        }
        let is_valid = items.valid(self)?;
        if is_valid {
            generator.value.set(items.current(self)?);
            generator.key.set(items.key(self)?);
        }
        Ok(is_valid)
    }

    /// Adds the suspended frames that are waiting, in `yield from`, for the one that runs in `frame`. Innermost last.
    #[inline]
    pub(crate) fn add_delegators(&self, frame: Frame, waiting: &mut Vec<Frame>) {
        if let Some((_, outer)) = self.request.delegations.iter().rfind(|(running, _)| *running == frame) {
            let path = outer.generator().path.borrow();
            waiting.extend([outer].into_iter().chain(&*path).filter_map(|object| object.generator().suspended_frame()));
        }
    }

    /// Another consumer may have made the generator that this one delegates to fail.
    #[inline(never)]
    pub(super) fn notice_aborted_delegate(&mut self, object: &Object) -> Result<()> {
        let waiting = innermost(object);
        let is_aborted =
            waiting.generator().finished_delegate().is_some_and(|inner| inner.generator().result().is_none());
        if is_aborted { self.resume_generator(object, Ok(Value::NULL)) } else { Ok(()) }
    }
}

impl Object {
    /// The current value of a generator, which may be a reference.
    #[inline(always)]
    pub fn generator_value(&self) -> Value {
        self.generator().leaf().map_or_else(|| self.delegated_value(), |leaf| leaf.value.get())
    }

    #[inline(never)]
    fn delegated_value(&self) -> Value {
        self.with_innermost(|generator| {
            generator
                .finished_delegate()
                .map_or_else(|| generator.value.get(), |inner| inner.generator().last_value.get())
        })
    }

    #[inline]
    pub fn generator_key(&self) -> Value {
        self.with_innermost(|generator| generator.key.get())
    }

    /// The frames of the generators that this one delegates to, innermost first, and then its own.
    pub(crate) fn delegation_frames(&self) -> Vec<Frame> {
        innermost(self);
        self.generator().path.borrow().iter().rev().chain([self]).filter_map(|it| it.generator().frame()).collect()
    }

    /// The generator that does the yielding for this one.
    pub fn executing_generator(&self) -> Object {
        innermost(self)
    }

    #[inline(always)]
    fn with_innermost(&self, read: impl FnOnce(&Generator) -> Value) -> Value {
        match self.generator().leaf() {
            Some(leaf) => read(leaf),
            None => read(innermost(self).generator()),
        }
    }
}
