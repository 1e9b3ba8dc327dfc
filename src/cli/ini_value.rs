//! The value of a `-d` setting: a quoted string, a word for on or off, an expression of error levels, or plain text.

use howdah_vm::Level;

pub fn evaluate(text: &[u8]) -> Vec<u8> {
    let text = text.trim_ascii();
    let is_any = |words: &[&str]| words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()));
    match text {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.to_vec(),
        _ if is_any(&["on", "yes", "true"]) => b"1".to_vec(),
        _ if is_any(&["off", "no", "false", "none", "null"]) => Vec::new(),
        _ => levels(text).map_or_else(|| text.to_vec(), |levels| levels.to_string().into_bytes()),
    }
}

fn levels(text: &[u8]) -> Option<i64> {
    let source: String = str::from_utf8(text).ok().filter(|text| text.contains("E_"))?.split_whitespace().collect();
    let mut rest = source.as_str();
    expression(&mut rest, 0).filter(|_| rest.is_empty())
}

/// `|`, `&` and `^` bind equally, from the left.
fn expression(rest: &mut &str, depth: u32) -> Option<i64> {
    let mut value = operand(rest, depth)?;
    while let Some(operator) = rest.chars().next().filter(|next| "|&^".contains(*next)) {
        *rest = &rest[1..];
        let right = operand(rest, depth)?;
        value = match operator {
            '|' => value | right,
            '&' => value & right,
            _ => value ^ right,
        };
    }
    Some(value)
}

fn operand(rest: &mut &str, depth: u32) -> Option<i64> {
    const MAX_DEPTH: u32 = 64;
    let end = rest.find(|next: char| !next.is_ascii_alphanumeric() && next != '_').unwrap_or(rest.len());
    let token;
    (token, *rest) = rest.split_at_checked(end.max(1)).filter(|_| depth < MAX_DEPTH)?;
    match token {
        "~" => operand(rest, depth + 1).map(|value| !value),
        "!" => operand(rest, depth + 1).map(|value| (value == 0).into()),
        "(" => expression(rest, depth + 1).filter(|_| rest.strip_prefix(')').map(|after| *rest = after).is_some()),
        "E_ALL" => Some(Level::ALL.bits()),
        "E_STRICT" => Some(2048),
        _ => token.parse().ok().or_else(|| Some(Level::from_name(token.strip_prefix("E_")?)?.bits())),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn evaluates_as_php_does() {
        let cases = [("E_ALL & ~(E_NOTICE | E_WARNING)", "30709"), ("Off", ""), ("'a b'", "a b"), ("CASE_1", "CASE_1")];
        for (text, expected) in cases {
            assert_eq!(super::evaluate(text.as_bytes()), expected.as_bytes(), "{text}");
        }
    }
}
