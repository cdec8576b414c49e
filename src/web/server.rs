//! Accepts HTTP connections, and bounds their number, their buffers and their lifetimes.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{io, pin};

use anyhow::Context;
use axum::Router;
use axum::middleware::from_fn_with_state;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use output::wording::note;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout};

use crate::access::Access;
use crate::guard::guard;

/// To admit another, the connection whose latest request is oldest is closed.
const MAX_CONNECTIONS: usize = 128;
const BACKLOG: u32 = 1024;
const MAX_HEADER_BYTES: usize = 16 << 10;
/// Otherwise the kernel takes megabytes of an answer for each client that does not read.
const SEND_BUFFER_BYTES: u32 = 128 << 10;
/// Also how long a connection may idle between two requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(5);
/// After this a connection takes no more requests.
const CONNECTION_LIFETIME: Duration = Duration::from_secs(20);
/// How much longer it may then take to read its last answer.
const LAST_ANSWER_TIMEOUT: Duration = Duration::from_secs(60);

struct Connection {
    task: JoinHandle<()>,
    activity: Arc<Activity>,
}

/// When a connection was accepted or last made a request, in microseconds since `origin`.
struct Activity {
    origin: Instant,
    latest_us: AtomicU64,
}

impl Activity {
    fn record(&self) {
        self.latest_us.store(self.origin.elapsed().as_micros() as u64, Ordering::Relaxed);
    }
}

pub(crate) fn serve(address: SocketAddr, access: Access, router: Router) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
        let listener = listen(address).with_context(|| {
            format!("cannot listen on {address}; --listen takes another address")
        })?;
        note(format_args!("the page is at http://{}/", listener.local_addr()?));
        tokio::select! {
            () = accept(listener, Arc::new(access), router) => {}
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        Ok(())
    })
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    socket.set_reuseaddr(true)?;
    socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

async fn accept(listener: TcpListener, access: Arc<Access>, router: Router) {
    let (mut connections, origin) = (Vec::new(), Instant::now());
    loop {
        let accepted = listener.accept().await;
        let Ok((local, stream)) =
            accepted.and_then(|(stream, _)| Ok((stream.local_addr()?, stream)))
        else {
            // The cause may be a lack of file descriptors, so trying again at once would not help.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        make_room(&mut connections).await;
        let guarded = router.clone().layer(from_fn_with_state((Arc::clone(&access), local), guard));
        let activity = Arc::new(Activity { origin, latest_us: AtomicU64::default() });
        activity.record();
        let task = tokio::spawn(answer_requests(stream, guarded, Arc::clone(&activity)));
        connections.push(Connection { task, activity });
    }
}

async fn make_room(connections: &mut Vec<Connection>) {
    connections.retain(|connection| !connection.task.is_finished());
    if connections.len() < MAX_CONNECTIONS {
        return;
    }
    connections.sort_by_key(|connection| connection.activity.latest_us.load(Ordering::Relaxed));
    let oldest = connections.remove(0).task;
    oldest.abort();
    let _ = oldest.await;
}

async fn answer_requests(stream: TcpStream, router: Router, activity: Arc<Activity>) {
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |request| {
        activity.record();
        router.call(request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(stream), service);
    let mut connection = pin::pin!(connection);
    if timeout(CONNECTION_LIFETIME, &mut connection).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = timeout(LAST_ANSWER_TIMEOUT, connection).await;
    }
}
