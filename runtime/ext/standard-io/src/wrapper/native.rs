//! Wrappers that other extensions offer, as [`Extension::services`].

use howdah_vm::*;

use super::Opened;
use crate::Stream;
use crate::status::Status;

/// What the script asks to open.
#[derive(Clone, Copy)]
pub struct Opening<'a> {
    pub url: &'a [u8],
    pub mode: &'a [u8],
    pub context: Option<&'a Resource>,
}

#[derive(Clone, Copy)]
pub enum Change<'a> {
    Unlink,
    RenameTo(&'a [u8]),
    MakeDirectory,
    RemoveDirectory,
}

type Open = fn(&mut Vm, Opening<'_>) -> Opened<Stream>;
type Examine = fn(&mut Vm, &[u8]) -> Result<Option<Status>>;
type Apply = fn(&mut Vm, &[u8], Change<'_>) -> Result<bool>;

pub struct NativeWrapper {
    pub scheme: &'static str,
    /// The `wrapper_type` of `stream_get_meta_data`.
    pub label: &'static str,
    /// Whether `allow_url_fopen` governs it.
    pub is_remote: bool,
    pub open: Open,
    pub open_directory: Option<Open>,
    pub status: Option<Examine>,
    pub change: Option<Apply>,
}

impl NativeWrapper {
    /// A local wrapper that only opens streams.
    pub const fn new(scheme: &'static str, label: &'static str, open: Open) -> Self {
        Self { scheme, label, is_remote: false, open, open_directory: None, status: None, change: None }
    }
}
