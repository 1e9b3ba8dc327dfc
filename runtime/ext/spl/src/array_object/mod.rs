//! `ArrayObject` and `ArrayIterator`: two kinds of wrapper that share nearly all their methods.

mod backing;
mod elements;
mod iterator;
mod persist;

use backing::{Backing, Storage, Wrapper};
use elements::{ElementMethods, HANDLERS, check_not_sorting};
use howdah_ext_standard_data::sort::{By, Collation, Order, SORT_REGULAR, sorted};
use howdah_vm::*;
use persist::PersistenceMethods;

use crate::inspect::debug_table;

pub const CLASSES: &[BuiltinClass] =
    &[ArrayObject::CLASS, iterator::ArrayIterator::CLASS, iterator::RecursiveArrayIterator::CLASS];

const STD_PROP_LIST: i64 = 1;
const ARRAY_AS_PROPS: i64 = 2;
const USER_FLAGS: i64 = 0xffff;

fn base_name(wrapper: &Object) -> &'static str {
    if wrapper.class().is_named("ArrayObject") { "ArrayObject" } else { "ArrayIterator" }
}

fn object_storage(vm: &mut Vm, wrapper: &Object, object: &Object) -> Result<Storage> {
    let (base, class) = (base_name(wrapper), object.class());
    vm.function_deprecated(format!(
        "Using an object as a backing array for {base} is deprecated, as it allows violating class constraints and invariants"
    ))?;
    let refusal = match object.state_cell::<Wrapper>() {
        Some(_) if object.is_same(wrapper) => return Ok(Storage::OwnProperties),
        Some(_) if Backing::passes_through(object, wrapper) => {
            format!("{} cannot be backed by its own elements", wrapper.class())
        }
        None if class.is_enum() => format!("Enums are not compatible with {}", wrapper.class()),
        None if class.handlers.properties.is_some() => {
            format!("Overloaded object of type {class} is not compatible with {}", wrapper.class())
        }
        _ => {
            return Ok(Storage::Object(if object.lazy_kind().is_some() {
                vm.initialized(object)?
            } else {
                object.clone()
            }));
        }
    };
    Err(exception("InvalidArgumentException", refusal))
}

/// `source` is an array or an object.
fn set_storage(vm: &mut Vm, wrapper: &Object, source: &Value) -> Result<()> {
    let storage = match source.as_object() {
        Some(object) => object_storage(vm, wrapper, object)?,
        None => Storage::Array(source.to_array(vm)?),
    };
    let mut wrapper = wrapper.state_mut::<Wrapper>()?;
    (wrapper.storage, wrapper.cursor, wrapper.property_position) = (storage, None, 0);
    Ok(())
}

/// Without flags of its own, a wrapper takes on those of one that it wraps.
fn wrap(vm: &mut Vm, wrapper: &Object, source: &Value, flags: Option<i64>) -> Result<()> {
    set_storage(vm, wrapper, source)?;
    let inherited = || Some(source.as_object()?.state::<Wrapper>().ok()?.flags);
    let flags = flags.or_else(inherited).unwrap_or(0);
    wrapper.state_mut::<Wrapper>()?.flags |= flags & USER_FLAGS;
    Ok(())
}

fn sort(vm: &mut Vm, wrapper: &Object, by: By, order: &Order) -> Result<bool> {
    let name = &vm.frame().function().name;
    if !vm.has_function(name) {
        return Err(error(format!("Cannot call method {name} when function {name} is disabled")));
    }
    let elements = Backing::of(wrapper)?.to_array()?;
    let was_sorting = std::mem::replace(&mut wrapper.state_mut::<Wrapper>()?.is_sorting, true);
    let sorted = sorted(vm, &elements, by, order);
    wrapper.state_mut::<Wrapper>()?.is_sorting = was_sorting;
    drop(elements);
    Backing::of(wrapper)?.reorder(sorted?).map(|()| true)
}

#[php_methods]
impl Wrapper {
    fn get_array_copy(this: &Object) -> Result<Array> {
        Backing::of(this).and_then(|it| {
            it.to_array().map(|all| if matches!(it, Backing::Array(_)) { all } else { all.with_normal_keys() })
        })
    }

    fn count(this: &Object) -> Result<usize> {
        Backing::of(this)?.len()
    }

    fn get_flags(this: &Object) -> Result<i64> {
        Ok(this.state::<Wrapper>()?.flags)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        this.state_mut::<Wrapper>().map(|mut wrapper| wrapper.flags = flags & USER_FLAGS)
    }

