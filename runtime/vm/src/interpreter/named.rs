//! Lookups by a name that varies, as in `$node->$field` and `$this->{'print' . $kind}()`. Both tiers ask here.

use crate::{Class, Function, KeyRef, Object, PropertyLookup, Str, Tag, Value, Vm};

const SIZE: usize = 1024;

/// What names have meant in classes, as seen from scopes. Direct-mapped, and empty until it is first used.
pub(crate) struct NamedCache<T>(Vec<Option<Entry<T>>>);

#[derive(Clone)]
struct Entry<T> {
    class: &'static Class,
    scope: Option<&'static Class>,
    name: Str,
    meaning: T,
}

impl<T: Copy> NamedCache<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    #[inline(always)]
    fn get(&mut self, class: &'static Class, scope: Option<&'static Class>, name: &Str, find: impl FnOnce() -> T) -> T {
        let index = (std::ptr::from_ref(class) as usize >> 4 ^ name.hash_code() as usize) % SIZE;
        match self.0.get(index) {
            Some(Some(entry)) if entry.class == class && entry.scope == scope && entry.name == *name => entry.meaning,
            _ => self.insert(index, Entry { class, scope, name: name.clone(), meaning: find() }),
        }
    }

    #[inline(never)]
    fn insert(&mut self, index: usize, entry: Entry<T>) -> T {
        /// Longer names are data, which the worker should not keep.
        const MAX_NAME_LENGTH: usize = 128;
        let meaning = entry.meaning;
        self.0.resize(SIZE, None);
        self.0[index] = Some(entry).filter(|entry| entry.name.len() <= MAX_NAME_LENGTH);
        meaning
    }
}

impl Vm {
    /// As [`Function::method_site`].
    #[inline]
    pub(crate) fn named_method(
        &mut self,
        function: &Function,
        class: &'static Class,
        name: &Str,
    ) -> Option<&'static Function> {
        self.worker.named_methods.get(class, function.scope, name, || function.method_site(class, name))
    }

    /// Where `function` finds the property, declared or not, if reading it involves nothing else; or null. With `quiet`,
    /// one that is plainly missing reads as PHP's null.
    #[inline]
    pub(crate) fn plain_property(
        &mut self,
        function: &Function,
        object: &Object,
        name: &Str,
        quiet: bool,
    ) -> *const Value {
        static NULL: [u64; 2] = [0, Tag::Null as u64];
        let (class, scope) = (object.class(), function.scope);
        let stored = match self.worker.named_properties.get(class, scope, name, || class.find_property(name, scope)) {
            PropertyLookup::Declared(property) if !property.is_hooked() => {
                return object.property_cell(property).map_or(std::ptr::null(), |cell| cell.as_ptr());
            }
            PropertyLookup::Dynamic => {
                // SAFETY: the caller reads the value before anything else happens.
                unsafe { object.dynamic_table() }.as_ref().and_then(|table| table.get(KeyRef::Str(name)))
            }
            PropertyLookup::Inaccessible(_) => None,
            PropertyLookup::Declared(_) | PropertyLookup::Static => return std::ptr::null(),
        };
        let has_stand_in = || {
            class.magic().get.or(class.magic().isset).is_some()
                || class.handlers.read_property.is_some()
                || object.header().has(Object::IS_LAZY)
        };
        match stored {
            Some(stored) => stored,
            None if quiet && !has_stand_in() => NULL.as_ptr().cast(),
            None => std::ptr::null(),
        }
    }
}
