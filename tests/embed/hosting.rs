//! Rust functions and classes, as PHP sees them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use howdah::{Caller, Class, ClassBuilder, Engine, Error, ErrorKind, Object, Result, Value};

use crate::builder;

#[derive(Clone, Debug, PartialEq)]
struct Money(i64);

impl Class for Money {
    const NAME: &'static str = "Shop\\Money";

    fn define(class: &mut ClassBuilder<Self>) {
        class.constructor("($cents)", |cents: i64| {
            if cents < 0 { Err(Error::exception("DomainException", "Negative")) } else { Ok(Self(cents)) }
        });
        class.static_method("zero", || Self(0));
        class.method("add($other)", |this: &mut Self, other: Self| this.0 += other.0);
        class.method("__toString", |this: &mut Self| format!("{}.{:02}", this.0 / 100, this.0 % 100));
    }
}

fn message(engine: &Engine, code: &str) -> String {
    engine
        .eval::<()>(code)
        .map_or_else(|error| format!("{}: {}", error.class().unwrap_or_default(), error.message()), |()| "none".into())
}

#[test]
fn arguments_are_checked_as_a_builtins_are() -> Result<()> {
    let engine = builder().function("pad($text, $width, $fill)", |text: String, width: u8, fill: Option<String>| {
        fill.unwrap_or(" ".into()).repeat(usize::from(width).saturating_sub(text.len())) + &text
    });
    let engine = engine.build()?;
    let padded: Vec<String> = engine.eval(
        "for ($i = 0; $i < 5; $i++) { $all[] = pad($i, '2'); } return [$all[4], pad(width: 3, fill: '0', text: 7)];",
    )?;
    assert_eq!(padded, [" 4", "007"]);
    assert_eq!(message(&engine, "pad('a');"), "ArgumentCountError: pad() expects at least 2 arguments, 1 given");
    assert_eq!(message(&engine, "pad('a', 300);"), "ValueError: pad(): Argument #2 ($width) must be between 0 and 255");
    assert_eq!(
        message(&engine, "declare(strict_types=1); pad(1, 2);"),
        "TypeError: pad(): Argument #1 ($text) must be of type string, int given"
    );
    let described: String = engine.eval("return (string) (new ReflectionFunction('pad'))->getParameters()[2];")?;
    assert_eq!(described, "Parameter #2 [ <optional> ?string $fill = null ]");
    Ok(())
}

#[test]
fn a_rust_type_is_a_class() -> Result<()> {
    let engine = builder().class::<Money>().build()?;
    let mut php = engine.context()?;
    let price = Object::new(Money(250));
    php.set_global("price", &price)?;
    assert_eq!(php.eval::<String>("$price->add(new Shop\\Money(5)); $price->add($price); return \"$price\";")?, "5.10");
    assert_eq!(price.with(|money: &mut Money| money.0)?, 510);
    assert_eq!(php.eval::<Money>("return Shop\\Money::zero();")?, Money(0));
    assert_eq!(message(&engine, "new Shop\\Money(-1);"), "DomainException: Negative");
    assert_eq!(
        message(&engine, "clone Shop\\Money::zero();"),
        "Error: Trying to clone an uncloneable object of class Shop\\Money"
    );
    assert_eq!(
        message(&engine, "class Lazy extends Shop\\Money { function __construct() {} } echo new Lazy;"),
        "Error: The Lazy object has not been correctly initialized by its constructor"
    );
    Ok(())
}

#[test]
fn names_are_checked() {
    let problem = |builder: howdah::EngineBuilder| {
        builder.build().map(drop).map_err(|error| (error.kind(), error.message().to_owned()))
    };
    let setup = |message: &str| Err((ErrorKind::Setup, message.to_owned()));
    assert_eq!(problem(builder().function("StrLen", || 0)), setup("Cannot redeclare function StrLen()"));
    assert_eq!(problem(builder().function("a b", || 0)), setup("\"a b\" is not a valid name in PHP"));
    assert_eq!(problem(builder().class::<Money>().class::<Money>()), setup("Cannot redeclare class Shop\\Money"));
    assert!(problem(builder().function("f($one)", |_: i64, _: i64| 0)).is_err());
}

#[test]
fn errors_pass_through_a_host_function() -> Result<()> {
    let engine = builder()
        .function("relay", |caller: &mut Caller, callback: Object| caller.call::<Value>(&callback, ()))
        .function("swallow", |caller: &mut Caller, callback: Object| caller.call::<()>(&callback, ()).is_ok())
        .build()?;
    assert!(engine.eval::<bool>(
        "$made = new Exception; try { relay(fn () => throw $made); } catch (Exception $e) { return $e === $made; }"
    )?);
    assert!(!engine.eval::<bool>("return swallow(fn () => throw new Error);")?);
    assert_eq!(engine.eval::<()>("swallow(fn () => exit(4)); return 1;").unwrap_err().code(), 4);
    Ok(())
}

#[test]
fn a_panic_ends_one_context_and_drops_what_it_held() -> Result<()> {
    struct Guard(Arc<AtomicUsize>);
    impl Class for Guard {
        const NAME: &'static str = "Guard";
        fn define(_: &mut ClassBuilder<Self>) {}
    }
    impl Drop for Guard {
        fn drop(&mut self) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }

    let dropped = Arc::new(AtomicUsize::new(0));
    let counter = dropped.clone();
    let engine = builder().class::<Guard>().function("guard", move || Guard(counter.clone()));
    let engine = engine.function("divide", |n: i64| 100 / n).build()?;
    let code = "$guard = guard(); function hot($n) { return divide($n); } for ($i = 50; $i >= 0; $i--) { hot($i); }";
    let error = engine.eval::<()>(code).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Panic, "divide() has panicked: attempt to divide by zero"));
    assert_eq!(dropped.load(Ordering::Relaxed), 1);
    assert_eq!(engine.eval::<i64>("return divide(4);")?, 25);
    Ok(())
}

#[test]
fn a_host_function_may_run_another_context() -> Result<()> {
    let inner = builder().build()?;
    let engine = builder().function("isolated", move |code: String| inner.eval::<Value>(code)).build()?;
    let code = "$kept = new ArrayObject([5]); $seen = isolated('$o = new stdClass; $o->o = $o; return isset($kept);'); return [$seen, $kept[0]];";
    assert_eq!(engine.eval::<(bool, i64)>(code)?, (false, 5));
    Ok(())
}
