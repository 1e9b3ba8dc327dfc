//! Counting and cutting UTF-8 by grapheme clusters: what a reader takes for one character.

use howdah_vm::*;
use unicode_segmentation::UnicodeSegmentation;

pub const FUNCTIONS: &[Builtin] = functions![grapheme_strlen, grapheme_substr, grapheme_str_split, grapheme_extract];

constants! {
    GRAPHEME_EXTR_COUNT: i64 = 0;
    GRAPHEME_EXTR_MAXBYTES: i64 = 1;
    GRAPHEME_EXTR_MAXCHARS: i64 = 2;
}

/// The limit on lengths and costs.
pub const LARGEST_QUANTITY: i64 = (1 << 30) - 1;

pub fn checked_quantity(position: u32, quantity: i64) -> Result<i64> {
    match quantity {
        1..=LARGEST_QUANTITY => Ok(quantity),
        _ => Err(argument_error(
            position,
            format!("must be greater than 0 and less than or equal to {LARGEST_QUANTITY}"),
        )),
    }
}

fn check_size(position: u32, size: i64) -> Result<()> {
    i32::try_from(size).map(drop).map_err(|_| argument_error(position, "is too large"))
}

/// A malformed sequence counts as a cluster.
fn clusters(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().graphemes(true).map(str::as_bytes).chain(Some(chunk.invalid()).filter(|bytes| !bytes.is_empty()))
    })
}

#[php_function(returns = "int|false|null")]
fn grapheme_strlen(string: &[u8]) -> Option<usize> {
    str::from_utf8(string).ok().map(|text| text.graphemes(true).count())
}

/// The byte at which a cluster starts. A negative index counts from the end, and either stops at the text's edge.
fn boundary(text: &str, index: i64) -> usize {
    let mut starts = text.grapheme_indices(true).map(|(start, _)| start);
    match usize::try_from(index) {
        Ok(index) => starts.nth(index).unwrap_or(text.len()),
        Err(_) => starts.nth_back(!index as usize).unwrap_or(0),
    }
}

#[php_function]
fn grapheme_substr(
    string: &Str,
    offset: i64,
    #[default(null)] length: Option<i64>,
    #[default("")] _locale: &[u8],
) -> Result<OrFalse<Str>> {
    check_size(2, offset)?;
    length.map(|length| check_size(3, length)).transpose()?;
    let Ok(text) = str::from_utf8(string) else { return Ok(OrFalse::FALSE) };
    let start = boundary(text, offset);
    let end = length.map_or(text.len(), |length| start + boundary(&text[start..], length));
    Ok(OrFalse::some(string.slice(start..end)))
}

#[php_function(returns = "array|false")]
fn grapheme_str_split(string: &[u8], #[default(1)] length: i64) -> Result<Array> {
    let length = checked_quantity(2, length)? as usize;
    Ok(clusters(string).collect::<Vec<_>>().chunks(length).map(<[_]>::concat).collect())
}

fn starts_character(byte: &u8) -> bool {
    !(0x80..0xc0).contains(byte)
}

/// How many bytes the first clusters take whose measures add up to no more than `budget`.
fn measure_prefix(text: &[u8], budget: usize, measure: fn(&[u8]) -> usize) -> usize {
    // Callers walk through long texts, so only as much is read as it takes to be sure where the last cluster ends.
    let mut window = 4 * budget + 16;
    loop {
        let (mut spent, seen) = (0, &text[..window.min(text.len())]);
        let fits = |cluster: &&[u8]| {
            spent += measure(cluster);
            spent <= budget
        };
        let length = clusters(seen).take_while(fits).map(<[u8]>::len).sum();
        if seen.len() == text.len() || length + char::MAX_LEN_UTF8 <= seen.len() {
            return length;
        }
        window *= 2;
    }
}

#[php_function]
fn grapheme_extract(
    vm: &mut Vm,
    haystack: &Str,
    size: i64,
    #[default(GRAPHEME_EXTR_COUNT)] r#type: i64,
    #[default(0)] offset: i64,
    #[default(null)] next: Option<&Ref>,
) -> Result<OrFalse<Str>> {
    let offset = if offset < 0 { offset + haystack.len() as i64 } else { offset };
    next.map(|next| vm.assign(next, offset)).transpose()?;
    let measure: fn(&[u8]) -> usize = match r#type {
        GRAPHEME_EXTR_COUNT => |_| 1,
        GRAPHEME_EXTR_MAXBYTES => <[u8]>::len,
        GRAPHEME_EXTR_MAXCHARS => |cluster| cluster.iter().copied().filter(starts_character).count(),
        _ => {
            let types = "GRAPHEME_EXTR_COUNT, GRAPHEME_EXTR_MAXBYTES, or GRAPHEME_EXTR_MAXCHARS";
            return Err(argument_error(3, format!("must be one of {types}")));
        }
    };
    let Some(rest @ [_, ..]) = haystack.get(offset as usize..) else { return Ok(OrFalse::FALSE) };
    let budget = usize::try_from(size).map_err(|_| argument_error(2, "must be greater than or equal to 0"))?;
    check_size(2, size)?;
    let Some(skipped) = rest.iter().position(starts_character).or((size == 0).then_some(0)) else {
        return Ok(OrFalse::FALSE);
    };
    let length = measure_prefix(&rest[skipped..], budget, measure);
    next.map(|next| vm.assign(next, offset + (skipped + length) as i64)).transpose()?;
    Ok(OrFalse::some(Str::new(&rest[skipped..][..length])))
}
