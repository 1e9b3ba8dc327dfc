//! The JIT: a method compiler, guided by the interpreter's profiles.
//!
//! ```text
//! bytecode + profile --build--> typed SSA --simplify, lower--> Cranelift IR --backend--> machine code
//! ```
//!
//! Code is made for a function's entry, for a loop that is already running, or for what follows a `yield`. Whatever
//! it did not expect is a *side exit* to the interpreter; exits that keep firing have it made again.

mod backend;
mod build;
mod ir;
mod lower;
mod stats;
mod unit;

use std::cell::{Cell, OnceCell};
use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub use backend::Target;
use backend::{Background, CodeMemory, Compiled, Compiler};
use cranelift_codegen::isa::OwnedTargetIsa;
use foldhash::HashMap;
use howdah_bytecode::{FunctionFlags, FunctionKind, Label};
use howdah_vm::tier::Jit;
use howdah_vm::{Frame, Function, Vm};
pub use stats::{Report, Stats};
use unit::{Health, SlotTypes, Start, Unit};

const CALL_THRESHOLD: u32 = 400;
const LOOP_THRESHOLD: u32 = 1500;
/// Compiling costs about as much as so many thresholds' worth of interpreted runs. Code that has had them is hot.
const THRESHOLDS_WHEN_HOT: u32 = 24;
/// Code that is merely warm pays off only in a long run. After the start, it may have the square of the steps of time
/// that have passed, in units.
const WARM_START: Duration = Duration::from_millis(150);
const WARM_STEP: Duration = Duration::from_millis(45);
/// How often the interpreter looks whether code that it has asked for is ready.
const POLL_INTERVAL: u32 = 50;
const MAX_QUEUED: usize = 4;
const EXITS_BEFORE_RECOMPILING: u32 = 40;
/// From this version on, code that has never run is compiled too, rather than left as an exit.
const THOROUGH_VERSION: u32 = 5;
const LAST_VERSION: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Ssa,
    Clif,
    Asm,
}

/// Shows one stage of all that is compiled.
pub struct Dump {
    pub stage: Stage,
    /// Another machine than this one.
    pub target: Option<Target>,
    pub write: Box<dyn Fn(&str)>,
}

#[derive(Default)]
pub struct Options {
    /// Compile after this many calls or iterations, at once and on this thread, and again after each failure. For
    /// tests: zero compiles everything at its first run.
    pub threshold: Option<u32>,
    pub dump: Option<Dump>,
    pub stats: Option<Stats>,
}

/// What is known about one way into native code.
#[derive(Default)]
struct Site {
    version: u32,
    /// The index of its latest unit.
    unit: Option<usize>,
    /// How often it has reached the threshold, and been left for later.
    postponements: u32,
    /// Runs in a row for which that unit's assumptions have not held.
    refusals: u32,
    slot_types: SlotTypes,
}

pub struct NativeTier {
    options: Options,
    born: Instant,
    sites: HashMap<(*const Function, Option<Label>), Site>,
    units: Vec<Unit>,
    /// Those that are right only for this request, as far as is known.
    active: Vec<usize>,
    /// Made on first use, since most short scripts compile nothing. `None` inside if this machine cannot.
    backend: OnceCell<Option<Backend>>,
}

struct Backend {
    compiler: Compiler,
    background: Option<Background>,
    memory: CodeMemory,
}

impl Backend {
    fn new(isa: OwnedTargetIsa, in_background: bool) -> Self {
        let background = in_background.then(|| Background::start(isa.clone())).flatten();
        Self { compiler: Compiler::new(isa.clone()), background, memory: CodeMemory::new(isa) }
    }

    fn install_finished(&mut self, units: &[Unit], stats: &mut Option<Stats>) {
        let finished: Vec<_> = self.background.iter().flat_map(|background| background.finished.try_iter()).collect();
        if !finished.is_empty() {
            self.install(units, &finished, stats);
        }
    }

    /// Each unit is activated when it is next asked for.
    fn install(&mut self, units: &[Unit], finished: &[Compiled], stats: &mut Option<Stats>) {
        let batch: Vec<&[u8]> = finished.iter().filter_map(|compiled| compiled.code.as_deref()).collect();
        let mut entries = self.memory.install(&batch).unwrap_or_default().into_iter();
        for compiled in finished {
            let unit = &units[compiled.unit];
            let entry = *unit.entry.get_or_init(|| compiled.code.as_ref().and_then(|_| entries.next()));
            unit.health.start.install(None, 0);
            if let Some(stats) = stats {
                stats.installed(compiled, entry);
            }
        }
    }
}

