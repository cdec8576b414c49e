//! Makes each answer from the daemon's data, with bounded memory and a bounded wait.
//!
//! Four threads ask the daemon, one question each at a time, however many clients there are. Large
//! answers are made once and shared.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use api::Client;
use model::{Bssid, Status};
use query::Daemon;
use report::Report;
use tokio::time::{sleep, timeout};

use crate::compressed::{Compressed, HTML};
use crate::detail::Detail;
use crate::overview::Overview;
use crate::past::PastWarnings;
use crate::period::last_hours;
use crate::saved;
use crate::table::Table;
use crate::worker::{Cached, Worker};

/// A daemon that does not give its status within this time counts as frozen.
const STATUS_TIMEOUT: Duration = Duration::from_secs(3);
const STATUS_AGE: Duration = Duration::from_millis(200);
const PROBE_INTERVAL: Duration = Duration::from_millis(500);
const TABLE_AGE: Duration = Duration::from_millis(700);
const DOCUMENT_AGE: Duration = Duration::from_secs(1);
const METRICS: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(crate) struct Answers {
    source: Arc<Source>,
    status: Worker<Cached<Arc<Status>>>,
    live: Worker<LiveCaches>,
    history: Worker<()>,
    /// These can take seconds, and so must not hold up the others.
    documents: Worker<DocumentCaches>,
}

struct Source {
    daemon: Daemon,
    options: advice::Options,
    past: PastWarnings,
}

#[derive(Default)]
struct LiveCaches {
    table: Cached<Arc<Table>>,
    overview: Cached<Compressed>,
    /// Without and with each network's signal.
    metrics: [Cached<Compressed>; 2],
}

#[derive(Default)]
struct DocumentCaches {
    saved: Cached<Compressed>,
    plan: Cached<Compressed>,
    /// The latest report, and its period in hours.
    report: (u16, Cached<Compressed>),
}

impl Answers {
    pub fn start(daemon: Daemon, options: advice::Options) -> io::Result<Self> {
        let past = PastWarnings::follow(daemon.socket.clone())?;
        Ok(Self {
            source: Arc::new(Source { daemon, options, past }),
            status: Worker::start("status")?,
            live: Worker::start("live")?,
            history: Worker::start("history")?,
            documents: Worker::start("documents")?,
        })
    }

    pub async fn overview(&self) -> anyhow::Result<Compressed> {
        let past = self.source.past.clone();
        self.with_table(move |caches, status, table| {
            let make = || Compressed::json(&Overview::new(status, &table, &past));
            caches.overview.get_or_make(STATUS_AGE, make)
        })
        .await
    }

    pub async fn metrics(&self, with_networks: bool) -> anyhow::Result<Compressed> {
        self.with_table(move |caches, status, table| {
            caches.metrics[usize::from(with_networks)].get_or_make(STATUS_AGE, || {
                Compressed::new(METRICS, |out| {
                    Ok(metrics::write(out, status, &table.networks, with_networks)?)
                })
            })
        })
        .await
    }

    pub async fn detail(&self, bssid: Bssid) -> anyhow::Result<Compressed> {
        self.with_table(move |_, _, table| Compressed::json(&table.network(bssid).map(Detail::of)))
            .await
    }

    /// Asks the history a question with a small answer.
    pub async fn history<T: serde::Serialize>(
        &self,
        ask: impl FnOnce(&mut Client) -> Result<T, api::ClientError> + Send + 'static,
    ) -> anyhow::Result<Compressed> {
        let source = Arc::clone(&self.source);
        let job = move |(): &mut ()| Compressed::json(&ask(&mut source.daemon.connect()?)?);
        self.unless_frozen(self.history.run(job)).await
    }

    pub async fn saved_page(&self) -> anyhow::Result<Compressed> {
        let (source, table) = (Arc::clone(&self.source), self.table().await?);
        let make = move || {
            let Source { daemon, options, past } = &*source;
            let mut client = daemon.connect()?;
            Compressed::new(HTML, |out| saved::write(out, &mut client, &table, past, options))
        };
        let job = |caches: &mut DocumentCaches| caches.saved.get_or_make(DOCUMENT_AGE, make);
        self.unless_frozen(self.documents.run(job)).await
    }

    pub async fn plan(&self) -> anyhow::Result<Compressed> {
        let (source, table) = (Arc::clone(&self.source), self.table().await?);
        let status = self.status().await?;
        let make = move || Compressed::json(&table.plan(&status, &source.options));
        let job = |caches: &mut DocumentCaches| caches.plan.get_or_make(DOCUMENT_AGE, make);
        self.unless_frozen(self.documents.run(job)).await
    }

    pub async fn report(&self, hours: u16) -> anyhow::Result<Compressed> {
        let source = Arc::clone(&self.source);
        let make = move || {
            let report = Report::of_daemon(&mut source.daemon.connect()?, last_hours(hours))?;
            Compressed::new(HTML, |out| Ok(out.write_all(report.html().as_bytes())?))
        };
        let job = move |caches: &mut DocumentCaches| {
            if caches.report.0 != hours {
                caches.report = (hours, Cached::default());
            }
            caches.report.1.get_or_make(DOCUMENT_AGE, make)
        };
        self.unless_frozen(self.documents.run(job)).await
    }

    async fn table(&self) -> anyhow::Result<Arc<Table>> {
        self.with_table(|_, _, table| Ok(table)).await
    }

    async fn with_table<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut LiveCaches, &Status, Arc<Table>) -> anyhow::Result<T> + Send + 'static,
    ) -> anyhow::Result<T> {
        let (source, status) = (Arc::clone(&self.source), self.status().await?);
        let fetch =
            move || Ok(Arc::new(Table::fetch(&mut source.daemon.connect()?, &source.options)?));
        let job = move |caches: &mut LiveCaches| {
            let table = caches.table.get_or_make(TABLE_AGE, fetch)?;
            job(caches, &status, table)
        };
        self.unless_frozen(self.live.run(job)).await
    }

    async fn status(&self) -> anyhow::Result<Arc<Status>> {
        let source = Arc::clone(&self.source);
        let fetch = move || Ok(Arc::new(source.daemon.connect()?.status()?));
        let job = self.status.run(|cached| cached.get_or_make(STATUS_AGE, fetch));
        timeout(STATUS_TIMEOUT, job)
            .await
            .map_err(|_| anyhow!("the daemon does not answer; it may be stopped or frozen"))?
    }

    /// Waits for a job as long as the daemon gives its status. A fixed deadline would take a large
    /// table on a slow machine for an outage.
    async fn unless_frozen<T>(
        &self,
        job: impl Future<Output = anyhow::Result<T>>,
    ) -> anyhow::Result<T> {
        let probe = async {
            loop {
                sleep(PROBE_INTERVAL).await;
                self.status().await?;
            }
        };
        tokio::select! {
            biased;
            outcome = job => outcome,
            failure = probe => failure,
        }
    }
}
