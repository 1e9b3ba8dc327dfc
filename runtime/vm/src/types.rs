//! Checks values against declared types, and coerces scalars.

use std::cell::Cell;
use std::fmt;

use howdah_bytecode::{TypeDecl, TypeSet};
use howdah_numeric::{Number, Numeric, float_fits_int, parse_numeric};

use crate::{Class, Property, Ref, Result, Str, Tag, Thrown, Value, ValueCell, View, Vm, show, text, type_error};

/// A declared type, in the class that declares it.
pub struct Type {
    /// The tags that pass without looking any further.
    pub accepted: TypeSet,
    /// An object passes if it is all of the classes of any member.
    pub classes: Box<[Box<[ClassName]>]>,
    pub decl: TypeDecl,
    scope: Option<&'static Class>,
}

pub struct ClassName {
    pub name: Str,
    /// A class of that name. Whatever it means in this request, an instance of this one passes.
    pub known: Cell<Option<&'static Class>>,
}

impl Type {
    pub fn new(decl: &TypeDecl, scope: Option<&'static Class>) -> Self {
        let link = |name: &[u8]| {
            let known = relative_class(name, scope);
            ClassName {
                name: known.map_or_else(|| Str::intern(name), |class| class.name.clone()),
                known: Cell::new(known),
            }
        };
        let members = decl.classes.iter().map(|names| names.iter().map(|name| link(name)).collect());
        let traversable = decl.builtin.contains(TypeSet::ITERABLE).then(|| [link(b"Traversable")].into());
        Self {
            accepted: decl.accepted_tags(),
            classes: members.chain(traversable).collect(),
            decl: decl.clone(),
            scope,
        }
    }

    /// True if the classes that are known already show that an instance of `class` passes.
    #[inline(always)]
    pub fn surely_accepts(&self, class: &Class) -> bool {
        let is_known_match = |name: &ClassName| name.known.get().is_some_and(|known| class.is_a(known));
        self.classes.iter().any(|names| names.iter().all(is_known_match))
    }

    /// True if `value` passes as it is, and that can be told at once.
    #[inline(always)]
    pub fn surely_accepts_value(&self, value: &Value) -> bool {
        value.tag().is_in(self.accepted) || value.as_object().is_some_and(|object| self.surely_accepts(object.class()))
    }

    /// With `static` spelled as the class that it stands for.
    pub(crate) fn describe(&self, called_class: Option<&Class>) -> String {
        let resolve =
            |name: &[u8]| text::until_nul(relative_class(name, self.scope).map_or(name, |class| &class.name)).to_vec();
        let mut decl = self.decl.clone();
        if let Some(class) = called_class.filter(|_| decl.builtin.contains(TypeSet::STATIC)) {
            decl.builtin -= TypeSet::STATIC;
            decl.classes = decl.classes.into_iter().chain([[class.name.as_bytes().into()].into()]).collect();
        }
        show(&decl.to_resolved_text(&resolve)).to_string()
    }
}

pub(crate) fn relative_class(name: &[u8], scope: Option<&'static Class>) -> Option<&'static Class> {
    if name.eq_ignore_ascii_case(b"self") {
        scope
    } else {
        scope?.parent.filter(|_| name.eq_ignore_ascii_case(b"parent"))
    }
}

/// As error messages print it.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.describe(None))
    }
}

