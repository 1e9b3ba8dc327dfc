//! Puts questions to the name servers of `/etc/resolv.conf`.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, UdpSocket};
use std::time::Duration;

use super::message::{self, Response};

const PORT: u16 = 53;
const PATIENCE: Duration = Duration::from_secs(5);
const ATTEMPTS: usize = 2;

#[derive(Default)]
pub struct Resolver {
    servers: Vec<SocketAddr>,
    /// What a name that does not end in a dot may be relative to.
    domains: Vec<String>,
}

impl Resolver {
    pub fn of_system() -> Self {
        Self::configured_by(&std::fs::read_to_string("/etc/resolv.conf").unwrap_or_default())
    }

    fn configured_by(configuration: &str) -> Self {
        let mut resolver = Self::default();
        for mut words in configuration.lines().map(str::split_whitespace) {
            match words.next() {
                Some("nameserver") => {
                    resolver.servers.extend(words.next().and_then(|it| Some(SocketAddr::new(it.parse().ok()?, PORT))));
                }
                Some("search" | "domain") => resolver.domains = words.map(str::to_owned).collect(),
                _ => {}
            }
        }
        if resolver.servers.is_empty() {
            resolver.servers.push((Ipv4Addr::LOCALHOST, PORT).into());
        }
        resolver
    }

    /// A name without dots is tried within each domain first, and any other as it is first.
    pub fn search(&self, name: &[u8], kind: u16) -> Option<Response> {
        if let Some(absolute) = name.strip_suffix(b".") {
            return self.ask(absolute, kind);
        }
        let mut names: Vec<Vec<u8>> =
            self.domains.iter().map(|domain| [name, b".", domain.as_bytes()].concat()).collect();
        names.insert(if name.contains(&b'.') { 0 } else { names.len() }, name.to_vec());
        let mut responses = names.iter().map(|name| self.ask(name, kind));
        let decisive = responses.find(|response| response.as_ref().is_none_or(|it| !it.answers.is_empty()));
        decisive.unwrap_or_else(|| Some(Response::default()))
    }

    fn ask(&self, name: &[u8], kind: u16) -> Option<Response> {
        let Some(question) = message::question(getrandom::u32().ok()? as u16, name, kind) else {
            return Some(Response::default());
        };
        let mut servers = std::iter::repeat_n(&self.servers, ATTEMPTS).flatten();
        servers.find_map(|server| message::read(&exchange(server, &question).ok()?, &question))
    }
}

fn exchange(server: &SocketAddr, question: &[u8]) -> io::Result<Vec<u8>> {
    let checked =
        |reply: Vec<u8>| if message::is_reply(&reply, question) { Ok(reply) } else { Err(io::ErrorKind::InvalidData) };
    let reply = checked(by_datagram(server, question)?)?;
    Ok(if message::is_truncated(&reply) { checked(by_stream(server, question)?)? } else { reply })
}

fn by_datagram(server: &SocketAddr, question: &[u8]) -> io::Result<Vec<u8>> {
    let any: IpAddr = if server.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    let socket = UdpSocket::bind((any, 0))?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.connect(server)?;
    socket.send(question)?;
    let mut reply = vec![0; u16::MAX.into()];
    let length = socket.recv(&mut reply)?;
    reply.truncate(length);
    Ok(reply)
}

fn by_stream(server: &SocketAddr, question: &[u8]) -> io::Result<Vec<u8>> {
    let mut stream = TcpStream::connect_timeout(server, PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(&[&(question.len() as u16).to_be_bytes(), question].concat())?;
    let mut length = [0; 2];
    stream.read_exact(&mut length)?;
    let mut reply = vec![0; u16::from_be_bytes(length).into()];
    stream.read_exact(&mut reply).map(|()| reply)
}

#[cfg(test)]
mod tests {
    use super::message::{Field, MX};
    use super::*;

    /// A resolver whose one server, on loopback, answers one question with one record.
    fn answering_with(record: &'static [u8]) -> Resolver {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let resolver = Resolver { servers: vec![socket.local_addr().unwrap()], domains: vec!["test".into()] };
        std::thread::spawn(move || {
            let mut buffer = [0; 512];
            let (length, client) = socket.recv_from(&mut buffer).unwrap();
            (buffer[2], buffer[7]) = (0x81, 1);
            socket.send_to(&[&buffer[..length], record].concat(), client).unwrap();
        });
        resolver
    }

    #[test]
    fn reads_a_record_with_compressed_names() {
        let resolver = answering_with(b"\xc0\x0c\0\x0f\0\x01\0\0\0\x3c\0\x09\0\x0a\x04mail\xc0\x0c");
        let answer = &resolver.search(b"shop", MX).unwrap().answers[0];
        assert_eq!((&answer.host[..], answer.ttl), (&b"shop.test"[..], 60));
        let fields = vec![("pri", Field::Number(10)), ("target", Field::Text(b"mail.shop.test".into()))];
        assert_eq!(answer.fields, Some(fields));
    }

    #[test]
    fn refuses_a_name_that_points_at_itself() {
        let question = message::question(1, b"a", MX).unwrap();
        let mut reply = [&question[..], &[0xc0, question.len() as u8]].concat();
        reply[7] = 1;
        assert!(message::read(&reply, &question).is_none());
    }

    #[test]
    fn reads_the_configuration() {
        let resolver = Resolver::configured_by("# comment\nnameserver ::1\nnameserver bad\nsearch a.test b.test\n");
        assert_eq!(resolver.servers, ["[::1]:53".parse().unwrap()]);
        assert_eq!(resolver.domains, ["a.test", "b.test"]);
    }
}
