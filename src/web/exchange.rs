//! Runs one web request, between its body and its sink.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use howdah_ext_standard_http::{Head, define_superglobals, start_response};
use howdah_vm::{self as vm, Host, Level, Source, Vm};
use http::request::Parts;
use http::{HeaderName, HeaderValue, Method, Response, StatusCode};

use super::variables::server_variables;
use super::{Outcome, Page, Sink, Wording};
use crate::engine::Logger;
use crate::pool::Lease;
use crate::streams::{contained, send_to_logger};
use crate::{Engine, bridge};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    /// Or declined: the sink gets nothing more.
    Finished,
}

struct Exchange {
    body: Box<dyn Read>,
    sink: Box<dyn Sink>,
    progress: Progress,
    omits_body: bool,
    logger: Option<Logger>,
}

/// The request has one as its host, and another in its state, to send the head through.
#[derive(Clone)]
struct Shared(Rc<RefCell<Exchange>>);

impl Exchange {
    fn start(&mut self, head: Response<()>) {
        self.omits_body |= matches!(head.status(), StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
        if self.progress == Progress::Waiting {
            // If the client has gone, the next write says so.
            _ = contained(|| self.sink.start(head));
            self.progress = Progress::Started;
        }
    }
}

impl Host for Shared {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        let exchange = &mut *self.0.borrow_mut();
        if exchange.progress == Progress::Started && !exchange.omits_body {
            contained(|| exchange.sink.write(bytes))
        } else {
            Ok(())
        }
    }

    fn flush_output(&mut self) -> io::Result<()> {
        let exchange = &mut *self.0.borrow_mut();
        if exchange.progress == Progress::Started { contained(|| exchange.sink.flush()) } else { Ok(()) }
    }

    fn end_output(&mut self) -> io::Result<()> {
        let exchange = &mut *self.0.borrow_mut();
        let progress = std::mem::replace(&mut exchange.progress, Progress::Finished);
        if progress == Progress::Started { contained(|| exchange.sink.finish()) } else { Ok(()) }
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        contained(|| self.0.borrow_mut().body.read(buffer))
    }

    fn write_log(&mut self, line: &[u8]) {
        self.0.borrow().logger.iter().for_each(|logger| send_to_logger(logger, line));
    }
}

fn send_head(vm: &mut Vm) -> vm::Result<()> {
    let Head { status, reason, headers } = Head::of(vm);
    let mut response = Response::new(());
    let status =
        u16::try_from(status).ok().filter(|&code| code >= 200).and_then(|code| StatusCode::from_u16(code).ok());
    *response.status_mut() = status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let mut wording = Wording { reason: reason.map(|reason| reason.to_vec()), header_names: Vec::new() };
    for line in headers {
        let (name, value) = howdah_text::split_at_byte(&line, b':');
        let field = HeaderName::from_bytes(name)
            .ok()
            .zip(value.and_then(|value| HeaderValue::from_bytes(value.trim_ascii()).ok()));
        if field.is_some_and(|(name, value)| response.headers_mut().try_append(name, value).is_ok()) {
            wording.header_names.push(String::from_utf8_lossy(name).into_owned());
        } else {
            vm.log(
                format!("HTTP does not allow the header \"{}\", which was not sent", line.escape_ascii()).as_bytes(),
            )?;
        }
    }
    response.extensions_mut().insert(wording);
    vm.state::<Option<Shared>>()
        .iter()
        .zip([response])
        .for_each(|(shared, response)| shared.0.borrow_mut().start(response));
    Ok(())
}

fn run_file(vm: &mut Vm, path: &Path, is_main: bool) -> vm::Result<vm::Value> {
    let outcome = match vm.locate_file(path) {
        Ok(file) if is_main => {
            vm.request.environment.directory = file.path().parent().unwrap_or(Path::new("/")).to_owned();
            vm.run_script(Source::File(file))?
        }
        Ok(file) => vm.run_source(Source::File(file))?,
        Err(problem) => Err(problem),
    };
    outcome.map_err(|problem| {
        let message = format!("Failed opening '{}': {problem}", path.display());
        vm.fatal_at(Level::CORE_ERROR, &message.as_bytes().into(), &vm.location())
    })
}

/// Says whether anything has answered.
fn answer(vm: &mut Vm, engine: &Engine, page: &Page, request: &Parts, shared: &Shared) -> vm::Result<bool> {
    let opened = vm.open_request(Box::new(shared.clone()), engine.0.environment.clone());
    *vm.state() = Some(shared.clone());
    start_response(vm, send_head);
    opened?;
    define_superglobals(vm, server_variables(page, request))?;
    vm.start_extensions()?;
    if let Some(router) = &page.router
        && run_file(vm, router, false)?.as_bool() != Some(false)
    {
        return Ok(true);
    }
    page.script.as_ref().map_or(Ok(false), |script| run_file(vm, script, true).map(|_| true))
}

pub fn run(engine: &Engine, page: &Page, request: &Parts, body: Box<dyn Read>, sink: Box<dyn Sink>) -> Outcome {
    let (omits_body, logger) = (request.method == Method::HEAD, engine.0.logger.clone());
    let mut shared =
        Shared(Rc::new(RefCell::new(Exchange { body, sink, progress: Progress::Waiting, omits_body, logger })));
    let serve = |vm: &mut Vm| {
        let answered = answer(vm, engine, page, request, &shared).map_err(|thrown| vm.handle_uncaught(thrown));
        let is_declined = answered == Ok(false) && shared.0.borrow().progress == Progress::Waiting;
        if is_declined {
            shared.0.borrow_mut().progress = Progress::Finished;
        }
        vm.finish_request();
        match vm.request.fatal_error {
            _ if is_declined => Outcome::Declined,
            Some(_) => Outcome::Failed(bridge::fatal(vm)),
            None => Outcome::Completed,
        }
    };
    // The response is sent before the VM is cleared for the next request.
    let mut lease = Lease::new(engine);
    let outcome = match &mut lease {
        Ok(vm) => vm.enter(|vm| vm.within_time_limit(engine.0.time_limit, serve)),
        Err(error) => Outcome::Failed(error.clone()),
    };
    let mut failure = Response::new(());
    *failure.status_mut() = StatusCode::INTERNAL_SERVER_ERROR;
    shared.0.borrow_mut().start(failure);
    _ = shared.end_output();
    outcome
}
