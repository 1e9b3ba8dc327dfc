//! What a request has to check or report before it may use a linked class.

use std::cell::OnceCell;

use howdah_bytecode::{FunctionFlags, Initializer};

use super::signature::Signature;
use super::variance::{ScopedType, Variance, Verdict};
use super::{Linker, location_of};
use crate::{Class, Level, Location, Result, Str, Vm, attribute};

pub(crate) enum Obligation {
    Report {
        level: Level,
        message: Str,
        location: Location,
    },
    Replaces {
        own: Signature,
        inherited: Signature,
        /// What is said if only a tentative return type is not kept to.
        deprecation: OnceCell<Str>,
    },
    IsSubtype {
        own: ScopedType,
        wanted: ScopedType,
        complaint: Str,
    },
    /// Of two definitions of a constant or property that meet through traits.
    AreIdentical {
        values: [&'static Initializer; 2],
        complaint: Str,
    },
}

pub(crate) enum Outcome {
    Met,
    /// These classes have to be loaded first.
    Needs(Vec<Str>),
}

impl Linker<'_> {
    pub(super) fn require_subtype(
        &mut self,
        own: Option<ScopedType>,
        wanted: Option<ScopedType>,
        complaint: impl FnOnce() -> String,
    ) {
        match (own, wanted) {
            (Some(own), Some(wanted)) if Variance::by_names_alone().is_subtype(own, wanted) != Verdict::Yes => {
                self.obligations.push(Obligation::IsSubtype { own, wanted, complaint: complaint().into() });
            }
            _ if own.is_some() != wanted.is_some() => self.fail(complaint()),
            _ => {}
        }
    }

    pub(super) fn require_same_type(
        &mut self,
        own: Option<ScopedType>,
        other: Option<ScopedType>,
        complaint: impl Fn() -> String,
    ) {
        self.require_subtype(own, other, &complaint);
        self.require_subtype(other, own, &complaint);
    }
}

impl Obligation {
    /// Whether it could be met or refused without loading a class. This reports nothing.
    pub fn is_decidable(&self, vm: &mut Vm) -> bool {
        let mut variance = Variance::with_loaded_classes(vm);
        match *self {
            Self::Replaces { own, inherited, .. } => {
                firm_verdict(variance.can_replace(own, inherited), inherited) != Verdict::Unknown
            }
            Self::IsSubtype { own, wanted, .. } => variance.is_subtype(own, wanted) != Verdict::Unknown,
            Self::Report { .. } | Self::AreIdentical { .. } => true,
        }
    }

    /// With `is_last_chance`, a class that is still missing is an error.
    pub fn meet(&self, vm: &mut Vm, class: &'static Class, is_last_chance: bool) -> Result<Outcome> {
        let mut variance = Variance::with_loaded_classes(vm);
        let (complaint, location) = match self {
            Self::Report { level, message, location } => {
                return vm.report_at(*level, message, location).map(|()| Outcome::Met);
            }
            Self::AreIdentical { values: [first, second], complaint } => {
                let (first, second) = (vm.evaluate(first, Some(class))?, vm.evaluate(second, Some(class))?);
                if vm.identical(&first, &second)? {
                    return Ok(Outcome::Met);
                }
                (complaint.clone(), class.location())
            }
            Self::IsSubtype { own, wanted, complaint } => match variance.is_subtype(*own, *wanted) {
                Verdict::Yes => return Ok(Outcome::Met),
                Verdict::Unknown if !is_last_chance => return Ok(Outcome::Needs(variance.missing)),
                _ => (complaint.clone(), class.location()),
            },
            &Self::Replaces { own, inherited, ref deprecation } => {
                let (verdicts, location) = (variance.can_replace(own, inherited), location_of(own.function, class));
                let complaint = match (firm_verdict(verdicts, inherited), variance.missing.first()) {
                    (Verdict::Yes, _) if verdicts.1 == Verdict::Yes => return Ok(Outcome::Met),
                    (Verdict::Yes, _) => {
                        return vm.deprecate_return_type(own, inherited, deprecation, &location).map(|()| Outcome::Met);
                    }
                    (Verdict::Unknown, _) if !is_last_chance => return Ok(Outcome::Needs(variance.missing)),
                    (Verdict::Unknown, Some(missing)) => format!(
                        "Could not check compatibility between {own} and {inherited}, because class {missing} is not available"
                    ),
                    _ => format!("Declaration of {own} must be compatible with {inherited}"),
                };
                (complaint.into(), location)
            }
        };
        Err(vm.fatal_at(Level::COMPILE_ERROR, &complaint, &location))
    }
}

/// A tentative return type is no reason to refuse a method.
fn firm_verdict((parameters, result): (Verdict, Verdict), inherited: Signature) -> Verdict {
    let is_excused = result == Verdict::No && inherited.function.has(FunctionFlags::TENTATIVE_RETURN_TYPE);
    if is_excused { parameters } else { parameters.min(result) }
}

impl Vm {
    fn deprecate_return_type(
        &mut self,
        own: Signature,
        inherited: Signature,
        message: &OnceCell<Str>,
        location: &Location,
    ) -> Result<()> {
        if own.function.is_builtin()
            || attribute::find(&own.function.prototype.attributes, "ReturnTypeWillChange").is_some()
        {
            return Ok(());
        }
        let message = message.get_or_init(|| {
            Str::from(format!(
                "Return type of {own} should either be compatible with {inherited}, or the #[\\ReturnTypeWillChange] \
                 attribute should be used to temporarily suppress the notice"
            ))
        });
        // There is no way back from half of an inheritance, so an error handler must not throw.
        let reported = self.report_at(Level::DEPRECATED, message, location);
        reported
            .map_err(|thrown| self.make_fatal(thrown, &format!("During inheritance of {}", inherited.scope), location))
    }
}