impl Vm {
    /// The class that a name in a type means, if it is declared. No object can be of one that is not.
    pub fn resolve_class_name(&mut self, name: &ClassName) -> Option<&'static Class> {
        let class = self.declared_class(&name.name)?;
        // An alias may mean something else in the next request.
        if class.name.eq_ignore_ascii_case(&name.name) {
            name.known.set(Some(class));
        }
        Some(class)
    }

    /// Whether `value`, which is no reference, passes as it is. `static` is the running function's.
    pub fn accepts(&mut self, declared: &Type, value: &Value) -> Result<bool> {
        if declared.surely_accepts_value(value) {
            return Ok(true);
        }
        if let Some(class) = value.as_object().map(|object| object.class()) {
            let mut is_instance = |name| self.resolve_class_name(name).is_some_and(|wanted| class.is_a(wanted));
            if declared.classes.iter().any(|names| names.iter().all(&mut is_instance)) {
                return Ok(true);
            }
            let called_class = self.frame.called_class().or(declared.scope);
            if declared.decl.builtin.contains(TypeSet::STATIC) && called_class.is_some_and(|called| class.is_a(called))
            {
                return Ok(true);
            }
        }
        Ok(declared.decl.builtin.contains(TypeSet::CALLABLE) && self.resolve_callable(value)?.is_ok())
    }

    /// `value`, which is no reference, as the type takes it; or `None` if it does not.
    pub fn coerce(&mut self, declared: &Type, value: &Value, strict: bool) -> Result<Option<Value>> {
        if self.accepts(declared, value)? {
            return Ok(Some(value.clone()));
        }
        match value.as_int() {
            Some(integer) if Tag::Float.is_in(declared.accepted) => Ok(Some(Value::float(integer as f64))),
            _ if strict => Ok(None),
            _ => self.coerce_scalar(declared.accepted, value),
        }
    }

    /// PHP's order of preference: int, float, string, bool.
    pub(crate) fn coerce_scalar(&mut self, wanted: TypeSet, value: &Value) -> Result<Option<Value>> {
        let number = match value.view() {
            View::Bool(flag) => Some(Number::Int(flag.into())),
            View::Int(_) | View::Float(_) => value.as_number(),
            View::String(text) => match parse_numeric(text) {
                Numeric::Whole(number) => Some(number),
                Numeric::Leading(_) | Numeric::None => None,
            },
            View::Object(object) if wanted.contains(TypeSet::STRING) && object.class().magic().to_string.is_some() => {
                None
            }
            _ => return Ok(None),
        };
        match number {
            Some(number) if wanted.contains(TypeSet::NUMBER) => return Ok(Some(number.into())),
            Some(Number::Int(integer)) if wanted.contains(TypeSet::INT) => return Ok(Some(integer.into())),
            Some(Number::Float(float)) if wanted.contains(TypeSet::INT) && float_fits_int(float) => {
                return Ok(Some(self.float_to_int_implicitly(float, value.as_str())?.into()));
            }
            Some(number) if wanted.contains(TypeSet::FLOAT) => return Ok(Some(number.to_float().into())),
            _ => {}
        }
        if wanted.contains(TypeSet::STRING) {
            return Ok(Some(value.to_str(self)?.into()));
        }
        if wanted.contains(TypeSet::BOOL) { Ok(Some(value.is_true(self)?.into())) } else { Ok(None) }
    }

    pub fn coerce_for_property(&mut self, property: &'static Property, value: Value, strict: bool) -> Result<Value> {
        match &property.declared_type {
            Some(declared) if !declared.surely_accepts_value(&value) => {
                self.coerce(declared, &value, strict)?.ok_or_else(|| property_mismatch(property, &value, ""))
            }
            _ => Ok(value),
        }
    }

    /// A value for a reference must come out the same for every typed property that holds it.
    pub(crate) fn coerce_for_reference(&mut self, reference: &Ref, value: Value, strict: bool) -> Result<Value> {
        let mut agreed: Option<(&Property, Value)> = None;
        for property in reference.sources() {
            let Some(declared) = &property.declared_type else { continue };
            let coerced = self.coerce(declared, &value, strict)?;
            let coerced = coerced.ok_or_else(|| property_mismatch(property, &value, "reference held by "))?;
            match &agreed {
                Some((first, earlier)) if earlier.tag() != coerced.tag() => {
                    let (first, second) = (describe_typed(first), describe_typed(property));
                    return Err(type_error(format!(
                        "Cannot assign {} to reference held by {first} and {second}, as this would result in an \
                         inconsistent type conversion",
                        value.value_name()
                    )));
                }
                Some(_) => {}
                None => agreed = Some((property, coerced)),
            }
        }
        Ok(agreed.map_or(value, |(_, coerced)| coerced))
    }

    /// Makes `reference` fit to be held by `property`, and notes that it is.
    pub fn bind_to_property(&mut self, reference: &Ref, property: &'static Property) -> Result<()> {
        let value = reference.get();
        let coerced = self.coerce_for_property(property, value.clone(), self.is_strict())?;
        if let Some(holder) = reference.sources().first().filter(|_| coerced.tag() != value.tag()) {
            let (given, holder, property) = (value.value_name(), describe_typed(holder), describe_typed(property));
            return Err(type_error(format!(
                "Reference with value of type {given} held by {holder} is not compatible with {property}"
            )));
        }
        reference.cell().set(coerced);
        reference.add_source(property);
        Ok(())
    }

    /// `$reference = $value`.
    #[inline]
    pub fn assign(&mut self, reference: &Ref, value: impl Into<Value>) -> Result<()> {
        let mut value = value.into().into_plain();
        if reference.is_typed() {
            value = self.coerce_for_reference(reference, value, self.is_strict())?;
        }
        reference.cell().set(value);
        Ok(())
    }

    /// `$variable = $value`, through a reference if the variable is one.
    #[inline]
    pub fn assign_variable(&mut self, variable: &ValueCell, value: Value) -> Result<()> {
        if variable.tag() == Tag::Reference {
            self.assign(&variable.make_reference(), value)
        } else {
            Ok(variable.set(value))
        }
    }
}

/// `property Class::$name of type T`.
pub(crate) fn describe_typed(property: &Property) -> String {
    let declared = property
        .declared_type
        .as_ref()
        .map(|declared| show(&declared.decl.to_resolved_text(&|name| text::until_nul(name).to_vec())).to_string());
    format!("property {property} of type {}", declared.unwrap_or_default())
}

#[cold]
fn property_mismatch(property: &Property, value: &Value, through: &str) -> Thrown {
    type_error(format!("Cannot assign {} to {through}{}", value.value_name(), describe_typed(property)))
}
