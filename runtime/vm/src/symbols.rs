//! The names of classes and functions. A worker keeps each as a symbol, so that a request binds it with one store and
//! native code checks it with one load.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashTable;

use crate::Str;

/// Names made from data, as for `class_alias`, may pile up to so many beyond twice those in use.
const SPARE_SYMBOLS: usize = 1024;

pub struct Symbol<T: 'static> {
    /// As it was first spelled.
    name: Str,
    pub(crate) meaning: Cell<Option<&'static T>>,
}

impl<T> Symbol<T> {
    /// A builtin, or what this request has declared.
    #[inline]
    pub fn meaning(&self) -> Option<&'static T> {
        self.meaning.get()
    }
}

/// Letter case does not matter. A symbol without a meaning is never the name of a builtin.
pub(crate) struct Symbols<T: 'static> {
    table: HashTable<Rc<Symbol<T>>>,
    /// By this request, in order.
    declared: Vec<Rc<Symbol<T>>>,
    /// The size at which unused symbols are next dropped.
    limit: usize,
}

/// Setting one bit of each byte makes letters lower case, and merely lets a few other bytes collide.
#[inline]
fn hash_ignoring_case(name: &[u8]) -> u64 {
    let mix = |hash: u64, word: u64| {
        (hash.rotate_left(23) ^ (word | 0x2020_2020_2020_2020)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let last = name.last_chunk().map_or_else(
        || name.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        |&word| u64::from_le_bytes(word),
    );
    let hash = name.as_chunks().0.iter().fold(name.len() as u64, |hash, &word| mix(hash, u64::from_le_bytes(word)));
    let hash = mix(hash, last);
    hash ^ hash >> 32
}

impl<T> Default for Symbols<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), declared: Vec::new(), limit: SPARE_SYMBOLS }
    }
}

impl<T> Symbols<T> {
    pub fn get(&self, name: &[u8]) -> Option<&Rc<Symbol<T>>> {
        self.table.find(hash_ignoring_case(name), |it| *it.name == *name || it.name.eq_ignore_ascii_case(name))
    }

    /// The caller has made sure that a builtin of this name, if there is one, is defined or about to be.
    pub fn get_or_add(&mut self, name: &[u8]) -> Rc<Symbol<T>> {
        self.get(name).cloned().unwrap_or_else(|| {
            let symbol = Rc::new(Symbol { name: Str::intern(name), meaning: Cell::new(None) });
            self.table.insert_unique(hash_ignoring_case(name), symbol.clone(), |it| hash_ignoring_case(&it.name));
            symbol
        })
    }

    pub fn define_builtin(&mut self, name: &[u8], meaning: &'static T) {
        self.get_or_add(name).meaning.set(Some(meaning));
    }

    /// The name must be free. If it has been taken meanwhile, it keeps its place.
    pub fn declare(&mut self, symbol: Rc<Symbol<T>>, meaning: &'static T) {
        self.declared.extend(symbol.meaning.replace(Some(meaning)).is_none().then_some(symbol));
    }

    pub fn declared(&self) -> impl Iterator<Item = (&Str, &'static T)> {
        self.declared.iter().filter_map(|symbol| Some((&symbol.name, symbol.meaning()?)))
    }

    #[inline]
    pub fn declared_count(&self) -> usize {
        self.declared.len()
    }

    pub fn end_request(&mut self) {
        if self.table.len() > self.limit {
            self.table.retain(|symbol| symbol.meaning().is_some() || Rc::strong_count(symbol) > 1);
            self.limit = 2 * self.table.len() + SPARE_SYMBOLS;
        }
        self.declared.drain(..).for_each(|symbol| symbol.meaning.set(None));
    }
}
