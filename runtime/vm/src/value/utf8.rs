//! Strings that are known to be UTF-8.

use std::ops::Deref;

use super::Str;

/// Keeps the result of a check that takes linear time.
#[derive(Clone)]
pub struct Utf8Str(Str);

impl Utf8Str {
    #[inline]
    pub fn new(string: &Str) -> Option<Self> {
        simdutf8::basic::from_utf8(string).is_ok().then(|| Self(string.clone()))
    }

    pub fn as_string(&self) -> &Str {
        &self.0
    }
}

impl Deref for Utf8Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: the bytes were checked, and they change only through a handle that shares them with no other.
        unsafe { str::from_utf8_unchecked(&self.0) }
    }
}
