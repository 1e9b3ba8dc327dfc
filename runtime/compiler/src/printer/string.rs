//! Literals and interpolated strings.

use howdah_bytecode::{Literal, LiteralKey};
use howdah_syntax::ast::{ExprKind, ExprRef};
use howdah_syntax::lexer::{is_name_part, is_name_start};

use super::Printer;

/// The default of the `precision` setting.
const FLOAT_PRECISION: i32 = 14;

pub fn is_plain_name(text: &[u8]) -> bool {
    matches!(text, [first, rest @ ..] if is_name_start(*first) && rest.iter().all(|&byte| is_name_part(byte)))
}

impl<'a> Printer<'_, 'a> {
    pub(super) fn literal(&mut self, literal: &Literal) -> &mut Self {
        match literal {
            Literal::Null => self.put("null"),
            Literal::Bool(value) => self.put(value.to_string()),
            Literal::Int(value) => self.put(value.to_string()),
            Literal::Float(value) => self.float(*value),
            Literal::String(text) => self.single_quoted(text),
            Literal::Array(entries) => {
                let entry = |printer: &mut Self, (key, value): &(LiteralKey, Literal)| {
                    match key {
                        LiteralKey::Int(index) => printer.put(index.to_string()),
                        LiteralKey::String(text) => printer.single_quoted(text),
                    }
                    .put(" => ")
                    .literal(value);
                };
                self.put("[").separated(", ", entries, entry).put("]")
            }
        }
    }

    pub(super) fn float(&mut self, value: f64) -> &mut Self {
        let start = self.out.len();
        howdah_numeric::write_float(&mut self.out, value, FLOAT_PRECISION);
        let looks_whole = value.is_finite() && !self.out[start..].contains(&b'.');
        self.put_if(looks_whole, ".0")
    }

    pub(super) fn single_quoted(&mut self, text: &[u8]) -> &mut Self {
        self.put("'");
        for &byte in text {
            self.put_if(matches!(byte, b'\'' | b'\\'), "\\").put([byte]);
        }
        self.put("'")
    }

    pub(super) fn interpolated(&mut self, quote: u8, parts: &[ExprRef<'a>]) -> &mut Self {
        self.put([quote]);
        for (index, part) in parts.iter().enumerate() {
            let following = parts.get(index + 1).and_then(|next| next.as_string()?.first().copied());
            let would_run_on = following.is_some_and(|byte| is_name_part(byte) || byte == b'[');
            let part = if let ExprKind::DollarBraced { variable, .. } = part.kind { variable } else { part };
            match part.kind {
                ExprKind::String(text) => text.iter().for_each(|&byte| self.escaped(byte, quote)),
                ExprKind::Variable(_) if !would_run_on => _ = self.plain(part),
                _ => _ = self.put("{").plain(part).put("}"),
            }
        }
        self.put([quote])
    }

    fn escaped(&mut self, byte: u8, quote: u8) {
        match byte {
            b'\n' => self.put("\\n"),
            b'\r' => self.put("\\r"),
            b'\t' => self.put("\\t"),
            0x0B => self.put("\\v"),
            0x0C => self.put("\\f"),
            0x1B => self.put("\\e"),
            ..b' ' => self.put(format!("\\{byte:03o}")),
            _ => self.put_if(byte == quote || matches!(byte, b'$' | b'\\'), "\\").put([byte]),
        };
    }
}
