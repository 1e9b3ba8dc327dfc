//! The public API, as a host uses it.

mod calls;
mod containment;
mod errors;
mod hosting;
mod reuse;
mod web;

use howdah::{Context, Engine, EngineBuilder};

/// Compiles at once whatever has run twice, so that native code is what gets tested.
fn builder() -> EngineBuilder {
    Engine::builder().ini("howdah.jit_threshold", "2")
}

fn engine() -> Engine {
    builder().build().expect("the settings are valid")
}

fn context() -> Context {
    engine().context().expect("a request starts")
}
