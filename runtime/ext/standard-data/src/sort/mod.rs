//! Sorting. Every sort is stable, and works on a copy, so a callback sees the array as it was.

mod collation;
mod hybrid;
pub(crate) mod multiple;
pub(crate) mod natural;

use std::borrow::Cow;
use std::cmp::Ordering;

pub use collation::Collation;
use howdah_numeric::{Numeric, parse_numeric};
use howdah_vm::*;

pub(crate) const FUNCTIONS: &[Builtin] =
    functions![sort, rsort, asort, arsort, ksort, krsort, usort, uasort, uksort, natsort, natcasesort];

constants! {
    SORT_ASC: i64 = 4;
    SORT_DESC: i64 = 3;
    SORT_REGULAR: i64 = 0;
    SORT_NUMERIC: i64 = 1;
    SORT_STRING: i64 = 2;
    SORT_LOCALE_STRING: i64 = 5;
    SORT_NATURAL: i64 = 6;
    SORT_FLAG_CASE: i64 = 8;
}

/// What is compared, and what becomes of the keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    /// The keys are numbered anew.
    Value,
    ValueKeepingKeys,
    Key,
}

pub enum Order {
    Ascending(Collation),
    Descending(Collation),
    Callback(Callable),
}

macro_rules! sorts {
    ($($name:ident($($(#[$attribute:meta])? $parameter:ident: $type:ty)?) = $by:ident, $order:expr;)*) => {$(
        #[php_function(returns = "true")]
        fn $name(vm: &mut Vm, array: ArrayRef<'_>, $($(#[$attribute])? $parameter: $type)?) -> Result<bool> {
            let sorted = sorted(vm, &array.get(), By::$by, &$order)?;
            array.modify(|array| array.replace_contents(sorted));
            Ok(true)
        }
    )*};
}

sorts! {
    sort(#[default(SORT_REGULAR)] flags: i64) = Value, Order::Ascending(Collation::from_flags(flags));
    rsort(#[default(SORT_REGULAR)] flags: i64) = Value, Order::Descending(Collation::from_flags(flags));
    asort(#[default(SORT_REGULAR)] flags: i64) = ValueKeepingKeys, Order::Ascending(Collation::from_flags(flags));
    arsort(#[default(SORT_REGULAR)] flags: i64) = ValueKeepingKeys, Order::Descending(Collation::from_flags(flags));
    ksort(#[default(SORT_REGULAR)] flags: i64) = Key, Order::Ascending(Collation::from_flags(flags));
    krsort(#[default(SORT_REGULAR)] flags: i64) = Key, Order::Descending(Collation::from_flags(flags));
    usort(callback: Callable) = Value, Order::Callback(callback);
    uasort(callback: Callable) = ValueKeepingKeys, Order::Callback(callback);
    uksort(callback: Callable) = Key, Order::Callback(callback);
    natsort() = ValueKeepingKeys, Order::Ascending(Collation::Natural { ignore_case: false });
    natcasesort() = ValueKeepingKeys, Order::Ascending(Collation::Natural { ignore_case: true });
}

pub(crate) fn values_of(array: &Array) -> Cow<'_, [Value]> {
    array.as_slice().map_or_else(|| array.values().map(Value::to_element).collect(), Cow::Borrowed)
}

pub(crate) fn keys_of(array: &Array) -> Cow<'_, [Value]> {
    array.keys().map(Value::from).collect()
}

pub fn sorted(vm: &mut Vm, array: &Array, by: By, order: &Order) -> Result<Array> {
    if array.is_empty() {
        return Ok(array.clone());
    }
    let operands = if by == By::Key { keys_of(array) } else { values_of(array) };
    let indices = match *order {
        Order::Ascending(collation) => collate(vm, &operands, collation, false)?,
        Order::Descending(collation) => collate(vm, &operands, collation, true)?,
        Order::Callback(ref callback) => {
            let mut has_warned = false;
            sorted_order(&operands, true, |left, right| ask(vm, callback, left, right, &mut has_warned))?
        }
    };
    if by == By::Value {
        return Ok(Array::from_fn(indices.len(), |index| operands[indices[index]].to_element()));
    }
    if indices.is_sorted() && array.pointer() == 0 {
        return Ok(array.clone());
    }
    let (entries, mut sorted) = (Vec::from_iter(array), Array::map_with_capacity(array.len()));
    indices.iter().for_each(|&index| sorted.insert(entries[index].0, entries[index].1.to_element()));
    Ok(sorted)
}

#[inline]
fn ask(vm: &mut Vm, callback: &Callable, left: &Value, right: &Value, has_warned: &mut bool) -> Result<Ordering> {
    let answer = vm.call(callback, [left.clone(), right.clone()])?;
    let Some(is_greater) = answer.as_bool() else { return Ok(answer.to_int(vm)?.cmp(&0)) };
    if !std::mem::replace(has_warned, true) {
        vm.function_deprecated(
            "Returning bool from comparison function is deprecated, return an integer less than, equal to, or greater than zero",
        )?;
    }
    // False does not tell less from equal, so the question is put the other way round.
    Ok(if is_greater {
        Ordering::Greater
    } else {
        0.cmp(&vm.call(callback, [right.clone(), left.clone()])?.to_int(vm)?)
    })
}

fn collate(vm: &mut Vm, operands: &[Value], collation: Collation, is_descending: bool) -> Result<Vec<usize>> {
    // Where the order is total and has no side effects, any stable sort gives PHP's result.
    let quickly = match (collation, operands[0].tag()) {
        (Collation::Regular, Tag::Int) => order_by_rank(operands, is_descending, Value::as_int),
        (Collation::Regular | Collation::Numeric, Tag::Float) => order_by_rank(operands, is_descending, float_rank),
        (Collation::String, _) => order_by_rank(operands, is_descending, |value| value.as_str().map(text_rank)),
        (Collation::Regular, Tag::String) => order_by_rank(operands, is_descending, |value| {
            value.as_str().filter(|text| !matches!(parse_numeric(text), Numeric::Whole(_))).map(text_rank)
        }),
        _ => None,
    };
    let compare = |left: &Value, right: &Value| {
        collation.compare(vm, left, right).map(|order| if is_descending { order.reverse() } else { order })
    };
    quickly.map_or_else(|| sorted_order(operands, true, compare), Ok)
}

/// An integer that orders as the float does.
fn float_rank(value: &Value) -> Option<i64> {
    let float = value.as_float().filter(|float| !float.is_nan())?;
    let magnitude = float.abs().to_bits() as i64;
    Some(if float < 0.0 { -magnitude } else { magnitude })
}

/// The first bytes come as an integer, which settles most comparisons without following a pointer.
fn text_rank(text: &Str) -> (u64, &[u8]) {
    let mut prefix = [0; 8];
    prefix.iter_mut().zip(text.iter()).for_each(|(slot, byte)| *slot = *byte);
    (u64::from_be_bytes(prefix), text)
}

/// `None` unless every operand has a rank.
fn order_by_rank<'a, R: Ord>(
    operands: &'a [Value],
    is_descending: bool,
    rank: impl Fn(&'a Value) -> Option<R>,
) -> Option<Vec<usize>> {
    let mut ranked = Vec::with_capacity(operands.len());
    for (index, operand) in operands.iter().enumerate() {
        ranked.push((rank(operand)?, index));
    }
    if is_descending {
        ranked.sort_by(|left, right| right.0.cmp(&left.0));
    } else {
        ranked.sort_by(|left, right| left.0.cmp(&right.0));
    }
    Some(ranked.into_iter().map(|(_, index)| index).collect())
}

/// The indices of `operands` in sorted order. After a failure, `compare` is not asked again.
#[inline]
pub(crate) fn sorted_order<T>(
    operands: &[T],
    is_stable: bool,
    mut compare: impl FnMut(&T, &T) -> Result<Ordering>,
) -> Result<Vec<usize>> {
    let (mut indices, mut failure) = (Vec::from_iter(0..operands.len()), None);
    hybrid::sort(&mut indices, &mut |left: usize, right: usize| {
        let order = match failure {
            None => compare(&operands[left], &operands[right]).map_err(|thrown| failure = Some(thrown)).ok(),
            Some(_) => None,
        };
        match order {
            Some(Ordering::Greater) => true,
            Some(Ordering::Less) => false,
            Some(Ordering::Equal) | None => is_stable && left > right,
        }
    });
    failure.map_or(Ok(indices), Err)
}
