//! One fetch: connecting, asking, and following redirects.

use howdah_ext_standard_io::constants::STREAM_FILTER_READ;
use howdah_ext_standard_io::filter::{self, End};
use howdah_ext_standard_io::socket::{self, Patience, SecureTransport, Side, Socket};
use howdah_ext_standard_io::wrapper::Opened;
use howdah_ext_standard_io::{Handle, Stream, context};
use howdah_vm::*;

use crate::body::Body;
use crate::notifier::*;
use crate::options::Options;
use crate::request;
use crate::response::{Head, leading_number};
use crate::target::Target;

const FORBIDDEN: i64 = 403;
const REQUEST_FAILED: &str = "HTTP request failed!";

/// Passes a reason on to the caller, as `?` passes an exception.
macro_rules! or_give_up {
    ($outcome:expr) => {
        match $outcome {
            Ok(value) => value,
            Err(reason) => return Ok(Err(reason.into())),
        }
    };
}

pub struct Exchange {
    context: Resource,
    /// Redirects change them.
    options: Options,
    /// Of every response so far. `None` until a request has been sent.
    pub headers: Option<Array>,
}

impl Exchange {
    pub fn new(vm: &mut Vm, context: Option<&Resource>, takes_any_status: bool) -> Result<Self> {
        let context = context::or_default(vm, context)?;
        let mut options = Options::of(vm, &context)?;
        options.ignores_errors |= takes_any_status;
        Ok(Self { context, options, headers: None })
    }

    pub fn run(&mut self, vm: &mut Vm, url: &[u8]) -> Opened<Stream> {
        let mut target = or_give_up!(Target::parse(url).ok_or("operation failed"));
        for requests_left in (0..self.options.most_requests.max(1)).rev() {
            let (socket, mut head) = or_give_up!(self.ask(vm, &target)?);
            let is_chunked = or_give_up!(self.receive(vm, &mut head)?);
            let follows = self.options.follows_location.unwrap_or(matches!(head.status, 300..=303 | 307 | 308));
            let location = head.find("Location").map(|(_, place)| place).filter(|place| follows && !place.is_empty());
            let is_success = matches!(head.status, 101 | 200..400);
            match location {
                Some(_) if requests_left == 0 && !self.options.ignores_errors => break,
                Some(location) if requests_left > 0 => {
                    target = or_give_up!(self.redirect(vm, &target, head.status, location)?)
                }
                _ if is_success || self.options.ignores_errors => {
                    return self.open_body(vm, socket, &head, is_chunked).map(Ok);
                }
                _ => return Ok(Err(format!("{REQUEST_FAILED} {}", head.status_line))),
            }
            socket.close(vm)?;
        }
        Ok(Err("Redirection limit reached, aborting".into()))
    }

    fn connect(&self, vm: &mut Vm, target: &Target) -> Opened<Handle> {
        let direct = || format!("{}://{}", if target.is_secure { "ssl" } else { "tcp" }, target.address()).into();
        let (address, limit) = (self.options.proxy.clone().unwrap_or_else(direct), self.options.time_limit);
        let socket = socket::connect(vm, &address, Patience::Wait(limit), &self.context)?;
        let socket = or_give_up!(socket.map_err(|it| if it.message.is_empty() {
            "operation failed".into()
        } else {
            it.message
        }));
        Socket::of(&socket).inspect(|socket| socket.time_limit.set(limit));
        if target.is_secure && self.options.proxy.is_some() && !self.tunnel(vm, &socket, target)? {
            return Ok(Err("Cannot connect to HTTPS server through proxy".into()));
        }
        Ok(Ok(socket))
    }

    fn tunnel(&self, vm: &mut Vm, socket: &Handle, target: &Target) -> Result<bool> {
        socket.write(vm, &request::connect(target, &self.options))?;
        // Anything more from the proxy would pass for the server's.
        let is_open = Head::read(vm, socket)?.is_some_and(|head| (200..300).contains(&head.status))
            && !socket.has_pending_input();
        let tls = vm.engine.services::<SecureTransport>().find(|transport| is_open && transport.name == "ssl");
        tls.map_or(Ok(false), |tls| {
            (tls.secure)(vm, socket, Side::Client { host: target.host.trim_matches(['[', ']']) }, tls.name)
        })
    }

