//! The phar format: a stub of PHP code, a manifest, the files' bytes, and a signature.

use howdah_vm::*;

use super::{Claim, Fields, Written, narrow, stored_name};
use crate::archive::{Archive, Bytes, Entry, Packing, normalize};
use crate::signature::{Kind, Signature, Signer};

pub const HALT: &[u8] = b"__HALT_COMPILER();";
const SIGNATURE_MAGIC: &[u8] = b"GBMB";
/// 1.1.1, a digit in each half of a byte.
const VERSION: [u8; 2] = [0x11, 0x10];

const HAS_SIGNATURE: u32 = 0x10000;
const DEFLATED: u32 = 0x1000;
const BZIPPED: u32 = 0x2000;

fn stub_length(file: &[u8]) -> Option<usize> {
    let end = memchr::memmem::find(file, HALT)? + HALT.len();
    let Some([b' ' | b'\n', b'?', b'>', rest @ ..]) = file.get(end..) else { return Some(end) };
    Some(
        end + 3 + [&b"\r\n"[..], b"\n"].iter().find(|ending| rest.starts_with(ending)).map_or(0, |ending| ending.len()),
    )
}

/// `offset` is where the entry's bytes start, and then where the next one's do.
fn read_entry(manifest: &mut Fields<'_>, file: &Bytes, offset: &mut usize) -> Option<(Str, Entry)> {
    let (name, size, modified) = (manifest.string()?, manifest.long()? as usize, manifest.long()?.into());
    let (stored, checksum, flags) =
        (file.part(*offset, manifest.long()? as usize)?, manifest.long()?, manifest.long()?);
    *offset += stored.len();
    let packing = match flags & (DEFLATED | BZIPPED) {
        0 => Packing::None,
        DEFLATED => Packing::Deflate,
        _ => Packing::Bzip2,
    };
    let (is_directory, permissions, metadata) = (name.ends_with(b"/"), flags & 0o777, manifest.string()?.into());
    Some((
        normalize(name),
        Entry { is_directory, permissions, modified, size, checksum, packing, stored, metadata, link: None },
    ))
}

fn read_signature(file: &Bytes) -> Claim {
    let (rest, code) = file.strip_suffix(SIGNATURE_MAGIC)?.split_last_chunk()?;
    let kind = Kind::with_code(u32::from_le_bytes(*code))?;
    let (rest, length) = match kind.length {
        Some(length) => (rest, length),
        None => rest.split_last_chunk().map(|(rest, length)| (rest, u32::from_le_bytes(*length) as usize))?,
    };
    let start = rest.len().checked_sub(length)?;
    Some((Signature { kind, bytes: rest[start..].to_vec() }, file.part(0, start)?))
}

pub fn read(archive: &mut Archive, file: &Bytes) -> Result<Claim, String> {
    let path = archive.path.clone();
    let corrupt = |what: &str| format!("internal corruption of phar \"{path}\" ({what})");
    let stub = stub_length(file).and_then(|length| file.part(0, length));
    archive.stub = stub.ok_or_else(|| corrupt("__HALT_COMPILER(); not found"))?;
    let mut rest = Fields(&file[archive.stub.len()..]);
    let length = rest.long().ok_or_else(|| corrupt("truncated manifest at manifest length"))?;
    let truncated = || corrupt("truncated manifest header");
    let mut manifest = Fields(rest.bytes(length as usize).ok_or_else(truncated)?);
    let mut header =
        || Some((manifest.long()?, manifest.short()?, manifest.long()?, manifest.string()?, manifest.string()?));
    let (count, _version, flags, alias, metadata) = header().ok_or_else(truncated)?;
    (archive.alias, archive.metadata) = ((!alias.is_empty()).then(|| alias.into()), metadata.into());

    let claim = (flags & HAS_SIGNATURE != 0).then(|| read_signature(file));
    let claim =
        claim.map(|claim| claim.ok_or_else(|| format!("phar \"{path}\" has a broken signature"))).transpose()?;
    let mut offset = file.len() - rest.0.len();
    for _ in 0..count {
        let (name, entry) =
            read_entry(&mut manifest, file, &mut offset).ok_or_else(|| corrupt("truncated manifest entry"))?;
        archive.insert(name, entry);
    }
    Ok(claim)
}

pub fn write(archive: &Archive, signer: &Signer) -> Written {
    let long = |number| narrow(archive, number).map(u32::to_le_bytes);
    let string = |bytes: &[u8]| long(bytes.len()).map(|length| [&length, bytes].concat());
    let (mut entries, mut all_flags) = (Vec::new(), HAS_SIGNATURE);
    for (name, entry) in archive.entries() {
        let packing = match entry.packing {
            Packing::None => 0,
            Packing::Deflate => DEFLATED,
            Packing::Bzip2 => BZIPPED,
        };
        all_flags |= packing;
        entries.extend(string(&stored_name(name, entry))?);
        entries.extend([long(entry.size)?, (entry.modified as u32).to_le_bytes(), long(entry.stored.len())?].concat());
        entries.extend([entry.checksum, entry.permissions | packing].map(u32::to_le_bytes).concat());
        entries.extend(string(&entry.metadata)?);
    }
    let (alias, metadata) = (string(archive.alias.as_deref().unwrap_or_default())?, string(&archive.metadata)?);
    let manifest =
        [&long(archive.entries().len())?[..], &VERSION, &all_flags.to_le_bytes(), &alias, &metadata, &entries].concat();

    let mut file = [&archive.stub[..], &string(&manifest)?].concat();
    archive.entries().for_each(|(_, entry)| file.extend_from_slice(&entry.stored));
    let signature = signer.sign(&file)?;
    file.extend(&signature.bytes);
    if signature.kind.length.is_none() {
        file.extend(long(signature.bytes.len())?);
    }
    file.extend([&signature.kind.code.to_le_bytes(), SIGNATURE_MAGIC].concat());
    Ok((file, Some(signature)))
}
