//! `RecursiveIteratorIterator`: a depth-first walk, as a stack of iterators that each know what they do next.

use std::cell::RefMut;

use howdah_vm::*;

use super::outer::Inner;
use super::{aggregated, catching};
use crate::exceptions::unexpected_value;
use crate::inspect::overridden;

const LEAVES_ONLY: i64 = 0;
pub const SELF_FIRST: i64 = 1;
const CHILD_FIRST: i64 = 2;

#[derive(Clone, Copy)]
enum Step {
    Advance,
    CheckValid,
    Classify,
    /// Stop at an element that has children.
    Present,
    Descend,
}

struct Level {
    inner: Inner,
    step: Step,
}

#[derive(Default)]
pub struct Descent {
    /// Empty until the constructor has run.
    levels: Vec<Level>,
    mode: i64,
    pub flags: i64,
    max_depth: Option<usize>,
    is_iterating: bool,
    /// For `RecursiveTreeIterator`: the six parts of the prefix, then the postfix.
    pub decorations: [Str; 7],
}

impl NativeState for Descent {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.levels.iter().for_each(|level| level.inner.trace(tracer));
    }
}

impl Descent {
    pub fn construct(vm: &mut Vm, walker: &Object, root: &Object, mode: i64, flags: i64) -> Result<()> {
        if !root.class().is_named("RecursiveIterator") {
            return Err(exception(
                "InvalidArgumentException",
                "An instance of RecursiveIterator or IteratorAggregate creating it is required",
            ));
        }
        let levels = vec![Level { inner: Inner::new(vm, root)?, step: Step::CheckValid }];
        *walker.state_mut()? = Self { levels, mode, flags, ..Self::default() };
        Ok(())
    }

    #[inline]
    pub fn of(walker: &Object) -> Result<RefMut<'_, Self>> {
        let descent = Some(walker.state_mut::<Self>()?).filter(|descent| !descent.levels.is_empty());
        descent.ok_or_else(|| error(format!("The {} instance wasn't initialized properly", walker.class())))
    }

    pub fn objects(&self) -> Vec<Object> {
        self.levels.iter().map(|level| level.inner.object.clone()).collect()
    }

    fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn innermost(&self) -> Inner {
        self.levels[self.depth()].inner.clone()
    }
}

fn innermost(walker: &Object) -> Result<Inner> {
    Ok(Descent::of(walker)?.innermost())
}

fn plan(walker: &Object, step: Step) -> Result<()> {
    Descent::of(walker).map(|mut descent| descent.levels.last_mut().into_iter().for_each(|level| level.step = step))
}

/// Calls one of the methods that do nothing unless a subclass overrides them.
fn notify(vm: &mut Vm, walker: &Object, event: &Str) -> Result<()> {
    overridden(walker, event).map_or(Ok(()), |method| vm.call_on(walker, method, []).map(drop))
}

/// Asks the innermost iterator, unless a subclass has overridden `own`.
fn ask(vm: &mut Vm, walker: &Object, own: &Str, inner: &str) -> Result<Value> {
    match overridden(walker, own) {
        Some(method) => vm.call_on(walker, method, []),
        None => vm.call_method(&innermost(walker)?.object, inner, []),
    }
}

/// Says whether there was a level to leave.
fn ascend(walker: &Object) -> Result<bool> {
    Descent::of(walker).map(|mut descent| descent.depth() > 0 && descent.levels.pop().is_some())
}

/// Plans what becomes of the current element, and says whether the walk stops at it now.
fn classify(vm: &mut Vm, walker: &Object, mode: i64, flags: i64) -> Result<bool> {
    plan(walker, Step::Advance)?;
    let has_children =
        catching(flags, ask(vm, walker, name!("callhaschildren"), "haschildren"))?.is_some_and(|it| it.to_bool());
    let may_descend = Descent::of(walker).map(|descent| descent.max_depth.is_none_or(|max| descent.depth() < max))?;
    match mode {
        LEAVES_ONLY | CHILD_FIRST if has_children && may_descend => plan(walker, Step::Descend).map(|()| false),
        SELF_FIRST if has_children && may_descend => plan(walker, Step::Present).map(|()| false),
        LEAVES_ONLY if has_children => Ok(false),
        _ => catching(flags, notify(vm, walker, name!("nextelement"))).map(|_| true),
    }
}

fn descend(vm: &mut Vm, walker: &Object, mode: i64, flags: i64) -> Result<()> {
    let Some(children) = catching(flags, ask(vm, walker, name!("callgetchildren"), "getchildren"))? else {
        return plan(walker, Step::Advance);
    };
    let children = children.into_object().filter(|children| children.class().is_named("RecursiveIterator"));
    let complaint = "Objects returned by RecursiveIterator::getChildren() must implement RecursiveIterator";
    let inner = Inner::new(vm, &children.ok_or_else(|| unexpected_value(complaint))?)?;
    plan(walker, if mode == CHILD_FIRST { Step::Present } else { Step::Advance })?;
    Descent::of(walker)?.levels.push(Level { inner: inner.clone(), step: Step::CheckValid });
    inner.iterator.rewind(vm)?;
    catching(flags, notify(vm, walker, name!("beginchildren"))).map(drop)
}

const HANDLERS: Handlers = Handlers {
    method_delegate: Some(|walker| Ok(Some(innermost(walker)?.object))),
    iterator: Some(iterate),
    ..Handlers::NONE
};

fn iterate(_: &mut Vm, walker: &Object, by_reference: bool) -> Result<Option<Box<dyn NativeIterator>>> {
    if by_reference || walker.class().is_named("RecursiveTreeIterator") {
        return Ok(None);
    }
    Descent::of(walker).map_err(|_| error("Object is not initialized"))?;
    Ok(Some(Box::new(Direct(walker.clone()))))
}

