//! Builds SSA by running the bytecode abstractly, once through in order.
//!
//! At each point the builder knows every slot's types, whether memory has its value, and whether it has a count of its
//! own ([`state`]). That is where type inference, inlining and the removal of guards and count updates all come from.
//! An instruction is compiled for what its profile says, or else calls the interpreter's definition of it
//! ([`generic`]). A loop's head starts from what is known on entry; if its body ends knowing less, the graph is built
//! again from a wider start, which happens a few times at most.

mod arithmetic;
mod assume;
mod builtins;
mod calls;
mod conditions;
mod dispatch;
mod elements;
mod emit;
mod entry;
mod exits;
mod generators;
mod generic;
mod inline;
mod intrinsics;
mod items;
mod liveness;
mod members;
mod merge;
mod places;
mod prepare;
mod slots;
mod state;
mod strings;
mod types;
mod variables;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::mem::Discriminant;
use std::rc::Rc;

pub use entry::observe_slots;
use foldhash::HashMap;
use howdah_bytecode::{Edge, Instruction, Label, Local, TypeSet};
use howdah_vm::tier::{Assumption, Facts, Op, Profile, Resume, helpers, layout};
use howdah_vm::{Function, Tag, Value, Vm, heap};
use liveness::Liveness;
use merge::{LoopHead, Path, Shape};
use state::{Item, State};

use crate::ir::{BlockId, Graph, Rep, Val};
use crate::unit::{ExitReason, ExitSite, Health, Unit, side_exit};

const MAX_ATTEMPTS: usize = 24;
/// Larger functions and graphs stay in the interpreter: compiling them would take longer than it saves.
const MAX_INSTRUCTIONS: usize = 20_000;
const MAX_VALUES: usize = 60_000;

/// A loop, by the calls that it is inlined through, its head, and the sweep that reaches it.
type LoopKey = (Vec<(*const Function, Label)>, usize);

/// The entered frame, or an inlined one.
struct Activation {
    function: &'static Function,
    /// The slot of its header.
    base: usize,
    at: Label,
    /// The paths that jump to each instruction that is yet to be built.
    waiting: BTreeMap<Label, Vec<Path>>,
    loops: Vec<(Label, Rc<LoopHead>)>,
    sweep: usize,
    /// The paths that have returned from an inlined call.
    returns: Vec<Path>,
    /// The local that an inlined call assigns its result to.
    result_slot: Option<usize>,
}

impl Activation {
    fn new(function: &'static Function, base: usize) -> Self {
        Self {
            function,
            base,
            at: Label(0),
            waiting: BTreeMap::new(),
            loops: Vec::new(),
            sweep: 0,
            returns: Vec::new(),
            result_slot: None,
        }
    }
}

struct Builder<'a> {
    vm: &'a mut Vm,
    health: &'a Rc<Health>,
    /// Compiles what has never run, too.
    is_thorough: bool,
    graph: Graph,
    constants: HashMap<(Rep, u64), Val>,
    /// The strings and arrays that constants point to.
    literals: HashMap<Val, Value>,
    assumptions: HashMap<(Discriminant<Assumption>, u64), Assumption>,
    #[allow(clippy::vec_box)]
    exits: Vec<Box<ExitSite>>,
    vm_address: Val,
    /// The address of the entered frame.
    root: Val,
    /// The instructions of the entered frame to compile. Going anywhere else ends the code.
    region: std::ops::RangeInclusive<Label>,

    block: BlockId,
    state: State,
    is_reachable: bool,
    frames: Vec<Activation>,
    /// What the current instruction has discarded.
    doomed: Vec<Item>,
    /// The step of a place that the current guards are for.
    step: Option<Label>,
    /// Where a failed guard goes on: before the instruction, unless that has made its call.
    guard_resume: Resume,
    /// The current instruction has run code that may have left the heap needing attention.
    must_poll: bool,
    recent_exit: Option<exits::RecentExit>,
    inlined_instructions: usize,

    loop_shapes: &'a mut HashMap<LoopKey, Vec<Shape>>,
    liveness: &'a mut HashMap<*const Function, Liveness>,
    must_rebuild: bool,
}

