//! Compiled patterns.

use std::ffi::CStr;
use std::ptr::{self, NonNull};

use pcre2_sys::*;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Options: u64 {
        const ANCHORED = PCRE2_ANCHORED as u64;
        const CASELESS = PCRE2_CASELESS as u64;
        const DOLLAR_END_ONLY = PCRE2_DOLLAR_ENDONLY as u64;
        const DOT_ALL = PCRE2_DOTALL as u64;
        const DUPLICATE_NAMES = PCRE2_DUPNAMES as u64;
        const EXTENDED = PCRE2_EXTENDED as u64;
        const MULTILINE = PCRE2_MULTILINE as u64;
        const NO_AUTO_CAPTURE = PCRE2_NO_AUTO_CAPTURE as u64;
        const UNGREEDY = PCRE2_UNGREEDY as u64;
        /// Forbids `\C`, which could end a match inside a character.
        const UNICODE = (PCRE2_UTF | PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C) as u64;
        /// The upper half holds PCRE2's "extra" options.
        const CASELESS_RESTRICT = (PCRE2_EXTRA_CASELESS_RESTRICT as u64) << 32;
    }
}

#[derive(Debug)]
pub struct CompileError {
    pub message: String,
    pub offset: usize,
}

pub struct Regex {
    pub(crate) code: NonNull<pcre2_code_8>,
    pub(crate) has_native_code: bool,
    is_utf8: bool,
    group_count: usize,
}

impl Regex {
    pub fn new(pattern: &[u8], options: Options, uses_jit: bool) -> Result<Self, CompileError> {
        let (mut error, mut offset) = (0, 0);
        // SAFETY: the pattern is passed with its length, and the context is checked and outlives its one use.
        let code = unsafe {
            let context = pcre2_compile_context_create_8(ptr::null_mut());
            if !context.is_null() {
                pcre2_set_compile_extra_options_8(context, (options.bits() >> 32) as u32);
            }
            let flags = options.bits() as u32;
            let code = pcre2_compile_8(pattern.as_ptr(), pattern.len(), flags, &mut error, &mut offset, context);
            pcre2_compile_context_free_8(context);
            code
        };
        let code = NonNull::new(code).ok_or_else(|| CompileError { message: describe(error), offset })?;
        let mut regex = Self { code, has_native_code: false, is_utf8: false, group_count: 0 };
        // SAFETY: the code is live and not yet shared, and each query is given the type that PCRE2 documents.
        unsafe {
            regex.has_native_code = uses_jit
                && pcre2_jit_compile_8(code.as_ptr(), PCRE2_JIT_COMPLETE) == 0
                && regex.info(PCRE2_INFO_JITSIZE, 0usize) > 0;
            regex.is_utf8 = regex.info(PCRE2_INFO_ALLOPTIONS, 0u32) & PCRE2_UTF != 0;
            regex.group_count = regex.info(PCRE2_INFO_CAPTURECOUNT, 0u32) as usize + 1;
        }
        Ok(regex)
    }

    /// Counts the whole match as group 0.
    #[inline]
    pub fn group_count(&self) -> usize {
        self.group_count
    }

    #[inline]
    pub fn is_utf8(&self) -> bool {
        self.is_utf8
    }

    /// The named groups, with their numbers.
    pub fn names(&self) -> impl Iterator<Item = (usize, &[u8])> {
        // SAFETY: each query is given its documented type, and the table lives as long as the code.
        let (table, entry_size) = unsafe {
            let count = self.info(PCRE2_INFO_NAMECOUNT, 0u32) as usize;
            let entry_size = self.info(PCRE2_INFO_NAMEENTRYSIZE, 0u32) as usize;
            let table = self.info(PCRE2_INFO_NAMETABLE, ptr::null::<u8>());
            (if count == 0 { &[] } else { std::slice::from_raw_parts(table, count * entry_size) }, entry_size)
        };
        table.chunks(entry_size.max(1)).filter_map(|entry| {
            let (number, name) = entry.split_first_chunk()?;
            Some((u16::from_be_bytes(*number).into(), CStr::from_bytes_until_nul(name).ok()?.to_bytes()))
        })
    }

    /// # Safety
    /// `T` must be the type that PCRE2 writes for `query`.
    unsafe fn info<T>(&self, query: u32, mut answer: T) -> T {
        // SAFETY: the code is live, and the caller vouches for the type.
        unsafe { pcre2_pattern_info_8(self.code.as_ptr(), query, (&raw mut answer).cast()) };
        answer
    }
}

impl Drop for Regex {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and no search outlives its borrow of it.
        unsafe { pcre2_code_free_8(self.code.as_ptr()) }
    }
}

fn describe(error: i32) -> String {
    if error == PCRE2_ERROR_BACKSLASH_C_CALLER_DISABLED as i32 {
        return "using \\C is incompatible with the 'u' modifier".into();
    }
    let mut buffer = [0; 256];
    // SAFETY: the buffer is passed with its length.
    let length = unsafe { pcre2_get_error_message_8(error, buffer.as_mut_ptr(), buffer.len()) };
    String::from_utf8_lossy(&buffer[..length.max(0) as usize]).into_owned()
}
