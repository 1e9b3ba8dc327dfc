//! An encoding is zlib's `windowBits` for the largest window, and the other values are zlib's too.

use howdah_deflate::version;
use howdah_vm::*;

constants! {
    FORCE_GZIP: i64 = ZLIB_ENCODING_GZIP;
    FORCE_DEFLATE: i64 = ZLIB_ENCODING_DEFLATE;
    ZLIB_ENCODING_RAW: i64 = -15;
    ZLIB_ENCODING_GZIP: i64 = 31;
    ZLIB_ENCODING_DEFLATE: i64 = 15;
    ZLIB_NO_FLUSH: i64 = 0;
    ZLIB_PARTIAL_FLUSH: i64 = 1;
    ZLIB_SYNC_FLUSH: i64 = 2;
    ZLIB_FULL_FLUSH: i64 = 3;
    ZLIB_BLOCK: i64 = 5;
    ZLIB_FINISH: i64 = 4;
    ZLIB_FILTERED: i64 = 1;
    ZLIB_HUFFMAN_ONLY: i64 = 2;
    ZLIB_RLE: i64 = 3;
    ZLIB_FIXED: i64 = 4;
    ZLIB_DEFAULT_STRATEGY: i64 = 0;
    ZLIB_OK: i64 = 0;
    ZLIB_STREAM_END: i64 = 1;
    ZLIB_NEED_DICT: i64 = 2;
    ZLIB_ERRNO: i64 = -1;
    ZLIB_STREAM_ERROR: i64 = -2;
    ZLIB_DATA_ERROR: i64 = -3;
    ZLIB_MEM_ERROR: i64 = -4;
    ZLIB_BUF_ERROR: i64 = -5;
    ZLIB_VERSION_ERROR: i64 = -6;
}

pub const VERSION: &[BuiltinConstant] = &[
    BuiltinConstant { name: "ZLIB_VERSION", value: |_| version().into(), deprecation: None },
    BuiltinConstant { name: "ZLIB_VERNUM", value: |_| version_number().into(), deprecation: None },
];

/// One hexadecimal digit for each of four parts.
fn version_number() -> i64 {
    let parts = version().split(['.', '-']).map_while(|part| part.parse::<i64>().ok());
    parts.zip([12, 8, 4, 0]).map(|(part, shift)| part << shift).sum()
}

pub fn check_encoding(position: u32, encoding: i64) -> Result<i64> {
    match encoding {
        ZLIB_ENCODING_RAW | ZLIB_ENCODING_GZIP | ZLIB_ENCODING_DEFLATE => Ok(encoding),
        _ => Err(argument_error(
            position,
            "must be one of ZLIB_ENCODING_RAW, ZLIB_ENCODING_GZIP, or ZLIB_ENCODING_DEFLATE",
        )),
    }
}
