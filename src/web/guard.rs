//! Lets only permitted requests reach a route, and asks a browser for the token.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::to_bytes;
use axum::extract::{Request, State};
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, SET_COOKIE, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Redirect, Response};
use tokio::time::timeout;

use crate::access::{Access, Admission};
use crate::document;

const MAX_FORM_BYTES: usize = 2048;
const FORM_TIMEOUT: Duration = Duration::from_secs(5);

/// For the answers that have no policy of their own.
const STRICTEST_POLICY: &str = "default-src 'none'; frame-ancestors 'none'";
const HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

/// The address is our end of the connection.
pub(crate) async fn guard(
    State((access, local)): State<(Arc<Access>, SocketAddr)>,
    mut request: Request,
    next: Next,
) -> Response {
    let form = login_form(&mut request).await;
    let parameters = form.as_deref().or(request.uri().query());
    let mut response = match access.judge(parameters, request.headers(), local) {
        // The redirect takes the token out of the address bar, and turns a POST into a GET.
        Admission::LogIn(cookie) if request.uri().path() == "/" => {
            ([(SET_COOKIE, cookie)], Redirect::to(".")).into_response()
        }
        Admission::Allowed | Admission::LogIn(_) => next.run(request).await,
        Admission::NoToken => ask_for_token(""),
        Admission::WrongToken => ask_for_token("That is not the token. Check it, and try again."),
        Admission::WrongHost => {
            let advice = "The page is not served under this name. Use the sensor's address, or \
                          start `beaconwatch web` with --allow-host NAME.\n";
            (StatusCode::FORBIDDEN, advice).into_response()
        }
    };
    let headers = response.headers_mut();
    headers.entry(CONTENT_SECURITY_POLICY).or_insert(HeaderValue::from_static(STRICTEST_POLICY));
    for (name, text) in HEADERS {
        headers.insert(name, HeaderValue::from_static(text));
    }
    response
}

/// The fields of the login form, if this request sends it.
async fn login_form(request: &mut Request) -> Option<String> {
    let content_type = request.headers().get(CONTENT_TYPE)?;
    let is_form = content_type == "application/x-www-form-urlencoded";
    if !is_form || request.method() != Method::POST || request.uri().path() != "/" {
        return None;
    }
    let body = to_bytes(std::mem::take(request.body_mut()), MAX_FORM_BYTES);
    let bytes = timeout(FORM_TIMEOUT, body).await.ok()?.ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

fn ask_for_token(refusal: &str) -> Response {
    // The form holds no text from outside, so its style needs no nonce.
    let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'";
    let headers = [(WWW_AUTHENTICATE, "Bearer"), (CONTENT_SECURITY_POLICY, policy)];
    (StatusCode::UNAUTHORIZED, headers, Html(document::login(refusal))).into_response()
}
