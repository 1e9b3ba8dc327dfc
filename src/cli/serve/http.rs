//! `-S`: HTTP/1.1, by hyper.

use std::convert::Infallible;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::os::unix::ffi::OsStrExt;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use hyper::body::{Body, Frame, Incoming, SizeHint};
use hyper::ext::ReasonPhrase;
use hyper::server::conn::http1::Builder;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::mpsc::Receiver;
use tokio::time::timeout;

use super::body::{MAX_DROPPED, Spool};
use super::files::{self, Kind, Target};
use super::listener::Connection;
use super::reply::{Piece, Reply, Responder};
use super::{MAX_HEAD_SIZE, PATIENCE, Server, log, spelling};
use crate::Engine;
use crate::web::http::{HeaderValue, Method, Request, Response, StatusCode, Version, header};
use crate::web::{Outcome, Page, Wording};

pub async fn converse(server: Arc<Server>, stream: Box<dyn Connection>, client: Option<SocketAddr>) {
    let service = service_fn(|request| respond(&server, request, client));
    let mut builder = Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_header_size(MAX_HEAD_SIZE);
    let mut connection =
        pin!(builder.half_close(true).title_case_headers(true).serve_connection(TokioIo::new(stream), service));
    // hyper has answered what is malformed, and any other failure is the client's going away.
    tokio::select! {
        _ = connection.as_mut() => {}
        () = server.until_stopping() => {
            connection.as_mut().graceful_shutdown();
            _ = connection.await;
        }
    }
}

async fn respond(
    server: &Arc<Server>,
    request: Request<Incoming>,
    client: Option<SocketAddr>,
) -> Result<Response<Outgoing>, Infallible> {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let Reply { mut head, first, rest } = match gather(request, server.max_body_size).await {
        Ok(request) => {
            let shared = server.clone();
            let reply =
                server.workers.run(move |engine, responder| answer(&shared, engine, request, client, responder));
            reply.await.unwrap_or_else(|| Reply::of_status(StatusCode::INTERNAL_SERVER_ERROR))
        }
        Err(status) => Reply::of_status(status),
    };
    if let Some(Wording { reason, header_names }) = head.extensions_mut().remove() {
        *head.extensions_mut() = spelling::extensions_for(header_names).await;
        reason
            .and_then(|reason| ReasonPhrase::try_from(reason).ok())
            .map(|reason| head.extensions_mut().insert(reason));
    }
    // The framing is the server's to choose, and a wrong length would spoil the next response on the connection.
    head.headers_mut().remove(header::TRANSFER_ENCODING);
    if rest.is_none() && method != Method::HEAD {
        head.headers_mut().remove(header::CONTENT_LENGTH);
    }
    if let Some(client) = client.filter(|_| !server.is_quiet) {
        log::line(&format!("{client} [{}]: {method} {}", head.status().as_u16(), uri.to_string().escape_debug()));
    }
    Ok(head.map(|()| Outgoing { first: Some(first).filter(|first| !first.is_empty()), rest }))
}

async fn gather(request: Request<Incoming>, limit: u64) -> Result<Request<Box<dyn Read + Send>>, StatusCode> {
    let (head, mut body) = request.into_parts();
    let hosts = head.headers.get_all(header::HOST).iter().count();
    if hosts > 1 || (hosts == 0 && head.version == Version::HTTP_11) {
        return Err(StatusCode::BAD_REQUEST);
    }
    if body.size_hint().lower().saturating_sub(limit) > MAX_DROPPED {
        return Err(StatusCode::PAYLOAD_TOO_LARGE);
    }
    let mut spool = Spool::new(limit);
    while !body.is_end_stream() {
        let next = std::future::poll_fn(|context| Pin::new(&mut body).poll_frame(context));
        let Some(frame) = timeout(PATIENCE, next).await.map_err(|_| StatusCode::REQUEST_TIMEOUT)? else { break };
        frame.map_err(|_| StatusCode::BAD_REQUEST)?.data_ref().map_or(Ok(()), |data| spool.push(data))?;
    }
    spool.attach(Request::from_parts(head, ()))
}

/// On a worker.
fn answer(
    server: &Server,
    engine: &Engine,
    request: Request<Box<dyn Read + Send>>,
    client: Option<SocketAddr>,
    responder: Responder,
) {
    let (Some(root), Some(path)) = (&server.document_root, files::normalize(request.uri().path())) else {
        return responder.reply(Reply::of_status(StatusCode::BAD_REQUEST));
    };
    let (target, method) = (files::resolve(root, &path), request.method().clone());
    let script = target.as_ref().filter(|target| target.kind == Kind::Script);
    if script.is_some() || server.router.is_some() {
        let mut page = script.map(|script| Page::new(&script.file)).unwrap_or_default();
        page = page.variable("DOCUMENT_ROOT", root.as_os_str().as_bytes());
        page = page.variable("SERVER_NAME", server.name.0.as_str()).variable("SERVER_PORT", server.name.1.to_string());
        page = match &target {
            Some(Target { file, name, path_info, .. }) => {
                page = page.variable("SCRIPT_NAME", &name[..]).variable("SCRIPT_FILENAME", file.as_os_str().as_bytes());
                if path_info.is_empty() { page } else { page.variable("PATH_INFO", &path_info[..]) }
            }
            None => page.variable("SCRIPT_NAME", path),
        };
        page = client.into_iter().fold(server.router.iter().fold(page, Page::router), Page::client);
        if !matches!(engine.stream(&page, request, responder.clone()), Outcome::Declined) {
            return;
        }
    }
    responder.reply(match target.filter(|target| target.kind == Kind::Static) {
        Some(target) if matches!(method, Method::GET | Method::HEAD | Method::POST) => {
            files::reply_with(&target.file, &responder.runtime())
        }
        Some(_) => {
            let mut reply = Reply::of_status(StatusCode::METHOD_NOT_ALLOWED);
            reply.head.headers_mut().insert(header::ALLOW, HeaderValue::from_static("GET, HEAD, POST"));
            reply
        }
        None => Reply::of_status(StatusCode::NOT_FOUND),
    });
}

struct Outgoing {
    first: Option<Bytes>,
    rest: Option<Receiver<Piece>>,
}

impl Body for Outgoing {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        match (self.first.take(), &mut self.rest) {
            (Some(first), _) => Poll::Ready(Some(Ok(Frame::data(first)))),
            (None, None) => Poll::Ready(None),
            (None, Some(rest)) => rest.poll_recv(context).map(|piece| match piece {
                Some(Piece::Data(data)) => Some(Ok(Frame::data(data))),
                Some(Piece::End) => None,
                None => Some(Err(io::ErrorKind::UnexpectedEof.into())),
            }),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.first.is_none() && self.rest.is_none()
    }

    fn size_hint(&self) -> SizeHint {
        let first = self.first.as_ref().map_or(0, Bytes::len);
        if self.rest.is_none() { SizeHint::with_exact(first as u64) } else { SizeHint::default() }
    }
}
