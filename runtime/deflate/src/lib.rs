//! A safe interface to zlib's streams. Output counts against the memory limit as it grows.

use std::ffi::{CStr, c_int, c_uint, c_void};
use std::ptr::null_mut;

use howdah_vm::{Result, heap};
use libz_sys as zlib;

const ZLIB_OK: i64 = zlib::Z_OK as i64;
const ZLIB_STREAM_END: i64 = zlib::Z_STREAM_END as i64;
const ZLIB_NEED_DICT: i64 = zlib::Z_NEED_DICT as i64;
const ZLIB_DATA_ERROR: i64 = zlib::Z_DATA_ERROR as i64;
const ZLIB_MEM_ERROR: i64 = zlib::Z_MEM_ERROR as i64;
const ZLIB_BUF_ERROR: i64 = zlib::Z_BUF_ERROR as i64;
const ZLIB_NO_FLUSH: i64 = zlib::Z_NO_FLUSH as i64;
const ZLIB_DEFAULT_STRATEGY: i64 = zlib::Z_DEFAULT_STRATEGY as i64;

const SMALLEST_STEP: usize = 16 << 10;
/// zlib counts in 32 bits.
const LARGEST_STEP: usize = 1 << 30;

pub fn version() -> &'static str {
    // SAFETY: zlib returns a static string.
    unsafe { CStr::from_ptr(zlib::zlibVersion()) }.to_str().unwrap_or_default()
}

/// zlib's words for a status.
pub fn describe(status: i64) -> &'static str {
    match status {
        ZLIB_NEED_DICT => "need dictionary",
        ZLIB_DATA_ERROR => "data error",
        ZLIB_MEM_ERROR => "insufficient memory",
        ZLIB_BUF_ERROR => "buffer error",
        _ => "stream error",
    }
}

unsafe extern "C" fn allocate(_: *mut c_void, count: c_uint, size: c_uint) -> *mut c_void {
    // SAFETY: any size may be asked for.
    unsafe { libc::malloc(count as usize * size as usize) }
}

unsafe extern "C" fn release(_: *mut c_void, block: *mut c_void) {
    // SAFETY: zlib frees only what `allocate` gave it.
    unsafe { libc::free(block) }
}

type Step = unsafe extern "C" fn(zlib::z_streamp, c_int) -> c_int;

/// Owns a `z_stream`, which must not move because zlib's state points back to it.
struct RawStream {
    stream: *mut zlib::z_stream,
    end: unsafe extern "C" fn(zlib::z_streamp) -> c_int,
}

impl RawStream {
    const SIZE: c_int = size_of::<zlib::z_stream>() as c_int;

    fn new(end: unsafe extern "C" fn(zlib::z_streamp) -> c_int) -> Self {
        let stream = Box::new(zlib::z_stream {
            next_in: null_mut(),
            avail_in: 0,
            total_in: 0,
            next_out: null_mut(),
            avail_out: 0,
            total_out: 0,
            msg: null_mut(),
            state: null_mut(),
            zalloc: allocate,
            zfree: release,
            opaque: null_mut(),
            data_type: 0,
            adler: 0,
            reserved: 0,
        });
        Self { stream: Box::into_raw(stream), end }
    }

    /// Steps until the input is used up, the stream stops, or `output` holds `limit` bytes. Gives the last status.
    fn run(&mut self, step: Step, input: &mut &[u8], output: &mut Vec<u8>, flush: i64, limit: usize) -> Result<i64> {
        loop {
            let room = output.len().clamp(SMALLEST_STEP, LARGEST_STEP).min(limit.saturating_sub(output.len()));
            heap().allocator.check(output.len() + room, 1)?;
            output.reserve(room);
            let offered = input.len().min(LARGEST_STEP);
            let flush = if offered < input.len() { ZLIB_NO_FLUSH } else { flush };
            // SAFETY: both buffers are as long as zlib is told, it only reads the input, and it says how much of the
            // output it has initialised.
            let (status, unread, unfilled) = unsafe {
                ((*self.stream).next_in, (*self.stream).avail_in) = (input.as_ptr().cast_mut(), offered as c_uint);
                (*self.stream).next_out = output.spare_capacity_mut().as_mut_ptr().cast();
                (*self.stream).avail_out = room as c_uint;
                let status = step(self.stream, flush as c_int);
                let unfilled = (*self.stream).avail_out as usize;
                output.set_len(output.len() + room - unfilled);
                (i64::from(status), (*self.stream).avail_in as usize, unfilled)
            };
            *input = &input[offered - unread..];
            let has_more = unfilled == 0 || unread == 0 && !input.is_empty() || status == ZLIB_OK && unread > 0;
            if !matches!(status, ZLIB_OK | ZLIB_BUF_ERROR) || !has_more || output.len() >= limit {
                return Ok(status);
            }
        }
    }
}

