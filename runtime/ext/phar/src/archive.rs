//! An archive in memory, whatever its format.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::{Deref, Range};
use std::rc::Rc;

use foldhash::HashMap;
use howdah_digest::crc32;
use howdah_ext_zlib::whole;
use howdah_vm::*;
use indexmap::IndexMap;

use crate::Attempt;
use crate::format::Format;
use crate::signature::{Signature, Signer};

const RAW_DEFLATE: i64 = -15;
const MOST_LINKS: usize = 40;
/// Where tar and zip archives keep the stub, the alias, metadata and the signature.
pub const MAGIC_DIRECTORY: &[u8] = b".phar";

/// A name without empty, `.` and `..` parts, so that it cannot lead out of the archive. The root's is empty.
pub fn normalize(name: &[u8]) -> Str {
    let mut parts = Vec::new();
    for part in name.split(|&byte| byte == b'/') {
        match part {
            b"" | b"." => {}
            b".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join(&b'/').into()
}

/// The directory, and the name in it.
pub fn split_name(name: &[u8]) -> (&[u8], &[u8]) {
    memchr::memrchr(b'/', name).map_or((b"", name), |slash| (&name[..slash], &name[slash + 1..]))
}

/// Whether `name` is `directory`, or lies in it.
pub fn is_within(name: &[u8], directory: &[u8]) -> bool {
    directory.is_empty() || name.strip_prefix(directory).is_some_and(|rest| matches!(rest, [] | [b'/', ..]))
}

/// A part of the archive's file, or bytes that a script has added.
#[derive(Clone, Default)]
pub struct Bytes {
    whole: Rc<Vec<u8>>,
    range: Range<usize>,
}

impl Bytes {
    pub fn part(&self, start: usize, length: usize) -> Option<Self> {
        self.get(start..)?.get(..length)?;
        let start = self.range.start + start;
        Some(Self { whole: self.whole.clone(), range: start..start + length })
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self { range: 0..bytes.len(), whole: bytes.into() }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.whole[self.range.clone()]
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Packing {
    #[default]
    None,
    Deflate,
    /// It can be copied, but not read.
    Bzip2,
}

#[derive(Clone, Default)]
pub struct Entry {
    pub is_directory: bool,
    pub permissions: u32,
    pub modified: i64,
    pub size: usize,
    pub checksum: u32,
    pub packing: Packing,
    pub stored: Bytes,
    /// Serialized. Empty if there is none.
    pub metadata: Str,
    /// The entry that a tar archive's link leads to.
    pub link: Option<Str>,
}

impl Entry {
    pub fn file(contents: Bytes) -> Self {
        let (size, checksum, modified) = (contents.len(), crc32(&contents), jiff::Timestamp::now().as_second());
        Self { permissions: 0o644, modified, size, checksum, stored: contents, ..Self::default() }
    }

    pub fn directory() -> Self {
        Self { is_directory: true, permissions: 0o777, ..Self::file(Bytes::default()) }
    }
}

type Listings = HashMap<Str, BTreeSet<Vec<u8>>>;

#[derive(Clone, Default)]
pub struct Archive {
    /// Of its file, and canonical.
    pub path: Str,
    pub format: Format,
    pub is_gzipped: bool,
    /// It cannot be run, so `phar.readonly` does not protect it.
    pub is_data: bool,
    pub alias: Option<Str>,
    pub stub: Bytes,
    /// Serialized. Empty if there is none.
    pub metadata: Str,
    /// The one that the file has.
    pub signature: Option<Signature>,
    /// For the next write, if the script has chosen.
    pub signer: Option<Signer>,
    pub is_buffering: bool,
    pub is_modified: bool,
    entries: IndexMap<Str, Entry, foldhash::fast::RandomState>,
    /// Made on first use. Most directories have no entry of their own.
    listings: OnceCell<Listings>,
}

impl Archive {
    pub fn empty(path: Str, format: Format, is_data: bool) -> Self {
        Self { path, format, is_data, ..Self::default() }
    }

    pub fn is_locked(&self, vm: &Vm) -> bool {
        !self.is_data && vm.ini_bool("phar.readonly")
    }

    pub fn url_of(&self, name: &[u8]) -> Str {
        Str::concat(&[b"phar://", &self.path, if name.is_empty() { b"" } else { b"/" }, name])
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = (&Str, &Entry)> {
        self.entries.iter()
    }

    pub fn entry(&self, name: &Str) -> Option<&Entry> {
        self.entries.get(name)
    }

    pub fn entry_mut(&mut self, name: &Str) -> Option<&mut Entry> {
        self.entries.get_mut(name)
    }

    /// The entry, or the one that it links to, if that is a file.
    pub fn file(&self, name: &Str) -> Option<&Entry> {
        let chain = std::iter::successors(self.entry(name), |entry| self.entry(entry.link.as_ref()?));
        chain.take(MOST_LINKS).find(|entry| entry.link.is_none()).filter(|entry| !entry.is_directory)
    }

    pub fn insert(&mut self, name: Str, entry: Entry) {
        self.listings.take();
        self.entries.insert(name, entry);
    }

    pub fn remove(&mut self, name: &Str) -> Option<Entry> {
        self.listings.take();
        self.entries.shift_remove(name)
    }

    /// Gives a file new contents. It keeps its permissions and metadata.
    pub fn write(&mut self, name: Str, contents: Vec<u8>) {
        let new = Entry::file(contents.into());
        let old = self.entry(&name).filter(|old| !old.is_directory).unwrap_or(&new);
        self.insert(name, Entry { permissions: old.permissions, metadata: old.metadata.clone(), ..new });
    }

    /// `None` if it is no directory.
    pub fn listing(&self, directory: &Str) -> Option<&BTreeSet<Vec<u8>>> {
        self.listings.get_or_init(|| self.list_all()).get(directory)
    }

    fn list_all(&self) -> Listings {
        let mut listings = Listings::from_iter([Default::default()]);
        for (name, entry) in self.entries.iter().filter(|(name, _)| !is_within(name, MAGIC_DIRECTORY)) {
            if entry.is_directory {
                listings.entry(name.clone()).or_default();
            }
            let mut name = &name[..];
            while let (parent, child @ [_, ..]) = split_name(name)
                && listings.entry(parent.into()).or_default().insert(child.to_vec())
            {
                name = parent;
            }
        }
        listings
    }

    /// A file's contents, expanded and checked.
    pub fn read(&self, name: &Str) -> Attempt<Bytes> {
        let path = &self.path;
        let entry = self.file(name).ok_or_else(|| match self.entry(name) {
            Some(Entry { is_directory: true, .. }) => format!("phar error: path \"{name}\" is a directory"),
            _ => format!("phar error: \"{name}\" is not a file in phar \"{path}\""),
        })?;
        let corrupt =
            |what| format!("phar error: internal corruption of phar \"{path}\" ({what} mismatch on file \"{name}\")");
        let contents = match entry.packing {
            Packing::None => entry.stored.clone(),
            Packing::Deflate => whole::expand(&entry.stored, RAW_DEFLATE, entry.size + 1)?.unwrap_or_default().into(),
            Packing::Bzip2 => {
                return Err(format!(
                    "phar error: unable to read phar \"{path}\" (cannot create bzip2.decompress filter)"
                )
                .into());
            }
        };
        if contents.len() != entry.size {
            return Err(corrupt("actual filesize").into());
        }
        if crc32(&contents) == entry.checksum { Ok(contents) } else { Err(corrupt("crc32").into()) }
    }

    pub fn repack(&mut self, name: &Str, packing: Packing) -> Attempt<()> {
        if self.entry(name).is_none_or(|entry| entry.is_directory || entry.packing == packing) {
            return Ok(());
        }
        let contents = self.read(name)?;
        let deflated = if packing == Packing::Deflate { whole::compress(&contents, RAW_DEFLATE, -1)? } else { None };
        let entry = &mut self.entries[name];
        (entry.packing, entry.stored) = deflated.map_or((Packing::None, contents), |bytes| (packing, bytes.into()));
        Ok(())
    }

    pub fn repack_all(&mut self, packing: Packing) -> Attempt<()> {
        self.entries.keys().cloned().collect::<Vec<_>>().iter().try_for_each(|name| self.repack(name, packing))
    }

    /// For formats that have no links. Those that lead to no file are dropped.
    pub fn replace_links(&mut self) {
        let resolved = self.entries().filter_map(|(name, entry)| {
            Some((name.clone(), if entry.link.is_some() { self.file(name)? } else { entry }.clone()))
        });
        (self.entries, self.listings) = (resolved.collect(), OnceCell::new());
    }
}
