//! Tells whether any of some paths may have come to lead elsewhere, or to other contents, with one cheap system call.
//!
//! The kernel watches every directory, link and file on the way, and queues a notice before the call that changes one
//! returns. Any notice ends the *epoch*, and with it all that was known. Changes are rare, so none is looked into.

use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Epoch(u64);

pub(crate) struct FileWatch {
    notices: OwnedFd,
    /// Odd while notices are being taken, since another thread may then find the queue empty.
    epoch: AtomicU64,
    taking: Mutex<()>,
}

impl FileWatch {
    /// `None` where the system has no such thing, or none to spare.
    pub fn new() -> Option<Self> {
        Some(Self { notices: kernel::open()?, epoch: AtomicU64::new(0), taking: Mutex::new(()) })
    }

    /// `None` if it is just changing.
    pub fn epoch(&self) -> Option<Epoch> {
        if rustix::io::ioctl_fionread(&self.notices).ok()? > 0 {
            let _alone = self.taking.lock().unwrap_or_else(PoisonError::into_inner);
            self.epoch.fetch_add(1, SeqCst);
            while rustix::io::read(&self.notices, &mut [0; 4096]).is_ok_and(|length| length > 0) {}
            self.epoch.fetch_add(1, SeqCst);
        }
        Some(self.epoch.load(SeqCst)).filter(|epoch| epoch.is_multiple_of(2)).map(Epoch)
    }

    /// Watches an absolute path for the rest of the epoch, and says where it leads.
    pub fn follow(&self, path: &Path) -> Option<PathBuf> {
        crate::request::resolve_path(path, &mut |place| kernel::watch(&self.notices, place))
            .filter(|real| kernel::sees_every_change(real))
    }
}

#[cfg(target_os = "linux")]
mod kernel {
    use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

    use super::{OwnedFd, Path};

    /// ext2 to ext4, XFS, Btrfs, tmpfs, overlayfs, ZFS, F2FS. A network's file systems change without the kernel's knowing.
    const LOCAL_FILE_SYSTEMS: [u32; 7] =
        [0xef53, 0x5846_5342, 0x9123_683e, 0x0102_1994, 0x794c_7630, 0x2fc1_2fc1, 0xf2f5_2010];

    pub fn open() -> Option<OwnedFd> {
        inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()
    }

    pub fn watch(notices: &OwnedFd, place: &Path) -> bool {
        let moves = WatchFlags::MOVE_SELF | WatchFlags::DELETE_SELF | WatchFlags::DONT_FOLLOW | WatchFlags::ONESHOT;
        // Losing a name is a change of attributes. A directory would report these for all that it holds.
        let changes = WatchFlags::MODIFY | WatchFlags::ATTRIB;
        match inotify::add_watch(notices, place, moves | WatchFlags::ONLYDIR) {
            Err(rustix::io::Errno::NOTDIR) => inotify::add_watch(notices, place, moves | changes).is_ok(),
            outcome => outcome.is_ok(),
        }
    }

    pub fn sees_every_change(path: &Path) -> bool {
        rustix::fs::statfs(path).is_ok_and(|system| LOCAL_FILE_SYSTEMS.contains(&(system.f_type as u32)))
    }
}

#[cfg(not(target_os = "linux"))]
mod kernel {
    use super::{OwnedFd, Path};

    pub fn open() -> Option<OwnedFd> {
        None
    }

    pub fn watch(_: &OwnedFd, _: &Path) -> bool {
        false
    }

    pub fn sees_every_change(_: &Path) -> bool {
        false
    }
}
