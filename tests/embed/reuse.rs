//! A request starts clean, and the code that earlier ones have made stays right.

use howdah::{Result, Value};

use crate::{builder, engine};

#[test]
fn no_state_outlasts_its_request() -> Result<()> {
    let engine = engine();
    let code = "class Counter { static $total = 0; const START = [1]; public $own = self::START; }
        function count_up() { static $calls = 0; return ++$calls + ++Counter::$total; }
        $seen = [isset($kept), defined('MARK'), ini_get('precision'), error_reporting(), spl_autoload_functions(), ob_get_level(),
            set_error_handler('abs'), date_default_timezone_get(), json_last_error(), spl_object_id($kept = new Counter)];
        define('MARK', 1); ini_set('precision', '3'); error_reporting(0); spl_autoload_register('abs'); ob_start();
        date_default_timezone_set('Asia/Tokyo'); json_decode('{');
        for ($i = 0; $i < 10; $i++) { $seen[] = count_up(); $kept->own[] = $i; $seen[] = count((new Counter)->own); }
        return $seen;";
    let first: Value = engine.eval(code)?;
    for _ in 0..6 {
        assert_eq!(engine.eval::<Value>(code)?, first);
    }
    Ok(())
}

#[test]
fn a_name_may_mean_something_else_next_time() -> Result<()> {
    let engine = engine();
    let user = "namespace App;
        class Holder { const TWICE = LIMIT * 2; public $limit = LIMIT; public $mode = Mode::On; }
        function describe(Part $part) {
            $holder = new Holder;
            return [new Part instanceof Marked, $part->size, Part::name(), Part::KIND, Part::$count++, LIMIT, Holder::TWICE,
                $holder->limit, $holder->mode === Mode::On, Mode::On->value, helper(), strlen('abc')];
        }
        for ($i = 0; $i < 8; $i++) { $result = describe(new Part); }
        return json_encode($result);";
    let variants = [
        (
            "const LIMIT = 1; enum Mode: int { case On = 1; } function helper() { return 'a'; }
            class Part { const KIND = 'a'; static $count = 0; public $size = 1; static function name() { return 'a'; } }",
            r#"[false,1,"a","a",7,1,2,1,true,1,"a",3]"#,
        ),
        (
            "const LIMIT = 2.5; enum Mode: string { case On = 'on'; } function helper() { return 'b'; } interface Marked {}
            function strlen($text) { return 'own'; }
            class Part implements Marked { const KIND = [2]; static $count = 10; public $pad, $size = 'b'; static function name() { return 2; } }",
            r#"[true,"b",2,[2],17,2.5,5,2.5,true,"on","b","own"]"#,
        ),
    ];
    let user = engine.compile("user", user)?;
    for choice in [0, 0, 0, 1, 0, 1, 1, 1, 0, 0] {
        let (declarations, expected) = variants[choice];
        let mut php = engine.context()?;
        php.eval::<()>(format!("namespace App; {declarations}"))?;
        assert_eq!(php.run::<String>(&user)?, expected);
    }
    Ok(())
}

#[test]
fn a_changed_file_is_compiled_again() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let (engine, main) = (builder().allow_directory(&directory).build()?, directory.path().join("main.php"));
    std::fs::write(
        &main,
        "<?php require 'current/lib.php'; for ($i = 0; $i < 9; $i++) { $n = version(); } return $n;",
    )?;
    for version in 1..=6 {
        let release = directory.path().join(format!("release{}", version / 3));
        std::fs::create_dir_all(&release)?;
        std::fs::write(release.join("lib.php"), format!("<?php function version() {{ return {version}; }}"))?;
        _ = std::fs::remove_file(directory.path().join("current"));
        std::os::unix::fs::symlink(release, directory.path().join("current"))?;
        assert_eq!([engine.eval_file::<i64>(&main)?, engine.eval_file(&main)?], [version; 2]);
    }
    Ok(())
}

#[test]
fn a_worker_that_has_run_much_code_is_replaced() -> Result<()> {
    let (engine, padding) = (engine(), " ".repeat(20_000));
    for n in 0..300 {
        assert_eq!(engine.eval::<i64>(format!("class Made{n} {{}} return {n};{padding}"))?, n);
    }
    Ok(())
}

#[test]
fn threads_come_and_go() -> Result<()> {
    let engine = engine();
    let script =
        engine.compile("sum", "function add($a, $b) { return $a + $b; } return array_reduce(range(1, $n), 'add');")?;
    let threads = (1..=8).map(|n| {
        let (engine, script) = (engine.clone(), script.clone());
        std::thread::spawn(move || {
            let mut php = engine.context()?;
            php.set_global("n", n)?;
            php.run::<i64>(&script)
        })
    });
    let sums = threads.collect::<Vec<_>>().into_iter().map(|thread| thread.join().expect("no thread panics"));
    assert_eq!(sums.collect::<Result<Vec<_>>>()?, [1, 3, 6, 10, 15, 21, 28, 36]);
    Ok(())
}

#[test]
fn a_link_beside_a_known_file_is_followed() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let root = directory.path().canonicalize()?;
    std::fs::create_dir(root.join("elsewhere"))?;
    for name in ["first.php", "second.php", "elsewhere/real.php"] {
        std::fs::write(root.join(name), "<?php return __FILE__;")?;
    }
    std::os::unix::fs::symlink("elsewhere/real.php", root.join("link.php"))?;
    let engine = builder().allow_directory(&root).build()?;
    for (name, real) in [("first.php", "first.php"), ("link.php", "elsewhere/real.php"), ("second.php", "second.php")] {
        assert_eq!(engine.eval_file::<String>(root.join(name))?, root.join(real).to_string_lossy());
    }
    Ok(())
}

