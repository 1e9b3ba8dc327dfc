//! The servers, `-S` and `--fastcgi`. They reach PHP only through the public API.
//!
//! One thread speaks to all clients. It reads each request whole, so that a slow client holds up no worker, and hands it
//! to a pool of threads that run PHP.

mod body;
mod fastcgi;
mod files;
mod http;
mod listener;
mod log;
mod reply;
mod spelling;
mod workers;

use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use listener::Listener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{Semaphore, watch};
use workers::Workers;

use crate::Engine;

/// Further clients wait in the system's queue.
const MAX_CONNECTIONS: u32 = 10_000;
/// How long a client may take over a request's head, and stay silent within its body or a response.
const PATIENCE: Duration = Duration::from_secs(60);
const MAX_HEAD_SIZE: usize = 64 * 1024;
const GRACE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Http,
    FastCgi,
}

#[derive(Default)]
pub struct Options {
    pub listen: Option<(Protocol, String)>,
    pub document_root: Option<PathBuf>,
    pub router: Option<PathBuf>,
    pub workers: Option<NonZero<usize>>,
    /// No line for each request.
    pub is_quiet: bool,
}

struct Server {
    workers: Workers,
    /// Canonical. FastCGI may have none.
    document_root: Option<PathBuf>,
    router: Option<PathBuf>,
    /// `post_max_size`.
    max_body_size: u64,
    /// The host as it was given, and the port.
    name: (String, u16),
    is_quiet: bool,
    /// Turns true when no more requests are to be taken.
    stopping: watch::Receiver<bool>,
}

impl Server {
    async fn until_stopping(&self) {
        _ = self.stopping.clone().wait_for(|is_stopping| *is_stopping).await;
    }
}

pub fn main(options: &Options, settings: Vec<(String, Vec<u8>)>) -> ExitCode {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(8).build();
    let outcome = runtime.map_err(|problem| problem.to_string()).and_then(|runtime| {
        let outcome = runtime.block_on(serve(options, settings));
        runtime.shutdown_background();
        outcome
    });
    outcome.map_or_else(|problem| super::terminal::fail(&format!("howdah: {problem}")), |()| ExitCode::SUCCESS)
}

fn engine(protocol: Protocol, settings: Vec<(String, Vec<u8>)>) -> crate::Result<Engine> {
    let builder = Engine::builder().allow_directory("/").allow_processes().allow_network().allow_environment();
    let builder = builder.allow_standard_streams().log(log::line);
    let builder = builder.ini("html_errors", "1").ini("max_execution_time", "30").ini("implicit_flush", "0");
    let builder = match protocol {
        Protocol::Http => builder.sapi_name("cli-server").ini("display_errors", "1"),
        Protocol::FastCgi => builder.sapi_name("fpm-fcgi"),
    };
    settings.into_iter().fold(builder, |builder, (name, value)| builder.ini(&name, value)).build()
}

fn existing(path: &Path, kind: &str, is_right: fn(&Path) -> bool) -> Result<PathBuf, String> {
    path.canonicalize().ok().filter(|real| is_right(real)).ok_or_else(|| format!("{} is not a {kind}", path.display()))
}

async fn serve(options: &Options, settings: Vec<(String, Vec<u8>)>) -> Result<(), String> {
    let (protocol, address) = options.listen.as_ref().ok_or("there is no address to listen on")?;
    let root = options.document_root.clone().or((*protocol == Protocol::Http).then(|| ".".into()));
    let document_root = root.map(|root| existing(&root, "directory", |path| path.is_dir())).transpose()?;
    let router = options.router.as_ref().map(|router| existing(router, "file", |path| path.is_file())).transpose()?;
    let engine = engine(*protocol, settings).map_err(|error| error.to_string())?;
    let limit = engine
        .eval::<i64>("return @ini_parse_quantity(ini_get('post_max_size'));")
        .map_err(|error| error.to_string())?;
    let count = options.workers.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);

    let describe = |problem: io::Error| format!("cannot listen on {address}: {problem}");
    let signals = [SignalKind::terminate(), SignalKind::interrupt(), SignalKind::quit()].map(signal);
    let mut signals = signals.into_iter().collect::<io::Result<Vec<_>>>().map_err(describe)?;
    let mut next_signal = async || {
        let is_ready =
            |context: &mut std::task::Context<'_>| signals.iter_mut().any(|it| it.poll_recv(context).is_ready());
        let mut is_ready = is_ready;
        std::future::poll_fn(|context| if is_ready(context) { ().into() } else { std::task::Poll::Pending }).await
    };
    let listener = Listener::bind(address, *protocol == Protocol::FastCgi).await.map_err(describe)?;
    let (stop, stopping) = watch::channel(false);
    let server = Arc::new(Server {
        workers: Workers::start(&engine, count).map_err(|problem| format!("cannot start the workers: {problem}"))?,
        document_root,
        router,
        max_body_size: u64::try_from(limit).ok().filter(|&limit| limit > 0).unwrap_or(u64::MAX),
        name: listener.name(address),
        is_quiet: options.is_quiet,
        stopping,
    });
    let (kind, scheme) = if *protocol == Protocol::Http { ("Server", "http://") } else { ("FastCGI Server", "") };
    log::line(&format!(
        "PHP {} Howdah {kind} ({scheme}{}) started",
        howdah_ext_core::PHP_VERSION,
        listener.describe(address)
    ));

    let connections = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
    tokio::select! {
        () = accept(&listener, *protocol, &server, &connections) => {}
        () = next_signal() => {}
    }
    drop(listener);
    _ = stop.send(true);
    let finished = async {
        _ = connections.acquire_many(MAX_CONNECTIONS).await;
        server.workers.finish().await;
    };
    tokio::select! {
        finished = tokio::time::timeout(GRACE, finished) => finished.map_err(|_| "stopped with requests unfinished".into()),
        () = next_signal() => Ok(()),
    }
}

async fn accept(listener: &Listener, protocol: Protocol, server: &Arc<Server>, connections: &Arc<Semaphore>) {
    while let Ok(permit) = connections.clone().acquire_owned().await {
        let (stream, client) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(problem) => {
                // Most likely there are no descriptors left, which connections that end will change.
                log::line(&format!("Cannot accept a connection: {problem}"));
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let server = server.clone();
        tokio::spawn(async move {
            match protocol {
                Protocol::Http => http::converse(server, stream, client).await,
                Protocol::FastCgi => _ = fastcgi::converse(&server, stream).await,
            }
            drop(permit);
        });
    }
}
