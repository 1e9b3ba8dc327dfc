//! The parts of an instruction as text.

use crate::{
    Base, ClassId, ClassOperand, ConstantId, Dest, FunctionId, Label, ListId, Literal, LiteralKey, Local, Operand,
    ParameterKey, PlaceId, Prototype, Step, Temp, TypeSet,
};

/// The function whose tables an index refers to.
#[derive(Clone, Copy)]
pub struct Context<'a>(pub &'a Prototype);

pub trait Show {
    fn show(&self, context: Context<'_>) -> String;
}

/// A name, which for an anonymous class ends at its NUL.
pub fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(name)).into_owned()
}

pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// An operand that names something, shown without quotes if it is a literal.
pub struct Name(pub Operand);

impl Show for Name {
    fn show(&self, context: Context<'_>) -> String {
        match self.0 {
            Operand::Constant(id) if let Literal::String(name) = &context.0.constants[id.index()] => text(name),
            operand => format!("{{{}}}", operand.show(context)),
        }
    }
}

impl Show for Literal {
    fn show(&self, context: Context<'_>) -> String {
        match self {
            Self::Null => "null".into(),
            Self::Bool(value) => value.to_string(),
            Self::Int(value) => value.to_string(),
            Self::Float(value) => format!("{value:?}"),
            Self::String(text) => format!("\"{}\"", text.escape_ascii()),
            Self::Array(entries) => {
                let entries = (0..).zip(entries.iter()).map(|(position, (key, value))| match key {
                    LiteralKey::Int(index) if *index == position => value.show(context),
                    _ => format!("{} => {}", key.show(context), value.show(context)),
                });
                format!("[{}]", joined(entries))
            }
        }
    }
}

impl Show for LiteralKey {
    fn show(&self, context: Context<'_>) -> String {
        match self {
            Self::Int(index) => index.to_string(),
            Self::String(text) => Literal::String(text.clone()).show(context),
        }
    }
}

impl Show for ConstantId {
    fn show(&self, context: Context<'_>) -> String {
        context.0.constants[self.index()].show(context)
    }
}

impl Show for Local {
    fn show(&self, context: Context<'_>) -> String {
        let name = &context.0.locals[self.index()];
        if name.is_empty() { format!("%{}", self.0) } else { format!("${}", text(name)) }
    }
}

impl Show for Temp {
    fn show(&self, _: Context<'_>) -> String {
        format!("t{}", self.0)
    }
}

impl Show for Label {
    fn show(&self, _: Context<'_>) -> String {
        self.0.to_string()
    }
}

impl Show for Operand {
    fn show(&self, context: Context<'_>) -> String {
        match self {
            Self::Local(local) => local.show(context),
            Self::Quiet(local) => local.show(context) + "?",
            Self::Temp(temp) => temp.show(context),
            Self::Peek(temp) => format!("*{}", temp.show(context)),
            Self::Constant(id) => id.show(context),
            Self::This => "$this".into(),
        }
    }
}

impl Show for Dest {
    fn show(&self, context: Context<'_>) -> String {
        match self {
            Self::Local(local) => local.show(context),
            Self::Temp(temp) => temp.show(context),
            Self::Discard => "_".into(),
        }
    }
}

impl Show for ClassOperand {
    fn show(&self, context: Context<'_>) -> String {
        match *self {
            Self::Named(name) => Name(Operand::Constant(name)).show(context),
            Self::SelfClass => "self".into(),
            Self::Parent => "parent".into(),
            Self::Static => "static".into(),
            Self::Dynamic(operand) => operand.show(context),
            Self::Anonymous(class) => class.show(context),
        }
    }
}

impl Show for ClassId {
    fn show(&self, context: Context<'_>) -> String {
        text(&context.0.classes[self.index()].name)
    }
}

impl Show for FunctionId {
    fn show(&self, context: Context<'_>) -> String {
        text(&context.0.functions[self.index()].name)
    }
}

impl Show for ListId {
    fn show(&self, context: Context<'_>) -> String {
        joined(context.0.lists[self.index()].iter().map(|operand| operand.show(context)))
    }
}

impl Show for PlaceId {
    fn show(&self, context: Context<'_>) -> String {
        let place = &context.0.places[self.index()];
        let base = match place.base {
            Base::Local(local) => local.show(context),
            Base::Value(operand) => operand.show(context),
            Base::StaticProperty { class, name } => format!("{}::${}", class.show(context), Name(name).show(context)),
            Base::Variable(name) => format!("${{{}}}", name.show(context)),
            Base::Global(name) => format!("$GLOBALS[{}]", name.show(context)),
        };
        place.steps.iter().fold(base, |so_far, step| match *step {
            Step::Element(key) => format!("{so_far}[{}]", key.show(context)),
            Step::Append => so_far + "[]",
            Step::Property(name) => format!("{so_far}->{}", Name(name).show(context)),
        })
    }
}

impl Show for TypeSet {
    fn show(&self, _: Context<'_>) -> String {
        let others = TypeSet::MIXED - *self;
        let is_negated = others.bits().count_ones() < self.bits().count_ones();
        let (prefix, types) = if is_negated { ("not ", others) } else { ("", *self) };
        prefix.to_owned() + &types.iter_names().map(|(name, _)| name.to_lowercase()).collect::<Vec<_>>().join("|")
    }
}

impl Show for ParameterKey {
    fn show(&self, context: Context<'_>) -> String {
        match self {
            Self::Position(position) => format!("#{position}"),
            Self::Name(name) => name.show(context),
            Self::SpreadFrom(position) => format!("#{position}.."),
        }
    }
}

impl Show for str {
    fn show(&self, _: Context<'_>) -> String {
        self.into()
    }
}
