//! Trees as text.

pub mod canonical;
mod escape;
pub mod html;
mod xhtml;
pub mod xml;

pub(crate) use escape::{Escape, write_quoted};

/// Appends each of some strings or byte strings to a vector.
macro_rules! put {
    ($out:expr, $($piece:expr),+ $(,)?) => {{
        $($out.extend_from_slice(AsRef::<[u8]>::as_ref(&$piece));)+
    }};
}

pub(crate) use put;
