//! Declared types: a mask of the built-in types, plus class names.

use crate::Text;

bitflags::bitflags! {
    /// A value's tag is one of these bits, so testing a value against a set is a single `and`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct TypeSet: u32 {
        /// No value yet. Never declared.
        const UNDEFINED = 1;
        const NULL = 1 << 1;
        const FALSE = 1 << 2;
        const TRUE = 1 << 3;
        const INT = 1 << 4;
        const FLOAT = 1 << 5;
        /// The VM's own data in a slot. Never declared.
        const INTERNAL = 1 << 6;
        const STRING = 1 << 7;
        const ARRAY = 1 << 8;
        const OBJECT = 1 << 9;
        const RESOURCE = 1 << 10;
        /// Never declared.
        const REFERENCE = 1 << 11;

        // Only declared, never a tag.
        const CALLABLE = 1 << 16;
        /// `iterable` alone or nullable. In a union it is `ARRAY` and the class `Traversable`.
        const ITERABLE = 1 << 17;
        const STATIC = 1 << 18;
        const VOID = 1 << 19;
        const NEVER = 1 << 20;

        const BOOL = Self::FALSE.bits() | Self::TRUE.bits();
        const NUMBER = Self::INT.bits() | Self::FLOAT.bits();
        const SCALAR = Self::BOOL.bits() | Self::NUMBER.bits() | Self::STRING.bits();
        const MIXED = Self::NULL.bits() | Self::SCALAR.bits() | Self::ARRAY.bits() | Self::OBJECT.bits()
            | Self::RESOURCE.bits();
        /// The tags whose payload points to a reference count.
        const COUNTED = Self::STRING.bits() | Self::ARRAY.bits() | Self::OBJECT.bits() | Self::RESOURCE.bits()
            | Self::REFERENCE.bits();
        /// Releasing one of these may make a destructor due.
        const FINALIZING = Self::COUNTED.bits() & !Self::STRING.bits();
    }
}

/// A union of built-in types and of intersections of classes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TypeDecl {
    pub builtin: TypeSet,
    /// Each member is one class, or several that must all match. Names are resolved, except that `self` and
    /// `parent` stay as they are written where the class is not known (in traits and closures).
    pub classes: Box<[Box<[Text]>]>,
    /// Written `?X&Y`, `?(X&Y)` or `X&Y|null`, which print and reflect unlike `(X&Y)|null`.
    pub nullable_intersection: bool,
}

impl TypeDecl {
    pub fn of(builtin: TypeSet) -> Self {
        Self { builtin, ..Self::default() }
    }

    pub fn class(name: Text) -> Self {
        Self { classes: Box::new([Box::new([name])]), ..Self::default() }
    }

    pub fn allows_null(&self) -> bool {
        self.builtin.contains(TypeSet::NULL)
    }

    /// The tags that pass without looking any further.
    pub fn accepted_tags(&self) -> TypeSet {
        let arrays = if self.builtin.contains(TypeSet::ITERABLE) { TypeSet::ARRAY } else { TypeSet::empty() };
        self.builtin & TypeSet::MIXED | arrays
    }

    /// The type as signatures and Reflection print it.
    pub fn to_text(&self) -> Vec<u8> {
        self.print(b"iterable", &|name| name.to_vec())
    }

    /// The type as error messages print it, with `iterable` spelled out and each class name put through `resolve`.
    pub fn to_resolved_text(&self, resolve: &dyn Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
        self.print(b"Traversable|array", resolve)
    }

    fn print(&self, iterable: &[u8], resolve: &dyn Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
        if self.builtin.contains(TypeSet::MIXED) {
            return b"mixed".to_vec();
        }
        let stands_alone = self.nullable_intersection || (self.classes.len() == 1 && self.builtin.is_empty());
        let mut members: Vec<Vec<u8>> = Vec::new();
        for names in &self.classes {
            let joined = names.iter().map(|name| resolve(name)).collect::<Vec<_>>().join(&b'&');
            members.push(if names.len() == 1 || stands_alone { joined } else { [b"(", &joined[..], b")"].concat() });
        }
        let in_php_order: [(TypeSet, &[u8]); 13] = [
            (TypeSet::ITERABLE, iterable),
            (TypeSet::STATIC, b"static"),
            (TypeSet::CALLABLE, b"callable"),
            (TypeSet::OBJECT, b"object"),
            (TypeSet::ARRAY, b"array"),
            (TypeSet::STRING, b"string"),
            (TypeSet::INT, b"int"),
            (TypeSet::FLOAT, b"float"),
            (TypeSet::BOOL, b"bool"),
            (TypeSet::FALSE, b"false"),
            (TypeSet::TRUE, b"true"),
            (TypeSet::VOID, b"void"),
            (TypeSet::NEVER, b"never"),
        ];
        let mut left = self.builtin;
        for (types, name) in in_php_order {
            if left.contains(types) {
                left -= types;
                members.push(name.to_vec());
            }
        }
        if self.allows_null() {
            match &members[..] {
                [only] if !only.contains(&b'|') && !only.starts_with(b"(") => return [b"?", &only[..]].concat(),
                _ => members.push(b"null".to_vec()),
            }
        }
        members.join(&b'|')
    }
}
