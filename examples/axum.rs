//! An axum application with one route in Rust and the rest in PHP: `cargo run --example axum`.

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum::routing::get;
use howdah::Engine;
use howdah::web::Page;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/page.php");
const MAX_BODY_SIZE: usize = 8 << 20;

async fn php(State(engine): State<Engine>, request: Request) -> Result<Response, StatusCode> {
    let (head, body) = request.into_parts();
    let body = to_bytes(body, MAX_BODY_SIZE).await.map_err(|_| StatusCode::PAYLOAD_TOO_LARGE)?;
    // PHP blocks, so it runs on a thread that may.
    let response =
        tokio::task::spawn_blocking(move || engine.handle(&Page::new(PAGE), Request::from_parts(head, body)));
    Ok(response.await.map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?.map(Body::from))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let started = std::time::Instant::now();
    let engine = Engine::builder()
        .function("uptime", move || started.elapsed().as_secs())
        .log(|line| eprintln!("{line}"))
        .build()?;
    let application = Router::new().route("/health", get(|| async { "ok" })).fallback(php).with_state(engine);
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}/?name=you", listener.local_addr()?);
    Ok(axum::serve(listener, application).await?)
}
