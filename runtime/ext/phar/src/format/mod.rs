//! Between an archive and its file.

mod native;
mod tar;
mod zip;

use howdah_ext_zlib::whole;
use howdah_vm::*;
pub use native::HALT;

use crate::Attempt;
use crate::archive::{Archive, Bytes, Entry, MAGIC_DIRECTORY, is_within};
use crate::signature::{Signature, Signer};

const GZIP: i64 = 31;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";

const STUB_FILE: &str = ".phar/stub.php";
const ALIAS_FILE: &str = ".phar/alias.txt";
const SIGNATURE_FILE: &str = ".phar/signature.bin";

/// The numbers are the constants of `Phar`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Format {
    #[default]
    Phar = 1,
    Tar = 2,
    Zip = 3,
}

impl Format {
    pub fn with_code(code: i64) -> Option<Self> {
        [Self::Phar, Self::Tar, Self::Zip].into_iter().find(|&format| format as i64 == code)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Phar => "phar",
            Self::Tar => "tar",
            Self::Zip => "zip",
        }
    }
}

/// Little-endian fields, one after another.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn short(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(*self.bytes(2)?.first_chunk()?))
    }

    fn long(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(*self.bytes(4)?.first_chunk()?))
    }

    /// With its length before it.
    fn string(&mut self) -> Option<&'a [u8]> {
        self.long().and_then(|length| self.bytes(length as usize))
    }
}

/// A signature, and the bytes that it is of.
type Claim = Option<(Signature, Bytes)>;

/// Whether a file that starts so is an archive that does not start with its stub. It takes one tar block to tell.
pub fn hides_stub(start: &[u8]) -> bool {
    start.starts_with(GZIP_MAGIC) || zip::is_zip(start) || tar::is_tar(start)
}

pub fn read(vm: &Vm, path: &Str, mut file: Vec<u8>) -> Attempt<Archive> {
    let mut archive = Archive::empty(path.clone(), Format::Phar, false);
    if file.starts_with(GZIP_MAGIC) {
        let expanded = whole::expand(&file, GZIP, usize::MAX)?;
        file =
            expanded.map_err(|_| format!("unable to decompress gzipped phar archive \"{path}\" to temporary file"))?;
        archive.is_gzipped = true;
    }
    let claim = match &file {
        _ if zip::is_zip(&file) => zip::read(&mut archive, &file.into())?,
        _ if tar::is_tar(&file) => tar::read(&mut archive, &file.into())?,
        _ => native::read(&mut archive, &file.into())?,
    };
    if archive.format != Format::Phar {
        adopt_magic_files(&mut archive)?;
    }
    match claim {
        Some((signature, signed)) => {
            signature.verify(vm, path, &signed).map(|()| archive.signature = Some(signature))?
        }
        None if archive.is_data || !vm.ini_bool("phar.require_hash") => {}
        None => return Err(format!("phar \"{path}\" does not have a signature").into()),
    }
    Ok(archive)
}

fn adopt_magic_files(archive: &mut Archive) -> Attempt<()> {
    let contents = |name: &str| archive.entry(&name.into()).map(|_| archive.read(&name.into())).transpose();
    let (stub, alias) = (contents(STUB_FILE)?, contents(ALIAS_FILE)?);
    archive.is_data = stub.is_none();
    (archive.stub, archive.alias) = (stub.unwrap_or_default(), alias.map(|alias| Str::new(&alias)));
    let magic = archive.entries().map(|(name, _)| name.clone()).filter(|name| is_within(name, MAGIC_DIRECTORY));
    magic.collect::<Vec<_>>().iter().for_each(|name| _ = archive.remove(name));
    Ok(())
}

/// The entries of a tar or zip file, but for metadata and the signature.
fn with_magic_files(archive: &Archive) -> Vec<(Str, Entry)> {
    let stub = (!archive.is_data).then(|| (STUB_FILE, archive.stub.clone()));
    let alias = archive.alias.as_ref().filter(|_| !archive.is_data).map(|alias| (ALIAS_FILE, alias.to_vec().into()));
    let magic = stub.into_iter().chain(alias).map(|(name, contents)| (name.into(), Entry::file(contents)));
    archive.entries().map(|(name, entry)| (name.clone(), entry.clone())).chain(magic).collect()
}

/// Directories are told from files by a slash at the end.
fn stored_name(name: &[u8], entry: &Entry) -> Vec<u8> {
    [name, if entry.is_directory { b"/" } else { b"" }].concat()
}

/// The bytes of the archive's file. The archive gets the new signature.
pub fn write(archive: &mut Archive) -> Attempt<Vec<u8>> {
    // Without the key, what OpenSSL has signed can only get a digest.
    let earlier = archive.signature.as_ref().map(|signature| signature.kind).filter(|kind| kind.length.is_some());
    let signer = archive.signer.clone().or(earlier.map(|kind| Signer { kind, ..Signer::default() }));
    let signer = signer.or((!archive.is_data).then(Signer::default));
    let (file, signature) = match archive.format {
        Format::Phar => native::write(archive, &signer.unwrap_or_default()),
        Format::Tar => tar::write(archive, signer.as_ref()),
        Format::Zip => zip::write(archive, signer.as_ref()),
    }?;
    archive.signature = signature;
    if !archive.is_gzipped {
        return Ok(file);
    }
    Ok(whole::compress(&file, GZIP, -1)?.ok_or_else(|| format!("unable to compress phar \"{}\"", archive.path))?)
}

/// A file's bytes, and the signature among them.
type Written = Result<(Vec<u8>, Option<Signature>), String>;

/// A size or offset in a field of 32 or 16 bits.
fn narrow<T: TryFrom<usize>>(archive: &Archive, number: usize) -> Result<T, String> {
    number
        .try_into()
        .map_err(|_| format!("phar \"{}\" is too large for the {} format", archive.path, archive.format.name()))
}
