//! What it costs a host to start a request, and to call across the border: `cargo bench --bench hosting`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use howdah::web::{Page, http};
use howdah::{Engine, Result};

const ROUNDS: usize = 15;

/// Prints the median of several rounds, the first of which warm the worker up.
fn measure(name: &str, runs: u32, mut action: impl FnMut() -> Result<()>) -> Result<()> {
    let mut round = || {
        let start = Instant::now();
        (0..runs).try_for_each(|_| action()).map(|()| start.elapsed() / runs)
    };
    let mut times = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<Duration>>>()?;
    times.sort();
    Ok(println!("{name:<44} {:>10.2?}", times[ROUNDS / 2]))
}

fn main() -> Result<()> {
    let engine = Engine::builder().function("double", |n: i64| n * 2).build()?;
    let script = engine.compile("answer", "return 6 * 7;")?;
    measure("a fresh context, running a compiled script", 5000, || engine.context()?.run::<i64>(&script).map(drop))?;

    let page = Page::new(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/hello.php"));
    let request = || http::Request::get("/?name=Ada").header("host", "localhost").body("").map_err(|it| it.to_string());
    measure("a fresh web request, running a file", 5000, || {
        Ok(assert_eq!(engine.handle(&page, request()?).body(), b"Hello, Ada"))
    })?;

    let mut php = engine.context()?;
    php.eval::<()>("function add(int $a, int $b): int { return $a + $b; } function relay($n) { return double($n); }")?;
    measure("a call of a PHP function, by name", 200_000, || php.call::<i64>("add", (black_box(1), 2)).map(drop))?;
    measure("the same, calling back into Rust", 200_000, || php.call::<i64>("relay", (black_box(1),)).map(drop))?;
    php.set_time_limit(Some(Duration::from_secs(10)));
    measure("a call under a time limit", 200_000, || php.call::<i64>("add", (black_box(1), 2)).map(drop))
}
