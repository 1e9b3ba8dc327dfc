//! `--fastcgi`.

use crate::{Server, received};

fn record(kind: u8, content: &[u8]) -> Vec<u8> {
    [&[1, kind, 0, 1][..], &(content.len() as u16).to_be_bytes(), &[1, 0], content, &[0]].concat()
}

impl Server {
    fn request(&self, script: &str, body: &str, keeps_connection: bool) -> Vec<u8> {
        let script = self.directory.path().join(script).to_string_lossy().into_owned();
        let variables = [
            ("SCRIPT_FILENAME", &*script),
            ("REQUEST_METHOD", "POST"),
            ("CONTENT_TYPE", "application/x-www-form-urlencoded"),
        ];
        let pair = |(name, value): (&str, &str)| {
            [&[name.len() as u8][..], &(value.len() as u32 | 1 << 31).to_be_bytes(), name.as_bytes(), value.as_bytes()]
                .concat()
        };
        let begin = record(1, &[0, 1, keeps_connection.into(), 0, 0, 0, 0, 0]);
        let body = if body.is_empty() { Vec::new() } else { record(5, body.as_bytes()) };
        [begin, record(4, &variables.map(pair).concat()), record(4, &[]), body, record(5, &[])].concat()
    }

    /// What each request has put out.
    fn outputs(&self, bytes: &[u8]) -> Vec<String> {
        let (all, mut outputs, mut output) = (received(self.send(bytes)), Vec::new(), Vec::new());
        let mut rest = &all[..];
        while let Some((&[_, kind, _, _, high, low, padding, _], after)) = rest.split_first_chunk() {
            let len = usize::from(u16::from_be_bytes([high, low]));
            match kind {
                6 => output.extend(&after[..len]),
                _ => outputs.push(String::from_utf8_lossy(&std::mem::take(&mut output)).into_owned()),
            }
            rest = &after[len + usize::from(padding)..];
        }
        outputs
    }
}

#[test]
fn answers_requests_in_turn_on_one_connection() {
    let script = "<?php header_remove(); http_response_code(201); echo PHP_SAPI, str_repeat($_POST['a'], 50000);";
    let server = Server::start("--fastcgi", &[("public/index.php", script)], &[]);
    let both =
        [server.request("public/index.php", "a=xyz", true), server.request("public/index.php", "a=", false)].concat();
    let start = "Status: 201 Created\r\nContent-type: text/html; charset=UTF-8\r\n\r\nfpm-fcgi";
    assert_eq!(server.outputs(&both), [start.to_owned() + &"xyz".repeat(50_000), start.to_owned()]);
}

#[test]
fn runs_only_scripts_in_the_document_root() {
    let files = ["public/photo.jpg", "outside.php"].map(|name| (name, "<?php echo 'ran';"));
    let server = Server::start("--fastcgi", &files, &[]);
    for (script, status) in
        [("public/photo.jpg", "403"), ("public/photo.jpg/x.php", "404"), ("public/../outside.php", "403")]
    {
        let outputs = server.outputs(&server.request(script, "", false));
        assert!(outputs[0].starts_with(&format!("Status: {status}")), "{outputs:?}");
    }
    assert_eq!(server.outputs(b"GET / HTTP/1.1\r\n\r\n"), [""; 0]);
}
