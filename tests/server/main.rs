//! `-S` and `--fastcgi`, over real connections on loopback.

mod fastcgi;
mod http;
#[path = "../support/mod.rs"]
mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use tempfile::TempDir;

/// Stopped when it is dropped.
struct Server {
    process: Child,
    address: String,
    /// Has `public`, the document root, in it.
    directory: TempDir,
}

impl Server {
    fn start(protocol: &str, files: &[(&str, &str)], arguments: &[&str]) -> Self {
        let directory = tempfile::tempdir().expect("there is a temporary directory");
        for (name, contents) in files {
            let path = directory.path().join(name);
            std::fs::create_dir_all(path.parent().expect("a file is in a directory")).expect("it is writable");
            std::fs::write(path, contents).expect("it is writable");
        }
        let mut command = support::howdah();
        command.args(["-n", "-q", "--workers=2", protocol, "127.0.0.1:0", "-t", "public"]).args(arguments);
        let mut process = command.current_dir(&directory).stderr(Stdio::piped()).spawn().expect("howdah starts");
        let (mut log, mut line) = (BufReader::new(process.stderr.take().expect("there is a pipe")), String::new());
        log.read_line(&mut line).expect("the log is text");
        std::thread::spawn(move || std::io::copy(&mut log, &mut std::io::sink()));
        let address = line.split(['(', ')']).nth(1).unwrap_or_else(|| panic!("no address in {line}"));
        Self { process, address: address.trim_start_matches("http://").to_owned(), directory }
    }

    fn send(&self, bytes: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).expect("the server listens");
        stream.set_read_timeout(Some(Duration::from_secs(60))).expect("the socket is open");
        // A server that refuses a request need not read all of it.
        _ = stream.write_all(bytes);
        stream
    }
}

/// All until the server closes the connection.
fn received(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = stream.read_to_end(&mut bytes);
    bytes
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