    fn ask(&mut self, vm: &mut Vm, target: &Target) -> Opened<(Handle, Head)> {
        let request = or_give_up!(request::compose(vm, target, &self.options)?);
        let socket = or_give_up!(self.connect(vm, target)?);
        Event::new(STREAM_NOTIFY_CONNECT).send(vm, &self.context)?;
        socket.write(vm, &request)?;
        self.headers.get_or_insert_default();
        Ok(Head::read(vm, &socket)?.map(|head| (socket, head)).ok_or(REQUEST_FAILED.into()))
    }

    /// Records and reports a head. Gives whether the body is to be taken out of its chunks.
    fn receive(&mut self, vm: &mut Vm, head: &mut Head) -> Opened<bool> {
        let coding = head.find("Transfer-Encoding").filter(|(_, coding)| coding.eq_ignore_ascii_case(b"chunked"));
        let coding = coding.map(|(at, _)| at).filter(|_| self.options.decodes_chunks).map(|at| head.headers.remove(at));
        let lines = head.headers.iter().map(Vec::as_slice);
        self.headers.get_or_insert_default().extend([head.status_line.trim_ascii_end()].into_iter().chain(lines));
        or_give_up!(head.flaw.map_or(Ok(()), |flaw| Err(format!("HTTP invalid response format ({flaw})!"))));

        let failure = (!matches!(head.status, 101 | 200..400)).then(|| {
            let code = if head.status == FORBIDDEN { STREAM_NOTIFY_AUTH_RESULT } else { STREAM_NOTIFY_FAILURE };
            Event { message: Some(&head.status_line), status: head.status, ..Event::new(code) }
        });
        let kind = head
            .find("Content-Type")
            .map(|(_, kind)| Event { message: Some(kind), ..Event::new(STREAM_NOTIFY_MIME_TYPE_IS) });
        let size = head.find("Content-Length").map(|(at, size)| Event {
            message: Some(&head.headers[at]),
            expected: leading_number(size),
            ..Event::new(STREAM_NOTIFY_FILE_SIZE_IS)
        });
        [failure, kind, size].into_iter().flatten().try_for_each(|event| event.send(vm, &self.context))?;
        Ok(Ok(coding.is_some()))
    }

    fn redirect(&mut self, vm: &mut Vm, from: &Target, status: i64, location: &[u8]) -> Opened<Target> {
        Event { message: Some(location), ..Event::new(STREAM_NOTIFY_REDIRECTED) }.send(vm, &self.context)?;
        let to = or_give_up!(from.follow(location).ok_or_else(|| format!("Invalid redirect URL! {}", show(location))));
        if !matches!(status, 307 | 308) {
            self.options.method = if self.options.method == "HEAD" { "HEAD" } else { "GET" }.into();
            self.options.content = Str::empty();
            self.options.remove_headers(&["Content-Length", "Content-Type"]);
        }
        // Secrets are for the host that the script named, and as well guarded as they were at first.
        if !to.host.eq_ignore_ascii_case(&from.host) || from.is_secure && !to.is_secure {
            self.options.remove_headers(&["Authorization", "Cookie", "Host"]);
        }
        Ok(Ok(to))
    }

    fn open_body(&self, vm: &mut Vm, socket: Handle, head: &Head, is_chunked: bool) -> Result<Stream> {
        if is_chunked {
            filter::attach(vm, &socket, b"dechunk", STREAM_FILTER_READ, None, End::Back)?;
        }
        let body = Body {
            socket,
            context: self.context.clone(),
            headers: self.headers.clone().unwrap_or_default(),
            expected: head.find("Content-Length").map_or(0, |(_, size)| leading_number(size)),
            received: 0.into(),
            is_complete: false.into(),
        };
        body.report(vm, STREAM_NOTIFY_PROGRESS).map(|()| Stream::new(Box::new(body), b"r"))
    }
}