/// `slot_types` are those of a running frame, from [`observe_slots`].
#[inline(never)] // `benches/tiers.rs` counts within it.
pub fn build(vm: &mut Vm, health: Rc<Health>, slot_types: &[TypeSet], is_thorough: bool) -> Option<(Graph, Unit)> {
    let function = health.start.function;
    if function.prototype.code.len() > MAX_INSTRUCTIONS || function.frame_size as usize > layout::STACK_SLACK / 4 {
        return None;
    }
    let (mut loop_shapes, mut liveness) = (HashMap::default(), HashMap::default());
    for _ in 0..MAX_ATTEMPTS {
        let mut builder = Builder {
            vm,
            health: &health,
            is_thorough,
            graph: Graph::default(),
            constants: HashMap::default(),
            literals: HashMap::default(),
            assumptions: HashMap::default(),
            exits: Vec::new(),
            vm_address: Val(0),
            root: Val(0),
            region: Label(0)..=Label(u32::MAX),
            block: BlockId(0),
            state: State::default(),
            is_reachable: true,
            frames: vec![Activation::new(function, 0)],
            doomed: Vec::new(),
            step: None,
            guard_resume: Resume::Before,
            must_poll: false,
            recent_exit: None,
            inlined_instructions: 0,
            loop_shapes: &mut loop_shapes,
            liveness: &mut liveness,
            must_rebuild: false,
        };
        let first = builder.enter(slot_types);
        builder.sweep_from(first);
        if builder.graph.values.len() > MAX_VALUES {
            return None;
        }
        if !builder.must_rebuild {
            let Builder { mut graph, exits, literals, assumptions, .. } = builder;
            graph.name = describe(&health);
            (graph.exit_handler, graph.destructor) =
                (side_exit as *const () as u64, helpers::destroy as *const () as u64);
            graph.attention = std::ptr::from_ref(heap()) as u64 + layout::HEAP_ATTENTION as u64;
            return Some((
                graph,
                Unit {
                    health,
                    exits,
                    assumptions: assumptions.into_values().collect(),
                    _constants: literals.into_values().collect(),
                    entry: OnceCell::new(),
                },
            ));
        }
    }
    None
}

fn describe(health: &Health) -> String {
    let (function, after) = (health.start.function, health.start.after);
    let name = if function.name.is_empty() { "{main}".to_owned() } else { function.to_string() };
    after.map_or(name.clone(), |at| format!("{name}, from line {}", function.prototype.lines[at.index()]))
}

