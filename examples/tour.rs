//! A tour of the library: `cargo run --example tour`.

use std::collections::BTreeMap;
use std::time::Duration;

use howdah::{Caller, Class, ClassBuilder, Engine, Error, ErrorKind, Object, Result};

struct Account {
    cents: i64,
}

impl Class for Account {
    const NAME: &'static str = "Account";

    fn define(class: &mut ClassBuilder<Self>) {
        class.constructor("($cents)", |cents: i64| Account { cents });
        class.method("withdraw($cents)", |this: &mut Self, cents: i64| {
            let left = this.cents.checked_sub(cents).filter(|&left| left >= 0);
            this.cents = left.ok_or_else(|| Error::exception("UnderflowException", "Not enough money"))?;
            Ok::<_, Error>(this.cents)
        });
    }
}

fn main() -> Result<()> {
    // An engine has the settings, the limits, and what the host offers. Its code has no files, network or processes.
    let engine = Engine::builder()
        .memory_limit(16 << 20)
        .function("shout($text, $times)", |text: String, times: Option<u8>| {
            text.to_uppercase() + &"!".repeat(times.unwrap_or(1).into())
        })
        .function("twice($step, $start)", |caller: &mut Caller, step: Object, start: i64| {
            let once: i64 = caller.call(&step, (start,))?;
            caller.call::<i64>(&step, (once,))
        })
        .class::<Account>()
        .build()?;

    // The type that you ask for says how the result is converted.
    let counts: BTreeMap<String, u32> =
        engine.eval("return array_count_values(str_word_count('to be or not to be', 1));")?;
    println!("counts: {counts:?}");

    // A context is one PHP request. It keeps its variables and functions from call to call, and captures its output.
    let mut php = engine.context()?;
    php.set_global("name", "Ada")?;
    php.eval::<()>(
        "function greet(?string $title) { global $name; echo shout(trim(\"hello $title\") . \" $name\", times: 2); }",
    )?;
    php.call::<()>("greet", (None::<&str>,))?;
    println!("output: {}", String::from_utf8_lossy(&php.take_output()));
    println!("callback: {}", php.eval::<i64>("return twice(fn ($n) => $n * 3, 2);")?);

    // Rust values are objects to PHP, and PHP's objects are handles to Rust.
    let account: Object = php.eval("$account = new Account(500); $account->withdraw(120); return $account;")?;
    println!("balance: {}", account.with(|account: &mut Account| account.cents)?);

    // Failures are values.
    if let Err(error) = php.eval::<()>("\n$account->withdraw(1000);") {
        println!("exception: {error}");
    }
    php.set_time_limit(Some(Duration::from_millis(100)));
    let stopped = php.eval::<()>("while (true);").is_err_and(|error| error.kind() == ErrorKind::TimeLimit);
    println!("endless loop stopped: {stopped}");

    // Compile once, and run on any thread.
    let script = engine.compile("square.php", "return $n ** 2;")?;
    let square = |n: i64| {
        let mut php = engine.context()?;
        php.set_global("n", n)?;
        php.run::<i64>(&script)
    };
    std::thread::scope(|threads| {
        let running = [2, 3].map(|n| threads.spawn(move || square(n)));
        running.into_iter().flat_map(|thread| thread.join()).try_for_each(|result| Ok(println!("square: {}", result?)))
    })
}
