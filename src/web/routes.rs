//! What each path answers. Only GET and HEAD are routed.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use jiff::Timestamp;
use model::{Bssid, ParseError};
use output::local_time;

use crate::access::parameter;
use crate::answers::Answers;
use crate::compressed::{Compressed, HTML};
use crate::detail::NetworkHistory;
use crate::document::Document;
use crate::period::last_hours;
use crate::track::Plot;

const DEFAULT_HOURS: u16 = 24;
const REPORT_HOURS: u16 = 7 * 24;

type Shared = State<Arc<Answers>>;
type Outcome = Result<Response, Failure>;

struct Failure(StatusCode, String);

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, format!("{error:#}"))
    }
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        Self(StatusCode::BAD_REQUEST, error.to_string())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.0, self.1 + "\n").into_response()
    }
}

pub(crate) fn router(answers: Answers) -> Router {
    Router::new()
        .route("/", get(page))
        .route("/state.json", get(overview))
        .route("/networks/{bssid}", get(detail))
        .route("/networks/{bssid}/history", get(network_history))
        .route("/track.json", get(track))
        .route("/plan.json", get(plan))
        .route("/report", get(report))
        .route("/save", get(save))
        .route("/metrics", get(metrics))
        .with_state(Arc::new(answers))
}

async fn page(headers: HeaderMap) -> Outcome {
    let document = Document::live()?;
    let page = Compressed::new(HTML, |out| Ok(document.write(out, &())?))?;
    Ok(([(CONTENT_SECURITY_POLICY, document.policy())], page.respond_to(&headers)).into_response())
}

async fn overview(State(answers): Shared, headers: HeaderMap) -> Outcome {
    Ok(answers.overview().await?.respond_to(&headers))
}

async fn detail(State(answers): Shared, Path(bssid): Path<String>, headers: HeaderMap) -> Outcome {
    Ok(answers.detail(bssid.parse()?).await?.respond_to(&headers))
}

async fn network_history(
    State(answers): Shared,
    Path(bssid): Path<String>,
    uri: Uri,
    headers: HeaderMap,
) -> Outcome {
    let (bssid, period): (Bssid, _) = (bssid.parse()?, last_hours(hours(&uri, DEFAULT_HOURS)?));
    let answer = answers.history(move |client| NetworkHistory::fetch(client, bssid, period));
    Ok(answer.await?.respond_to(&headers))
}

async fn track(State(answers): Shared, uri: Uri, headers: HeaderMap) -> Outcome {
    let period = last_hours(hours(&uri, DEFAULT_HOURS)?);
    Ok(answers.history(move |client| Plot::whole(client, period)).await?.respond_to(&headers))
}

async fn plan(State(answers): Shared, headers: HeaderMap) -> Outcome {
    Ok(answers.plan().await?.respond_to(&headers))
}

async fn report(State(answers): Shared, uri: Uri, headers: HeaderMap) -> Outcome {
    let report = answers.report(hours(&uri, REPORT_HOURS)?).await?.respond_to(&headers);
    let policy = "default-src 'none'; style-src 'unsafe-inline'";
    Ok(([(CONTENT_SECURITY_POLICY, policy)], report).into_response())
}

async fn save(State(answers): Shared, headers: HeaderMap) -> Outcome {
    let page = answers.saved_page().await?.respond_to(&headers);
    let name = local_time(Timestamp::now(), "beaconwatch-%F-%H%M.html");
    Ok(([(CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""))], page).into_response())
}

async fn metrics(State(answers): Shared, uri: Uri, headers: HeaderMap) -> Outcome {
    let with_networks = parameter(uri.query(), "networks").is_some_and(|value| value == "true");
    Ok(answers.metrics(with_networks).await?.respond_to(&headers))
}

fn hours(uri: &Uri, default: u16) -> Result<u16, Failure> {
    let hours = parameter(uri.query(), "hours").map_or(Ok(default), |text| text.parse());
    let advice = "hours must be a whole number up to 65535";
    hours.map_err(|_| Failure(StatusCode::BAD_REQUEST, advice.to_owned()))
}