impl Drop for RawStream {
    fn drop(&mut self) {
        // SAFETY: the box is ours. zlib refuses to end a stream that it never started.
        unsafe {
            (self.end)(self.stream);
            drop(Box::from_raw(self.stream));
        }
    }
}

/// The arguments of `deflateInit2`.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The logarithm of the window's size: negative for no header, and 16 more for gzip's.
    pub window: i64,
    pub level: i64,
    pub memory: i64,
    pub strategy: i64,
}

impl Tuning {
    pub const fn new(encoding: i64, level: i64) -> Self {
        Self { window: encoding, level, memory: 9, strategy: ZLIB_DEFAULT_STRATEGY }
    }
}

pub struct Deflater(RawStream);

impl Deflater {
    /// `None` if zlib refuses the tuning.
    pub fn new(tuning: Tuning) -> Option<Self> {
        let raw = RawStream::new(zlib::deflateEnd);
        let [window, level, memory, strategy] =
            [tuning.window, tuning.level, tuning.memory, tuning.strategy].map(|it| it.clamp(-99, 99) as c_int);
        // SAFETY: the stream is new, and zlib checks the numbers.
        let status = unsafe {
            let version = zlib::zlibVersion();
            zlib::deflateInit2_(raw.stream, level, zlib::Z_DEFLATED, window, memory, strategy, version, RawStream::SIZE)
        };
        (status == zlib::Z_OK).then_some(Self(raw))
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        // SAFETY: zlib copies no more than the slice holds.
        unsafe { zlib::deflateSetDictionary(self.0.stream, dictionary.as_ptr(), dictionary.len() as c_uint) };
    }

    /// After `Z_FINISH`, a new stream begins.
    pub fn add(&mut self, mut input: &[u8], flush: i64) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        if self.0.run(zlib::deflate, &mut input, &mut output, flush, usize::MAX)? == ZLIB_STREAM_END {
            // SAFETY: the stream has been started.
            unsafe { zlib::deflateReset(self.0.stream) };
        }
        Ok(output)
    }
}

pub struct Inflater(RawStream);

impl Inflater {
    /// `window` is as in [`Tuning`], or 32 more to accept either header.
    pub fn new(window: i64) -> Option<Self> {
        let (raw, window) = (RawStream::new(zlib::inflateEnd), window.clamp(-99, 99) as c_int);
        // SAFETY: the stream is new, and zlib checks the number.
        let status = unsafe { zlib::inflateInit2_(raw.stream, window, zlib::zlibVersion(), RawStream::SIZE) };
        (status == zlib::Z_OK).then_some(Self(raw))
    }

    /// False if it is not the one that the stream was made with.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> bool {
        // SAFETY: zlib copies no more than the slice holds.
        unsafe { zlib::inflateSetDictionary(self.0.stream, dictionary.as_ptr(), dictionary.len() as c_uint) == 0 }
    }

    /// Moves from `input` to `output`, until that holds `limit` bytes. Gives zlib's status.
    pub fn add(&mut self, input: &mut &[u8], output: &mut Vec<u8>, flush: i64, limit: usize) -> Result<i64> {
        self.0.run(zlib::inflate, input, output, flush, limit)
    }

    pub fn bytes_read(&self) -> usize {
        // SAFETY: the stream is ours.
        unsafe { (*self.0.stream).total_in as usize }
    }

    pub fn reset(&mut self) {
        // SAFETY: the stream has been started.
        unsafe { zlib::inflateReset(self.0.stream) };
    }
}
