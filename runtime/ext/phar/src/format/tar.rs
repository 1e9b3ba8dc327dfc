//! The ustar format. Long names are also read in their GNU and pax forms.

use std::ops::Range;

use howdah_vm::text::until_nul;
use howdah_vm::*;

use super::{Claim, Format, SIGNATURE_FILE, Written, with_magic_files};
use crate::archive::{Archive, Bytes, Entry, normalize, split_name};
use crate::signature::{Signature, Signer};

const BLOCK: usize = 512;
const NAME: Range<usize> = 0..100;
const MODE: Range<usize> = 100..108;
const SIZE: Range<usize> = 124..136;
const MODIFIED: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
const LINK: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..265;
const PREFIX: Range<usize> = 345..500;
const USTAR: &[u8] = b"ustar\x0000";

const ARCHIVE_METADATA: &str = ".phar/.metadata.bin";

fn metadata_file(name: &[u8]) -> Str {
    Str::concat(&[b".phar/.metadata/", name, b"/.metadata.bin"])
}

fn octal(field: &[u8]) -> usize {
    let digits = field.trim_ascii_start().iter().take_while(|digit| (b'0'..=b'7').contains(digit));
    digits.fold(0, |number, digit| number * 8 + usize::from(digit - b'0'))
}

fn checksum(header: &[u8]) -> usize {
    header.iter().enumerate().map(|(at, &byte)| usize::from(if CHECKSUM.contains(&at) { b' ' } else { byte })).sum()
}

pub fn is_tar(file: &[u8]) -> bool {
    !file.starts_with(b"<?php") && file.get(..BLOCK).is_some_and(|header| checksum(header) == octal(&header[CHECKSUM]))
}

/// From lines of the form "length key=value".
fn pax_value(records: &[u8], key: &[u8]) -> Option<Vec<u8>> {
    let mut pairs = records.split(|&byte| byte == b'\n').filter_map(|line| line.splitn(2, |&byte| byte == b' ').nth(1));
    pairs.find_map(|pair| pair.strip_prefix(key)?.strip_prefix(b"=")).map(<[u8]>::to_vec)
}

fn name_in(header: &[u8]) -> Vec<u8> {
    let prefix = if header[MAGIC] == *USTAR { until_nul(&header[PREFIX]) } else { b"" };
    [prefix, b"/", until_nul(&header[NAME])].concat()
}

pub fn read(archive: &mut Archive, file: &Bytes) -> Result<Claim, String> {
    let path = archive.path.clone();
    let corrupt = |what: &str| format!("phar error: \"{path}\" is a corrupted tar file ({what})");
    let (mut next, mut claim, mut long_name, mut long_link) = (0, None, None, None);
    archive.format = Format::Tar;
    while next < file.len() {
        let (start, header) = (next, file.part(next, BLOCK).ok_or_else(|| corrupt("truncated"))?);
        if header.iter().all(|&byte| byte == 0) {
            break;
        }
        if checksum(&header) != octal(&header[CHECKSUM]) {
            return Err(corrupt(&format!("checksum mismatch of file \"{}\"", normalize(&name_in(&header)))));
        }
        if claim.is_some() {
            return Err(format!("phar error: \"{path}\" has entries after signature, invalid phar"));
        }
        let body = file.part(start + BLOCK, octal(&header[SIZE])).ok_or_else(|| corrupt("truncated"))?;
        next += BLOCK + body.len().next_multiple_of(BLOCK);
        match header[TYPE] {
            b'L' => long_name = Some(until_nul(&body).to_vec()),
            b'K' => long_link = Some(until_nul(&body).to_vec()),
            b'x' => (long_name, long_link) = (pax_value(&body, b"path"), pax_value(&body, b"linkpath")),
            b'g' => {}
            kind => {
                let given = long_name.take().unwrap_or_else(|| name_in(&header));
                let (name, target) = (normalize(&given), long_link.take().unwrap_or(until_nul(&header[LINK]).to_vec()));
                if name == SIGNATURE_FILE {
                    let signature = Signature::from_file(&body).ok_or_else(|| corrupt("broken signature"))?;
                    claim = file.part(0, start).map(|signed| (signature, signed));
                }
                let link = match kind {
                    b'1' => Some(normalize(&target)),
                    b'2' => Some(normalize(&[split_name(&name).0, b"/", &target].concat())),
                    _ => None,
                };
                let (permissions, modified) = (octal(&header[MODE]) as u32 & 0o777, octal(&header[MODIFIED]) as i64);
                let is_directory = kind == b'5' || given.ends_with(b"/");
                if !name.is_empty() {
                    archive.insert(name, Entry { is_directory, permissions, modified, link, ..Entry::file(body) });
                }
            }
        }
    }
    adopt_metadata(archive);
    Ok(claim)
}

