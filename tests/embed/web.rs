//! From an `http::Request` to an `http::Response`.

use howdah::web::http::request::Builder;
use howdah::web::http::{Request, Response};
use howdah::web::{Outcome, Page};
use howdah::{Engine, ErrorKind};

use crate::{builder, engine};

fn serve(engine: &Engine, code: &str, request: Builder, body: impl Into<Vec<u8>>) -> Response<String> {
    let script = tempfile::NamedTempFile::new().expect("there is a temporary directory");
    std::fs::write(&script, format!("<?php {code}")).expect("it is writable");
    let response = engine.handle(&Page::new(&script), request.body(body.into()).expect("the request is valid"));
    response.map(|body| String::from_utf8_lossy(&body).into_owned())
}

fn form(parts: &[(&str, &str)]) -> (Builder, String) {
    let part = |(disposition, content): &(&str, &str)| {
        format!("--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n{content}\r\n")
    };
    let request = Request::post("/").header("content-type", "multipart/form-data; boundary=\"edge\"");
    (request, parts.iter().map(part).collect::<String>() + "--edge--\r\n")
}

#[test]
fn fills_the_superglobals() {
    let request = Request::post("/page?a.b=1&list[]=x&both[q]=1")
        .header("content-type", "application/x-www-form-urlencoded; charset=UTF-8")
        .header("cookie", "id=first; id=second; note=a+b%21; ..Host-x=1")
        .header("authorization", "Basic YWRhOnB3")
        .header("x_forged", "1");
    let code = "echo json_encode([$_GET, $_POST, $_COOKIE, $_REQUEST['both'], $_SERVER['PHP_AUTH_PW'], $_SERVER['REQUEST_URI'],
        isset($_SERVER['HTTP_X_FORGED']), getallheaders()['Authorization'], file_get_contents('php://input')], 64);";
    let expected = r#"[{"a_b":"1","list":["x"],"both":{"q":"1"}},{"both":{"p":"2 3"}},{"id":"first","note":"a+b!"},{"q":"1","p":"2 3"},"pw","/page?a.b=1&list[]=x&both[q]=1",false,"Basic YWRhOnB3","both[p]=2+3"]"#;
    assert_eq!(serve(&engine(), code, request, "both[p]=2+3").body(), expected);
}

#[test]
fn takes_uploads_and_removes_them() {
    let engine = builder().ini("upload_max_filesize", "200K").build().expect("the settings are valid");
    let (long, too_long) = ("\r\n--edg".repeat(20_000), "x".repeat(300_000));
    let (request, body) = form(&[
        ("name=\"title\"", "two\r\nlines"),
        ("name=\"files[]\"; filename=\"C:\\dir\\a;b.txt\"", &long),
        ("name=\"files[]\"; filename=\"large\"", &too_long),
        ("name=\"files[]\"; filename=\"\"", ""),
        ("name=\"odd[tmp_name][\"; filename=\"x\"", "x"),
    ]);
    let code = "$files = $_FILES['files']; header('X-Stored: ' . $files['tmp_name'][0]);
        echo json_encode([$_POST, count($_FILES), $files['name'], $files['error'], $files['size'],
            is_uploaded_file($files['tmp_name'][0]), substr_count(file_get_contents($files['tmp_name'][0]), 'edg')]);";
    let response = serve(&engine, code, request, body);
    assert_eq!(
        response.body(),
        r#"[{"title":"two\r\nlines"},1,["a;b.txt","large",""],[0,1,4],[140000,0,0],true,20000]"#
    );
    assert!(!std::path::Path::new(response.headers()["x-stored"].to_str().expect("it is text")).exists());
}

#[test]
fn keeps_to_the_limits_on_input() {
    let engine =
        builder().ini("post_max_size", "1K").ini("max_input_vars", "2").build().expect("the settings are valid");
    let code = "echo count($_GET), count($_POST), error_get_last()['message'];";
    let encoded = || Request::post("/?a&b").header("content-type", "application/x-www-form-urlencoded");
    let too_many =
        "22PHP Request Startup: Input variables exceeded 2. To increase the limit change max_input_vars in php.ini.";
    assert_eq!(serve(&engine, code, encoded(), "a=1&b=2&c=3").body(), too_many);
    let too_large = "20PHP Request Startup: POST Content-Length of 2000 bytes exceeds the limit of 1024 bytes";
    assert_eq!(serve(&engine, code, encoded(), "a".repeat(2000)).body(), too_large);
    let (request, body) = form(&[("name=a", "1"), ("name=b", &"x".repeat(2000))]);
    assert!(serve(&engine, code, request, body).body().starts_with("00PHP Request Startup: POST Content-Length"));
}

#[test]
fn sends_status_and_headers() {
    let code =
        "header('Location: /next'); header('Content-Type: text/plain'); setcookie('a', '1'); setcookie('b', '2');
        header(\"X-Bad: 1\\r\\nX-Injected: 1\"); echo 'moved'; header('X-Late: 1');";
    let response = serve(&engine(), code, Request::get("/"), "");
    let names: Vec<&str> = response.headers().iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, ["x-powered-by", "location", "content-type", "set-cookie", "set-cookie"]);
    assert_eq!((response.status().as_u16(), response.body().as_str()), (302, "moved"));
    assert_eq!(response.headers()["content-type"], "text/plain;charset=UTF-8");
    assert_eq!(serve(&engine(), "echo 'unseen';", Request::head("/"), "").body(), "");
    assert_eq!(serve(&engine(), "echo 'a'; fastcgi_finish_request(); echo 'b';", Request::get("/"), "").body(), "a");
}

#[test]
fn a_failure_is_a_500_unless_output_has_started() {
    for (code, status) in [("throw new Exception('No');", 500), ("echo 'begun'; missing();", 200), ("1 +;", 500)] {
        let response = serve(&engine(), code, Request::get("/"), "");
        assert_eq!(response.status(), status, "{code}");
        assert!(
            matches!(response.extensions().get(), Some(Outcome::Failed(error)) if error.kind() == ErrorKind::Fatal)
        );
    }
    let missing = engine().handle(&Page::new("/no/such/page.php"), Request::new(""));
    assert_eq!(missing.status(), 500);
}
