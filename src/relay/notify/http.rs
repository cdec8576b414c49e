//! Requests to a URL that may be a secret. Errors and the log name only its host.

use std::path::Path;
use std::time::Duration;

use anyhow::{anyhow, bail, ensure};
use ureq::http::{Response, Uri};
use ureq::tls::{Certificate, TlsConfig};
use ureq::{Agent, Body};

use crate::{secret, tls};

const TIMEOUT: Duration = Duration::from_secs(15);

pub struct Endpoint {
    agent: Agent,
    uri: Uri,
}

impl Endpoint {
    /// The URL that the config gives under `key`, or in the file under `KEY_file`.
    pub fn new(
        key: &str,
        url: Option<&str>,
        url_file: Option<&Path>,
        ca_file: Option<&Path>,
    ) -> anyhow::Result<Option<Self>> {
        let url = match (url, url_file) {
            (None, None) => return Ok(None),
            (Some(url), None) => url.to_owned(),
            (None, Some(path)) => secret::read(path)?,
            (Some(_), Some(_)) => bail!("set only one of `{key}` and `{key}_file`"),
        };
        let is_web = |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https"));
        let uri = (url.trim().parse().ok().filter(is_web))
            .ok_or_else(|| anyhow!("the {key} URL must look like https://HOST/PATH"))?;
        let roots =
            if uri.scheme_str() == Some("https") { tls::roots(ca_file)? } else { Vec::new() };
        let roots = roots.iter().map(|root| Certificate::from_der(root).to_owned());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(tls::provider())
            .root_certs(roots.into());
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .timeout_global(Some(TIMEOUT))
            .user_agent(concat!("beaconwatch-relay/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            // A redirect would turn a POST into a GET, and lose the message.
            .max_redirects(0)
            // Requests are rare, and a kept connection would mostly be found closed.
            .max_idle_connections(0);
        Ok(Some(Self { agent: config.build().into(), uri }))
    }

    pub fn get(&self) -> anyhow::Result<()> {
        self.check(self.agent.get(&self.uri).call())
    }

    pub fn post(&self, headers: &[(&str, &str)], body: &[u8]) -> anyhow::Result<()> {
        let request = self.agent.post(&self.uri);
        let request =
            headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        self.check(request.send(body))
    }

    fn check(&self, outcome: Result<Response<Body>, ureq::Error>) -> anyhow::Result<()> {
        let host = self.uri.host().unwrap_or_default();
        let status =
            outcome.map_err(|error| anyhow!("{host} cannot be reached ({error})"))?.status();
        let fix = match status.as_u16() {
            300..=399 => "; give the URL that it redirects to",
            401 | 403 | 404 => "; check the URL and the token",
            _ => "",
        };
        ensure!(status.is_success(), "{host} answers {status}{fix}");
        Ok(())
    }
}
