//! The zip format, without its 64-bit and encrypted forms. Metadata is kept in the comments.

use howdah_vm::*;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::{Claim, Fields, Format, SIGNATURE_FILE, Written, narrow, stored_name, with_magic_files};
use crate::archive::{Archive, Bytes, Entry, Packing, normalize};
use crate::signature::{Signature, Signer};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const CENTRAL_HEADER: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";

const METHODS: [(u16, Packing); 3] = [(0, Packing::None), (8, Packing::Deflate), (12, Packing::Bzip2)];
const VERSION: u16 = 20;
const MADE_ON_UNIX: u16 = 3 << 8;
const IS_ENCRYPTED: u16 = 1;
const HAS_UTF8_NAME: u16 = 1 << 11;
/// The extra field in which PHP looks for permissions.
const UNIX_EXTRA: u16 = 0x756e;

pub fn is_zip(file: &[u8]) -> bool {
    file.starts_with(LOCAL_HEADER) || file.starts_with(END)
}

/// MS-DOS's time and date, in one number. They name no time zone, and are taken as UTC.
fn from_dos_time(stamp: u32) -> Option<i64> {
    let bits = |from: u32, count: u32| (stamp >> from & ((1 << count) - 1)) as i8;
    let time = DateTime::new(
        1980 + i16::from(bits(25, 7)),
        bits(21, 4),
        bits(16, 5),
        bits(11, 5),
        bits(5, 6),
        bits(0, 5) * 2,
        0,
    );
    Some(Offset::UTC.to_timestamp(time.ok()?).ok()?.as_second())
}

fn to_dos_time(seconds: i64) -> u32 {
    let time = Offset::UTC.to_datetime(Timestamp::from_second(seconds).unwrap_or_default());
    let year = (time.year() - 1980).clamp(0, 127) as i8;
    let parts = [
        (year, 25),
        (time.month(), 21),
        (time.day(), 16),
        (time.hour(), 11),
        (time.minute(), 5),
        (time.second() / 2, 0),
    ];
    parts.iter().map(|&(part, shift)| (part as u32) << shift).sum()
}

fn mode_in_extras(mut extras: Fields<'_>) -> Option<u32> {
    loop {
        let (tag, length) = (extras.short()?, extras.short()?);
        let body = extras.bytes(length.into())?;
        if tag == UNIX_EXTRA {
            return Fields(body.get(4..)?).short().map(u32::from);
        }
    }
}

/// The name, the entry, and where its local header is. `None` if it is damaged, or stored in a way that is not known.
fn read_entry(central: &mut Fields<'_>, file: &Bytes) -> Option<(Str, Entry, usize)> {
    central.bytes(4).filter(|magic| *magic == CENTRAL_HEADER)?;
    let (maker, _needed) = (central.short()?, central.short()?);
    central.short().filter(|flags| flags & IS_ENCRYPTED == 0)?;
    let packing = central.short().and_then(|method| METHODS.iter().find(|known| known.0 == method))?.1;
    let (modified, checksum) = (from_dos_time(central.long()?).unwrap_or(0), central.long()?);
    let (stored_size, size) = (central.long()? as usize, central.long()? as usize);
    let lengths = [central.short()?, central.short()?, central.short()?];
    let (_disk_and_internal, attributes, offset) = (central.long()?, central.long()?, central.long()? as usize);
    let [name, extras, comment] = lengths.map(|length| central.bytes(length.into()));

    let mut local = Fields(file.get(offset..).filter(|local| local.starts_with(LOCAL_HEADER))?.get(26..)?);
    let stored = file.part(offset + 30 + usize::from(local.short()?) + usize::from(local.short()?), stored_size)?;
    let unix_mode = Some(attributes >> 16).filter(|&mode| mode != 0 && maker & 0xff00 == MADE_ON_UNIX);
    let permissions = mode_in_extras(Fields(extras?)).or(unix_mode).unwrap_or(0o777) & 0o777;
    let (is_directory, metadata) = (name?.ends_with(b"/"), comment?.into());
    let entry = Entry { is_directory, permissions, modified, size, checksum, packing, stored, metadata, link: None };
    Some((normalize(name?), entry, offset))
}

