//! The syntax tree. Nodes live in an arena, and borrow their text from it or from the source.

mod declaration;
mod expression;
mod statement;

pub use declaration::*;
pub use expression::*;
pub use statement::*;

/// A whole piece of source.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    pub statements: Block<'a>,
    pub end_line: u32,
    /// Where those keywords start that name a member or the like, in order.
    pub keywords_used_as_names: &'a [u32],
}

/// The name of a class, function or constant, not yet resolved.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// Without a leading `\` or `namespace\`.
    pub text: &'a [u8],
    pub kind: NameKind,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// `Name`, and also `static`.
    Unqualified,
    /// `Some\Name`
    Qualified,
    /// `\Some\Name`
    FullyQualified,
    /// `namespace\Name`
    Relative,
}

impl NameKind {
    /// What is written before [`Name::text`].
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Unqualified | Self::Qualified => "",
            Self::FullyQualified => "\\",
            Self::Relative => "namespace\\",
        }
    }
}
