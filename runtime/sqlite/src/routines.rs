//! Code that SQL calls: functions, aggregates, collations and the authorizer.

use std::ffi::{c_char, c_int, c_void};
use std::rc::Rc;

use howdah_vm::*;

use crate::math::{self, Formula};
use crate::{Database, borrow_text, c_string, copy_bytes, copy_value, ffi, files, lending};

/// Where PDO and `SQLite3` treat callbacks differently.
pub struct Manners {
    /// What an aggregate's last call is told, given the number of rows.
    pub final_row_number: fn(i64) -> i64,
    /// Complains of a collation's result that is no integer.
    pub reject_order: fn(&mut Vm, &Value) -> Result<()>,
    /// Complains of an authorizer's result that is no verdict.
    pub reject_verdict: fn(&mut Vm, &Value) -> Result<()>,
}

pub enum Routine {
    Function { callback: Callable, arity: i64, flags: i64 },
    Aggregate { step: Callable, finish: Callable, arity: i64 },
    Collation(Callable),
}

pub(crate) struct Registration {
    routine: Routine,
    manners: &'static Manners,
}

#[derive(Default)]
struct Accumulator {
    so_far: Value,
    rows: i64,
}

type Context = *mut ffi::sqlite3_context;
type Values = *mut *mut ffi::sqlite3_value;

impl Database {
    /// False if SQLite does not like the name or the arity, or a statement that is running uses the name.
    pub fn define(&self, name: &[u8], routine: Routine) -> Result<bool> {
        self.check_idle()?;
        let (name, registration) = (c_string(name), Rc::new(Registration { routine, manners: self.manners }));
        let data = Rc::as_ptr(&registration).cast_mut().cast();
        // SAFETY: the connection keeps the registration until it closes.
        let status = unsafe {
            let create = |arity: i64, flags: i64, call, step, finish| {
                let (arity, flags) = (arity.try_into().unwrap_or(c_int::MAX), flags as c_int & !7 | ffi::SQLITE_UTF8);
                ffi::sqlite3_create_function_v2(self.raw, name.as_ptr(), arity, flags, data, call, step, finish, None)
            };
            match registration.routine {
                Routine::Function { arity, flags, .. } => create(arity, flags, Some(call_function), None, None),
                Routine::Aggregate { arity, .. } => {
                    create(arity, 0, None, Some(step_aggregate), Some(finish_aggregate))
                }
                Routine::Collation(_) => ffi::sqlite3_create_collation_v2(
                    self.raw,
                    name.as_ptr(),
                    ffi::SQLITE_UTF8,
                    data,
                    Some(collate),
                    None,
                ),
            }
        };
        self.routines.borrow_mut().extend((status == ffi::SQLITE_OK).then_some(registration));
        Ok(status == ffi::SQLITE_OK)
    }

    pub fn set_authorizer(&self, callback: Option<Callable>) {
        self.authorizer.replace(callback);
    }

    pub(crate) fn install_authorizer(&self) {
        // SAFETY: a database stays where `open` has put it, until its connection has closed.
        unsafe { ffi::sqlite3_set_authorizer(self.raw, Some(authorize), std::ptr::from_ref(self).cast_mut().cast()) };
    }

    pub(crate) fn add_math_functions(&self) {
        let flags = ffi::SQLITE_UTF8 | ffi::SQLITE_DETERMINISTIC | ffi::SQLITE_INNOCUOUS;
        for (name, formula) in math::FUNCTIONS {
            let (name, data) = (name.as_ptr(), std::ptr::from_ref(formula).cast_mut().cast());
            // SAFETY: the name and the formula are static.
            unsafe {
                ffi::sqlite3_create_function_v2(
                    self.raw,
                    name,
                    formula.arity(),
                    flags,
                    data,
                    Some(calculate),
                    None,
                    None,
                    None,
                )
            };
        }
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        for registration in self.routines.borrow().iter() {
            match &registration.routine {
                Routine::Function { callback, .. } | Routine::Collation(callback) => callback.trace(tracer),
                Routine::Aggregate { step, finish, .. } => [step, finish].iter().for_each(|it| it.trace(tracer)),
            }
        }
        self.authorizer.borrow().iter().for_each(|callback| callback.trace(tracer));
    }

    fn verdict(&self, vm: &mut Vm, action: c_int, details: [Option<&[u8]>; 4]) -> Result<c_int> {
        let is_refused = match (action, details) {
            // That function takes the address of C code.
            (ffi::SQLITE_FUNCTION, [_, Some(b"fts3_tokenizer"), ..]) => true,
            _ if files::avoids_vfs(action, details[0]) => {
                self.has_unconfined_statement.set(true);
                files::is_confined(vm)
            }
            (ffi::SQLITE_ATTACH, [Some(name), ..]) => !Self::may_open(vm, name, 0)?,
            _ => false,
        };
        if is_refused {
            return Ok(ffi::SQLITE_DENY);
        }
        let Some(callback) = self.authorizer.borrow().clone() else { return Ok(ffi::SQLITE_OK) };
        let [first, second, schema, trigger] = details.map(Value::from);
        let verdict = vm.call(&callback, [action.into(), first, second, schema, trigger])?.into_plain();
        match verdict.as_int().filter(|verdict| (ffi::SQLITE_OK.into()..=ffi::SQLITE_IGNORE.into()).contains(verdict)) {
            Some(verdict) => Ok(verdict as c_int),
            None => (self.manners.reject_verdict)(vm, &verdict).map(|()| ffi::SQLITE_DENY),
        }
    }
}