impl Builder<'_> {
    fn frame(&self) -> &Activation {
        self.frames.last().expect("the entered frame is always there")
    }

    fn frame_mut(&mut self) -> &mut Activation {
        self.frames.last_mut().expect("the entered frame is always there")
    }

    fn function(&self) -> &'static Function {
        self.frame().function
    }

    fn instruction(&self) -> &'static Instruction {
        &self.function().prototype.code[self.frame().at.index()]
    }

    fn op(&self) -> &'static Op {
        self.function().code().op(self.frame().at)
    }

    fn profile(&self) -> &'static Profile {
        self.function().code().profile(self.frame().at)
    }

    fn next(&self) -> Label {
        Label(self.frame().at.0 + 1)
    }

    /// Builds all of the innermost frame that can be reached from the current path, which is at `first`.
    fn sweep_from(&mut self, first: Label) {
        let heads: Vec<Label> = self
            .function()
            .prototype
            .code
            .iter()
            .filter_map(|it| matches!(it, Instruction::Loop { .. }).then(|| it.target())?)
            .collect();
        self.wait_at(first);
        while self.graph.values.len() <= MAX_VALUES {
            // A loop that was entered in the middle is built again from its head, in a sweep of its own.
            let frame = self.frame_mut();
            let ahead = frame.waiting.range(frame.at..).next().map(|(at, _)| *at);
            if ahead.is_none() {
                (frame.sweep, frame.loops) = (frame.sweep + 1, Vec::new());
            }
            let Some(at) = ahead.or_else(|| frame.waiting.keys().next().copied()) else { return };
            let paths = frame.waiting.remove(&at).unwrap_or_default();
            frame.at = at;
            self.merge(paths);
            if self.frames.len() == 1 && !self.region.contains(&at) {
                self.leave(ExitReason::End);
                continue;
            }
            if heads.contains(&at) {
                let head = Rc::new(self.open_loop(self.loop_key(at)));
                self.frame_mut().loops.push((at, head));
            }
            self.build_instruction();
            if self.is_reachable {
                self.go_to(self.next(), false);
            }
        }
    }

    fn loop_key(&self, head: Label) -> LoopKey {
        let mut path: Vec<_> = self.frames.iter().map(|frame| (std::ptr::from_ref(frame.function), frame.at)).collect();
        path.last_mut().into_iter().for_each(|(_, at)| *at = head);
        (path, self.frame().sweep)
    }

    fn build_instruction(&mut self) {
        (self.recent_exit, self.step, self.guard_resume, self.must_poll) = (None, None, Resume::Before, false);
        // A chain's null block is always there, so that all of its links can share it.
        if let Instruction::ShortCircuit { .. } = self.instruction() {
            self.graph.blocks[self.block.index()].note = Some("null block");
        } else if !self.profile().has(Facts::RAN) && !self.is_thorough {
            self.leave(ExitReason::NeverRan);
            return;
        }
        self.specialized().unwrap_or_else(|| self.generic());
    }

    /// Ends the instruction, and the path, with a jump. With `must_poll`, it always looks whether the heap needs attention.
    fn go_to(&mut self, target: Label, must_poll: bool) {
        self.settle_at(Resume::After(target), must_poll || self.must_poll);
        self.wait_at(target);
    }

    fn wait_at(&mut self, target: Label) {
        self.drop_dead_locals(target);
        if let Some((_, head)) = self.frame().loops.iter().rfind(|(head, _)| *head == target).cloned() {
            return self.close_loop(self.loop_key(target), &head);
        }
        let path = self.suspend();
        self.frame_mut().waiting.entry(target).or_default().push(path);
    }

    /// A local that will not be read again, and keeps nothing alive, might as well be undefined.
    fn drop_dead_locals(&mut self, at: Label) {
        let function = self.function();
        if self.frames.len() == 1 && self.has_shared_locals() {
            return;
        }
        let undefined = self.simple(Tag::Undefined);
        let first = self.local_slot(Local(0));
        let liveness = self.liveness.entry(function).or_insert_with(|| Liveness::analyse(&function.prototype));
        for (slot, local) in self.state.slots.iter_mut().skip(first).zip((0..function.local_count).map(Local)) {
            if !slot.item.needs_release()
                && (slot.item.hold == state::Hold::Lasting || !slot.item.may_be(TypeSet::FINALIZING))
                && !slot.item.may_be(TypeSet::REFERENCE)
                && slot.item.types != TypeSet::UNDEFINED
                && liveness.is_dead(at, local)
            {
                *slot = state::Slot { item: undefined, is_stored: false };
            }
        }
    }

    /// Ends a conditional jump. `then` adds what happens on the way to the next instruction.
    fn branch_with(&mut self, condition: Val, target: Label, then: impl FnOnce(&mut Self)) -> Option<()> {
        let known = self.known(condition);
        let blocks = if known.is_some() { [self.block; 2] } else { self.split(condition) };
        let (state, doomed) = (self.state.clone(), self.doomed.clone());
        if known != Some(false) {
            self.block = blocks[0];
            self.assume(condition, true);
            self.consume(Edge::Jump);
            self.go_to(target, false);
        }
        if known != Some(true) {
            self.resume(Path { block: blocks[1], state });
            self.doomed = doomed;
            self.assume(condition, false);
            self.consume(Edge::Next);
            then(self);
        }
        Some(())
    }

    fn branch(&mut self, condition: Val, when: bool, target: Label) -> Option<()> {
        let condition = if when { condition } else { self.not(condition) };
        self.branch_with(condition, target, |_| {})
    }
}
