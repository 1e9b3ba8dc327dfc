//! Functions and classes.

use howdah_syntax::ast::{
    Arguments, Attributes, Body, Class, ClassKind, ConstantItem, Function, ImportKind, Member, Modifiers, Name,
    Parameter, PropertyItem, TraitAdaptation, Type,
};

use super::Printer;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Inline,
    OwnLines,
}

impl<'a> Printer<'_, 'a> {
    fn attributes(&mut self, groups: Attributes<'a>, layout: Layout) -> &mut Self {
        for group in groups {
            self.put("#[").separated(", ", group, |printer, attribute| {
                printer.name(ImportKind::Class, &attribute.name);
                attribute.arguments.into_iter().fold(printer, Self::arguments);
            });
            match layout {
                Layout::Inline => self.put("] "),
                Layout::OwnLines => self.put("]\n").start_line(),
            };
        }
        self
    }

    fn modifiers(&mut self, modifiers: Modifiers) -> &mut Self {
        modifiers.keywords().fold(self, |printer, keyword| printer.put(keyword).put(" "))
    }

    fn member_modifiers(&mut self, modifiers: Modifiers) -> &mut Self {
        self.put_if(!modifiers.intersects(Modifiers::VISIBILITY), "public ").modifiers(modifiers)
    }

    fn declared_type(&mut self, declared: &Type<'a>) -> &mut Self {
        match declared {
            Type::Named(name) => self.put(name.kind.prefix()).put(name.text),
            Type::Nullable(inner) => self.put("?").declared_type(inner),
            Type::Union(members) => self.separated("|", members, |printer, member| _ = printer.declared_type(member)),
            Type::Intersection(names) => self.class_names("&", names),
        }
    }

    fn type_before_name(&mut self, declared: Option<&Type<'a>>) -> &mut Self {
        declared.into_iter().fold(self, |printer, declared| printer.declared_type(declared).put(" "))
    }

    fn type_after_colon(&mut self, declared: Option<&Type<'a>>) -> &mut Self {
        declared.into_iter().fold(self, |printer, declared| printer.put(": ").declared_type(declared))
    }

    /// An arrow function keeps its parentheses where it is an operand.
    pub(super) fn closure(&mut self, function: &Function<'a>, is_parenthesized_operand: bool) -> &mut Self {
        let is_arrow = matches!(function.body, Body::Expr(_));
        let parenthesize = is_arrow && is_parenthesized_operand;
        self.put_if(parenthesize, "(").attributes(function.attributes, Layout::Inline).modifiers(function.modifiers);
        self.put(if is_arrow { "fn" } else { "function " }).signature_and_body(function).put_if(parenthesize, ")")
    }

    pub(super) fn named_function(&mut self, function: &Function<'a>) -> &mut Self {
        self.attributes(function.attributes, Layout::OwnLines).put("function ").signature_and_body(function).put("\n")
    }

    fn signature_and_body(&mut self, function: &Function<'a>) -> &mut Self {
        self.put_if(function.returns_reference, "&").put(function.name);
        if function.has_parameter_list {
            self.put("(").separated(", ", function.parameters, Self::parameter).put(")");
        }
        if !function.captures.is_empty() {
            self.put(" use(").separated(", ", function.captures, |printer, capture| {
                printer.put_if(capture.by_reference, "&").put("$").put(capture.name);
            });
            self.put(")");
        }
        self.type_after_colon(function.return_type);
        match function.body {
            Body::Missing => self.put(";"),
            Body::Block(statements) => self.block(statements),
            Body::Expr(value) => self.put(" => ").plain(value),
        }
    }

    fn parameter(&mut self, parameter: &Parameter<'a>) {
        self.attributes(parameter.attributes, Layout::Inline).modifiers(parameter.modifiers);
        self.type_before_name(parameter.declared_type)
            .put_if(parameter.by_reference, "&")
            .put_if(parameter.variadic, "...");
        self.put("$").put(parameter.name).optional(" = ", parameter.default).hooks(parameter.hooks);
    }

    fn hooks(&mut self, hooks: Option<&[Function<'a>]>) {
        let Some(hooks) = hooks else { return };
        self.braced(|printer| {
            for hook in hooks {
                printer.start_line().attributes(hook.attributes, Layout::OwnLines).modifiers(hook.modifiers);
                printer.nested(|printer| _ = printer.signature_and_body(hook));
                printer.put_if(matches!(hook.body, Body::Expr(_)), ";").put("\n");
            }
        });
    }

    pub(super) fn named_class(&mut self, class: &Class<'a>) -> &mut Self {
        self.attributes(class.attributes, Layout::OwnLines)
            .modifiers(class.modifiers)
            .put(class.kind.keyword())
            .put(" ");
        self.put(class.name.unwrap_or_default()).type_after_colon(class.backing_type).class_definition(class).put("\n")
    }

    pub(super) fn anonymous_class(&mut self, class: &Class<'a>, arguments: &Arguments<'a>) -> &mut Self {
        self.put("new ").attributes(class.attributes, Layout::Inline).modifiers(class.modifiers).put("class");
        if !matches!(arguments, Arguments::List([])) {
            self.arguments(arguments);
        }
        self.class_definition(class)
    }

    fn class_definition(&mut self, class: &Class<'a>) -> &mut Self {
        self.put_if(class.parent.is_some(), " extends ").class_names("", class.parent.as_slice());
        let keyword = if class.kind == ClassKind::Interface { " extends " } else { " implements " };
        self.put_if(!class.interfaces.is_empty(), keyword).class_names(", ", class.interfaces);
        self.braced(|printer| class.members.iter().for_each(|member| _ = printer.start_line().member(member).put("\n")))
    }

    fn member(&mut self, member: &Member<'a>) -> &mut Self {
        match member {
            Member::Method(method) => {
                self.attributes(method.attributes, Layout::OwnLines).member_modifiers(method.modifiers);
                self.put("function ").signature_and_body(method).put("\n")
            }
            Member::Properties(group) => {
                self.attributes(group.attributes, Layout::OwnLines).member_modifiers(group.modifiers);
                self.type_before_name(group.declared_type).separated(", ", group.items, Self::property);
                self.put_if(group.items.iter().all(|item| item.hooks.is_none()), ";")
            }
            Member::Constants(group) => {
                self.attributes(group.attributes, Layout::OwnLines).member_modifiers(group.modifiers).put("const ");
                self.type_before_name(group.declared_type).constant_items(group.items).put(";")
            }
            Member::Case(case) => self
                .attributes(case.attributes, Layout::OwnLines)
                .put("case ")
                .put(case.name)
                .optional(" = ", case.value)
                .put(";"),
            Member::TraitUse(trait_use) if trait_use.adaptations.is_empty() => {
                self.put("use ").class_names(", ", trait_use.traits).put(";")
            }
            Member::TraitUse(trait_use) => self.put("use ").class_names(", ", trait_use.traits).braced(|printer| {
                trait_use
                    .adaptations
                    .iter()
                    .for_each(|adaptation| _ = printer.start_line().adaptation(adaptation).put(";\n"));
            }),
        }
    }

    fn property(&mut self, item: &PropertyItem<'a>) {
        self.put("$").put(item.name).optional(" = ", item.default).hooks(item.hooks);
    }

    pub(super) fn constant_items(&mut self, items: &[ConstantItem<'a>]) -> &mut Self {
        self.separated(", ", items, |printer, item| _ = printer.put(item.name).put(" = ").plain(item.value))
    }

    fn adaptation(&mut self, adaptation: &TraitAdaptation<'a>) -> &mut Self {
        match *adaptation {
            TraitAdaptation::Precedence { owner, method, excluded } => {
                self.trait_method(Some(owner), method).put(" insteadof ").class_names(", ", excluded)
            }
            TraitAdaptation::Alias { owner, method, modifiers, alias } => {
                self.trait_method(owner, method).put(" as");
                modifiers
                    .keywords()
                    .map(|keyword| keyword.as_bytes())
                    .chain(alias)
                    .fold(self, |printer, word| printer.put(" ").put(word))
            }
        }
    }

    fn trait_method(&mut self, owner: Option<Name<'a>>, method: &[u8]) -> &mut Self {
        self.class_names("", owner.as_slice()).put_if(owner.is_some(), "::").put(method)
    }
}
