//! Classes, interfaces, traits and enums, as far as they can be checked without their ancestors.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use howdah_bytecode::{ClassDecl, ClassId, ClassKind, Instruction, Literal, Text, TraitRule, TypeDecl, TypeSet};
use howdah_syntax::ast::{self, Class, ImportKind, Member, Name, TraitAdaptation, TraitUse};

use super::attribute::Target;
use super::types::type_text;
use crate::builder::append;
use crate::compiler::{Compiler, Result, show};

/// What the code inside a class knows of it.
pub struct ClassScope<'a> {
    pub name: Text,
    pub parent: Option<Text>,
    kind: ClassKind,
    /// The constants declared so far that can be folded. Arrays are left out, so that none is ever duplicated.
    pub scalar_constants: HashMap<&'a [u8], Literal>,
}

impl ClassScope<'_> {
    pub fn is_trait(&self) -> bool {
        self.kind == ClassKind::Trait
    }
}

/// A class while its members are being added.
#[derive(Default)]
pub struct ClassBuilder<'a> {
    pub decl: ClassDecl,
    pub constant_names: HashSet<&'a [u8]>,
    pub property_names: HashSet<&'a [u8]>,
    /// In lower case.
    pub method_names: HashSet<Vec<u8>>,
}

impl ClassBuilder<'_> {
    pub fn is(&self, kind: ClassKind) -> bool {
        self.decl.kind == kind
    }

    /// `Class::member`, for a message.
    pub fn member(&self, name: &[u8]) -> String {
        format!("{}::{}", show(&self.decl.name), show(name))
    }

    /// `Class::$property`, for a message.
    pub fn property(&self, name: &[u8]) -> String {
        format!("{}::${}", show(&self.decl.name), show(name))
    }
}

pub fn kind_keyword(kind: ClassKind) -> &'static str {
    match kind {
        ClassKind::Class => "class",
        ClassKind::Interface => "interface",
        ClassKind::Trait => "trait",
        ClassKind::Enum => "enum",
    }
}

impl<'a> Compiler<'a> {
    pub fn class_statement(&mut self, class: &'a Class<'a>) -> Result<ClassId> {
        let id = self.class_declaration(class)?;
        self.code.emit(Instruction::DeclareClass { class: id }, class.line);
        Ok(id)
    }

    pub fn class_declaration(&mut self, class: &'a Class<'a>) -> Result<ClassId> {
        self.line = class.line;
        let mut builder = ClassBuilder { decl: self.class_header(class)?, ..ClassBuilder::default() };
        let ClassDecl { name, parent, kind, .. } = &builder.decl;
        let scope = ClassScope {
            name: name.clone(),
            parent: parent.clone(),
            kind: *kind,
            scalar_constants: HashMap::default(),
        };
        let outer_class = self.class.replace(scope);
        let outer_routine = std::mem::take(&mut self.routine);

        builder.decl.attributes = self.attributes(class.attributes, Target::CLASS, Target::empty())?;
        self.check_class_attributes(&mut builder.decl)?;
        builder.decl.backing_type = class.backing_type.map(|written| self.backing_type(written)).transpose()?;
        for member in class.members {
            match *member {
                Member::Method(method) => self.method(&mut builder, method)?,
                Member::Properties(group) => self.properties(&mut builder, group)?,
                Member::Constants(group) => self.class_constants(&mut builder, group)?,
                Member::Case(case) => self.enum_case(&mut builder, case)?,
                Member::TraitUse(trait_use) => self.trait_use(&mut builder.decl, trait_use)?,
            }
        }

        (self.class, self.routine, self.line) = (outer_class, outer_routine, class.line);
        Ok(ClassId(append(&mut self.code.prototype.classes, Arc::new(builder.decl))))
    }

    fn class_header(&mut self, class: &'a Class<'a>) -> Result<ClassDecl> {
        let (kind, role) = match class.kind {
            ast::ClassKind::Class => (ClassKind::Class, "a class"),
            ast::ClassKind::Interface => (ClassKind::Interface, "an interface"),
            ast::ClassKind::Trait => (ClassKind::Trait, "a trait"),
            ast::ClassKind::Enum => (ClassKind::Enum, "an enum"),
        };
        let mut name = None;
        if let Some(written) = class.name {
            if self.class.is_some() {
                fail!(self, "Class declarations may not be nested");
            }
            self.check_class_name(written, role)?;
            name = Some(self.declare_name(ImportKind::Class, written)?);
        }
        let parent = class.parent.map(|name| self.inherited_name(&name, "class")).transpose()?;
        let interfaces = self.inherited_names(class.interfaces, "interface")?;
        Ok(ClassDecl {
            name: name.unwrap_or_else(|| self.anonymous_name(parent.as_ref().or(interfaces.first()), class.line)),
            kind,
            modifiers: super::modifiers(class.modifiers),
            anonymous: class.name.is_none(),
            parent,
            interfaces,
            doc_comment: class.doc_comment.map(Text::from),
            file: self.file_name.clone(),
            start_line: class.line,
            end_line: class.end_line,
            ..ClassDecl::default()
        })
    }

    fn inherited_names(&self, names: &[Name<'a>], role: &str) -> Result<Vec<Text>> {
        names.iter().map(|name| self.inherited_name(name, role)).collect()
    }

    fn anonymous_name(&mut self, ancestor: Option<&Text>, line: u32) -> Text {
        let suffix = format!(":{line}${:x}", self.file.anonymous_classes);
        self.file.anonymous_classes += 1;
        [ancestor.map_or(&b"class"[..], |name| name), b"@anonymous\0", &self.file_name, suffix.as_bytes()]
            .concat()
            .into()
    }

    fn backing_type(&mut self, written: &ast::Type<'a>) -> Result<TypeDecl> {
        let declared = self.declared_type(written)?;
        if !declared.classes.is_empty() || !matches!(declared.builtin, TypeSet::INT | TypeSet::STRING) {
            fail!(self, "Enum backing type must be int or string, {} given", type_text(&declared));
        }
        Ok(declared)
    }

    fn trait_use(&mut self, class: &mut ClassDecl, trait_use: &TraitUse<'a>) -> Result {
        self.line = trait_use.line;
        if let (ClassKind::Interface, [first, ..]) = (class.kind, trait_use.traits) {
            fail!(
                self,
                "Cannot use traits inside of interfaces. {} is used in {}",
                show(first.text),
                show(&class.name)
            );
        }
        class.traits.extend(self.inherited_names(trait_use.traits, "trait")?);
        for adaptation in trait_use.adaptations {
            class.trait_rules.push(self.trait_rule(adaptation)?);
        }
        Ok(())
    }

    fn trait_rule(&self, adaptation: &TraitAdaptation<'a>) -> Result<TraitRule> {
        Ok(match *adaptation {
            TraitAdaptation::Precedence { owner, method, excluded } => TraitRule::InsteadOf {
                source: self.inherited_name(&owner, "trait")?,
                method: method.into(),
                excluded: self.inherited_names(excluded, "trait")?,
            },
            TraitAdaptation::Alias { owner, method, modifiers, alias } => {
                if let Some(keyword) =
                    (modifiers & (ast::Modifiers::STATIC | ast::Modifiers::ABSTRACT)).keywords().next()
                {
                    fail!(self, "Cannot use \"{keyword}\" as method modifier in trait alias");
                }
                TraitRule::Alias {
                    source: owner.map(|owner| self.inherited_name(&owner, "trait")).transpose()?,
                    method: method.into(),
                    modifiers: super::modifiers(modifiers),
                    alias: alias.map(Text::from),
                }
            }
        })
    }
}
