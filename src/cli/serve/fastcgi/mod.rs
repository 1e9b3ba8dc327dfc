//! `--fastcgi`: the responder's role, for one request at a time on each connection.

mod cgi;
mod record;

use std::io;
use std::sync::Arc;

use record::Record;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::time::timeout;

use super::body::Spool;
use super::listener::Connection;
use super::reply::{Piece, Reply};
use super::{MAX_CONNECTIONS, MAX_HEAD_SIZE, PATIENCE, Server};
use crate::web::http::StatusCode;

const RESPONDER: [u8; 2] = [0, 1];
const KEEP_CONNECTION: u8 = 1;

#[derive(Clone, Copy)]
enum Ending {
    Complete = 0,
    CannotMultiplex = 1,
    UnknownRole = 3,
}

fn write_ending(out: &mut Vec<u8>, request: u16, ending: Ending) {
    record::write(out, record::END_REQUEST, request, &[0, 0, 0, 0, ending as u8, 0, 0, 0]);
}

struct Peer(BufReader<Box<dyn Connection>>);

pub async fn converse(server: &Arc<Server>, stream: Box<dyn Connection>) -> io::Result<()> {
    let mut peer = Peer(BufReader::new(stream));
    loop {
        // Between requests it is for the web server to say how long a connection lasts.
        tokio::select! {
            biased;
            filled = peer.0.fill_buf() => filled.map(drop)?,
            () = server.until_stopping() => return Ok(()),
        }
        let begin = peer.next_record().await?;
        let (record::BEGIN_REQUEST, &[role_high, role_low, flags, ..]) = (begin.kind, &begin.content[..]) else {
            continue;
        };
        if [role_high, role_low] == RESPONDER {
            peer.serve(server, begin.request).await?;
        } else {
            peer.end(begin.request, Ending::UnknownRole).await?;
        }
        if flags & KEEP_CONNECTION == 0 {
            return peer.0.shutdown().await;
        }
    }
}

impl Peer {
    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        timeout(PATIENCE, self.0.write_all(bytes)).await?
    }

    async fn end(&mut self, request: u16, ending: Ending) -> io::Result<()> {
        let mut out = Vec::new();
        write_ending(&mut out, request, ending);
        self.send(&out).await
    }

    /// One that concerns the connection is answered on the way.
    async fn next_record(&mut self) -> io::Result<Record> {
        let (record, mut out) = (timeout(PATIENCE, record::read(&mut self.0)).await??, Vec::new());
        match (record.request, record.kind) {
            (0, record::GET_VALUES) => {
                let most = MAX_CONNECTIONS.to_string();
                let value = |(name, _): (&[u8], _)| match name {
                    b"FCGI_MAX_CONNS" | b"FCGI_MAX_REQS" => record::short_pair(name, most.as_bytes()),
                    b"FCGI_MPXS_CONNS" => record::short_pair(name, b"0"),
                    _ => Vec::new(),
                };
                match record::pairs(&record.content).into_iter().flatten().flat_map(value).collect::<Vec<u8>>() {
                    values if values.is_empty() => record::write_end(&mut out, record::GET_VALUES_RESULT, 0),
                    values => record::write(&mut out, record::GET_VALUES_RESULT, 0, &values),
                }
            }
            (0, kind) => record::write(&mut out, record::UNKNOWN_TYPE, 0, &[kind, 0, 0, 0, 0, 0, 0, 0]),
            _ => return Ok(record),
        }
        self.send(&out).await.map(|()| Record { kind: record::UNKNOWN_TYPE, ..record })
    }

    async fn serve(&mut self, server: &Arc<Server>, request: u16) -> io::Result<()> {
        let (mut parameters, mut body, mut refusal) = (Vec::new(), Spool::new(server.max_body_size), None);
        loop {
            let Record { kind, request: owner, content } = self.next_record().await?;
            match kind {
                record::BEGIN_REQUEST => self.end(owner, Ending::CannotMultiplex).await?,
                _ if owner != request => {}
                record::ABORT_REQUEST => return self.end(request, Ending::Complete).await,
                record::PARAMS if parameters.len() + content.len() > 2 * MAX_HEAD_SIZE => {
                    refusal = Some(StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE);
                }
                record::PARAMS => parameters.extend(content),
                record::STDIN if content.is_empty() => break,
                record::STDIN => refusal = refusal.or_else(|| body.push(&content).err()),
                _ => {}
            }
        }
        let shared = server.clone();
        let reply = match refusal {
            Some(status) => Some(Reply::of_status(status)),
            None => {
                server
                    .workers
                    .run(move |engine, responder| cgi::answer(&shared, engine, &parameters, body, responder))
                    .await
            }
        };
        self.pass_on(request, reply.unwrap_or_else(|| Reply::of_status(StatusCode::INTERNAL_SERVER_ERROR))).await
    }

    async fn pass_on(&mut self, request: u16, Reply { head, first, rest }: Reply) -> io::Result<()> {
        let mut out = Vec::with_capacity(first.len() + 1024);
        record::write(&mut out, record::STDOUT, request, &cgi::head_text(&head));
        record::write(&mut out, record::STDOUT, request, &first);
        if let Some(mut rest) = rest {
            loop {
                self.send(&std::mem::take(&mut out)).await?;
                match rest.recv().await.ok_or(io::ErrorKind::UnexpectedEof)? {
                    Piece::Data(data) => record::write(&mut out, record::STDOUT, request, &data),
                    Piece::End => break,
                }
            }
        }
        record::write_end(&mut out, record::STDOUT, request);
        write_ending(&mut out, request, Ending::Complete);
        self.send(&out).await
    }
}
