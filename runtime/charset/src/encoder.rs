//! From codes to bytes.

use crate::{Codec, Encoding, is_error, iso2022, unicode};

/// What to write for malformed input, or for a character that the encoding lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substitution {
    Drop,
    Character(u32),
    /// `U+20AC`
    Long,
    /// `&#x20AC;`
    Entity,
}

#[derive(Clone)]
pub struct Encoder {
    codec: Codec,
    out: Vec<u8>,
    /// Input that is written only once its extent is known.
    pending: Vec<u8>,
    state: iso2022::Set,
}

impl Encoding {
    pub fn encoder(&self) -> Encoder {
        Encoder { codec: self.codec, out: Vec::new(), pending: Vec::new(), state: iso2022::Set::default() }
    }

    /// Also counts the codes that needed substitution.
    pub fn encode(&self, codes: &[u32], substitution: Substitution) -> (Vec<u8>, usize) {
        let mut encoder = self.encoder();
        encoder.out.reserve(codes.len());
        let failures = codes.iter().filter(|&&code| !encoder.push_or_substitute(code, substitution)).count();
        (encoder.finish(), failures)
    }
}

impl Encoder {
    /// Writes `code` if the encoding has it, and says whether it did.
    #[inline]
    pub fn push(&mut self, code: u32) -> bool {
        let Self { codec, out, pending, state } = self;
        let written = match *codec {
            _ if is_error(code) => None,
            Codec::Identity { limit } => (code < limit).then(|| out.push(code as u8)),
            Codec::Table(table) => table.encode(code, out),
            Codec::Utf8 => unicode::encode_utf8(code, out),
            Codec::Wide(wide) => wide.encode(code, out),
            Codec::Utf7(variant) => variant.encode(code, pending, out),
            Codec::Iso2022(variant) => variant.encode(code, state, out),
            Codec::Transfer(transfer) => {
                transfer.encode(code, pending, out);
                Some(())
            }
        };
        written.is_some()
    }

    /// Says whether `code` itself was written.
    #[inline]
    pub fn push_or_substitute(&mut self, code: u32, substitution: Substitution) -> bool {
        self.push(code) || {
            self.substitute(code, substitution);
            false
        }
    }

    fn substitute(&mut self, code: u32, substitution: Substitution) {
        let text = match substitution {
            Substitution::Drop => return,
            Substitution::Character(substitute) if self.push(substitute) => return,
            Substitution::Long if !is_error(code) => format!("U+{code:X}"),
            Substitution::Entity if !is_error(code) => format!("&#x{code:X};"),
            _ => "?".into(),
        };
        for byte in text.bytes() {
            self.push(byte.into());
        }
    }

    /// Returns to the initial state, and gives all that was written.
    pub fn finish(mut self) -> Vec<u8> {
        match self.codec {
            Codec::Utf7(variant) => variant.end_run(&mut self.pending, None, &mut self.out),
            Codec::Iso2022(variant) => variant.finish(&mut self.state, &mut self.out),
            Codec::Transfer(transfer) => transfer.finish(&self.pending, &mut self.out),
            _ => {}
        }
        self.out
    }
}
