//! Whether, and when, code is compiled.

/// When PHP code becomes native code. Without the cargo feature `jit`, it never does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jit {
    /// Once it is hot, on a background thread.
    #[default]
    Auto,
    /// Never.
    Off,
    /// At its first run. This is slow, and meant for tests.
    Eager,
}

impl Jit {
    /// As the setting `howdah.jit` has it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Off => "off",
            Self::Eager => "eager",
        }
    }

    pub(crate) fn configured(engine: &howdah_vm::Engine) -> Result<Self, String> {
        match engine.configured(b"howdah.jit").map(|mode| String::from_utf8_lossy(mode).to_lowercase()).as_deref() {
            // An ini file has turned "off" into nothing.
            Some("off" | "" | "0") => Ok(Self::Off),
            Some("eager") => Ok(Self::Eager),
            Some("auto" | "1") | None => Ok(Self::Auto),
            Some(other) => Err(format!("howdah.jit must be off, auto or eager, not \"{other}\"")),
        }
    }

    /// `None` if nothing is to be compiled.
    #[cfg(feature = "jit")]
    pub(crate) fn options(self, engine: &howdah_vm::Engine) -> Option<howdah_jit::Options> {
        let configured = || str::from_utf8(engine.configured(b"howdah.jit_threshold")?).ok()?.parse().ok();
        let threshold = if self == Self::Eager { Some(0) } else { configured() };
        (self != Self::Off).then(|| howdah_jit::Options { threshold, ..Default::default() })
    }
}
