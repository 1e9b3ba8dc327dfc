//! Strings as sequences of bytes.

use howdah_vm::*;

use crate::replace::map_bytes;

pub const FUNCTIONS: &[Builtin] = functions![ord, chr, strrev, str_rot13, count_chars, str_increment, str_decrement];

#[php_function]
fn ord(vm: &mut Vm, character: &[u8]) -> Result<i64> {
    match character.len() {
        0 => vm.function_deprecated("Providing an empty string is deprecated")?,
        1 => {}
        _ => vm.function_deprecated(
            "Providing a string that is not one byte long is deprecated. Use ord($str[0]) instead",
        )?,
    }
    Ok(character.first().map_or(0, |&byte| byte.into()))
}

#[php_function]
fn chr(vm: &mut Vm, codepoint: i64) -> Result<Str> {
    if u8::try_from(codepoint).is_err() {
        vm.function_deprecated(
            "Providing a value not in-between 0 and 255 is deprecated, this is because a byte value must be in the \
             [0, 255] interval. The value used will be constrained using % 256",
        )?;
    }
    Ok(Str::from_byte(codepoint as u8))
}

#[php_function]
fn strrev(mut string: Str) -> Str {
    string.make_mut().reverse();
    string
}

#[php_function]
fn str_rot13(string: &Str) -> Str {
    map_bytes(string, string.iter().position(u8::is_ascii_alphabetic), |byte| match byte {
        b'a'..=b'm' | b'A'..=b'M' => byte + 13,
        b'n'..=b'z' | b'N'..=b'Z' => byte - 13,
        _ => byte,
    })
}

#[php_function(returns = "array|string")]
fn count_chars(string: &[u8], #[default(0)] mode: i64) -> Result<Value> {
    let mut counts = [0usize; 256];
    string.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let listed = counts.into_iter().enumerate().filter(|&(_, count)| mode == 0 || (count > 0) == (mode % 2 == 1));
    match mode {
        0..=2 => Ok(Array::from_entries(listed).into()),
        3 | 4 => Ok(listed.map(|(byte, _)| byte as u8).collect::<Vec<u8>>().into()),
        _ => Err(argument_error(2, "must be between 0 and 4 (inclusive)")),
    }
}

fn require_alphanumeric(string: &[u8]) -> Result<()> {
    match string {
        [] => Err(argument_error(1, "must not be empty")),
        _ if string.iter().all(u8::is_ascii_alphanumeric) => Ok(()),
        _ => Err(argument_error(1, "must be composed only of alphanumeric ASCII characters")),
    }
}

#[php_function]
fn str_increment(string: &Str) -> Result<Str> {
    require_alphanumeric(string)?;
    Ok(operators::increment_alphanumeric(string))
}

#[php_function]
fn str_decrement(string: &Str) -> Result<Str> {
    require_alphanumeric(string)?;
    if string[0] == b'0' || matches!(**string, [b'a' | b'A']) {
        return Err(argument_error(1, format!("\"{string}\" is out of decrement range")));
    }
    let mut result = string.clone();
    let borrows_from_nothing = result.make_mut().iter_mut().rev().all(|digit| {
        let borrows = matches!(digit, b'a' | b'A' | b'0');
        *digit = match *digit {
            b'a' | b'A' => *digit + 25,
            b'0' => b'9',
            other => other - 1,
        };
        borrows
    });
    let shrinks = borrows_from_nothing || matches!(*result, [b'0', _, ..]);
    Ok(result.slice(usize::from(shrinks)..result.len()))
}
