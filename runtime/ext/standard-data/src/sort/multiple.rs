//! `array_multisort`: arrays as the columns of one table.

use std::cmp::Ordering;

use howdah_vm::*;

use super::{Collation, SORT_ASC, SORT_DESC, SORT_FLAG_CASE, sorted_order, values_of};
use super::{SORT_LOCALE_STRING, SORT_NATURAL, SORT_NUMERIC, SORT_REGULAR, SORT_STRING};

pub const FUNCTIONS: &[Builtin] = functions![array_multisort];

struct Column<'a> {
    argument: &'a Value,
    array: Array,
    is_descending: Option<bool>,
    collation: Option<Collation>,
}

fn read_columns<'a>(arguments: impl Iterator<Item = &'a Value>) -> Result<Vec<Column<'a>>> {
    let mut columns: Vec<Column<'_>> = Vec::new();
    for (argument, position) in arguments.zip(1..) {
        let is_repeated = match (argument.plain().view(), columns.last_mut()) {
            (View::Array(array), _) => {
                columns.push(Column { argument, array: array.clone(), is_descending: None, collation: None });
                false
            }
            (View::Int(flag), Some(column)) => match flag & !SORT_FLAG_CASE {
                SORT_ASC | SORT_DESC => column.is_descending.replace(flag == SORT_DESC).is_some(),
                SORT_REGULAR | SORT_NUMERIC | SORT_STRING | SORT_NATURAL | SORT_LOCALE_STRING => {
                    column.collation.replace(Collation::from_flags(flag)).is_some()
                }
                _ => return Err(argument_error(position, "must be a valid sort flag")),
            },
            (View::Int(flag), None) if (SORT_REGULAR..=SORT_NATURAL).contains(&(flag & !SORT_FLAG_CASE)) => true,
            (View::Int(_), None) => return Err(argument_error(position, "must be a valid sort flag")),
            _ => return Err(argument_type_error(position, "must be an array or a sort flag")),
        };
        if is_repeated {
            return Err(argument_type_error(
                position,
                "must be an array or a sort flag that has not already been specified",
            ));
        }
    }
    Ok(columns)
}

#[php_function(returns = "true")]
fn array_multisort(
    vm: &mut Vm,
    #[ty("")]
    #[prefer_reference]
    array: &Value,
    #[ty("")]
    #[prefer_reference]
    rest: &[Value],
) -> Result<bool> {
    let columns = read_columns(std::iter::once(array).chain(rest))?;
    let rows = Vec::from_iter(0..columns[0].array.len());
    if columns.iter().any(|column| column.array.len() != rows.len()) {
        return Err(value_error("Array sizes are inconsistent"));
    }
    let cells: Vec<_> = columns.iter().map(|column| values_of(&column.array)).collect();
    let order = sorted_order(&rows, true, |&left, &right| {
        for (column, cells) in columns.iter().zip(&cells) {
            match column.collation.unwrap_or(Collation::Regular).compare(vm, &cells[left], &cells[right])? {
                Ordering::Equal => {}
                order if column.is_descending == Some(true) => return Ok(order.reverse()),
                order => return Ok(order),
            }
        }
        Ok(Ordering::Equal)
    })?;
    for column in &columns {
        let Some(variable) = column.argument.as_reference() else { continue };
        let (entries, mut sorted) = (Vec::from_iter(&column.array), Array::with_capacity(rows.len()));
        for (key, value) in order.iter().map(|&row| entries[row]) {
            if key.as_int().is_some() { sorted.push(value) } else { sorted.insert(key, value) }
        }
        ArrayRef(variable).set(sorted);
    }
    Ok(true)
}
