//! `iptcparse`.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![iptcparse];

const MARKER: u8 = 0x1c;

/// The next field's numbers and value.
fn field<'a>(rest: &mut &'a [u8]) -> Option<(u8, u8, &'a [u8])> {
    let (record, number, length, after) = match *rest {
        [MARKER, record, number, 0x80..=0xff, _, a, b, c, d, after @ ..] => {
            (record, number, u32::from_be_bytes([*a, *b, *c, *d]) as usize, after)
        }
        [MARKER, record, number, high @ 0..=0x7f, low, after @ ..] => {
            (record, number, u16::from_be_bytes([*high, *low]).into(), after)
        }
        _ => return None,
    };
    let value;
    (value, *rest) = after.split_at_checked(length)?;
    Some((*record, *number, value))
}

#[php_function]
fn iptcparse(iptc_block: &[u8]) -> OrFalse<Array> {
    let start = iptc_block.windows(2).position(|pair| matches!(pair, [MARKER, 1 | 2]));
    let (mut rest, mut fields) = (&iptc_block[start.unwrap_or(iptc_block.len())..], Array::new());
    while let Some((record, number, value)) = field(&mut rest) {
        let key = Str::from(format!("{record}#{number:03}"));
        let slot = fields.entry(&key);
        let mut values = std::mem::take(slot).into_array().unwrap_or_default();
        values.push(value);
        *slot = values.into();
    }
    Some(fields).filter(|fields| !fields.is_empty()).into()
}
