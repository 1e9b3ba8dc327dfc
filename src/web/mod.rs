//! Answers HTTP requests with PHP scripts.
//!
//! ```
//! use howdah::web::{Page, http};
//!
//! let script = std::env::temp_dir().join(format!("greeting-{}.php", std::process::id()));
//! std::fs::write(&script, "<?php header('X-Method: ' . $_SERVER['REQUEST_METHOD']); echo 'Hello, ', $_GET['name'];")?;
//!
//! let request = http::Request::get("/?name=Ada").body(Vec::new())?;
//! let response = howdah::Engine::new().handle(&Page::new(&script), request);
//! assert_eq!(response.status(), 200);
//! assert_eq!(response.headers()["x-method"], "GET");
//! assert_eq!(response.body(), b"Hello, Ada");
//! # std::fs::remove_file(script)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Both calls block, so an asynchronous host makes them on a thread that may.

mod exchange;
mod variables;

use std::cell::RefCell;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use http;
use http::{Request, Response, StatusCode};

use crate::{Engine, Error};

/// The script that is to answer a request, and what it is told besides the request itself.
#[derive(Clone, Debug, Default)]
pub struct Page {
    script: Option<PathBuf>,
    router: Option<PathBuf>,
    variables: Vec<(String, Vec<u8>)>,
}

impl Page {
    /// The file need not be in a granted directory. It runs with its own directory as the working directory.
    pub fn new(script: impl AsRef<Path>) -> Self {
        Self { script: Some(script.as_ref().to_owned()), ..Self::default() }
    }

    /// Runs a router first, in the same request, as `php -S` does. If that returns `false`, the page's script runs; or, on
    /// a `Page::default()`, the request is [declined](Outcome::Declined).
    #[must_use]
    pub fn router(mut self, router: impl AsRef<Path>) -> Self {
        self.router = Some(router.as_ref().to_owned());
        self
    }

    /// Sets an entry of `$_SERVER`, such as `DOCUMENT_ROOT`, `SCRIPT_NAME`, `PATH_INFO` or `HTTPS`. It replaces one that
    /// comes from the request or the script.
    #[must_use]
    pub fn variable(mut self, name: impl Into<String>, value: impl Into<Vec<u8>>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Sets `REMOTE_ADDR` and `REMOTE_PORT`.
    #[must_use]
    pub fn client(self, address: SocketAddr) -> Self {
        self.variable("REMOTE_ADDR", address.ip().to_canonical().to_string())
            .variable("REMOTE_PORT", address.port().to_string())
    }
}

/// Takes a response as it is made. If a method fails, the script sees that its client has gone.
pub trait Sink {
    /// Comes first, once. See also [`Wording`].
    fn start(&mut self, head: Response<()>) -> io::Result<()>;

    /// More of the body, which may be held back.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The script wants the client to have all that has been written.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// The response is complete. After `fastcgi_finish_request()`, the script still goes on.
    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }
}

/// What the script has written that a [`Response`] has no place for. It is among the extensions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wording {
    /// The phrase in a status line such as `HTTP/1.1 404 Nothing Here`.
    pub reason: Option<Vec<u8>>,
    /// The names of the headers, in their own letter case.
    pub header_names: Vec<String>,
}

/// How a request has ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// The script has run to its end, or has called `exit`.
    Completed,
    /// There was no script to run, and no router has answered. The sink has been given nothing.
    Declined,
    /// The sink has a whole response all the same. Unless output had started or errors are displayed, its status is 500.
    Failed(Error),
}

struct Collector(Rc<RefCell<Response<Vec<u8>>>>);

impl Sink for Collector {
    fn start(&mut self, head: Response<()>) -> io::Result<()> {
        Ok(*self.0.borrow_mut() = head.map(|()| Vec::new()))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut response = self.0.borrow_mut();
        if response.body().len() + bytes.len() > howdah_vm::heap().allocator.limit() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        Ok(response.body_mut().extend_from_slice(bytes))
    }
}

impl Engine {
    /// Runs a page in a request of its own, and gives the whole response, whose body may not grow past the memory limit.
    /// The [`Outcome`] is among its extensions. A declined request gets a 404.
    pub fn handle(&self, page: &Page, request: Request<impl AsRef<[u8]> + 'static>) -> Response<Vec<u8>> {
        let response = Rc::new(RefCell::new(Response::default()));
        *response.borrow_mut().status_mut() = StatusCode::NOT_FOUND;
        let outcome = self.stream(page, request.map(io::Cursor::new), Collector(response.clone()));
        let mut response = response.take();
        response.extensions_mut().insert(outcome);
        response
    }

    /// As [`Self::handle`], reading the request's body as it is needed, and passing the response on as it is made.
    pub fn stream(&self, page: &Page, request: Request<impl Read + 'static>, sink: impl Sink + 'static) -> Outcome {
        let (head, body) = request.into_parts();
        exchange::run(self, page, &head, Box::new(body), Box::new(sink))
    }
}
