//! Every failure is a value, and leaves the engine usable.

use std::error::Error as _;
use std::time::Duration;

use howdah::{ErrorKind, Result};

use crate::{builder, context, engine};

#[test]
fn an_exception_has_its_place_trace_and_cause() -> Result<()> {
    let engine = engine();
    let code = "class Job {\n function run() { throw new RuntimeException('Outer', 3, new Error('Inner')); } }\n(new Job)->run();";
    let mut php = engine.context()?;
    let error = php.run::<()>(&engine.compile("job.php", code)?).unwrap_err();
    assert_eq!(error.to_string(), "RuntimeException: Outer in job.php on line 2");
    let entry = &error.trace()[0];
    assert_eq!((entry.function.as_str(), entry.file.as_deref(), entry.line), ("Job->run", Some("job.php"), Some(3)));
    assert_eq!(error.source().map(ToString::to_string).as_deref(), Some("Error: Inner in job.php on line 2"));
    assert_eq!(php.call_method::<i64>(error.object().expect("PHP has made it"), "getCode", ())?, 3);
    Ok(())
}

#[test]
fn compiling_finds_mistakes() {
    for (code, line) in [("\n\n1 +;", 3), ("\nbreak;", 2)] {
        let error = engine().compile("rule", code).unwrap_err();
        assert_eq!((error.kind(), error.file(), error.line()), (ErrorKind::Parse, Some("rule"), Some(line)));
    }
    assert_eq!(engine().eval_file::<()>("/no/such/file.php").unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn exit_and_fatal_errors_end_only_their_context() -> Result<()> {
    let engine = engine();
    for (code, kind, status) in
        [("exit(3);", ErrorKind::Exit, 3), ("function f() {} eval('function f() {}');", ErrorKind::Fatal, 0)]
    {
        let mut php = engine.context()?;
        php.eval::<()>("register_shutdown_function(fn () => print 'shutdown');")?;
        let error = php.eval::<()>(code).unwrap_err();
        assert_eq!((error.kind(), error.code()), (kind, status));
        assert_eq!(php.eval::<()>("echo 'again';").unwrap_err().kind(), kind);
        php.finish()?;
        assert_eq!(php.take_output(), b"shutdown");
        assert_eq!(engine.eval::<i64>("return 1;")?, 1);
    }
    Ok(())
}

#[test]
fn a_failing_destructor_is_reported() {
    let error = engine()
        .eval::<()>("$kept = new class { function __destruct() { throw new Exception('Late'); } };")
        .unwrap_err();
    assert!(error.message().starts_with("Uncaught Exception: Late"), "{error}");
}

#[test]
fn code_cannot_lift_the_memory_limit() -> Result<()> {
    let engine = builder().memory_limit(4 << 20).build()?;
    for code in ["for ($a = [];; $a[] = new stdClass);", "for (;;) { echo 'output'; }", "str_repeat('x', 5 << 20);"] {
        let error = engine.context()?.eval::<()>(format!("ini_set('memory_limit', '-1'); {code}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{code}");
    }
    let mut php = engine.context()?;
    php.set_memory_limit(64 << 20)?;
    assert_eq!(php.eval::<usize>("return strlen(str_repeat('x', 5 << 20));")?, 5 << 20);
    Ok(())
}

#[test]
fn code_cannot_lift_the_time_limit() -> Result<()> {
    let engine = builder().time_limit(Duration::from_millis(50)).build()?;
    let endless = "register_shutdown_function(function () { for (;;); }); for (;;) { set_time_limit(0); }";
    for code in [endless, "for ($i = 0;; $i ^= 1);", "sleep(1000);"] {
        assert_eq!(engine.eval::<()>(code).unwrap_err().kind(), ErrorKind::TimeLimit, "{code}");
    }
    Ok(())
}

#[test]
fn an_interrupter_reaches_only_its_own_context() -> Result<()> {
    let mut php = context();
    let (interrupter, mut bystander) = (php.interrupter(), context());
    let late = interrupter.clone();
    let thread = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        interrupter.interrupt();
    });
    assert_eq!(php.eval::<()>("for ($i = 0;; $i = ($i + 1) % 7);").unwrap_err().kind(), ErrorKind::Interrupted);
    thread.join().expect("interrupting does not panic");
    drop(php);
    late.interrupt();
    assert_eq!(bystander.eval::<i64>("for ($i = 0; $i < 1000; $i++); return $i;")?, 1000);
    Ok(())
}
