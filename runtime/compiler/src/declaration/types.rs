//! Declared types, and the rules against redundant or meaningless ones.

use howdah_bytecode::{Literal, Text, TypeDecl, TypeSet};
use howdah_syntax::Severity;
use howdah_syntax::ast::{ImportKind, Name, NameKind, Type};

use crate::compiler::{Compiler, Result, is_named, show};
use crate::fold::type_of;
use crate::names::RelativeClass;

const BUILTIN_TYPES: [(&str, TypeSet); 15] = [
    ("string", TypeSet::STRING),
    ("int", TypeSet::INT),
    ("array", TypeSet::ARRAY),
    ("bool", TypeSet::BOOL),
    ("void", TypeSet::VOID),
    ("null", TypeSet::NULL),
    ("mixed", TypeSet::MIXED),
    ("float", TypeSet::FLOAT),
    ("static", TypeSet::STATIC),
    ("callable", TypeSet::CALLABLE),
    ("iterable", TypeSet::ITERABLE),
    ("object", TypeSet::OBJECT),
    ("false", TypeSet::FALSE),
    ("true", TypeSet::TRUE),
    ("never", TypeSet::NEVER),
];

/// A type as compile errors print it.
pub fn type_text(declared: &TypeDecl) -> String {
    String::from_utf8_lossy(&declared.to_resolved_text(&|name| show(name).into_owned().into_bytes())).into_owned()
}

/// Whether `value` can be the default for `declared`. An integer becomes a float where only that fits.
pub fn coerce_default(declared: &TypeDecl, value: &mut Literal) -> bool {
    let accepted = declared.accepted_tags();
    if let Literal::Int(number) = *value
        && accepted & TypeSet::NUMBER == TypeSet::FLOAT
    {
        *value = Literal::Float(number as f64);
    }
    accepted.contains(type_of(value))
}

fn includes(names: &[Text], name: &Text) -> bool {
    names.iter().any(|other| other.eq_ignore_ascii_case(name))
}

fn intersection_text(names: &[Text]) -> String {
    names.iter().map(|name| show(name)).collect::<Vec<_>>().join("&")
}

impl<'a> Compiler<'a> {
    pub(super) fn declared_type(&mut self, written: &Type<'a>) -> Result<TypeDecl> {
        let (inner, is_nullable) = if let Type::Nullable(inner) = written { (*inner, true) } else { (written, false) };
        let mut declared = match inner {
            Type::Union(members) => self.union_type(members)?,
            _ => self.union_member(inner)?,
        };
        if is_nullable {
            if declared.builtin == TypeSet::MIXED {
                fail!(self, "Type mixed cannot be marked as nullable since mixed already includes null");
            }
            if declared.allows_null() {
                fail!(self, "null cannot be marked as nullable");
            }
            declared.builtin |= TypeSet::NULL;
            declared.nullable_intersection = matches!(inner, Type::Intersection(_));
        }
        for (standalone, name) in [(TypeSet::VOID, "Void"), (TypeSet::NEVER, "never")] {
            if declared.builtin.contains(standalone) && (declared.builtin != standalone || !declared.classes.is_empty())
            {
                fail!(self, "{name} can only be used as a standalone type");
            }
        }
        Ok(declared)
    }

    fn union_member(&mut self, member: &Type<'a>) -> Result<TypeDecl> {
        match member {
            Type::Named(name) => self.named_type(name),
            Type::Intersection(names) => self.intersection_type(names),
            Type::Nullable(_) | Type::Union(_) => unreachable!("the grammar does not nest these"),
        }
    }

