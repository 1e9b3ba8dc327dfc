//! The `http` options of a stream context.

use std::time::Duration;

use howdah_ext_standard_io::{context, socket};
use howdah_vm::*;

const DEFAULT_MOST_REQUESTS: i64 = 20;

pub struct Options {
    pub method: Str,
    /// Lines, without their endings.
    pub headers: Vec<Vec<u8>>,
    pub content: Str,
    pub user_agent: Option<Str>,
    pub version: f64,
    pub proxy: Option<Str>,
    pub requests_full_uri: bool,
    /// `None` leaves it to the status.
    pub follows_location: Option<bool>,
    /// `max_redirects` counts the first request too.
    pub most_requests: i64,
    pub time_limit: Option<Duration>,
    pub ignores_errors: bool,
    pub decodes_chunks: bool,
}

impl Options {
    pub fn of(vm: &mut Vm, context: &Resource) -> Result<Self> {
        let given = context::options_for(Some(context), "http");
        let get = |name| given.get(name).map(Value::to_plain);
        let flag = |name| get(name).map(|value| value.to_bool());
        let text = |name| get(name)?.into_str();
        let headers = match get("header").and_then(Value::into_array) {
            Some(lines) => lines.values().filter_map(|line| line.to_plain().into_str()).collect(),
            None => Vec::from_iter(text("header")),
        };
        // A blank line would end the head early.
        let headers = headers.iter().flat_map(|lines| lines.split(|byte| b"\r\n".contains(byte)));
        let seconds = get("timeout").map(|seconds| seconds.to_float(vm)).transpose()?;
        Ok(Self {
            method: text("method").filter(|method| !method.is_empty()).unwrap_or("GET".into()),
            headers: headers.filter(|line| !line.trim_ascii().is_empty()).map(<[u8]>::to_vec).collect(),
            content: text("content").unwrap_or_default(),
            user_agent: text("user_agent").or_else(|| vm.ini("user_agent")).filter(|agent| !agent.is_empty()),
            version: get("protocol_version").map_or(Ok(1.1), |version| version.to_float(vm))?,
            proxy: text("proxy").filter(|proxy| !proxy.is_empty()),
            requests_full_uri: flag("request_fulluri") == Some(true),
            follows_location: flag("follow_location"),
            most_requests: get("max_redirects").map_or(Ok(DEFAULT_MOST_REQUESTS), |count| count.to_int(vm))?,
            time_limit: socket::time_limit(vm, seconds),
            ignores_errors: flag("ignore_errors") == Some(true),
            decodes_chunks: flag("auto_decode") != Some(false),
        })
    }

    pub fn header(&self, name: &str) -> Option<&[u8]> {
        self.headers.iter().find(|line| is_header(line, name)).map(Vec::as_slice)
    }

    pub fn remove_headers(&mut self, names: &[&str]) {
        self.headers.retain(|line| !names.iter().any(|name| is_header(line, name)));
    }
}

fn is_header(line: &[u8], wanted: &str) -> bool {
    crate::response::split_header(line)
        .is_some_and(|(name, _)| name.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()))
}
