//! An open directory.

use std::cell::RefCell;
use std::io;
use std::path::Path;

use howdah_vm::*;
use rustix::fs::{Dir, Mode, OFlags};

use super::Device;

pub struct Listing(RefCell<Dir>);

impl Listing {
    pub fn open(path: &Path) -> io::Result<Self> {
        let directory = rustix::fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?;
        Ok(Self(Dir::new(directory)?.into()))
    }

    pub fn into_names(self) -> impl Iterator<Item = Vec<u8>> {
        self.0.into_inner().map_while(|entry| Some(entry.ok()?.file_name().to_bytes().to_vec()))
    }
}

impl Device for Listing {
    fn kind(&self) -> &'static str {
        "dir"
    }

    fn is_directory(&self) -> bool {
        true
    }

    fn next_entry(&self, _: &mut Vm) -> Result<Option<Str>> {
        Ok(self.0.borrow_mut().read().and_then(|entry| Some(entry.ok()?.file_name().to_bytes().into())))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, _: &mut Vm, _: i64, _: i64) -> Result<Option<i64>> {
        self.0.borrow_mut().rewind();
        Ok(Some(0))
    }
}
