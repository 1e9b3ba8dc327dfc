//! The system log. It is written to directly, because the C library keeps `openlog`'s choices for the whole process.

use std::os::unix::net::UnixDatagram;

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![openlog, syslog, closelog];

constants! {
    LOG_EMERG: i64 = libc::LOG_EMERG as i64;
    LOG_ALERT: i64 = libc::LOG_ALERT as i64;
    LOG_CRIT: i64 = libc::LOG_CRIT as i64;
    LOG_ERR: i64 = libc::LOG_ERR as i64;
    LOG_WARNING: i64 = libc::LOG_WARNING as i64;
    LOG_NOTICE: i64 = libc::LOG_NOTICE as i64;
    LOG_INFO: i64 = libc::LOG_INFO as i64;
    LOG_DEBUG: i64 = libc::LOG_DEBUG as i64;
    LOG_KERN: i64 = libc::LOG_KERN as i64;
    LOG_USER: i64 = libc::LOG_USER as i64;
    LOG_MAIL: i64 = libc::LOG_MAIL as i64;
    LOG_DAEMON: i64 = libc::LOG_DAEMON as i64;
    LOG_AUTH: i64 = libc::LOG_AUTH as i64;
    LOG_SYSLOG: i64 = libc::LOG_SYSLOG as i64;
    LOG_LPR: i64 = libc::LOG_LPR as i64;
    LOG_NEWS: i64 = libc::LOG_NEWS as i64;
    LOG_UUCP: i64 = libc::LOG_UUCP as i64;
    LOG_CRON: i64 = libc::LOG_CRON as i64;
    LOG_AUTHPRIV: i64 = libc::LOG_AUTHPRIV as i64;
    LOG_LOCAL0: i64 = libc::LOG_LOCAL0 as i64;
    LOG_LOCAL1: i64 = libc::LOG_LOCAL1 as i64;
    LOG_LOCAL2: i64 = libc::LOG_LOCAL2 as i64;
    LOG_LOCAL3: i64 = libc::LOG_LOCAL3 as i64;
    LOG_LOCAL4: i64 = libc::LOG_LOCAL4 as i64;
    LOG_LOCAL5: i64 = libc::LOG_LOCAL5 as i64;
    LOG_LOCAL6: i64 = libc::LOG_LOCAL6 as i64;
    LOG_LOCAL7: i64 = libc::LOG_LOCAL7 as i64;
    LOG_PID: i64 = libc::LOG_PID as i64;
    LOG_CONS: i64 = libc::LOG_CONS as i64;
    LOG_ODELAY: i64 = libc::LOG_ODELAY as i64;
    LOG_NDELAY: i64 = libc::LOG_NDELAY as i64;
    LOG_NOWAIT: i64 = libc::LOG_NOWAIT as i64;
    LOG_PERROR: i64 = libc::LOG_PERROR as i64;
}

const SOCKET: &str = "/dev/log";
const FACILITY_BITS: i64 = 0x3f8;

/// What `openlog` was given.
#[derive(Clone, Default)]
struct Channel {
    prefix: Option<Str>,
    flags: i64,
    facility: i64,
}

#[php_function(returns = "true")]
fn openlog(vm: &mut Vm, prefix: &[u8], flags: i64, facility: i64) -> bool {
    *vm.state() = Channel { prefix: Some(text::until_nul(prefix).into()), flags, facility };
    true
}

#[php_function(returns = "true")]
fn closelog(vm: &mut Vm) -> bool {
    *vm.state() = Channel::default();
    true
}

/// One entry for each line, with the bytes that `syslog.filter` forbids written in hexadecimal.
fn entries(message: &[u8], filter: &[u8]) -> Vec<Vec<u8>> {
    if filter == b"raw" {
        return vec![message.to_vec()];
    }
    let escape = |&byte: &u8| match byte {
        b' '..=b'~' => vec![byte],
        0x80.. if filter != b"ascii" => vec![byte],
        1..b' ' if filter == b"all" => vec![byte],
        _ => format!("\\x{byte:02x}").into_bytes(),
    };
    message.split(|&byte| byte == b'\n').map(|line| line.iter().flat_map(escape).collect()).collect()
}

/// As in PHP, it is no failure if nobody listens.
#[php_function(returns = "true")]
fn syslog(vm: &mut Vm, priority: i64, message: &[u8]) -> Result<bool> {
    let Channel { prefix, flags, facility } = vm.state::<Channel>().clone();
    let facility =
        [priority, facility].into_iter().map(|it| it & FACILITY_BITS).find(|&it| it != 0).unwrap_or(LOG_USER);
    let prefix = prefix.or_else(|| vm.ini("syslog.ident")).unwrap_or_default();
    let process = if flags & LOG_PID == 0 { String::new() } else { format!("[{}]", std::process::id()) };
    let header = format!("<{}>{} ", facility | priority & 7, jiff::Timestamp::now().strftime("%b %e %H:%M:%S"));
    let socket = UnixDatagram::unbound().ok().filter(|_| vm.request.environment.grants.network);
    for entry in entries(message, &vm.ini("syslog.filter").unwrap_or_default()) {
        let line = [prefix.as_bytes(), process.as_bytes(), b": ", &entry].concat();
        socket.iter().for_each(|socket| _ = socket.send_to(&[header.as_bytes(), &line].concat(), SOCKET));
        if flags & LOG_PERROR != 0 {
            vm.log_to_host(&line)?;
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::entries;

    #[test]
    fn a_message_cannot_forge_an_entry() {
        assert_eq!(entries(b"a\x1b\n\xe9\0", b"no-ctrl"), [&b"a\\x1b"[..], b"\xe9\\x00"]);
        assert_eq!(entries(b"\xe9", b"ascii"), [b"\\xe9"]);
    }
}