/// Moves the walk without calling its methods.
struct Direct(Object);

impl NativeIterator for Direct {
    fn rewind(&self, vm: &mut Vm) -> Result<()> {
        vm.check_native_stack().and_then(|()| RecursiveIteratorIterator::rewind(vm, &self.0))
    }

    fn valid(&self, vm: &mut Vm) -> Result<bool> {
        vm.check_native_stack().and_then(|()| RecursiveIteratorIterator::valid(vm, &self.0))
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        vm.check_native_stack().and_then(|()| RecursiveIteratorIterator::current(vm, &self.0))
    }

    fn key(&self, vm: &mut Vm) -> Result<Value> {
        vm.check_native_stack().and_then(|()| RecursiveIteratorIterator::key(vm, &self.0))
    }

    fn next(&self, vm: &mut Vm) -> Result<()> {
        vm.check_native_stack().and_then(|()| RecursiveIteratorIterator::next(vm, &self.0))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.0);
    }
}

pub struct RecursiveIteratorIterator;

#[php_class(
    "class RecursiveIteratorIterator implements OuterIterator {
        const int LEAVES_ONLY = 0, SELF_FIRST = 1, CHILD_FIRST = 2, CATCH_GET_CHILD = 16;
    }",
    state = Descent, handlers = HANDLERS, tentative, uncloneable
)]
impl RecursiveIteratorIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Traversable")] iterator: &Object,
        #[default(LEAVES_ONLY, php = "RecursiveIteratorIterator::LEAVES_ONLY")] mode: i64,
        #[default(0)] flags: i64,
    ) -> Result<()> {
        let root = aggregated(vm, iterator, iterator.class())?;
        Descent::construct(vm, this, &root, mode, flags)
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        while ascend(this)? {
            notify(vm, this, name!("endchildren"))?;
        }
        plan(this, Step::CheckValid)?;
        innermost(this)?.iterator.rewind(vm)?;
        if !std::mem::replace(&mut Descent::of(this)?.is_iterating, true) {
            notify(vm, this, name!("beginiteration"))?;
        }
        Self::next(vm, this)
    }

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        for depth in (0..=Self::get_depth(this)?).rev() {
            let iterator = Descent::of(this)?.levels.get(depth).map(|level| level.inner.iterator.clone());
            if iterator.map_or(Ok(false), |iterator| iterator.valid(vm))? {
                return Ok(true);
            }
        }
        if std::mem::take(&mut Descent::of(this)?.is_iterating) {
            notify(vm, this, name!("enditeration"))?;
        }
        Ok(false)
    }

    pub fn key(vm: &mut Vm, this: &Object) -> Result<Value> {
        innermost(this)?.iterator.key(vm)
    }

    pub fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        innermost(this)?.iterator.current(vm).map(Value::into_plain)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        loop {
            let (step, mode, flags) = Descent::of(this).map(|it| (it.levels[it.depth()].step, it.mode, it.flags))?;
            match step {
                Step::Advance | Step::CheckValid => {
                    let iterator = innermost(this)?.iterator;
                    if matches!(step, Step::Advance) {
                        catching(flags, iterator.next(vm))?;
                    }
                    if iterator.valid(vm)? {
                        plan(this, Step::Classify)?;
                        continue;
                    }
                    if Self::get_depth(this)? == 0 {
                        return Ok(());
                    }
                    catching(flags, notify(vm, this, name!("endchildren")))?;
                    ascend(this)?;
                }
                Step::Classify if classify(vm, this, mode, flags)? => return Ok(()),
                Step::Classify => {}
                Step::Present => {
                    plan(this, if mode == SELF_FIRST { Step::Descend } else { Step::Advance })?;
                    return notify(vm, this, name!("nextelement"));
                }
                Step::Descend => descend(vm, this, mode, flags)?,
            }
        }
    }

    fn get_depth(this: &Object) -> Result<usize> {
        Ok(Descent::of(this)?.depth())
    }

    #[php(returns = "?RecursiveIterator")]
    fn get_sub_iterator(this: &Object, #[default(null)] level: Option<i64>) -> Result<Option<Object>> {
        let descent = Descent::of(this)?;
        Ok(descent
            .levels
            .get(level.map_or(descent.depth(), |level| level as usize))
            .map(|level| level.inner.object.clone()))
    }

    #[php(returns = "RecursiveIterator")]
    fn get_inner_iterator(this: &Object) -> Result<Object> {
        Ok(innermost(this)?.object)
    }

    fn begin_iteration(_this: &Object) {}

    fn end_iteration(_this: &Object) {}

    #[php(returns = "bool")]
    fn call_has_children(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.call_method(&innermost(this)?.object, "haschildren", [])
    }

    #[php(returns = "?RecursiveIterator")]
    fn call_get_children(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.call_method(&innermost(this)?.object, "getchildren", [])
    }

    fn begin_children(_this: &Object) {}

    fn end_children(_this: &Object) {}

    fn next_element(_this: &Object) {}

    fn set_max_depth(this: &Object, #[default(-1)] max_depth: i64) -> Result<()> {
        if max_depth < -1 {
            return Err(argument_error(1, "must be greater than or equal to -1"));
        }
        Descent::of(this).map(|mut descent| descent.max_depth = max_depth.min(i32::MAX.into()).try_into().ok())
    }

    fn get_max_depth(this: &Object) -> Result<OrFalse<usize>> {
        Ok(Descent::of(this)?.max_depth.into())
    }
}