pub fn read(archive: &mut Archive, file: &Bytes) -> Result<Claim, String> {
    let path = archive.path.clone();
    let corrupt = |what: &str| format!("phar error: {what} in zip-based phar \"{path}\"");
    let read_end = |at: usize| {
        let mut end = Fields(file.get(at + 10..)?);
        let (count, _size, start, comment_length) = (end.short()?, end.long()?, end.long()?, end.short()?);
        (end.0.len() == comment_length.into()).then_some((count, file.get(start as usize..at)?, end.0))
    };
    let end = memchr::memmem::rfind_iter(file, END).find_map(read_end);
    let (count, directory, comment) = end.ok_or_else(|| corrupt("end of central directory not found"))?;
    (archive.format, archive.metadata) = (Format::Zip, comment.into());
    let (mut central, mut claim, mut data_end) = (Fields(directory), None, 0);
    for _ in 0..count {
        let listed = &directory[..directory.len() - central.0.len()];
        let (name, entry, offset) =
            read_entry(&mut central, file).ok_or_else(|| corrupt("corrupted or unsupported entry"))?;
        if claim.is_some() {
            return Err(corrupt("entries exist after signature, invalid phar"));
        }
        if name == SIGNATURE_FILE {
            // It covers only the bytes that come before it.
            let signature = Signature::from_file(&entry.stored).filter(|_| data_end <= offset);
            let signed = [&file[..offset], listed, comment].concat();
            claim = Some((signature.ok_or_else(|| corrupt("signature cannot be read"))?, signed.into()));
        }
        data_end = data_end.max(entry.stored.as_ptr_range().end.addr() - file.as_ptr().addr());
        archive.insert(name, entry);
    }
    Ok(claim)
}

fn append(archive: &Archive, [file, central]: [&mut Vec<u8>; 2], name: &[u8], entry: &Entry) -> Result<(), String> {
    let (short, long) = (|n| narrow(archive, n).map(u16::to_le_bytes), |n| narrow(archive, n).map(u32::to_le_bytes));
    let (name, offset) = (stored_name(name, entry), long(file.len())?);
    let method = METHODS.iter().find(|known| known.1 == entry.packing).map_or(0, |known| known.0);
    let mode = entry.permissions | if entry.is_directory { libc::S_IFDIR } else { libc::S_IFREG };
    let unix = [&(mode as u16).to_le_bytes()[..], &[0; 8]].concat();
    let extra =
        [&UNIX_EXTRA.to_le_bytes()[..], &short(4 + unix.len())?, &howdah_digest::crc32(&unix).to_le_bytes(), &unix]
            .concat();
    let common = [
        [VERSION, HAS_UTF8_NAME, method].map(u16::to_le_bytes).concat(),
        [
            to_dos_time(entry.modified).to_le_bytes(),
            entry.checksum.to_le_bytes(),
            long(entry.stored.len())?,
            long(entry.size)?,
        ]
        .concat(),
        [short(name.len())?, short(extra.len())?].concat(),
    ]
    .concat();
    file.extend([LOCAL_HEADER, &common, &name, &extra, &entry.stored].concat());
    central.extend(
        [CENTRAL_HEADER, &(MADE_ON_UNIX | VERSION).to_le_bytes(), &common, &short(entry.metadata.len())?].concat(),
    );
    Ok(central.extend([&[0; 4], &(mode << 16).to_le_bytes(), &offset, &name[..], &extra, &entry.metadata].concat()))
}

pub fn write(archive: &Archive, signer: Option<&Signer>) -> Written {
    let (entries, mut file, mut central) = (with_magic_files(archive), Vec::new(), Vec::new());
    entries.iter().try_for_each(|(name, entry)| append(archive, [&mut file, &mut central], name, entry))?;
    let signature = signer.map(|signer| signer.sign(&[&file, &central, &archive.metadata[..]].concat())).transpose()?;
    if let Some(signature) = &signature {
        append(
            archive,
            [&mut file, &mut central],
            SIGNATURE_FILE.as_bytes(),
            &Entry::file(signature.to_file().into()),
        )?;
    }
    let count = narrow(archive, entries.len() + signature.iter().len()).map(u16::to_le_bytes)?;
    let extent = [narrow(archive, central.len())?, narrow(archive, file.len())?].map(u32::to_le_bytes).concat();
    let comment_length = narrow(archive, archive.metadata.len()).map(u16::to_le_bytes)?;
    file.extend([&central, END, &[0; 4], &count, &count, &extent, &comment_length, &archive.metadata].concat());
    Ok((file, signature))
}
