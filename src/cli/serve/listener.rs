//! A TCP or Unix socket that takes connections.

use std::io;
use std::net::SocketAddr;
use std::os::unix::fs::FileTypeExt;
use std::path::PathBuf;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, UnixListener, UnixStream};

const BACKLOG: u32 = 4096;

pub trait Connection: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Connection for T {}

pub enum Listener {
    Tcp(TcpListener, u16),
    Unix(UnixListener, PathBuf),
}

impl Listener {
    /// `HOST:PORT`; and with `is_local`, also a port on loopback, or the path of a socket.
    pub async fn bind(address: &str, is_local: bool) -> io::Result<Self> {
        if let Some(path) =
            address.strip_prefix("unix:").or(address.contains('/').then_some(address)).filter(|_| is_local)
        {
            return Self::bind_path(path.into()).await;
        }
        let is_port = is_local && address.parse::<u16>().is_ok();
        let address = if is_port { format!("127.0.0.1:{address}") } else { address.to_owned() };
        let mut outcome = Err(io::Error::other("the name has no address"));
        for candidate in tokio::net::lookup_host(address).await? {
            outcome = outcome.or_else(|_| Self::bind_address(candidate));
        }
        outcome
    }

    fn bind_address(address: SocketAddr) -> io::Result<Self> {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        let port = socket.local_addr()?.port();
        Ok(Self::Tcp(socket.listen(BACKLOG)?, port))
    }

    async fn bind_path(path: PathBuf) -> io::Result<Self> {
        // A server that was killed has left its socket behind.
        let is_socket = path.symlink_metadata().is_ok_and(|it| it.file_type().is_socket());
        if is_socket && UnixStream::connect(&path).await.is_err_and(|it| it.kind() == io::ErrorKind::ConnectionRefused)
        {
            std::fs::remove_file(&path)?;
        }
        Ok(Self::Unix(UnixListener::bind(&path)?, path))
    }

    /// The host in `address`, and the port that it has come to.
    pub fn name(&self, address: &str) -> (String, u16) {
        let host = address.rsplit_once(':').map_or("127.0.0.1", |(host, _)| host);
        (host.to_owned(), if let Self::Tcp(_, port) = self { *port } else { 0 })
    }

    pub fn describe(&self, address: &str) -> String {
        match (self, self.name(address)) {
            (Self::Tcp(..), (host, port)) => format!("{host}:{port}"),
            (Self::Unix(_, path), _) => format!("unix:{}", path.display()),
        }
    }

    pub async fn accept(&self) -> io::Result<(Box<dyn Connection>, Option<SocketAddr>)> {
        match self {
            Self::Tcp(listener, _) => {
                let (stream, client) = listener.accept().await?;
                _ = stream.set_nodelay(true);
                Ok((Box::new(stream), Some(client)))
            }
            Self::Unix(listener, _) => Ok((Box::new(listener.accept().await?.0), None)),
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Self::Unix(_, path) = self {
            _ = std::fs::remove_file(path);
        }
    }
}