    fn union_type(&mut self, members: &[Type<'a>]) -> Result<TypeDecl> {
        let (mut builtin, mut classes) = (TypeSet::empty(), Vec::<Box<[Text]>>::new());
        let mut names_class = false;
        for member in members {
            let mut member = self.union_member(member)?;
            names_class |= !member.classes.is_empty() || member.builtin == TypeSet::STATIC;
            if member.builtin == TypeSet::ITERABLE {
                member = TypeDecl { builtin: TypeSet::ARRAY, ..TypeDecl::class(b"Traversable"[..].into()) };
            }
            if member.builtin == TypeSet::MIXED {
                fail!(self, "Type mixed can only be used as a standalone type");
            }
            if builtin.intersects(member.builtin) {
                fail!(self, "Duplicate type {} is redundant", type_text(&TypeDecl::of(builtin & member.builtin)));
            }
            if builtin.intersects(TypeSet::BOOL) && member.builtin.intersects(TypeSet::BOOL) {
                fail!(self, "Type contains both true and false, bool must be used instead");
            }
            builtin |= member.builtin;
            for names in member.classes {
                classes.iter().try_for_each(|earlier| self.check_not_redundant(earlier, &names))?;
                classes.push(names);
            }
        }
        let declared = TypeDecl { builtin, classes: classes.into(), nullable_intersection: false };
        if builtin.contains(TypeSet::OBJECT) && names_class {
            fail!(self, "Type {} contains both object and a class type, which is redundant", type_text(&declared));
        }
        Ok(declared)
    }

    /// Of two members of a union, neither may require all the classes that the other does.
    fn check_not_redundant(&self, earlier: &[Text], later: &[Text]) -> Result {
        let (fewer, more) = if later.len() < earlier.len() { (later, earlier) } else { (earlier, later) };
        if !fewer.iter().all(|name| includes(more, name)) {
            return Ok(());
        }
        let (narrow, wide) = (intersection_text(more), intersection_text(fewer));
        match more.len() {
            1 => fail!(self, "Duplicate type {narrow} is redundant"),
            count if count == fewer.len() => fail!(self, "Type {narrow} is redundant with type {wide}"),
            _ => fail!(self, "Type {narrow} is redundant as it is more restrictive than type {wide}"),
        }
    }

    fn intersection_type(&mut self, written: &[Name<'a>]) -> Result<TypeDecl> {
        let mut names = Vec::with_capacity(written.len());
        for name in written {
            let member = self.named_type(name)?;
            let Some(class) = member.classes.iter().flatten().find(|class| RelativeClass::named(class).is_none())
            else {
                fail!(self, "Type {} cannot be part of an intersection type", type_text(&member));
            };
            if includes(&names, class) {
                fail!(self, "Duplicate type {} is redundant", show(class));
            }
            names.push(class.clone());
        }
        Ok(TypeDecl { classes: Box::new([names.into()]), ..TypeDecl::default() })
    }

    fn named_type(&mut self, name: &Name<'a>) -> Result<TypeDecl> {
        if let Some(&(keyword, builtin)) = BUILTIN_TYPES.iter().find(|(keyword, _)| is_named(name.text, keyword)) {
            if name.kind != NameKind::Unqualified {
                if matches!(builtin, TypeSet::ARRAY | TypeSet::CALLABLE) {
                    self.check_class_name(name.text, "a type")?;
                }
                fail!(self, "Type declaration '{keyword}' must be unqualified");
            }
            if builtin == TypeSet::STATIC {
                self.check_relative_class(RelativeClass::Static)?;
            }
            return Ok(TypeDecl::of(builtin));
        }
        if let Some(relative) = RelativeClass::of(name) {
            self.check_relative_class(relative)?;
            return Ok(TypeDecl::class(self.known_class(relative).unwrap_or_else(|| name.text.into())));
        }
        let class = self.class_name(name)?;
        self.check_class_name(&class, "a type")?;
        self.warn_of_confusable_type(name, &class);
        Ok(TypeDecl::class(class.into()))
    }

    fn warn_of_confusable_type(&mut self, name: &Name<'a>, class: &[u8]) {
        let meant = match name.text {
            b"boolean" => Some("bool"),
            b"integer" => Some("int"),
            b"double" => Some("float"),
            b"resource" => None,
            _ => return,
        };
        if name.kind != NameKind::Unqualified || self.names.imported(ImportKind::Class, name.text).is_some() {
            return;
        }
        let problem = match meant {
            Some(meant) => format!("will be interpreted as a class name. Did you mean \"{meant}\"?"),
            None => "is not a supported builtin type and will be interpreted as a class name.".into(),
        };
        let import = if self.names.namespace.is_empty() { "" } else { " or import the class with \"use\"" };
        let (name, class) = (show(name.text), show(class));
        self.warn(
            Severity::CompileWarning,
            format!("\"{name}\" {problem} Write \"\\{class}\"{import} to suppress this warning"),
        );
    }
}
