//! Conversions between numbers and text, as PHP does them.
