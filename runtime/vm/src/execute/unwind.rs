//! Takes an error to the handler that covers it, releasing what is left behind.

use howdah_bytecode::{Handler, HandlerKind, Held, HeldKind};

use crate::{Cause, Frame, Result, Thrown, Value, Vm};

impl Frame {
    /// The temporaries that are held while the current instruction throws or is suspended.
    pub(crate) fn held(self) -> Vec<Held> {
        let function = self.function();
        function.code().ownership(&function.prototype).during(&function.prototype, self.position())
    }

    pub(crate) fn release_held(self, held: Held) {
        if held.kind == HeldKind::Call {
            self.callee_at(held.temp).note_failure();
            self.callee_at(held.temp).release_header();
        } else {
            drop(self.take(self.temp_index(held.temp)));
        }
    }
}

impl Vm {
    /// Moves the current frame to a handler, or else leaves it and passes the error on.
    pub(crate) fn unwind(&mut self, frame: Frame, mut held: Vec<Held>, thrown: Thrown) -> Result<()> {
        let (function, at) = (frame.function(), frame.position());
        let ownership = function.code().ownership(&function.prototype);
        let mut thrown = self.settle(thrown);
        for handler in function.prototype.handlers.iter().filter(|handler| (handler.start..handler.end).contains(&at)) {
            let kept = ownership.before(handler.start);
            // A `return` inside the block may already have freed what its handler needs.
            if held.starts_with(kept) {
                self.release_temporaries(frame, held.drain(kept.len()..));
                thrown = self.finalize_while_unwinding(thrown);
                match self.enter_handler(frame, handler, thrown) {
                    Ok(()) => return Ok(()),
                    Err(unhandled) => thrown = unhandled,
                }
            }
        }
        self.release_temporaries(frame, held.drain(..));
        thrown = self.finalize_while_unwinding(thrown);
        frame.note_failure();
        frame.leave();
        self.frame = frame.caller().unwrap_or(frame);
        Err(thrown)
    }

    fn release_temporaries(&mut self, frame: Frame, released: impl DoubleEndedIterator<Item = Held>) {
        for held in released.rev() {
            if held.kind == HeldKind::Silence {
                self.end_silence(&frame.slot(frame.temp_index(held.temp)).get());
            }
            frame.release_held(held);
        }
    }

    /// What a destructor throws meanwhile takes the place of `thrown`.
    pub(crate) fn finalize_while_unwinding(&mut self, thrown: Thrown) -> Thrown {
        match self.run_finalizers() {
            Ok(()) => thrown,
            Err(newer) => self.supersede(newer, Some(thrown)),
        }
    }

    fn enter_handler(&mut self, frame: Frame, handler: &Handler, thrown: Thrown) -> Result<()> {
        let target = match (handler.kind, thrown.cause()) {
            (HandlerKind::Catch { exception: temp, target }, Cause::Exception(exception)) => {
                frame.fill(frame.temp_index(temp), exception.into());
                target
            }
            (HandlerKind::Finally { pending, target }, Cause::Exception(exception)) => {
                frame.local(pending).set(exception.into());
                target
            }
            (HandlerKind::Finally { pending, target }, Cause::Close) => {
                frame.local(pending).set(Value::TRUE);
                target
            }
            (HandlerKind::Supersede { pending }, _) => {
                let earlier = frame.local(pending).take().into_object();
                return Err(self.supersede(thrown, earlier.map(Thrown::from)));
            }
            _ => return Err(thrown),
        };
        frame.move_to(target);
        Ok(())
    }
}
