//! The server's log, on standard error.

use std::io::Write;

pub fn line(text: &str) {
    let stamp = jiff::Timestamp::now().strftime("%a %b %e %H:%M:%S %Y");
    // There is nowhere left to report a failure to.
    _ = std::io::stderr().write_all(format!("[{stamp}] {text}\n").as_bytes());
}
