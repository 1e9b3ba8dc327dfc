//! Iterators over other iterators.

mod append;
mod caching;
mod filter;
mod multiple;
mod outer;
mod recursive;
mod regex;
mod tree;
mod window;

use howdah_vm::*;

use crate::inspect::interface;

pub const CLASSES: &[BuiltinClass] = &[
    interface(
        "RecursiveIterator",
        "interface RecursiveIterator extends Iterator {
            function hasChildren(): bool;
            function getChildren(): ?RecursiveIterator;
        }",
    ),
    interface("OuterIterator", "interface OuterIterator extends Iterator { function getInnerIterator(): ?Iterator; }"),
    interface("SeekableIterator", "interface SeekableIterator extends Iterator { function seek(int $offset): void; }"),
    recursive::RecursiveIteratorIterator::CLASS,
    outer::IteratorIterator::CLASS,
    filter::FilterIterator::CLASS,
    filter::RecursiveFilterIterator::CLASS,
    filter::CallbackFilterIterator::CLASS,
    filter::RecursiveCallbackFilterIterator::CLASS,
    filter::ParentIterator::CLASS,
    window::LimitIterator::CLASS,
    caching::CachingIterator::CLASS,
    caching::RecursiveCachingIterator::CLASS,
    window::NoRewindIterator::CLASS,
    append::AppendIterator::CLASS,
    window::InfiniteIterator::CLASS,
    regex::RegexIterator::CLASS,
    regex::RecursiveRegexIterator::CLASS,
    EmptyIterator::CLASS,
    tree::RecursiveTreeIterator::CLASS,
    multiple::MultipleIterator::CLASS,
];

/// A flag of the iterators that descend: an exception from the children makes them be skipped.
const CATCH_GET_CHILD: i64 = 16;

/// `None` in place of an exception that the flags say to catch.
fn catching<T>(flags: i64, result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(thrown) if flags & CATCH_GET_CHILD != 0 && thrown.is_exception() => Ok(None),
        result => result.map(Some),
    }
}

fn not_constructed() -> Thrown {
    error("The object is in an invalid state as the parent constructor was not called")
}

/// What `getIterator()` of `class` gives for the object.
fn aggregated(vm: &mut Vm, object: &Object, class: &Class) -> Result<Object> {
    let Some(method) = class.magic().get_iterator else { return Ok(object.clone()) };
    let iterator = vm.call_on(object, method, [])?.into_object().filter(|it| it.class().is_traversable());
    iterator.ok_or_else(|| {
        exception("LogicException", format!("{class}::getIterator() must return an object that implements Traversable"))
    })
}

struct EmptyIterator;

#[php_class("class EmptyIterator implements Iterator", tentative)]
impl EmptyIterator {
    #[php(returns = "never")]
    fn current(_this: &Object) -> Result<()> {
        Err(exception("BadMethodCallException", "Accessing the value of an EmptyIterator"))
    }

    fn next(_this: &Object) {}

    #[php(returns = "never")]
    fn key(_this: &Object) -> Result<()> {
        Err(exception("BadMethodCallException", "Accessing the key of an EmptyIterator"))
    }

    #[php(returns = "false")]
    fn valid(_this: &Object) -> bool {
        false
    }

    fn rewind(_this: &Object) {}
}
