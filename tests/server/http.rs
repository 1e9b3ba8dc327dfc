//! `-S`.

use std::io::Read;
use std::process::Command;

use crate::{Server, received};

const WHERE: &str = "<?php echo $_SERVER['SCRIPT_NAME'], ' ', $_SERVER['PATH_INFO'] ?? '-';";

fn request(method: &str, path: &str, body: &str) -> Vec<u8> {
    format!(
        "{method} {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .into()
}

impl Server {
    fn exchange(&self, bytes: &[u8]) -> String {
        String::from_utf8_lossy(&received(self.send(bytes))).into_owned()
    }

    /// The status, a space, and the body.
    fn answer(&self, bytes: &[u8]) -> String {
        let response = self.exchange(bytes);
        let (head, body) = response.split_once("\r\n\r\n").unwrap_or_else(|| panic!("no head in {response:?}"));
        format!("{} {}", &head[9..12], body.trim_end())
    }

    fn get(&self, path: &str) -> String {
        self.answer(&request("GET", path, ""))
    }
}

#[test]
fn finds_scripts_indexes_and_files() {
    let large = "0123456789".repeat(50_000);
    let files = [
        ("public/index.php", WHERE),
        ("public/a b/run.php", WHERE),
        ("public/docs/index.html", "docs"),
        ("public/large.txt", &large),
    ];
    let server = Server::start("-S", &files, &[]);
    assert_eq!(server.get("/"), "200 /index.php -");
    assert_eq!(server.get("/no/such/thing.css?x"), "200 /index.php /no/such/thing.css");
    assert_eq!(server.get("/a%20b/./run.php/rest/"), "200 /a b/run.php /rest/");
    assert_eq!(server.get("/docs/"), "200 docs");
    assert_eq!(server.get("/a%20b/"), "404 404 Not Found");
    assert_eq!(server.get("/large.txt"), format!("200 {large}"));
    assert_eq!(server.answer(&request("DELETE", "/large.txt", "")), "405 405 Method Not Allowed");
}

#[test]
fn serves_neither_source_nor_what_is_outside() {
    let secret = "<?php // secret";
    let names =
        ["secret.txt", "public/UPPER.PHP", "public/old.php.bak", "public/lib.inc", "public/view.phtml", "public/.env"];
    let server = Server::start("-S", &names.map(|name| (name, secret)), &[]);
    let root = server.directory.path().join("public");
    std::os::unix::fs::symlink("../secret.txt", root.join("out.txt")).expect("links can be made");
    std::os::unix::fs::symlink("UPPER.PHP", root.join("alias.txt")).expect("links can be made");
    let paths = [
        "/../secret.txt",
        "/%2e%2e/secret.txt",
        "/..%2fsecret.txt",
        "/out.txt",
        "/alias.txt",
        "/UPPER.PHP",
        "/UPPER.PHP/",
    ];
    for path in paths.into_iter().chain(["/UPPER.PHP%00.txt", "/old.php.bak", "/lib.inc", "/view.phtml", "/.env"]) {
        assert!(!server.get(path).contains("secret"), "{path}");
    }
}

#[test]
fn a_router_may_decline() {
    let router = "<?php $mark = 'routed'; if ($_SERVER['REQUEST_URI'] !== '/own') { return false; } echo $mark;";
    let files =
        [("router.php", router), ("public/page.php", "<?php echo $mark, ' page';"), ("public/site.css", "a {}")];
    let server = Server::start("-S", &files, &["router.php"]);
    assert_eq!(
        ["/own", "/page.php", "/site.css", "/none"].map(|path| server.get(path)),
        ["200 routed", "200 routed page", "200 a {}", "404 404 Not Found"]
    );
}

#[test]
fn keeps_connections_and_the_wording_of_headers() {
    let script =
        "<?php header('HTTP/1.1 418 Short and Stout'); header('x-mIxed: 1'); header('Content-Length: 1'); echo 'tea';";
    let server = Server::start("-S", &[("public/index.php", script)], &[]);
    let both = server.exchange(&[&b"GET / HTTP/1.1\r\nHost: test\r\n\r\n"[..], &request("GET", "/", "")].concat());
    for line in [
        "HTTP/1.1 418 Short and Stout\r\n",
        "x-mIxed: 1\r\n",
        "Content-type: text/html; charset=UTF-8\r\n",
        "Content-Length: 3\r\n",
    ] {
        assert_eq!(both.matches(line).count(), 2, "{line} in {both}");
    }
}

#[test]
fn refuses_what_is_malformed_or_too_large() {
    let script = "<?php echo count($_POST), strlen(file_get_contents('php://input'));";
    let server =
        Server::start("-S", &[("public/index.php", script)], &["-d", "post_max_size=1M", "-d", "display_errors=0"]);
    let huge_header = format!("GET / HTTP/1.1\r\nHost: test\r\nX: {}\r\n\r\n", "x".repeat(70_000));
    let cases = [
        (&b"nonsense\r\n\r\n"[..], "400"),
        (b"GET / HTTP/1.1\r\nConnection: close\r\n\r\n", "400"),
        (b"POST / HTTP/1.1\r\nHost: test\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n", "400"),
        (b"POST / HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n\r\nxyz\r\n", "400"),
        (huge_header.as_bytes(), "431"),
        (&request("PUT", "/", &"x".repeat(2 << 20)), "413"),
        (&request("POST", "/", &"x".repeat(2 << 20)), "200 00"),
        (&request("PUT", "/", &"x".repeat(700_000)), "200 0700000"),
    ];
    for (bytes, expected) in cases {
        assert!(server.answer(bytes).starts_with(expected), "{:.60}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn a_failure_is_that_requests_alone() {
    let script =
        "<?php match ($_SERVER['QUERY_STRING'] ?? '') { 'fatal' => missing(), 'memory' => str_repeat('x', 1 << 30),
        'time' => (function () { set_time_limit(1); for (;;); })(), '' => print 'fine' };";
    let server = Server::start("-S", &[("public/index.php", script)], &["-d", "display_errors=0"]);
    for failure in ["/?fatal", "/?memory", "/?time"] {
        assert_eq!([server.get(failure), server.get("/"), server.get("/")], ["500 ", "200 fine", "200 fine"]);
    }
}

#[test]
fn streams_output_and_finishes_it_before_stopping() {
    let script =
        "<?php echo 'early'; flush(); while (!file_exists('go')) { usleep(5000); clearstatcache(); } echo 'late';";
    let mut server = Server::start("-S", &[("public/index.php", script)], &[]);
    let (mut stream, mut seen) = (server.send(&request("GET", "/", "")), Vec::new());
    while !seen.ends_with(b"early") {
        seen.push(0);
        stream.read_exact(seen.last_chunk_mut::<1>().expect("there is a byte")).expect("the start comes first");
    }
    let signal = format!("kill -TERM {}", server.process.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().is_ok_and(|status| status.success()));
    std::fs::write(server.directory.path().join("public/go"), "").expect("it is writable");
    assert!(String::from_utf8_lossy(&received(stream)).ends_with("late\r\n0\r\n\r\n"));
    assert!(server.process.wait().is_ok_and(|status| status.success()));
}

#[test]
fn a_session_is_locked_for_its_request() {
    let script = "<?php session_id('shared'); session_start(); $n = $_SESSION['n'] ?? 0; usleep(5000); echo $_SESSION['n'] = $n + 1;";
    let server = Server::start("-S", &[("public/index.php", script)], &["-d", "session.save_path=.."]);
    let waiting: Vec<_> = (0..10).map(|_| server.send(&request("GET", "/", ""))).collect();
    waiting.into_iter().for_each(|stream| drop(received(stream)));
    assert_eq!(server.get("/"), "200 11");
}