fn adopt_metadata(archive: &mut Archive) {
    let contents = |name: &Str| archive.entry(name).map(|entry| Str::new(&entry.stored));
    let found: Vec<_> =
        archive.entries().filter_map(|(name, _)| Some((name.clone(), contents(&metadata_file(name))?))).collect();
    archive.metadata = contents(&ARCHIVE_METADATA.into()).unwrap_or_default();
    for (name, metadata) in found {
        archive.entry_mut(&name).into_iter().for_each(|entry| entry.metadata = metadata.clone());
    }
}

/// `None` if the name or the size does not fit.
fn append(file: &mut Vec<u8>, name: &[u8], entry: &Entry) -> Option<()> {
    let (prefix, name) = match name.len().checked_sub(NAME.len() + 1) {
        None => (&b""[..], name),
        Some(least) => memchr::memchr(b'/', &name[least..]).map(|at| (&name[..least + at], &name[least + at + 1..]))?,
    };
    let mut header = [0; BLOCK];
    let mut put =
        |field: Range<usize>, bytes: &[u8]| header[field].get_mut(..bytes.len()).map(|it| it.copy_from_slice(bytes));
    put(NAME, name)?;
    put(PREFIX, prefix)?;
    put(MAGIC, USTAR)?;
    put(LINK, entry.link.as_deref().unwrap_or_default())?;
    put(MODE, format!("{:07o}", entry.permissions).as_bytes())?;
    put(SIZE, format!("{:011o}", entry.stored.len()).as_bytes())?;
    put(MODIFIED, format!("{:011o}", entry.modified.max(0)).as_bytes())?;
    header[TYPE] = match entry {
        Entry { is_directory: true, .. } => b'5',
        Entry { link: Some(_), .. } => b'1',
        _ => b'0',
    };
    let sum = format!("{:07o}\0", checksum(&header));
    header[CHECKSUM].copy_from_slice(sum.as_bytes());
    file.extend_from_slice(&header);
    file.extend_from_slice(&entry.stored);
    Some(file.resize(file.len().next_multiple_of(BLOCK), 0))
}

pub fn write(archive: &Archive, signer: Option<&Signer>) -> Written {
    let add = |file: &mut Vec<u8>, name: &Str, entry: &Entry| {
        append(file, name, entry).ok_or_else(|| {
            let path = &archive.path;
            format!("tar-based phar \"{path}\" cannot be created, filename \"{name}\" is too long for tar file format")
        })
    };
    let mut file = Vec::new();
    with_magic_files(archive).iter().try_for_each(|(name, entry)| add(&mut file, name, entry))?;
    let metadata = archive.entries().map(|(name, entry)| (metadata_file(name), &entry.metadata));
    for (name, metadata) in metadata.chain([(ARCHIVE_METADATA.into(), &archive.metadata)]).filter(|it| !it.1.is_empty())
    {
        add(&mut file, &name, &Entry::file(metadata.to_vec().into()))?;
    }
    let signature = signer.map(|signer| signer.sign(&file)).transpose()?;
    if let Some(signature) = &signature {
        add(&mut file, &SIGNATURE_FILE.into(), &Entry::file(signature.to_file().into()))?;
    }
    file.resize(file.len() + 2 * BLOCK, 0);
    Ok((file, signature))
}
