use super::{Dump, Dumper, Tagged, Word, flag, variable};
use crate::ast::{
    Attribute, Body, Capture, Class, ConstantItem, Function, Member, Modifiers, Parameter, PropertyItem,
    TraitAdaptation, Type,
};

fn doc(comment: Option<&[u8]>) -> Option<Tagged<String>> {
    comment.map(|text| Tagged("doc", format!("\"{}\"", text.escape_ascii())))
}

impl Dump for Modifiers {
    fn write(&self, out: &mut Dumper) {
        self.keywords().for_each(|keyword| out.word(keyword));
    }
}

impl Dump for Attribute<'_> {
    fn write(&self, out: &mut Dumper) {
        out.list("attribute", &[&self.name, &self.arguments]);
    }
}

impl Dump for Type<'_> {
    fn write(&self, out: &mut Dumper) {
        match self {
            Self::Named(name) => name.write(out),
            Self::Nullable(inner) => out.list("?", &[inner]),
            Self::Union(members) => out.list("|", &[members]),
            Self::Intersection(names) => out.list("&", &[names]),
        }
    }
}

impl Dump for Function<'_> {
    fn write(&self, out: &mut Dumper) {
        let (head, body): (_, &dyn Dump) = match &self.body {
            Body::Missing => ("function", &";"),
            Body::Block(statements) => ("function", statements),
            Body::Expr(value) => ("fn", value),
        };
        let children: [&dyn Dump; 9] = [
            &self.modifiers,
            &flag(self.returns_reference, "&"),
            &Word(self.name),
            &doc(self.doc_comment),
            &self.attributes,
            &self.parameters,
            &self.captures,
            &Tagged("returns", self.return_type),
            body,
        ];
        out.nested(self.line, |out| out.list(head, &children));
    }
}

impl Dump for Parameter<'_> {
    fn write(&self, out: &mut Dumper) {
        let name = format!("{}{}{}", flag(self.by_reference, "&"), flag(self.variadic, "..."), variable(self.name));
        let doc = doc(self.doc_comment);
        out.list(
            "parameter",
            &[&self.modifiers, &self.declared_type, &name, &doc, &self.attributes, &self.default, &self.hooks],
        );
    }
}

impl Dump for Capture<'_> {
    fn write(&self, out: &mut Dumper) {
        out.list("use", &[&flag(self.by_reference, "&"), &variable(self.name)]);
    }
}

impl Dump for Class<'_> {
    fn write(&self, out: &mut Dumper) {
        let children: [&dyn Dump; 8] = [
            &self.modifiers,
            &self.name.map(Word),
            &doc(self.doc_comment),
            &self.attributes,
            &Tagged("backed-by", self.backing_type),
            &Tagged("extends", self.parent),
            &Tagged("implements", self.interfaces),
            &self.members,
        ];
        out.list(self.kind.keyword(), &children);
    }
}

impl Dump for Member<'_> {
    fn write(&self, out: &mut Dumper) {
        out.line(|out| match self {
            Self::Method(method) => method.write(out),
            Self::Properties(it) => {
                out.list("property", &[&it.modifiers, &it.declared_type, &it.attributes, &it.items])
            }
            Self::Constants(it) => out.list("const", &[&it.modifiers, &it.declared_type, &it.attributes, &it.items]),
            Self::Case(it) => out.list("case", &[&Word(it.name), &doc(it.doc_comment), &it.attributes, &it.value]),
            Self::TraitUse(it) => out.list("use", &[&it.traits, &it.adaptations]),
        });
    }
}

impl Dump for PropertyItem<'_> {
    fn write(&self, out: &mut Dumper) {
        out.list(&variable(self.name), &[&doc(self.doc_comment), &self.default, &self.hooks]);
    }
}

impl Dump for ConstantItem<'_> {
    fn write(&self, out: &mut Dumper) {
        out.list(&String::from_utf8_lossy(self.name), &[&doc(self.doc_comment), &self.value]);
    }
}

impl Dump for TraitAdaptation<'_> {
    fn write(&self, out: &mut Dumper) {
        match self {
            Self::Precedence { owner, method, excluded } => out.list("insteadof", &[owner, &Word(method), excluded]),
            Self::Alias { owner, method, modifiers, alias } => {
                out.list("as", &[owner, &Word(method), modifiers, &alias.map(Word)])
            }
        }
    }
}
