//! The stream filters `convert.iconv.FROM/TO` and `convert.iconv.FROM.TO`.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use howdah_ext_standard_io::Stream;
use howdah_ext_standard_io::filter::{Filter, Flush, NativeFilter};
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::charset::{Charset, Failure};

pub const FAMILY: NativeFilter = NativeFilter { pattern: "convert.iconv.*", create };

const LONGEST_CHARACTER: usize = 4;

struct Converter {
    from: Cell<Charset>,
    to: Cell<Charset>,
    /// As messages show the two.
    names: String,
    /// What cannot be decoded until more has come.
    pending: RefCell<Vec<u8>>,
}

fn create(_: &mut Vm, name: &[u8], _: Option<&Value>) -> Result<Option<Rc<dyn Filter>>> {
    let converter = name.strip_prefix(b"convert.iconv.").and_then(|names| {
        let at = names.iter().position(|byte| b"/.".contains(byte))?;
        let (from, to) = (&names[..at], &names[at + 1..]);
        let names = format!("\"{}\"=>\"{}\"", show(from), show(to));
        let (from, to) = Charset::pair(from, to).ok()?;
        Some(Converter { from: from.into(), to: to.into(), names, pending: RefCell::default() })
    });
    Ok(converter.map(|converter| Rc::new(converter) as _))
}

impl Converter {
    /// The codes of as much of `bytes` as is complete, and its length.
    fn decode(&self, bytes: &[u8], flush: Flush) -> Result<(Vec<u32>, usize), Failure> {
        let (from, ignores_errors) = (self.from.get(), self.to.get().ignores_errors);
        let (mut end, slack) = match flush {
            Flush::Close => (bytes.len(), 0),
            // An encoding with shifts is back in its first state at the end of each line.
            _ if from.encoding.is_stateful() => {
                (bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1), 0)
            }
            _ => (bytes.len(), LONGEST_CHARACTER - 1),
        };
        loop {
            match from.decode(&bytes[..end], ignores_errors) {
                Err(_) if end > 0 && bytes.len() - end < slack => end -= 1,
                outcome => return outcome.map(|codes| (codes, end)),
            }
        }
    }

    fn convert(&self, input: Vec<u8>, flush: Flush) -> Result<Vec<u8>, Failure> {
        let mut bytes = self.pending.take();
        bytes.extend(input);
        let (codes, length) = self.decode(&bytes, flush)?;
        self.pending.replace(bytes.split_off(length));
        let output = self.to.get().encode(&codes)?;
        self.from.set(self.from.get().after(&bytes));
        self.to.set(self.to.get().after(&output));
        Ok(output)
    }
}

impl Filter for Converter {
    fn apply(&self, vm: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        match self.convert(input, flush) {
            Ok(output) => Ok(Some(output)),
            Err(_) => fail(vm, format!("iconv stream filter ({}): invalid multibyte sequence", self.names)),
        }
    }
}