    #[php(returns = "true")]
    fn asort(vm: &mut Vm, this: &Object, #[default(SORT_REGULAR)] flags: i64) -> Result<bool> {
        sort(vm, this, By::ValueKeepingKeys, &Order::Ascending(Collation::from_flags(flags)))
    }

    #[php(returns = "true")]
    fn ksort(vm: &mut Vm, this: &Object, #[default(SORT_REGULAR)] flags: i64) -> Result<bool> {
        sort(vm, this, By::Key, &Order::Ascending(Collation::from_flags(flags)))
    }

    #[php(returns = "true")]
    fn uasort(vm: &mut Vm, this: &Object, callback: Callable) -> Result<bool> {
        sort(vm, this, By::ValueKeepingKeys, &Order::Callback(callback))
    }

    #[php(returns = "true")]
    fn uksort(vm: &mut Vm, this: &Object, callback: Callable) -> Result<bool> {
        sort(vm, this, By::Key, &Order::Callback(callback))
    }

    #[php(returns = "true")]
    fn natsort(vm: &mut Vm, this: &Object) -> Result<bool> {
        sort(vm, this, By::ValueKeepingKeys, &Order::Ascending(Collation::Natural { ignore_case: false }))
    }

    #[php(returns = "true")]
    fn natcasesort(vm: &mut Vm, this: &Object) -> Result<bool> {
        sort(vm, this, By::ValueKeepingKeys, &Order::Ascending(Collation::Natural { ignore_case: true }))
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        let storage = match &this.state::<Wrapper>()?.storage {
            Storage::Array(array) => array.into(),
            Storage::Object(object) => object.into(),
            Storage::OwnProperties => return Ok(this.stored_properties()),
        };
        Ok(debug_table(this, base_name(this), [("storage", storage)]))
    }
}

fn set_iterator_class(vm: &mut Vm, wrapper: &Object, name: &Str, position: u32) -> Result<()> {
    let class = vm.find_class(name)?.filter(|class| class.is_named("ArrayIterator"));
    let complaint =
        || argument_type_error(position, format!("must be a class name derived from ArrayIterator, {name} given"));
    wrapper.state_mut::<Wrapper>()?.iterator_class = Some(class.ok_or_else(complaint)?);
    Ok(())
}

fn iterator_class(vm: &mut Vm, wrapper: &Object) -> Result<&'static Class> {
    let chosen = wrapper.state::<Wrapper>()?.iterator_class;
    chosen.map_or_else(|| vm.class("ArrayIterator"), Ok)
}

struct ArrayObject;

#[php_class(
    "class ArrayObject implements IteratorAggregate, ArrayAccess, Serializable, Countable {
        const int STD_PROP_LIST = 1, ARRAY_AS_PROPS = 2;
    }",
    state = Wrapper, handlers = HANDLERS, methods = ElementMethods, methods = Wrapper, methods = PersistenceMethods, tentative
)]
impl ArrayObject {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("object|array")]
        #[default([])]
        array: &Value,
        #[optional("0")] flags: Option<i64>,
        #[optional("ArrayIterator::class")] iterator_class: Option<&Str>,
    ) -> Result<()> {
        iterator_class.map_or(Ok(()), |name| set_iterator_class(vm, this, name, 3))?;
        if vm.frame().argument_count() == 0 { Ok(()) } else { wrap(vm, this, array, flags) }
    }

    #[php(returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        let iterator = iterator_class(vm, this).and_then(|class| vm.instantiate(class))?;
        let (storage, flags) = (Storage::Object(this.clone()), Wrapper::get_flags(this)?);
        *iterator.state_mut()? = Wrapper { storage, flags, is_view: true, ..Wrapper::default() };
        Ok(iterator)
    }

    fn exchange_array(vm: &mut Vm, this: &Object, #[ty("object|array")] array: &Value) -> Result<Array> {
        check_not_sorting(this)?;
        let old = Wrapper::get_array_copy(this)?;
        wrap(vm, this, array, None).map(|()| old)
    }

    fn set_iterator_class(vm: &mut Vm, this: &Object, iterator_class: &Str) -> Result<()> {
        set_iterator_class(vm, this, iterator_class, 1)
    }

    fn get_iterator_class(vm: &mut Vm, this: &Object) -> Result<Str> {
        Ok(iterator_class(vm, this)?.name.clone())
    }
}
