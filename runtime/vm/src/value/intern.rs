//! The strings that a thread keeps one of: names, literals, and all that are shorter than two bytes.

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use hashbrown::HashTable;

use super::Str;
use super::string::{StrData, hash_bytes};

/// The empty string, after those of one byte.
const EMPTY: usize = 256;

thread_local! {
    static SHORT: [Cell<*mut StrData>; EMPTY + 1] = const { [const { Cell::new(std::ptr::null_mut()) }; EMPTY + 1] };
    static INTERNED: ManuallyDrop<RefCell<HashTable<Str>>> = const { ManuallyDrop::new(RefCell::new(HashTable::new())) };
}

/// An interned string for a literal, made once per thread.
#[macro_export]
macro_rules! name {
    ($text:expr) => {{
        ::std::thread_local! {
            static NAME: $crate::NameCell = const { $crate::NameCell::new() };
        }
        $crate::NameCell::get(&NAME, $text.as_bytes())
    }};
}

/// Where [`name!`] keeps its string.
#[doc(hidden)]
#[derive(Default)]
pub struct NameCell(ManuallyDrop<OnceCell<Str>>);

impl NameCell {
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(OnceCell::new()))
    }

    #[inline(always)]
    pub fn get(key: &'static std::thread::LocalKey<Self>, text: &[u8]) -> &'static Str {
        // SAFETY: without a destructor the cell lasts as long as its thread, which a `&Str` cannot leave.
        let cell = unsafe { &*key.try_with(std::ptr::from_ref).unwrap_unchecked() };
        cell.0.get_or_init(|| Str::intern(text))
    }
}

/// `hashbrown` takes its control bytes from the top of 64 bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Str {
    #[inline]
    pub fn empty() -> Self {
        Self::short(EMPTY)
    }

    #[inline]
    pub fn from_byte(byte: u8) -> Self {
        Self::short(byte.into())
    }

    #[inline]
    fn short(index: usize) -> Self {
        let known = SHORT.try_with(|table| table[index].get()).ok().and_then(NonNull::new);
        Str::clone(&ManuallyDrop::new(Self(known.unwrap_or_else(|| Self::make_short(index)))))
    }

    #[cold]
    fn make_short(index: usize) -> NonNull<StrData> {
        let string = ManuallyDrop::new(Self::concat(&[&[index as u8][..usize::from(index != EMPTY)]]));
        string.hash_code();
        SHORT.with(|table| table[index].set(string.0.as_ptr()));
        string.0
    }

    /// The address of this thread's table of the 256 strings of one byte, for native code to index.
    pub fn byte_table() -> u64 {
        SHORT.with(|table| {
            (0..EMPTY).filter(|&byte| table[byte].get().is_null()).for_each(|byte| _ = Self::make_short(byte));
            table.as_ptr() as u64
        })
    }

    /// The one string with these bytes that names and literals share, so that most keys compare by address.
    pub fn intern(bytes: &[u8]) -> Self {
        if bytes.len() < 2 {
            return Self::new(bytes);
        }
        let hash = hash_bytes(bytes);
        INTERNED.with(|table| {
            let mut table = table.borrow_mut();
            let entry = table.entry(spread(hash), |known| **known == *bytes, |known| spread(known.hash_code()));
            let string = entry.or_insert_with(|| Self::new(bytes)).into_mut();
            string.data().hash.set(hash);
            string.clone()
        })
    }

    pub fn is_interned(&self) -> bool {
        let is_known = |table: &HashTable<Str>| table.find(spread(self.hash_code()), |it| it.is_same(self)).is_some();
        self.len() < 2 || INTERNED.with(|table| is_known(&table.borrow()))
    }

    /// Frees the interned strings that nothing else holds.
    pub(crate) fn forget_unused_names() {
        INTERNED.with(|table| table.borrow_mut().retain(|name| name.reference_count() > 1));
    }

    fn for_each_short(visit: impl FnMut(NonNull<StrData>)) {
        SHORT.with(|table| table.iter().filter_map(|entry| NonNull::new(entry.get())).for_each(visit));
    }

    /// The bytes that all these strings take.
    pub(crate) fn lasting_size() -> usize {
        let size = |string: &Str| size_of::<StrData>() + string.data().capacity;
        let mut total = INTERNED.with(|table| table.borrow().iter().map(size).sum());
        Self::for_each_short(|string| total += size(&ManuallyDrop::new(Self(string))));
        total
    }

    /// # Safety
    /// No string of this thread's is used again.
    pub(crate) unsafe fn forget_all_lasting() {
        // SAFETY: each is listed once, and the caller vouches that its other counts no longer matter.
        let free = |string: NonNull<StrData>| unsafe { super::string::destroy(string.as_ptr()) };
        INTERNED.with(|table| table.take()).into_iter().for_each(|name| free(ManuallyDrop::new(name).0));
        Self::for_each_short(free);
        SHORT.with(|table| table.iter().for_each(|entry| entry.set(std::ptr::null_mut())));
    }
}