#[test]
fn a_watched_path_is_followed_at_once() -> Result<()> {
    use std::fs::{create_dir, hard_link, remove_file, rename, write};
    use std::os::unix::fs::symlink;
    use std::path::Path;

    const NEW: &str = "<?php return 'new';";
    // Each changes what `current/lib.php` holds. `current` is a link to `one`.
    let changes: [fn(&Path) -> std::io::Result<()>; 6] = [
        |site| write(site.join("one/lib.php"), NEW),
        |site| write(site.join("alias.php"), NEW),
        |site| rename(site.join("two/lib.php"), site.join("one/lib.php")),
        |site| remove_file(site.join("one/lib.php")).and_then(|()| write(site.join("one/lib.php"), NEW)),
        |site| rename(site.join("one"), site.join("old")).and_then(|()| rename(site.join("two"), site.join("one"))),
        |site| symlink("two", site.join("next")).and_then(|()| rename(site.join("next"), site.join("current"))),
    ];
    let directory = tempfile::tempdir()?;
    let site = |index: usize| directory.path().join(index.to_string());
    for site in (0..changes.len()).map(site) {
        [site.clone(), site.join("one"), site.join("two")].iter().try_for_each(create_dir)?;
        write(site.join("one/lib.php"), "<?php return 'old';")?;
        write(site.join("two/lib.php"), NEW)?;
        hard_link(site.join("one/lib.php"), site.join("alias.php"))?;
        symlink("one", site.join("current"))?;
    }
    // Only a file that has been left alone for a while is watched.
    std::thread::sleep(std::time::Duration::from_secs(3));
    let engine = builder().allow_directory(&directory).build()?;
    for (index, change) in changes.into_iter().enumerate() {
        let path = site(index).join("current/lib.php");
        let code = format!("return [require {path:?}, realpath({path:?})];");
        let expected = |text: &str| path.canonicalize().map(|real| [text, &real.to_string_lossy()].map(String::from));
        for _ in 0..30 {
            assert_eq!(engine.eval::<Vec<String>>(&code)?, expected("old")?);
        }
        let mut php = engine.context()?;
        assert_eq!(php.eval::<Vec<String>>(&code)?, expected("old")?);
        change(&site(index))?;
        assert_eq!(php.eval::<Vec<String>>(&code)?, expected("new")?, "change {index}");
    }
    Ok(())
}

#[test]
fn a_site_follows_its_name_from_class_to_alias_to_nothing() -> Result<()> {
    let engine = engine();
    let user = "try { for ($i = 0; $i < 3; $i++) { $seen = (new Part)::NAME . Part::name(); } return $seen; }
        catch (Error $error) { return $error->getMessage(); }";
    let class = |name| format!("class {name} {{ const NAME = '{name}'; static function name() {{ return '!'; }} }}");
    let (user, part, other) =
        (engine.compile("user", user)?, engine.compile("a", class("Part"))?, engine.compile("b", class("Other"))?);
    let alias = engine.compile("alias", "class_alias('Other', 'PART');")?;
    let variants =
        [(vec![&part, &other], "Part!"), (vec![&other, &alias], "Other!"), (vec![&other], "Class \"Part\" not found")];
    for choice in [0, 0, 1, 0, 2, 1, 1, 2, 0, 0, 2] {
        let mut php = engine.context()?;
        variants[choice].0.iter().try_for_each(|script| php.run::<()>(script))?;
        assert_eq!(php.run::<String>(&user)?, variants[choice].1);
    }
    Ok(())
}

#[test]
fn a_class_file_that_has_run_before_minds_what_its_names_mean() -> Result<()> {
    let directory = tempfile::tempdir()?;
    for (name, code) in [
        ("a", "class Base { const NAME = 'a'; }"),
        ("b", "class Base { const NAME = 'b'; }"),
        ("sealed", "final class Base {}"),
        ("child", "class Child extends Base implements Stringable { function __toString() { return self::NAME; } }"),
    ] {
        std::fs::write(directory.path().join(name), format!("<?php {code}"))?;
    }
    // Until a file has been left alone for a while, it is read each time.
    std::thread::sleep(std::time::Duration::from_secs(3));
    let engine = builder().allow_directory(&directory).build()?;
    let variants = [
        ("require 'a';", "1 a child"),
        ("require 'b';", "1 b child"),
        ("spl_autoload_register(fn () => require 'b');", "1 b b"),
        ("", "Class \"Base\" not found"),
        ("require 'sealed';", "Class Child cannot extend final class Base"),
        ("require 'a'; require 'child';", "Cannot redeclare class Child"),
    ];
    for choice in [0, 0, 0, 0, 1, 1, 1, 2, 0, 3, 0, 4, 4, 4, 0, 0, 5, 0] {
        let (before, expected) = variants[choice];
        let after = "return (require 'child') . ' ' . new Child . ' ' . basename(array_last(get_included_files()));";
        let outcome = engine.eval::<String>(format!("{before} {after}")).unwrap_or_else(|error| error.message().into());
        assert!(outcome.starts_with(expected), "{before}: {outcome}");
    }
    Ok(())
}
