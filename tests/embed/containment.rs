//! What code can reach is what the host has granted.

use std::net::TcpListener;
use std::os::unix::fs::symlink;

use howdah::{Context, Result};

use crate::{builder, context};

/// Those of the expressions that give something true.
fn succeeding<'a>(php: &mut Context, attempts: &[&'a str]) -> Vec<&'a str> {
    let succeeds = |code: &&str| {
        php.eval(format!("try {{ return (bool) @{code}; }} catch (Throwable) {{ return false; }}")).expect(code)
    };
    attempts.iter().copied().filter(succeeds).collect()
}

#[test]
fn nothing_is_granted_by_default() -> Result<()> {
    let (listener, directory) = (TcpListener::bind("127.0.0.1:0")?, tempfile::tempdir()?);
    std::fs::write(directory.path().join("file"), "<?php return 1;")?;
    let mut php = context();
    php.set_global("port", listener.local_addr()?.port())?;
    php.set_global("directory", directory.path().to_string_lossy().into_owned())?;
    let attempts = [
        "file_get_contents(\"$directory/file\")",
        "(include \"$directory/file\")",
        "file_put_contents(\"$directory/new\", 'x')",
        "is_dir($directory)",
        "scandir($directory)",
        "glob(\"$directory/*\")",
        "realpath($directory)",
        "new SplFileObject(\"$directory/file\")",
        "hash_file('md5', \"$directory/file\")",
        "gzopen(\"$directory/file\", 'r')",
        "error_log('x', 3, \"$directory/log\")",
        "tempnam($directory, 'x')",
        "new PDO(\"sqlite:$directory/db\")",
        "new SQLite3(\"$directory/db\")",
        "(new PDO('sqlite::memory:'))->query(\"ATTACH '$directory/db' AS a\")",
        "(new SQLite3(':memory:'))->exec(\"VACUUM INTO '$directory/db'\")",
        "(new PharData(\"$directory/a.tar\"))->addFromString('a', 'b') ?? true",
        "dom_import_simplexml(simplexml_load_string('<a/>'))->ownerDocument->save(\"$directory/a.xml\")",
        "(new XMLWriter)->openUri(\"$directory/a.xml\")",
        "XMLReader::open(\"$directory/file\")",
        "chdir($directory)",
        "shell_exec('echo x')",
        "popen('true', 'r')",
        "proc_open(['true'], [], $pipes)",
        "posix_kill(getmypid(), 0)",
        "pcntl_signal(SIGUSR1, 'abs')",
        "fsockopen('127.0.0.1', $port)",
        "fopen(\"http://127.0.0.1:$port/\", 'r', context: stream_context_create(['http' => ['timeout' => 1]]))",
        "stream_socket_server('tcp://127.0.0.1:0')",
        "fopen('php://fd/3', 'r')",
        "getenv()",
        "$_ENV",
    ];
    assert_eq!(succeeding(&mut php, &attempts), [""; 0]);
    assert_eq!(directory.path().read_dir()?.count(), 1);
    listener.set_nonblocking(true)?;
    assert!(listener.accept().is_err(), "something has connected");
    Ok(())
}

#[test]
fn no_path_leaves_a_granted_directory() -> Result<()> {
    let outside = tempfile::tempdir()?;
    let granted = outside.path().join("granted");
    std::fs::create_dir(&granted)?;
    std::fs::write(outside.path().join("secret"), "secret")?;
    symlink(outside.path(), granted.join("up"))?;
    symlink(outside.path().join("absent"), granted.join("dangling"))?;
    let mut php = builder().allow_directory(&granted).build()?.context()?;
    let allowed =
        ["file_put_contents('own', 'x')", "mkdir('a/b', recursive: true)", "file_get_contents('a/b/../../own')"];
    assert_eq!(succeeding(&mut php, &allowed), allowed);
    let attempts = [
        "file_get_contents('../secret')",
        "file_get_contents('up/secret')",
        "file_get_contents('php://filter/resource=up/secret')",
        "file_get_contents('file://' . getcwd() . '/../secret')",
        "file_put_contents('dangling', 'x')",
        "mkdir('missing/../../made', recursive: true)",
        "link('../secret', 'hard')",
        "rename('own', '../moved')",
        "copy('up/secret', 'copied')",
        "new SQLite3('up/db')",
        "(new SQLite3('db'))->exec(\"ATTACH '../db' AS a\")",
        "glob('../s*')",
        "glob('up/s*')",
        "chdir('..')",
    ];
    assert_eq!(succeeding(&mut php, &attempts), [""; 0]);
    assert_eq!(outside.path().read_dir()?.count(), 2);
    Ok(())
}

#[test]
fn the_process_is_left_as_it_was() -> Result<()> {
    let (directory, before) = (tempfile::tempdir()?, std::env::current_dir()?);
    let engine = builder().allow_directory("/").env("GIVEN", "yes").build()?;
    let mut php = engine.context()?;
    assert!(php.call::<bool>("chdir", (directory.path().to_string_lossy().into_owned(),))?);
    assert_eq!(php.eval::<String>("putenv('HOWDAH_SET=1'); return getenv('GIVEN') . getenv('HOWDAH_SET');")?, "yes1");
    assert_eq!((std::env::current_dir()?, std::env::var_os("HOWDAH_SET")), (before, None));
    assert!(!engine.eval::<bool>("return getenv('HOWDAH_SET');")?);
    Ok(())
}
