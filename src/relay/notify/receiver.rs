//! The three ways to reach a person: ntfy, a webhook, and a command.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::json;

use super::config::NotifyConfig;
use super::http::Endpoint;
use super::message::{Message, Urgency};
use crate::secret;

const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

pub enum Receiver {
    Ntfy { topic: Endpoint, token: Option<String> },
    Webhook(Endpoint),
    Command { program: String, arguments: Vec<String> },
}

impl Receiver {
    /// Each receiver that the config sets.
    pub fn all(config: &NotifyConfig) -> anyhow::Result<Vec<Self>> {
        let NotifyConfig { ntfy, ntfy_file, webhook, webhook_file, .. } = config;
        let ca_file = config.ca_file.as_deref();
        let token = config.ntfy_token_file.as_deref().map(secret::read).transpose()?;
        let ntfy = Endpoint::new("ntfy", ntfy.as_deref(), ntfy_file.as_deref(), ca_file)?;
        let webhook =
            Endpoint::new("webhook", webhook.as_deref(), webhook_file.as_deref(), ca_file)?;
        let command = config.command.split_first().map(|(program, arguments)| Self::Command {
            program: program.clone(),
            arguments: arguments.to_vec(),
        });
        let ntfy = ntfy.map(|topic| Self::Ntfy { topic, token });
        Ok([ntfy, webhook.map(Self::Webhook), command].into_iter().flatten().collect())
    }

    /// Its key in the config, which also names its queue in the state file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Ntfy { .. } => "ntfy",
            Self::Webhook(_) => "webhook",
            Self::Command { .. } => "command",
        }
    }

    pub fn send(&self, message: &Message) -> anyhow::Result<()> {
        match self {
            Self::Ntfy { topic, token } => send_to_ntfy(topic, token.as_deref(), message),
            Self::Webhook(endpoint) => {
                let body = json!({"text": message.text(), "events": message.events});
                endpoint.post(&[("Content-Type", "application/json")], body.to_string().as_bytes())
            }
            Self::Command { program, arguments } => run(program, arguments, message),
        }
    }
}

fn send_to_ntfy(topic: &Endpoint, token: Option<&str>, message: &Message) -> anyhow::Result<()> {
    let (priority, tag) = match message.urgency {
        Urgency::Critical => ("high", "rotating_light"),
        Urgency::Warning => ("default", "warning"),
        Urgency::Info => ("low", "white_check_mark"),
    };
    let title = encoded_word(&message.title);
    let authorization = token.map(|token| format!("Bearer {token}"));
    let mut headers = vec![("Title", title.as_str()), ("Priority", priority), ("Tags", tag)];
    headers.push(("Content-Type", "text/plain; charset=utf-8"));
    headers.extend(authorization.as_deref().map(|value| ("Authorization", value)));
    topic.post(&headers, message.body.as_bytes())
}

/// A header holds only ASCII. ntfy decodes other text from the "Q" encoding of RFC 2047.
fn encoded_word(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let escaped: String = text.bytes().map(|byte| format!("={byte:02X}")).collect();
    format!("=?UTF-8?Q?{escaped}?=")
}

/// No shell is involved, and text from the air goes only to standard input.
fn run(program: &str, arguments: &[String], message: &Message) -> anyhow::Result<()> {
    let mut child = Command::new(program)
        .args(arguments)
        .env("BEACONWATCH_TITLE", &message.title)
        .stdin(Stdio::piped())
        .process_group(0)
        .spawn()
        .with_context(|| format!("cannot run {program}"))?;
    if let Some(mut input) = child.stdin.take() {
        // The text fits into the pipe, so this does not block. A command need not read it.
        let _ = writeln!(input, "{}", message.text());
    }
    let deadline = Instant::now() + COMMAND_TIMEOUT;
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{program} failed with {status}");
            return Ok(());
        }
        thread::sleep(Duration::from_millis(20));
    }
    kill_process_group(Pid::from_child(&child), Signal::KILL)?;
    child.wait()?;
    bail!("{program} did not finish within {} s", COMMAND_TIMEOUT.as_secs())
}
