//! A response on its way from a worker to the connection. Most are small, and go in one piece.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use bytes::Bytes;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};

use super::PATIENCE;
use crate::web::Sink;
use crate::web::http::{HeaderValue, Response, StatusCode, header};

pub const CHUNK_SIZE: usize = 64 * 1024;
/// So much may wait for a slow client before its script has to.
const QUEUED_CHUNKS: usize = 16;

pub enum Piece {
    Data(Bytes),
    /// A body that stops without this has been cut short.
    End,
}

pub struct Reply {
    pub head: Response<()>,
    pub first: Bytes,
    pub rest: Option<mpsc::Receiver<Piece>>,
}

impl Reply {
    /// Says nothing that the client has sent.
    pub fn of_status(status: StatusCode) -> Self {
        let mut head = Response::new(());
        *head.status_mut() = status;
        head.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=UTF-8"));
        Self { head, first: format!("{status}\n").into(), rest: None }
    }
}

enum Channel {
    Unused(oneshot::Sender<Reply>),
    Streaming(mpsc::Sender<Piece>),
    Closed,
}

struct State {
    channel: Channel,
    head: Response<()>,
    buffer: Vec<u8>,
    runtime: Handle,
}

/// The worker's end. It keeps a clone, to answer with if the script declines.
#[derive(Clone)]
pub struct Responder(Rc<RefCell<State>>);

fn gone() -> io::Error {
    io::ErrorKind::BrokenPipe.into()
}

impl State {
    fn send(&mut self, is_last: bool) -> io::Result<()> {
        let data = Bytes::from(std::mem::take(&mut self.buffer));
        let sender = match std::mem::replace(&mut self.channel, Channel::Closed) {
            Channel::Unused(client) => {
                let (sender, rest) = (!is_last).then(|| mpsc::channel(QUEUED_CHUNKS)).unzip();
                client.send(Reply { head: std::mem::take(&mut self.head), first: data, rest }).map_err(|_| gone())?;
                sender
            }
            Channel::Streaming(sender) => {
                for piece in
                    (!data.is_empty()).then_some(Piece::Data(data)).into_iter().chain(is_last.then_some(Piece::End))
                {
                    self.runtime.block_on(async { sender.send_timeout(piece, PATIENCE).await }).map_err(|_| gone())?;
                }
                Some(sender).filter(|_| !is_last)
            }
            Channel::Closed => return Err(gone()),
        };
        Ok(self.channel = sender.map_or(Channel::Closed, Channel::Streaming))
    }
}

impl Responder {
    pub fn new(client: oneshot::Sender<Reply>, runtime: Handle) -> Self {
        Self(Rc::new(RefCell::new(State {
            channel: Channel::Unused(client),
            head: Response::new(()),
            buffer: Vec::new(),
            runtime,
        })))
    }

    pub fn reply(&self, reply: Reply) {
        if let Channel::Unused(client) = std::mem::replace(&mut self.0.borrow_mut().channel, Channel::Closed) {
            _ = client.send(reply);
        }
    }

    pub fn runtime(&self) -> Handle {
        self.0.borrow().runtime.clone()
    }
}

impl Sink for Responder {
    fn start(&mut self, head: Response<()>) -> io::Result<()> {
        Ok(self.0.borrow_mut().head = head)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let state = &mut *self.0.borrow_mut();
        bytes.chunks(CHUNK_SIZE).try_for_each(|chunk| {
            state.buffer.extend_from_slice(chunk);
            if state.buffer.len() >= CHUNK_SIZE { state.send(false) } else { Ok(()) }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().send(false)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.borrow_mut().send(true)
    }
}
