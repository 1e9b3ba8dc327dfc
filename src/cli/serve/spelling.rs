//! Sends the names of headers in the letter case that the script gave them, as PHP does.
//!
//! hyper keeps a spelling only from a message that it has parsed, in an extension meant for proxies to pass on. So each
//! new set of names is put through its parser once, in memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Mutex;

use hyper::server::conn::http1::Builder;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;

use crate::web::http::{Extensions, Request, Response};

const MAX_KNOWN: usize = 256;

thread_local! {
    static KNOWN: RefCell<HashMap<Vec<String>, Extensions>> = RefCell::default();
}

/// For a response whose headers have these names, which are valid.
pub async fn extensions_for(names: Vec<String>) -> Extensions {
    if let Some(known) = KNOWN.with_borrow(|known| known.get(&names).cloned()) {
        return known;
    }
    let extensions = parse(&names).await;
    KNOWN.with_borrow_mut(|known| {
        if known.len() == MAX_KNOWN {
            known.clear();
        }
        known.insert(names, extensions.clone());
    });
    extensions
}

async fn parse(names: &[String]) -> Extensions {
    const ROOM_FOR_RESPONSE: usize = 1024;
    let fields: String = names.iter().map(|name| format!("{name}: 0\r\n")).collect();
    // In HTTP/1.0 the connection ends after one exchange.
    let message = format!("GET / HTTP/1.0\r\n{fields}\r\n");
    let ((mut near, far), parsed) =
        (tokio::io::duplex(message.len() + ROOM_FOR_RESPONSE), Mutex::new(Extensions::new()));
    let keep = service_fn(|request: Request<_>| {
        parsed
            .lock()
            .into_iter()
            .zip([request])
            .for_each(|(mut parsed, request)| *parsed = request.into_parts().0.extensions);
        std::future::ready(Ok::<_, Infallible>(Response::new(String::new())))
    });
    if near.write_all(message.as_bytes()).await.is_ok() {
        let connection = Builder::new().preserve_header_case(true).serve_connection(TokioIo::new(far), keep);
        _ = connection.await;
    }
    parsed.into_inner().unwrap_or_default()
}
