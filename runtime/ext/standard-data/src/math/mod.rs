//! The mathematical functions.

pub mod base;
pub mod real;
pub mod round;
