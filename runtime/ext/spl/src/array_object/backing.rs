//! Where the elements of an `ArrayObject` or `ArrayIterator` are: in an array, or in some object's properties.

use howdah_vm::*;

#[derive(Clone)]
pub enum Storage {
    Array(Array),
    /// The elements of another wrapper, or else the properties of an object.
    Object(Object),
    OwnProperties,
}

impl Default for Storage {
    fn default() -> Self {
        Self::Array(Array::new())
    }
}

#[derive(Default)]
pub struct Wrapper {
    pub storage: Storage,
    pub flags: i64,
    pub iterator_class: Option<&'static Class>,
    /// An iterator, whose clones go on sharing the object that it wraps.
    pub is_view: bool,
    pub is_sorting: bool,
    /// The iterator's place in an array.
    pub cursor: Option<Cursor>,
    /// Its place among properties: the declared ones, then the positions of the dynamic ones.
    pub property_position: usize,
}

impl NativeState for Wrapper {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        match &self.storage {
            Storage::Array(array) => tracer.array(array),
            Storage::Object(object) => tracer.object(object),
            Storage::OwnProperties => {}
        }
    }

    fn duplicate(&self) -> Self {
        let storage = match &self.storage {
            Storage::Object(object) if !self.is_view => {
                Backing::of(object).and_then(|it| it.to_array()).map(Storage::Array).unwrap_or_default()
            }
            storage => storage.clone(),
        };
        Self {
            storage,
            flags: self.flags,
            iterator_class: self.iterator_class,
            is_view: self.is_view,
            ..Self::default()
        }
    }
}

/// The end of a chain of wrappers.
pub enum Backing {
    /// The wrapper that has the array.
    Array(Object),
    Properties(Object),
}

impl Backing {
    /// Wrappers never form a circle: see [`Self::passes_through`].
    #[inline]
    pub fn of(object: &Object) -> Result<Self> {
        let mut object = object.clone();
        while object.state_cell::<Wrapper>().is_some() {
            let next = match &object.state::<Wrapper>()?.storage {
                Storage::Array(_) => return Ok(Self::Array(object.clone())),
                Storage::Object(next) => next.clone(),
                Storage::OwnProperties => break,
            };
            object = next;
        }
        Ok(Self::Properties(object))
    }

    pub fn passes_through(start: &Object, wrapper: &Object) -> bool {
        let next = |object: &Object| match &object.state::<Wrapper>().ok()?.storage {
            Storage::Object(next) => Some(next.clone()),
            _ => None,
        };
        std::iter::successors(Some(start.clone()), next).any(|object| object.is_same(wrapper))
    }

    /// The array, or the dynamic properties. `change` runs no PHP code.
    #[inline]
    pub fn with_table<T>(&self, change: impl FnOnce(&mut Array) -> T) -> Result<T> {
        match self {
            Self::Array(wrapper) => match &mut wrapper.state_mut::<Wrapper>()?.storage {
                Storage::Array(array) => Ok(change(array)),
                _ => Ok(change(&mut Array::new())),
            },
            Self::Properties(object) => {
                let mut table = object.dynamic_properties().unwrap_or_default();
                object.set_dynamic_properties(None);
                let result = change(&mut table);
                object.set_dynamic_properties(Some(table));
                Ok(result)
            }
        }
    }

    /// A declared property goes by its mangled name.
    fn declared(&self, key: KeyRef<'_>) -> Option<(&'static Property, &ValueCell)> {
        let Self::Properties(object) = self else { return None };
        let property =
            object.class().stored_properties().find(|property| Some(&property.mangled_name()) == key.as_str())?;
        Some((property, object.property_cell(property)?))
    }

    /// Properties have only strings for keys.
    pub fn key(&self, key: Key) -> Key {
        if matches!(self, Self::Properties(_)) { Key::Str(key.as_ref().to_str()) } else { key }
    }

    #[inline]
    pub fn get(&self, key: KeyRef<'_>) -> Result<Option<Value>> {
        match self.declared(key) {
            Some((_, cell)) => Ok(cell.is_defined().then(|| cell.get_plain())),
            None => self.with_table(|table| table.get(key).map(Value::to_plain)),
        }
    }

    /// Code that reads a typed property relies on its type, so that is checked even here.
    pub fn set(&self, vm: &mut Vm, key: KeyRef<'_>, value: Value) -> Result<()> {
        let Some((property, cell)) = self.declared(key) else {
            return self.with_table(|table| table.insert(key, value));
        };
        let old = cell.replace(vm.coerce_for_property(property, value, false)?);
        Ok(old.as_reference().into_iter().for_each(|reference| reference.remove_source(property)))
    }

