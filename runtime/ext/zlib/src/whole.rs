//! Compressing and expanding a string at once.

use howdah_deflate::{Deflater, Inflater, Tuning, describe};
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::constants::*;
pub use crate::constants::{ZLIB_ENCODING_GZIP, ZLIB_ENCODING_RAW};

pub(crate) const FUNCTIONS: &[Builtin] =
    functions![zlib_encode, zlib_decode, gzdeflate, gzencode, gzcompress, gzinflate, gzdecode, gzuncompress];

const EITHER_HEADER: i64 = ZLIB_ENCODING_DEFLATE + 32;

/// `None` if the encoding or the level is not valid.
pub fn compress(data: &[u8], encoding: i64, level: i64) -> Result<Option<Vec<u8>>> {
    Deflater::new(Tuning::new(encoding, level)).map(|mut deflater| deflater.add(data, ZLIB_FINISH)).transpose()
}

/// The inner error is zlib's status.
pub fn expand(mut data: &[u8], encoding: i64, limit: usize) -> Result<Result<Vec<u8>, i64>> {
    let Some(mut inflater) = Inflater::new(encoding) else { return Ok(Err(ZLIB_STREAM_ERROR)) };
    let mut output = Vec::new();
    Ok(match inflater.add(&mut data, &mut output, ZLIB_NO_FLUSH, limit.saturating_add(1))? {
        _ if output.len() > limit => Err(ZLIB_MEM_ERROR),
        ZLIB_STREAM_END => Ok(output),
        ZLIB_OK | ZLIB_BUF_ERROR => Err(ZLIB_DATA_ERROR),
        status => Err(status),
    })
}

/// The level and the encoding each come with their position among the arguments.
fn encode(data: &[u8], (level, level_at): (i64, u32), (encoding, encoding_at): (i64, u32)) -> Result<OrFalse<Vec<u8>>> {
    if !(-1..=9).contains(&level) {
        return Err(argument_error(level_at, "must be between -1 and 9"));
    }
    compress(data, check_encoding(encoding_at, encoding)?, level).map(OrFalse)
}

fn decode(vm: &mut Vm, data: &[u8], max_length: i64, encoding: i64) -> Result<OrFalse<Vec<u8>>> {
    let limit = match max_length {
        ..0 => return Err(argument_error(2, "must be greater than or equal to 0")),
        0 => usize::MAX,
        _ => max_length as usize,
    };
    match expand(data, encoding, limit)? {
        Ok(expanded) => Ok(OrFalse::some(expanded)),
        Err(ZLIB_DATA_ERROR) if encoding == EITHER_HEADER => decode(vm, data, max_length, ZLIB_ENCODING_RAW),
        Err(status) => fail(vm, describe(status)),
    }
}

#[php_function]
fn zlib_encode(data: &[u8], encoding: i64, #[default(-1)] level: i64) -> Result<OrFalse<Vec<u8>>> {
    encode(data, (level, 3), (encoding, 2))
}

#[php_function]
fn zlib_decode(vm: &mut Vm, data: &[u8], #[default(0)] max_length: i64) -> Result<OrFalse<Vec<u8>>> {
    decode(vm, data, max_length, EITHER_HEADER)
}

macro_rules! format_functions {
    ($($encode:ident, $decode:ident: $encoding:ident;)*) => {$(
        #[php_function]
        fn $encode(
            data: &[u8],
            #[default(-1)] level: i64,
            #[default($encoding)] encoding: i64,
        ) -> Result<OrFalse<Vec<u8>>> {
            encode(data, (level, 2), (encoding, 3))
        }

        #[php_function]
        fn $decode(vm: &mut Vm, data: &[u8], #[default(0)] max_length: i64) -> Result<OrFalse<Vec<u8>>> {
            decode(vm, data, max_length, $encoding)
        }
    )*};
}

format_functions! {
    gzdeflate, gzinflate: ZLIB_ENCODING_RAW;
    gzencode, gzdecode: ZLIB_ENCODING_GZIP;
    gzcompress, gzuncompress: ZLIB_ENCODING_DEFLATE;
}
