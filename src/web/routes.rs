//! What each path answers. Only GET and HEAD are routed.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{self, Path};
use axum::http::header::{
    ACCEPT_ENCODING, CONTENT_DISPOSITION, CONTENT_ENCODING, CONTENT_SECURITY_POLICY, CONTENT_TYPE,
};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use flate2::Compression;
use flate2::write::GzEncoder;
use jiff::Timestamp;
use serde::Serialize;
use tokio::sync::Semaphore;

use super::access::parameter;
use super::detail::Detail;
use super::map::Plot;
use super::state::State;
use super::warnings::RecentWarnings;
use super::{document, last_hours};
use api::Client;
use model::{Bssid, ParseError};
use output::local_time;
use query::Daemon;

/// How many questions may be before the daemon at once, however many browsers there are.
const MAX_QUESTIONS: usize = 3;
/// Browsers share one state for this long.
const MIN_STATE_AGE: Duration = Duration::from_millis(900);
const DEFAULT_HOURS: u16 = 24;

type Shared = extract::State<Arc<Site>>;
type Answer = Result<Response, (StatusCode, String)>;

pub(super) struct Site {
    daemon: Daemon,
    advice: advice::Options,
    warnings: RecentWarnings,
    questions: Arc<Semaphore>,
    /// The latest state, and until when it serves.
    state: Mutex<Option<(Json, Instant)>>,
}

impl Site {
    pub fn start(daemon: Daemon, advice: advice::Options) -> io::Result<Self> {
        Ok(Self {
            warnings: RecentWarnings::follow(daemon.socket.clone())?,
            daemon,
            advice,
            questions: Arc::new(Semaphore::new(MAX_QUESTIONS)),
            state: Mutex::default(),
        })
    }

    pub fn router(self) -> Router {
        Router::new()
            .route("/", get(page))
            .route("/state.json", get(state))
            .route("/networks/{bssid}", get(network))
            .route("/track.json", get(track))
            .route("/save", get(save))
            .route("/metrics", get(prometheus))
            .with_state(Arc::new(self))
    }

    /// Runs a blocking question to the daemon on another thread.
    async fn ask<T: Send + 'static>(
        self: Arc<Self>,
        question: impl FnOnce(&Self, &mut Client) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T, (StatusCode, String)> {
        let answer = async {
            let permit = Arc::clone(&self.questions).acquire_owned().await?;
            let work = move || {
                let _permit = permit;
                question(&self, &mut self.daemon.connect()?)
            };
            tokio::task::spawn_blocking(work).await?
        };
        answer.await.map_err(unavailable)
    }

    fn shared_state(&self, client: &mut Client) -> anyhow::Result<Json> {
        let mut latest = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let start = Instant::now();
        if let Some((json, _)) = latest.as_ref().filter(|(_, until)| start < *until) {
            return Ok(json.clone());
        }
        let (status, networks) = (client.status()?, client.networks()?);
        let json = Json::of(&State::new(status, networks, &self.advice, self.warnings.get()))?;
        // A huge table is fetched less often, so that watching it costs the daemon little.
        *latest = Some((json.clone(), start + MIN_STATE_AGE.max(5 * start.elapsed())));
        Ok(json)
    }
}

async fn page() -> Answer {
    let (policy, page) = document::live().map_err(unavailable)?;
    Ok(([(CONTENT_SECURITY_POLICY, policy)], Html(page)).into_response())
}

async fn state(extract::State(site): Shared, headers: HeaderMap) -> Answer {
    Ok(site.ask(Site::shared_state).await?.response(&headers))
}

async fn network(
    extract::State(site): Shared,
    Path(bssid): Path<String>,
    uri: Uri,
    headers: HeaderMap,
) -> Answer {
    let bssid: Bssid = bssid.parse().map_err(|error: ParseError| bad_request(error))?;
    let period = last_hours(hours(&uri)?);
    let json = site.ask(move |_, client| {
        let network = client.network(bssid)?;
        Json::of(&Detail::of(network.as_ref()).with_history(client, bssid, period)?)
    });
    Ok(json.await?.response(&headers))
}

async fn track(extract::State(site): Shared, uri: Uri, headers: HeaderMap) -> Answer {
    let period = last_hours(hours(&uri)?);
    let json = site.ask(move |_, client| Json::of(&Plot::whole(client, period)?));
    Ok(json.await?.response(&headers))
}

async fn save(extract::State(site): Shared) -> Answer {
    let page = site.ask(|site, client| document::saved(client, &site.advice, site.warnings.get()));
    let name = local_time(Timestamp::now(), "beaconwatch-%F-%H%M.html");
    let disposition = format!("attachment; filename=\"{name}\"");
    Ok(([(CONTENT_DISPOSITION, disposition)], Html(page.await?)).into_response())
}

async fn prometheus(extract::State(site): Shared, uri: Uri) -> Answer {
    let with_networks = parameter(&uri, "networks") == Some("true");
    let text = site.ask(move |_, client| {
        let mut text = Vec::new();
        metrics::write(&mut text, &client.status()?, &client.networks()?, with_networks)?;
        Ok(text)
    });
    Ok(([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text.await?).into_response())
}

fn hours(uri: &Uri) -> Result<u16, (StatusCode, String)> {
    let hours = parameter(uri, "hours").map_or(Ok(DEFAULT_HOURS), str::parse);
    hours.map_err(|_| bad_request("hours must be a whole number up to 65535"))
}

fn bad_request(reason: impl std::fmt::Display) -> (StatusCode, String) {
    (StatusCode::BAD_REQUEST, format!("{reason}\n"))
}

fn unavailable(error: anyhow::Error) -> (StatusCode, String) {
    (StatusCode::SERVICE_UNAVAILABLE, format!("{error:#}\n"))
}

/// A document, compressed once for all who get it.
#[derive(Clone)]
struct Json {
    plain: Bytes,
    gzipped: Bytes,
}

impl Json {
    fn of(value: &impl Serialize) -> anyhow::Result<Self> {
        let plain = serde_json::to_vec(value)?;
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&plain)?;
        Ok(Self { plain: plain.into(), gzipped: encoder.finish()?.into() })
    }

    fn response(self, request: &HeaderMap) -> Response {
        let kind = [(CONTENT_TYPE, "application/json")];
        let accepted = request.get(ACCEPT_ENCODING).and_then(|it| it.to_str().ok());
        if accepted.is_some_and(|list| list.split(',').any(|it| it.trim() == "gzip")) {
            (kind, [(CONTENT_ENCODING, "gzip")], self.gzipped).into_response()
        } else {
            (kind, self.plain).into_response()
        }
    }
}