    pub fn remove(&self, key: KeyRef<'_>) -> Result<()> {
        let Some((property, cell)) = self.declared(key) else {
            return self.with_table(|table| drop(table.remove(key)));
        };
        Ok(cell.take().as_reference().into_iter().for_each(|reference| reference.remove_source(property)))
    }

    /// The element, which is added if it is missing.
    pub fn reference(&self, vm: &mut Vm, key: KeyRef<'_>) -> Result<Ref> {
        let Some((property, cell)) = self.declared(key) else {
            return self.with_table(|table| table.entry(key).make_reference());
        };
        if property.is_readonly() {
            return Err(error(format!("Cannot acquire reference to readonly property {property}")));
        }
        if !cell.is_defined() {
            self.set(vm, key, Value::NULL)?;
        }
        if cell.tag() != Tag::Reference {
            cell.make_reference().add_source(property);
        }
        Ok(cell.make_reference())
    }

    pub fn to_array(&self) -> Result<Array> {
        match self {
            Self::Array(_) => self.with_table(|array| array.clone()),
            Self::Properties(object) => Ok(object.stored_properties()),
        }
    }

    /// The slots of declared properties cannot change their order.
    pub fn reorder(&self, sorted: Array) -> Result<()> {
        let mut table = sorted.clone();
        sorted.keys().filter(|&key| self.declared(key).is_some()).for_each(|key| drop(table.remove(key)));
        self.with_table(|old| old.replace_contents(table))
    }

    pub fn len(&self) -> Result<usize> {
        match self {
            Self::Array(_) => self.with_table(|array| array.len()),
            Self::Properties(object) => Ok(object.stored_properties().keys().filter(|&key| is_public(key)).count()),
        }
    }
}

impl Wrapper {
    /// Reads the element at the place of `iterator`, which moves past it if it `advances`.
    #[inline]
    pub fn visit<T>(
        iterator: &Object,
        advances: bool,
        read: impl FnOnce(KeyRef<'_>, &Value) -> T,
    ) -> Result<Option<T>> {
        if let Self { storage: Storage::Array(array), cursor, .. } = &mut *iterator.state_mut()? {
            return Ok(visit_array(array, cursor, advances, read));
        }
        let object = match Backing::of(iterator)? {
            Backing::Properties(object) => object,
            backing => {
                return backing.with_table(|array| {
                    Ok(visit_array(array, &mut iterator.state_mut::<Self>()?.cursor, advances, read))
                })?;
            }
        };
        let mut wrapper = iterator.state_mut::<Self>()?;
        let Some((next, key, value)) = next_property(&object, wrapper.property_position) else { return Ok(None) };
        if advances {
            wrapper.property_position = next;
        }
        Ok(Some(read(key.as_ref(), &value)))
    }
}

#[inline]
fn visit_array<T>(
    array: &Array,
    cursor: &mut Option<Cursor>,
    advances: bool,
    read: impl FnOnce(KeyRef<'_>, &Value) -> T,
) -> Option<T> {
    let (next, key, value) = array.next_entry(cursor.as_ref().map_or(0, |cursor| cursor.position_in(array)))?;
    if advances {
        cursor.get_or_insert_default().set(array, next);
    }
    Some(read(key, value))
}

fn is_public(key: KeyRef<'_>) -> bool {
    key.as_str().is_none_or(|name| !name.starts_with(b"\0"))
}

/// The first public property from `position` on, with the position after it.
fn next_property(object: &Object, position: usize) -> Option<(usize, Key, Value)> {
    let declared = Vec::from_iter(object.class().stored_properties());
    let mut slots = declared.iter().enumerate().skip(position).filter(|(_, property)| property.is_visible_from(None));
    let in_slot = slots.find_map(|(index, property)| {
        let value = Some(object.property_cell(property)?.get_plain()).filter(Value::is_defined)?;
        Some((index + 1, Key::Str(property.name.clone()), value))
    });
    in_slot.or_else(|| {
        let table = object.dynamic_properties()?;
        (position.saturating_sub(declared.len())..table.end()).find_map(|index| {
            let (key, value) = table.entry_at(index).filter(|(key, _)| is_public(*key))?;
            Some((declared.len() + index + 1, key.to_key(), value.to_plain()))
        })
    })
}
