//! The start and the end of a request.

use super::ini::DEFAULT_MEMORY_LIMIT;
use crate::heap::{cycles, heap};
use crate::{Cause, Environment, Host, IniAccess, Object, Request, Result, Str, Tag, Thrown, Value, Vm};

impl Vm {
    /// Starts a request. Any earlier one has been discarded.
    pub fn start_request(&mut self, host: Box<dyn Host>, environment: Environment) -> Result<()> {
        self.open_request(host, environment)?;
        self.start_extensions()
    }

    /// The first half of [`Self::start_request`], after which the superglobals can be defined.
    pub fn open_request(&mut self, host: Box<dyn Host>, environment: Environment) -> Result<()> {
        self.request.output.host = Some(host);
        self.request.environment = environment;
        heap().allocator.set_limit(Some(DEFAULT_MEMORY_LIMIT));
        self.postpone_collection();
        let engine = self.engine.clone();
        engine
            .configuration()
            .iter()
            .try_for_each(|(name, value)| self.set_ini(name, Str::new(value), IniAccess::all()).map(drop))
    }

    pub fn start_extensions(&mut self) -> Result<()> {
        self.engine
            .clone()
            .extensions()
            .iter()
            .filter_map(|extension| extension.start_request)
            .try_for_each(|start| start(self))
    }

    /// Deals with what has come out of the top level: the exception handler, or else PHP's fatal error.
    pub fn handle_uncaught(&mut self, thrown: Thrown) {
        let mut outcome = self.recover(thrown);
        while let Err(Cause::Exception(exception)) = outcome.map_err(|thrown| self.settle(thrown).into_cause()) {
            outcome = self.report_uncaught(&exception);
        }
    }

    /// Succeeds if an exception handler takes what has come out of the top level.
    fn recover(&mut self, mut thrown: Thrown) -> Result<()> {
        while thrown.is_exception()
            && let Some(handler) = self.request.exception_handler.take()
        {
            // The handler is off while it runs, and stays off if it throws.
            self.request.earlier_exception_handlers.push(Some(handler.clone()));
            let exception = self.catch(thrown)?;
            let Err(next) = self.call_handler(&handler, [exception.into()]) else {
                if self.request.exception_handler.is_none() {
                    self.request.exception_handler = self.request.earlier_exception_handlers.pop().flatten();
                }
                return Ok(());
            };
            thrown = next;
        }
        Err(thrown)
    }

    fn run_stage(&mut self, stage: impl FnOnce(&mut Vm) -> Result<()>) {
        if let Err(thrown) = stage(self).and_then(|()| self.run_finalizers()) {
            self.handle_uncaught(thrown);
        }
    }

    /// Runs the shutdown functions and destructors, and flushes all output. Returns the exit status.
    pub fn finish_request(&mut self) -> i32 {
        self.run_stage(|_| Ok(()));
        self.run_stage(Vm::run_shutdown_functions);
        self.run_stage(|vm| vm.destruct_objects().inspect_err(|_| vm.forget_destructors()));
        for end in self.engine.clone().extensions().iter().filter_map(|extension| extension.end_request) {
            self.run_stage(end);
        }
        self.run_stage(Vm::end_output_buffers);
        self.run_stage(Vm::start_output);
        for resource in self.open_resources().into_iter().rev() {
            self.run_stage(|vm| resource.close(vm));
        }
        self.run_stage(Vm::end_host);
        self.request.exit_status
    }

    /// One may register another. All stay in the list, so that their objects are destructed with the rest.
    fn run_shutdown_functions(&mut self) -> Result<()> {
        for index in 0.. {
            let Some((callable, arguments)) = self.request.shutdown_functions.get(index).cloned() else { break };
            self.call_with(&callable, arguments).map(drop).or_else(|thrown| self.recover(thrown))?;
        }
        Ok(())
    }

    /// First the objects that only a global holds, newest variable first; then all others, in the order of their ids.
    fn destruct_objects(&mut self) -> Result<()> {
        let globals = self.request.globals.clone();
        let mut has_released = true;
        while std::mem::take(&mut has_released) {
            for name in globals.names().iter().rev() {
                let variable = globals.cell(name);
                if variable.tag() == Tag::Object
                    && variable.get().into_object().is_some_and(|it| it.reference_count() == 2)
                {
                    drop(variable.take());
                    self.run_finalizers().or_else(|thrown| self.recover(thrown))?;
                    has_released = true;
                }
            }
        }
        // A destructor may make an object with an id that has been passed.
        let mut has_destructed = true;
        while std::mem::take(&mut has_destructed) {
            for object in (1..heap().objects.end()).filter_map(Object::with_id).filter(Object::awaits_finalizer) {
                self.finalize_all(vec![object.into()]).or_else(|thrown| self.recover(thrown))?;
                has_destructed = true;
            }
        }
        Ok(())
    }

    /// One that fails at the end of the script is the last.
    fn forget_destructors(&self) {
        let objects = (1..heap().objects.end()).filter_map(Object::with_id);
        objects
            .filter(|object| object.state_cell::<crate::Fiber>().is_none())
            .for_each(|object| object.set_awaits_finalizer(false));
    }

    /// Frees all that the request holds, running no PHP code. A process that is about to end need not call this.
    pub fn discard_request(&mut self) {
        self.request.has_failed = true;
        self.request.output.host = None;
        self.reset_alarm();
        for resource in self.open_resources() {
            drop(resource.close(self));
        }
        let objects: Vec<Value> = (1..heap().objects.end()).filter_map(Object::with_id).map(Value::from).collect();
        objects.iter().filter_map(Value::as_object).for_each(|object| drop(self.close_fiber(object, Cause::Fatal)));
        cycles::dismantle(objects);
        let request = std::mem::take(&mut self.request);
        request.filled_cells.iter().for_each(|cell| cell.set(Value::ABSENT));
        self.worker.end_request();
        drop((request, self.thrown.take(), heap().finalizers.take()));
        drop(self.collect_cycles());
        self.request = Request::default();
        self.with_jit(|jit, _| jit.end_request());
        heap().objects.restart_if_empty();
        heap().take_attention();
        heap().references.restart_if_empty();
        heap().allocator.close_account();
    }
}