impl NativeTier {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            born: Instant::now(),
            sites: HashMap::default(),
            units: Vec::new(),
            active: Vec::new(),
            backend: OnceCell::new(),
        }
    }

    /// Returns how many runs to wait before asking again.
    fn runs(&mut self, vm: &mut Vm, start: Start, frame: Option<Frame>) -> u32 {
        let threshold = self.options.threshold.unwrap_or(if frame.is_some() { LOOP_THRESHOLD } else { CALL_THRESHOLD });
        if let Entry::Vacant(unknown) = self.sites.entry(start.key()) {
            unknown.insert(Site::default());
            if threshold > 0 {
                return threshold - 1;
            }
        }
        self.use_unit(vm, start, threshold)
            .or_else(|| self.is_premature(start).then_some(threshold))
            .or_else(|| self.compile(vm, start, frame, threshold))
            .or_else(|| self.use_unit(vm, start, u32::MAX))
            .unwrap_or(0)
    }

    /// Whether the site should show that it is hot before it gets its first unit.
    fn is_premature(&mut self, start: Start) -> bool {
        let Some(site) = self.sites.get_mut(&start.key()).filter(|site| site.unit.is_none()) else { return false };
        site.postponements = site.postponements.saturating_add(1);
        self.options.threshold.is_none()
            && site.postponements < THRESHOLDS_WHEN_HOT
            && self.born.elapsed() < WARM_START + WARM_STEP * self.units.len().isqrt() as u32
    }

    /// Activates the site's latest unit, if it is ready and right. `None` if a new one is needed.
    fn use_unit(&mut self, vm: &mut Vm, start: Start, threshold: u32) -> Option<u32> {
        let site = self.sites.get_mut(&start.key())?;
        let index = site.unit?;
        if let (None, Some(Some(backend))) = (self.units[index].entry.get(), self.backend.get_mut()) {
            backend.install_finished(&self.units, &mut self.options.stats);
        }
        let unit = &mut self.units[index];
        match unit.entry.get() {
            None => Some(POLL_INTERVAL),
            Some(None) => Some(u32::MAX),
            Some(Some(_)) if unit.health.patience.get() == 0 => None,
            Some(Some(_)) => {
                if unit.activate(vm) {
                    self.active.extend((!unit.assumptions.is_empty()).then_some(index));
                    site.refusals = 0;
                    return Some(u32::MAX);
                }
                // A class may be yet to be loaded, so the first refusals mean nothing.
                site.refusals = site.refusals.saturating_add(1);
                (site.refusals <= threshold.max(site.version).saturating_mul(site.version)).then_some(0)
            }
        }
    }

    /// Starts on a new unit for the site. If it cannot, it says how many runs to wait.
    fn compile(&mut self, vm: &mut Vm, start: Start, frame: Option<Frame>, threshold: u32) -> Option<u32> {
        let in_background = self.options.threshold.is_none() && self.options.dump.is_none();
        self.backend.get_or_init(|| backend::host_isa().map(|isa| Backend::new(isa, in_background)));
        let (Some(Some(backend)), Some(site)) = (self.backend.get_mut(), self.sites.get_mut(&start.key())) else {
            return Some(u32::MAX);
        };
        backend.install_finished(&self.units, &mut self.options.stats);
        // Whatever asks first once there is room is likely to be the hottest, and its profile will be fresher.
        if self.units.iter().rev().take(MAX_QUEUED).filter(|unit| unit.entry.get().is_none()).count() == MAX_QUEUED {
            return Some(POLL_INTERVAL);
        }
        frame.inspect(|&frame| build::observe_slots(frame, &mut site.slot_types.borrow_mut()));
        let patience =
            if self.options.threshold.is_some() { 1 } else { EXITS_BEFORE_RECOMPILING << site.version.min(6) };
        let patience = Cell::new(if site.version < LAST_VERSION { patience } else { u32::MAX });
        let health = Rc::new(Health { start, patience, warm_up: threshold / 2, slot_types: site.slot_types.clone() });
        let is_thorough = threshold == 0 || site.version >= THOROUGH_VERSION;
        let observed = self.options.stats.as_mut().map(|stats| (stats, Instant::now()));
        let mut built = build::build(vm, health, &site.slot_types.borrow(), is_thorough);
        if let Some((stats, started)) = observed {
            stats.built(start, site.version + 1, built.as_mut().map(|(graph, _)| graph), started.elapsed());
        }
        let Some((graph, unit)) = built else { return Some(u32::MAX) };
        let index = self.units.len();
        (site.version, site.unit, site.refusals) = (site.version + 1, Some(index), 0);
        self.units.push(unit);
        match &backend.background {
            Some(background) => background.submit(index, graph),
            None => {
                let compiled = backend.compiler.compile(index, graph, self.options.dump.as_ref());
                backend.install(&self.units, &[compiled], &mut self.options.stats);
            }
        }
        None
    }
}

impl Jit for NativeTier {
    fn function_runs(&mut self, vm: &mut Vm, function: &'static Function) -> u32 {
        // A generator's call only makes the object, and an initialiser runs once.
        if function.has(FunctionFlags::GENERATOR) || function.kind() == FunctionKind::Initializer {
            return u32::MAX;
        }
        self.runs(vm, Start { function, after: None }, None)
    }

    fn reentry_runs(&mut self, vm: &mut Vm, frame: Frame) -> u32 {
        self.runs(vm, Start { function: frame.function(), after: Some(frame.position()) }, Some(frame))
    }

    fn end_request(&mut self) {
        if let Some(stats) = &self.options.stats {
            stats.end_request(&self.units);
        }
        self.active.drain(..).for_each(|index| self.units[index].health.start.install(None, 0));
    }
}
