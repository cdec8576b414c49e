//! HTTP: accepts a bounded number of connections, and lets only permitted requests reach a route.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_SECURITY_POLICY, SET_COOKIE, WWW_AUTHENTICATE};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{Html, IntoResponse, Redirect, Response};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::Semaphore;

use super::access::{Access, Verdict};
use super::routes::Site;
use output::wording::note;

/// Further ones wait in the kernel's backlog.
const MAX_CONNECTIONS: usize = 128;
const MAX_HEADER_BYTES: usize = 16 << 10;
/// Also how long a connection may idle between two requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(5);
/// After this a connection takes no more requests, and has as long again for its last answer.
const CONNECTION_LIFETIME: Duration = Duration::from_secs(60);

/// For all answers but the page, which has its own.
const STRICTEST_POLICY: &str = "default-src 'none'; form-action 'self'; frame-ancestors 'none'";
const HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

pub(super) fn serve(address: SocketAddr, access: Access, site: Site) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
        let listener = TcpListener::bind(address).await.with_context(|| {
            format!("cannot listen on {address}; --listen takes another address")
        })?;
        note(format_args!("the page is at http://{}/", listener.local_addr()?));
        tokio::select! {
            outcome = accept(listener, Arc::new(access), site.router()) => outcome,
            _ = terminate.recv() => Ok(()),
            _ = interrupt.recv() => Ok(()),
        }
    });
    // A question to a frozen daemon is not waited for.
    runtime.shutdown_background();
    outcome
}

async fn accept(
    listener: TcpListener,
    access: Arc<Access>,
    router: axum::Router,
) -> anyhow::Result<()> {
    let slots = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let slot = Arc::clone(&slots).acquire_owned().await?;
        let accepted = listener.accept().await;
        let Ok((local, stream)) = accepted.and_then(|(it, _)| Ok((it.local_addr()?, it))) else {
            // Such as a lack of file descriptors, which trying at once would not mend.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let guarded = router.clone().layer(from_fn_with_state((Arc::clone(&access), local), guard));
        tokio::spawn(async move {
            answer_requests(stream, guarded).await;
            drop(slot);
        });
    }
}

async fn answer_requests(stream: TcpStream, router: axum::Router) {
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    let mut connection = std::pin::pin!(connection);
    if tokio::time::timeout(CONNECTION_LIFETIME, &mut connection).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = tokio::time::timeout(CONNECTION_LIFETIME, connection).await;
    }
}

async fn guard(
    State((access, local)): State<(Arc<Access>, SocketAddr)>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match access.judge(request.uri(), request.headers(), local) {
        Verdict::Allowed => next.run(request).await,
        Verdict::LogIn(cookie) if request.uri().path() == "/" => {
            ([(SET_COOKIE, cookie)], Redirect::to(".")).into_response()
        }
        Verdict::LogIn(_) => next.run(request).await,
        Verdict::NoToken => {
            let form = Html(include_str!("page/login.html"));
            (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")], form).into_response()
        }
        Verdict::WrongHost => {
            let advice = "The page is not served under this name. Use the sensor's address, or \
                          start `beaconwatch web` with --allow-host NAME.\n";
            (StatusCode::FORBIDDEN, advice).into_response()
        }
    };
    let headers = response.headers_mut();
    let value = axum::http::HeaderValue::from_static;
    headers.entry(CONTENT_SECURITY_POLICY).or_insert(value(STRICTEST_POLICY));
    for (name, text) in HEADERS {
        headers.insert(name, value(text));
    }
    response
}