unsafe extern "C" fn authorize(
    database: *mut c_void,
    action: c_int,
    first: *const c_char,
    second: *const c_char,
    schema: *const c_char,
    trigger: *const c_char,
) -> c_int {
    // SAFETY: the pointer is that of `install_authorizer`, and the rest are strings or null.
    let (database, details) =
        unsafe { (&*database.cast::<Database>(), [first, second, schema, trigger].map(|text| borrow_text(text))) };
    database.is_authorizing.set(true);
    let verdict = lending::borrow(|vm| database.verdict(vm, action, details));
    database.is_authorizing.set(false);
    verdict.unwrap_or(ffi::SQLITE_DENY)
}

/// # Safety
/// SQLite has passed these to a function.
unsafe fn arguments(count: c_int, values: Values) -> impl Iterator<Item = Value> {
    // SAFETY: there are `count` live values.
    (0..count as usize).map(move |index| unsafe { copy_value(*values.add(index)) })
}

/// # Safety
/// SQLite has passed `context` to a function that `define` made.
unsafe fn registration<'a>(context: Context) -> &'a Registration {
    // SAFETY: the caller promises.
    unsafe { &*ffi::sqlite3_user_data(context).cast() }
}

fn call(vm: &mut Vm, callback: &Callable, positional: Vec<Value>) -> Result<Value> {
    vm.call_with(callback, ArgumentList { positional, named: Vec::new() }).map(Value::into_plain)
}

/// What is neither a number nor null goes to SQL as text.
fn call_for_sql(callback: &Callable, arguments: Vec<Value>) -> Option<Value> {
    lending::borrow(|vm| {
        let result = call(vm, callback, arguments)?;
        if matches!(result.tag(), Tag::Null | Tag::Int | Tag::Float) {
            Ok(result)
        } else {
            Ok(result.to_str(vm)?.into())
        }
    })
}

/// `None` makes the statement fail.
///
/// # Safety
/// SQLite has passed `context` to the running function.
unsafe fn answer(context: Context, result: Option<Value>) {
    // SAFETY: SQLite copies the texts.
    unsafe {
        match result.as_ref().map(Value::view) {
            None => ffi::sqlite3_result_error(context, c"failed to invoke callback".as_ptr(), -1),
            Some(View::Int(number)) => ffi::sqlite3_result_int64(context, number),
            Some(View::Float(number)) => ffi::sqlite3_result_double(context, number),
            Some(View::String(text)) => {
                let (start, length) = (text.as_ptr().cast(), text.len() as u64);
                ffi::sqlite3_result_text64(context, start, length, ffi::SQLITE_TRANSIENT(), ffi::SQLITE_UTF8 as u8)
            }
            Some(_) => ffi::sqlite3_result_null(context),
        }
    }
}

unsafe extern "C" fn call_function(context: Context, count: c_int, values: Values) {
    // SAFETY: SQLite calls it as `define` asked.
    unsafe {
        let Routine::Function { callback, .. } = &registration(context).routine else { return };
        answer(context, call_for_sql(callback, arguments(count, values).collect()));
    }
}

unsafe extern "C" fn step_aggregate(context: Context, count: c_int, values: Values) {
    // SAFETY: SQLite calls it as `define` asked. The group's memory starts as zeros, which is `None`, and stays put.
    unsafe {
        let Routine::Aggregate { step, .. } = &registration(context).routine else { return };
        let memory = ffi::sqlite3_aggregate_context(context, size_of::<usize>() as c_int);
        let Some(group) = memory.cast::<Option<Box<Accumulator>>>().as_mut() else { return answer(context, None) };
        let Accumulator { so_far, rows } = &mut **group.get_or_insert_default();
        *rows += 1;
        let all = [std::mem::take(so_far), (*rows).into()].into_iter().chain(arguments(count, values)).collect();
        match lending::borrow(|vm| call(vm, step, all)) {
            Some(result) => *so_far = result,
            None => answer(context, None),
        }
    }
}

unsafe extern "C" fn finish_aggregate(context: Context) {
    // SAFETY: as in `step_aggregate`. There is no memory if there were no rows.
    unsafe {
        let Registration { routine: Routine::Aggregate { finish, .. }, manners } = registration(context) else {
            return;
        };
        let group = ffi::sqlite3_aggregate_context(context, 0).cast::<Option<Box<Accumulator>>>().as_mut();
        let Accumulator { so_far, rows } = *group.and_then(Option::take).unwrap_or_default();
        answer(context, call_for_sql(finish, vec![so_far, (manners.final_row_number)(rows).into()]));
    }
}

unsafe extern "C" fn collate(
    data: *mut c_void,
    left_length: c_int,
    left: *const c_void,
    right_length: c_int,
    right: *const c_void,
) -> c_int {
    // SAFETY: SQLite calls it as `define` asked.
    let (registration, left, right) =
        unsafe { (&*data.cast::<Registration>(), copy_bytes(left, left_length), copy_bytes(right, right_length)) };
    let Routine::Collation(callback) = &registration.routine else { return 0 };
    let order = lending::borrow(|vm| {
        let order = vm.call(callback, [left.into(), right.into()])?.into_plain();
        order.as_int().map_or_else(|| (registration.manners.reject_order)(vm, &order).map(|()| 0), Ok)
    });
    order.unwrap_or(0).signum() as c_int
}

unsafe extern "C" fn calculate(context: Context, count: c_int, values: Values) {
    // SAFETY: SQLite calls it as `add_math_functions` asked.
    unsafe {
        // Turns text that looks like a number into one.
        (0..count as usize).for_each(|index| _ = ffi::sqlite3_value_numeric_type(*values.add(index)));
        let numbers: Option<Vec<Number>> = arguments(count, values).map(|value| value.as_number()).collect();
        let formula = &*ffi::sqlite3_user_data(context).cast::<Formula>();
        answer(context, Some(numbers.and_then(|numbers| formula.apply(&numbers)).into()));
    }
}
