//! Cranelift: turns graphs into machine code, on this thread or another, and makes that code executable.

use std::fmt::Write;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use howdah_vm::tier::Entry;

use crate::ir::Graph;
use crate::lower::{entry_signature, lower};
use crate::{Dump, Stage};

/// Past this much code, everything else stays in the interpreter.
const MAX_CODE_SIZE: usize = 256 << 20;
const LARGE_GRAPH: usize = 200;

/// `None` on a machine that Cranelift makes no code for.
pub fn host_isa() -> Option<OwnedTargetIsa> {
    let mut builder = isa::lookup(target_lexicon::HOST).ok()?;
    cranelift_native::infer_native_flags(&mut builder).ok()?;
    configure(&builder)
}

/// A machine to show code for.
pub struct Target(OwnedTargetIsa);

impl Target {
    /// `None` unless it is an x86-64 or aarch64 that this build knows.
    pub fn named(triple: &str) -> Option<Self> {
        configure(&isa::lookup(triple.parse().ok()?).ok()?).map(Self)
    }
}

fn configure(builder: &isa::Builder) -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verify),
        ("enable_probestack", "false"),
        ("preserve_frame_pointers", "true"),
    ] {
        flags.set(name, value).ok()?;
    }
    builder.finish(settings::Flags::new(flags)).ok()
}

/// What Cranelift made of a unit's graph.
pub struct Compiled {
    pub unit: usize,
    pub code: Option<Vec<u8>>,
    pub time: Duration,
}

pub struct Compiler {
    isa: OwnedTargetIsa,
    context: Context,
    frontend: FunctionBuilderContext,
}

impl Compiler {
    pub fn new(isa: OwnedTargetIsa) -> Self {
        Self { isa, context: Context::new(), frontend: FunctionBuilderContext::new() }
    }

    #[inline(never)] // `benches/tiers.rs` counts within it.
    pub fn compile(&mut self, unit: usize, mut graph: Graph, dump: Option<&Dump>) -> Compiled {
        let started = Instant::now();
        graph.simplify();
        let foreign = dump.and_then(|dump| dump.target.as_ref());
        foreign.inspect(|target| drop(Self::new(target.0.clone()).machine_code(&graph, dump)));
        let code = self.machine_code(&graph, dump.filter(|_| foreign.is_none()));
        Compiled { unit, code, time: started.elapsed() }
    }

    /// `None` if Cranelift refuses the function, or it would need linking.
    fn machine_code(&mut self, graph: &Graph, dump: Option<&Dump>) -> Option<Vec<u8>> {
        let show = |stage: Stage, name: &str, text: &dyn Fn() -> String| {
            dump.filter(|dump| dump.stage == stage).inspect(|dump| (dump.write)(&format!("; {name}\n{}\n", text())));
        };
        show(Stage::Ssa, &graph.name, &|| graph.to_string());
        self.context.clear();
        let (function, notes) = lower(graph, &*self.isa, &mut self.frontend);
        show(Stage::Clif, &graph.name, &|| annotate(&function.to_string(), &notes));
        self.context.func = function;
        self.context.set_disasm(dump.is_some_and(|dump| dump.stage == Stage::Asm));
        let code = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(code.is_ok(), "{}: {:?}", graph.name, code.as_ref().err().map(|problem| &problem.inner));
        let code = code.ok()?;
        show(Stage::Asm, &graph.name, &|| code.vcode.clone().unwrap_or_default());
        let bytes = code.buffer.relocs().is_empty().then(|| code.code_buffer().to_vec());
        // A context keeps the buffers of the largest function that it has compiled.
        if graph.values.len() > LARGE_GRAPH {
            (self.context, self.frontend) = (Context::new(), FunctionBuilderContext::new());
        }
        bytes
    }
}

fn annotate(text: &str, notes: &[(cranelift_codegen::ir::Block, &str)]) -> String {
    text.lines().fold(String::new(), |mut annotated, line| {
        let label = line.split(['(', ':', ' ']).next();
        let note = notes.iter().find(|(block, _)| label == Some(&block.to_string()));
        _ = writeln!(annotated, "{line}{}", note.map(|(_, note)| format!("  ; {note}")).unwrap_or_default());
        annotated
    })
}

/// A thread that compiles while the interpreter goes on. It ends when this is dropped.
pub struct Background {
    graphs: Sender<(usize, Graph)>,
    pub finished: Receiver<Compiled>,
}

impl Background {
    pub fn start(isa: OwnedTargetIsa) -> Option<Self> {
        let ((graphs, waiting), (done, finished)) = (channel::<(usize, Graph)>(), channel());
        let work = move || {
            howdah_vm::leave_signals_to_other_threads();
            let mut compiler = Compiler::new(isa);
            _ = waiting.iter().try_for_each(|(unit, graph)| done.send(compiler.compile(unit, graph, None)));
        };
        std::thread::Builder::new().name("howdah-jit".to_owned()).stack_size(16 << 20).spawn(work).ok()?;
        Some(Self { graphs, finished })
    }

    pub fn submit(&self, unit: usize, graph: Graph) {
        // If the thread has gone, the code stays interpreted.
        _ = self.graphs.send((unit, graph));
    }
}

/// Pages are writable or executable, never both.
pub struct CodeMemory {
    module: Option<JITModule>,
    size: usize,
}

impl CodeMemory {
    pub fn new(isa: OwnedTargetIsa) -> Self {
        Self { module: Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()))), size: 0 }
    }

    /// Each batch costs a page. `None` if the system refuses executable memory, or the cap has been reached.
    pub fn install(&mut self, batch: &[&[u8]]) -> Option<Vec<Entry>> {
        self.size += batch.iter().map(|code| code.len()).sum::<usize>().next_multiple_of(4096);
        let module = self.module.as_mut().filter(|_| self.size <= MAX_CODE_SIZE)?;
        let signature = entry_signature(module.isa());
        let mut define = |code: &&[u8]| {
            let id = module.declare_anonymous_function(&signature).ok()?;
            module.define_function_bytes(id, 32, code, &[]).ok().map(|()| id)
        };
        let ids = batch.iter().map(&mut define).collect::<Option<Vec<_>>>()?;
        module.finalize_definitions().ok()?;
        #[cfg(target_arch = "aarch64")]
        ids.iter().zip(batch).for_each(|(&id, code)| synchronize_caches(module.get_finalized_function(id), code.len()));
        // SAFETY: each function was compiled with the signature of an entry.
        let entry = |id| unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        Some(ids.into_iter().map(entry).collect())
    }
}

/// Cranelift invalidates the instruction cache, but does not first clean the data cache, which some cores need. The code
/// runs on the thread that installs it, so no other core has to be told.
#[cfg(target_arch = "aarch64")]
fn synchronize_caches(start: *const u8, len: usize) {
    unsafe extern "C" {
        fn __clear_cache(start: *const u8, end: *const u8);
    }
    // SAFETY: the range is readable.
    unsafe { __clear_cache(start, start.add(len)) };
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: it goes with its worker.
        self.module.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}
