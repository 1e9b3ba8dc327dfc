//! Hashing files and streams.

use howdah_digest::Hasher;
use howdah_ext_standard_io::wrapper::with_stream;
use howdah_ext_standard_io::{Handle, PathName};
use howdah_ext_standard_strings::present_digest;
use howdah_vm::*;

use crate::{algorithm_named, context, keyed, options};

pub const FUNCTIONS: &[Builtin] = functions![hash_file, hash_hmac_file, hash_update_file, hash_update_stream];

fn digest_file(vm: &mut Vm, mut hasher: Hasher, filename: &[u8], binary: bool) -> Result<OrFalse<Str>> {
    with_stream(vm, filename, b"rb", false, None, |vm, stream| {
        let count = stream.pour(vm, usize::MAX, |_, piece| {
            hasher.update(piece);
            Ok(true)
        })?;
        Ok(count.map(|_| present_digest(&hasher.finish(), binary)))
    })
}

#[php_function]
fn hash_file(
    vm: &mut Vm,
    algo: &[u8],
    filename: PathName<'_>,
    #[default(false)] binary: bool,
    #[default([])] options: &Array,
) -> Result<OrFalse<Str>> {
    let hasher = options::start(vm, algorithm_named(algo)?, options)?;
    digest_file(vm, hasher, &filename, binary)
}

#[php_function]
fn hash_hmac_file(
    vm: &mut Vm,
    algo: &[u8],
    filename: PathName<'_>,
    #[sensitive] key: &[u8],
    #[default(false)] binary: bool,
) -> Result<OrFalse<Str>> {
    digest_file(vm, keyed::cryptographic_named(algo)?.hmac(key), &filename, binary)
}

fn feed(vm: &mut Vm, context: &Object, stream: &Handle, limit: usize) -> Result<Option<usize>> {
    stream.pour(vm, limit, |_, piece| context::update(context, piece).map(|()| true))
}

#[php_function]
fn hash_update_file(
    vm: &mut Vm,
    #[ty("HashContext")] context: &Object,
    filename: PathName<'_>,
    #[default(null)] stream_context: Option<&Resource>,
) -> Result<bool> {
    context::update(context, b"")?;
    let count = with_stream(vm, &filename, b"rb", false, stream_context, |vm, it| feed(vm, context, it, usize::MAX))?;
    Ok(count.0.is_some())
}

#[php_function]
fn hash_update_stream(
    vm: &mut Vm,
    #[ty("HashContext")] context: &Object,
    stream: Handle,
    #[default(-1)] length: i64,
) -> Result<usize> {
    context::update(context, b"")?;
    Ok(feed(vm, context, &stream, usize::try_from(length).unwrap_or(usize::MAX))?.unwrap_or(0))
}
