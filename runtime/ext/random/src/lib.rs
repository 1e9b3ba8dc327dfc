//! PHP's random extension. Seeded generators give the same numbers as PHP's.

#![forbid(unsafe_code)]

mod engine;
mod float;
mod functions;
mod generator;
mod mersenne;
mod randomizer;
mod sampling;

use howdah_vm::{BuiltinClass, Extension};
pub use sampling::fill_securely;

const CLASSES: &[BuiltinClass] = &[
    BuiltinClass::declared("Random\\Engine", "namespace Random; interface Engine { function generate(): string; }"),
    BuiltinClass::declared("Random\\CryptoSafeEngine", "namespace Random; interface CryptoSafeEngine extends Engine"),
    BuiltinClass::declared("Random\\RandomError", "namespace Random; class RandomError extends \\Error"),
    BuiltinClass::declared(
        "Random\\BrokenRandomEngineError",
        "namespace Random; class BrokenRandomEngineError extends RandomError",
    ),
    BuiltinClass::declared("Random\\RandomException", "namespace Random; class RandomException extends \\Exception"),
];

pub const EXTENSION: Extension = Extension {
    functions: &[functions::FUNCTIONS],
    classes: &[CLASSES, engine::CLASSES, randomizer::CLASSES],
    constants: &[functions::CONSTANTS],
    ..Extension::named("random")
};
