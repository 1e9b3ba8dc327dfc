//! Between strings and lists.

use howdah_text::ByteSet;
use howdah_text::search::find_all;
use howdah_vm::*;

use crate::search;
use crate::trim::character_list;

pub const FUNCTIONS: &[Builtin] = functions![explode, implode, implode as "join", str_split, strtok, str_word_count];

#[php_function]
fn explode(separator: &[u8], string: &Str, #[default(i64::MAX, php = "PHP_INT_MAX")] limit: i64) -> Result<Array> {
    if separator.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    // A negative limit drops that many pieces from the end, so every piece that stays is followed by a separator.
    let cuts = match limit {
        0.. => (limit as usize).saturating_sub(1),
        _ => (search::count(string, separator) + 1).saturating_sub(limit.unsigned_abs() as usize),
    };
    let mut pieces = Array::new();
    let mut start = 0;
    for at in find_all(string, separator).take(cuts) {
        pieces.push(Str::new(&string[start..at]));
        start = at + separator.len();
    }
    if limit >= 0 {
        pieces.push(string.slice(start..string.len()));
    }
    Ok(pieces)
}

#[php_function]
fn implode(
    vm: &mut Vm,
    #[ty("array|string")] separator: &Value,
    #[default(null)] array: Option<&Array>,
) -> Result<Str> {
    match (separator.view(), array) {
        (View::String(separator), Some(pieces)) => join(vm, separator, pieces),
        (View::Array(pieces), None) => join(vm, b"", pieces),
        (_, Some(_)) => Err(argument_type_error(1, "must be of type string, array given")),
        (_, None) => Err(type_error(format!(
            "{}(): If argument #1 ($separator) is of type string, argument #2 ($array) must be of type array, null given",
            vm.frame().function()
        ))),
    }
}

fn join(vm: &mut Vm, separator: &[u8], pieces: &Array) -> Result<Str> {
    /// A guess, for a piece that is not yet a string.
    const SCALAR_LENGTH: usize = 4;
    if pieces.len() < 2 {
        return pieces.values().next().map_or_else(|| Ok(Str::empty()), |only| only.to_str(vm));
    }
    let length: usize = pieces.values().map(|piece| piece.as_str().map_or(SCALAR_LENGTH, |text| text.len())).sum();
    let mut out = Str::try_with_capacity(separator.len().saturating_mul(pieces.len() - 1).saturating_add(length))?;
    for (index, piece) in pieces.values().enumerate() {
        if index > 0 {
            out.push(separator);
        }
        match piece.as_str() {
            Some(text) => out.push(text),
            None => {
                out.push(&piece.to_str(vm)?);
                heap().allocator.check_limit()?;
            }
        }
    }
    Ok(out)
}

#[php_function]
fn str_split(string: &[u8], #[default(1)] length: i64) -> Result<Array> {
    if length < 1 {
        return Err(argument_error(2, "must be greater than 0"));
    }
    let chunks = string.chunks(length as usize);
    let mut pieces = Array::try_with_capacity(chunks.len())?;
    pieces.extend(chunks);
    Ok(pieces)
}

/// The string that `strtok` is working through, and how far it has come.
#[derive(Default)]
struct Tokenized(Option<(Str, usize)>);

#[php_function]
fn strtok(vm: &mut Vm, string: &Str, #[default(null)] token: Option<&[u8]>) -> Result<OrFalse<Str>> {
    let Tokenized(state) = vm.state();
    if token.is_some() {
        *state = Some((string.clone(), 0));
    }
    let Some((subject, at)) = state else {
        vm.function_warning("Both arguments must be provided when starting tokenization")?;
        return Ok(OrFalse::FALSE);
    };
    if *at >= subject.len() {
        return Ok(OrFalse::FALSE);
    }
    let delimiters = ByteSet::of(token.unwrap_or(string));
    let start = *at + delimiters.prefix_length(&subject[*at..]);
    if start == subject.len() {
        *state = None;
        return Ok(OrFalse::FALSE);
    }
    let end = delimiters.find(&subject[start..]).map_or(subject.len(), |length| start + length);
    *at = end + 1;
    Ok(OrFalse::some(subject.slice(start..end)))
}

#[php_function(returns = "array|int")]
fn str_word_count(
    vm: &mut Vm,
    string: &[u8],
    #[default(0)] format: i64,
    #[default(null)] characters: Option<&[u8]>,
) -> Result<Value> {
    if !(0..=2).contains(&format) {
        return Err(argument_error(2, "must be a valid format value"));
    }
    let letters = character_list(vm, ByteSet::ALPHABETIC, characters.unwrap_or_default())?;
    let is_stray =
        |byte: Option<&u8>, joiners: &[u8]| byte.is_some_and(|&it| joiners.contains(&it) && !letters.contains(it));
    let mut at = usize::from(is_stray(string.first(), b"'-"));
    let text = &string[..string.len() - usize::from(is_stray(string.last(), b"-"))];
    let word_bytes = letters.with(b"'-");
    let words = std::iter::from_fn(|| {
        let start = at + word_bytes.find(text.get(at..)?)?;
        at = start + word_bytes.prefix_length(&text[start..]);
        Some((start, &text[start..at]))
    });
    Ok(match format {
        0 => words.count().into(),
        1 => words.map(|(_, word)| word).collect::<Array>().into(),
        _ => Array::from_entries(words).into(),
    })
}
