//! Values that are known at compile time.

use std::sync::Arc;

/// PHP strings and names are bytes, in no particular encoding.
pub type Text = Arc<[u8]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(Text),
    /// Entries in order. Keys are distinct, and already normalised: `"1"` is `Int(1)`.
    Array(Arc<[(LiteralKey, Literal)]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LiteralKey {
    Int(i64),
    String(Text),
}
