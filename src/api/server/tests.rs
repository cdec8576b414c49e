//! The server and the client, over a real socket.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::{fs, thread};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::feed::RING_EVENTS;
use super::slots::{MAX_CLIENTS, MAX_SUBSCRIBERS, STALLED_AFTER};
use super::*;
use crate::server::sample::SampleBackend;
use crate::{Client, ClientError, ErrorCode, Subscription, Update};
use model::samples::{bssid, network};
use model::{Network, Period};

struct Running {
    backend: Arc<SampleBackend>,
    socket: PathBuf,
    _directory: TempDir,
}

impl Running {
    fn with_networks(count: u32) -> Self {
        // Both ends of all these connections are in one process, and the usual limit is 1024.
        let maximum = getrlimit(Resource::Nofile).maximum;
        setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).unwrap();
        let (backend, directory) = (SampleBackend::with_networks(count), TempDir::new().unwrap());
        let socket = directory.path().join("socket");
        backend.serve(&socket).unwrap();
        Self { backend, socket, _directory: directory }
    }

    fn client(&self) -> Client {
        Client::connect(&self.socket).unwrap()
    }

    fn send(&self, requests: &str) -> UnixStream {
        let mut stream = UnixStream::connect(&self.socket).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(requests.as_bytes()).unwrap();
        stream
    }

    /// Half-closes after the requests, as socat does.
    fn replies(&self, requests: &str) -> impl Iterator<Item = Value> + use<> {
        let stream = self.send(requests);
        let _ = stream.shutdown(Shutdown::Write);
        let lines = BufReader::new(stream).lines().map_while(Result::ok);
        lines.map(|line| serde_json::from_str(&line).unwrap())
    }

    /// A subscriber that has read one byte of its snapshot.
    fn stalled_subscriber(&self) -> UnixStream {
        let mut stream = self.send("{\"request\":\"watch\"}\n");
        stream.read_exact(&mut [0]).unwrap();
        stream
    }
}

fn refusal_code<T>(outcome: Result<T, ClientError>) -> Option<ErrorCode> {
    match outcome {
        Err(ClientError::Refused(refusal)) => Some(refusal.code),
        _ => None,
    }
}

fn next_snapshot(updates: &mut Subscription) -> Vec<Network> {
    match updates.next() {
        Some(Ok(Update::Snapshot(networks))) => networks,
        other => panic!("{other:?}"),
    }
}

#[test]
fn lists_of_any_length_arrive_whole() {
    for count in [0, 1, 32, 33, 1000] {
        let mut client = Running::with_networks(count).client();
        let expected: Vec<_> = (0..count).map(network).collect();
        assert_eq!(client.networks().unwrap(), expected);
        assert_eq!(client.new_networks(Period::default()).unwrap(), expected);
        assert_eq!(client.events(None, Period::default()).unwrap().len(), expected.len());
    }
}

#[test]
fn a_refusal_leaves_the_connection_usable() {
    let mut client = Running::with_networks(2).client();
    assert_eq!(client.network(bssid(2)).unwrap(), None);
    assert_eq!(refusal_code(client.spans(bssid(1), Period::default())), Some(ErrorCode::NoHistory));
    assert_eq!(client.network(bssid(1)).unwrap(), Some(network(1)));
}

#[test]
fn a_list_shows_every_event_before_it() {
    let server = Running::with_networks(0);
    let mut client = server.client();
    for number in 0..20 {
        server.backend.change(number);
        assert_eq!(client.networks().unwrap().len(), number as usize + 1);
    }
}

#[test]
fn mistakes_are_named_and_the_last_line_needs_no_newline() {
    let requests = "list\n\r\n{\"request\":\"history-new\",\"sinse\":1}\n\
                    {\"request\":\"status\",\"version\":2}\r\n{\"request\":\"status\"}";
    let replies: Vec<_> = Running::with_networks(3).replies(requests).collect();
    let codes: Vec<_> = replies.iter().map(|reply| reply["error"]["code"].as_str()).collect();
    assert_eq!(
        codes,
        [Some("bad-request"), Some("bad-request"), Some("unsupported-version"), None]
    );
    assert!(replies[1]["error"]["message"].as_str().unwrap().contains("`sinse`, expected `since`"));
    assert_eq!(replies[3]["status"]["networks"], 3);
}

#[test]
fn an_endless_request_is_cut_off() {
    let replies: Vec<_> = Running::with_networks(0).replies(&"x".repeat(5000)).collect();
    let error = json!({"code": "bad-request", "message": "a request has at most 1024 bytes"});
    assert_eq!(replies, [json!({"version": 1, "error": error})]);
}

#[test]
fn a_subscriber_that_half_closes_still_gets_events() {
    let server = Running::with_networks(0);
    let mut replies = server.replies(r#"{"request":"watch"}"#);
    assert_eq!(replies.next().unwrap(), json!({"version": 1, "snapshot": []}));
    server.backend.change(1);
    assert_eq!(replies.next().unwrap()["event"]["network"]["bssid"], "02:00:00:00:00:01");
}

/// Each event adds one to a network's beacons, so a gap or a repeat shows.
#[test]
fn events_go_on_exactly_from_a_snapshot_that_was_renewed_while_it_was_read() {
    let server = Running::with_networks(2000);
    let mut stream = BufReader::new(b"{".chain(server.stalled_subscriber()));
    let change_some = || (0..2100).step_by(7).for_each(|number| server.backend.change(number));
    change_some();
    server.client().networks().unwrap();
    change_some();
    server.backend.change(2098);

    let mut next = || {
        let mut line = String::new();
        stream.read_line(&mut line).unwrap();
        serde_json::from_str::<crate::protocol::Message>(&line).unwrap()
    };
    let mut table: BTreeMap<_, _> =
        next().snapshot.unwrap().into_iter().map(|network| (network.bssid, network)).collect();
    let fresh = network(0).beacons;
    assert_eq!((table[&bssid(0)].beacons, table[&bssid(1995)].beacons), (fresh, fresh + 1));
    while !table.contains_key(&bssid(2098)) {
        let network = next().event.unwrap().network;
        let before = table.insert(network.bssid, network.clone());
        assert_eq!(network.beacons, before.map_or(fresh, |before| before.beacons) + 1);
    }
    assert!(table.into_values().eq(server.client().networks().unwrap()));
}

#[test]
fn a_stalled_subscriber_holds_up_nobody_and_learns_what_it_missed() {
    const EVENTS: u64 = 2 * RING_EVENTS as u64;
    let server = Running::with_networks(1);
    let [mut stalled, mut prompt] = [(); 2].map(|()| server.client().watch().unwrap());
    let fresh = next_snapshot(&mut stalled)[0].beacons;
    next_snapshot(&mut prompt);
    for _ in 0..EVENTS {
        server.backend.change(0);
        assert!(matches!(prompt.next(), Some(Ok(Update::Event(_)))));
    }
    let mut received = 0;
    let missed = loop {
        match stalled.next().unwrap().unwrap() {
            Update::Lagged { missed } => break missed,
            _ => received += 1,
        }
    };
    assert_eq!(received + missed, EVENTS);
    assert_eq!(next_snapshot(&mut stalled)[0].beacons, fresh + EVENTS);
}

#[test]
fn the_longest_idle_client_is_disconnected_and_a_subscriber_is_not() {
    let server = Running::with_networks(1);
    let mut updates = server.client().watch().unwrap();
    let mut idle: Vec<_> = (1..MAX_CLIENTS).map(|_| server.client()).collect();
    server.client().status().unwrap();
    assert!(matches!(idle[0].status(), Err(ClientError::Closed { .. })));
    idle[1].status().unwrap();
    server.backend.change(0);
    assert!(matches!(updates.nth(1), Some(Ok(Update::Event(_)))));
}

#[test]
fn subscribers_are_bounded_and_those_that_closed_or_stalled_free_their_slots() {
    let server = Running::with_networks(1);
    let mut all: Vec<_> = (0..MAX_SUBSCRIBERS).map(|_| server.client().watch().unwrap()).collect();
    assert_eq!(refusal_code(server.client().watch()), Some(ErrorCode::Busy));
    // The status request comes after the close, so the server has seen both before the `watch`.
    for _ in 0..3 {
        all.pop();
        let mut client = server.client();
        client.status().unwrap();
        all.push(client.watch().unwrap());
    }
    (0..1500).for_each(|_| server.backend.change(0));
    let attempt = |_| {
        thread::sleep(STALLED_AFTER / 4);
        server.client().watch().ok()
    };
    assert!((0..400).find_map(attempt).is_some());
}

#[test]
fn only_a_dead_socket_is_replaced() {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("socket");
    let fault = |path: &PathBuf| Listener::bind(path).unwrap_err().to_string();

    fs::write(&path, "notes").unwrap();
    assert!(fault(&path).contains("is not a socket"));
    fs::rename(&path, directory.path().join("notes")).unwrap();
    symlink("notes", &path).unwrap();
    assert!(fault(&path).contains("is not a socket"));
    assert_eq!(fs::read(&path).unwrap(), b"notes");
    fs::remove_file(&path).unwrap();
    assert!(fault(&path.join("x".repeat(200))).contains("at most 107 bytes"));

    // Never listening, so that no process that another test forks can keep it alive.
    drop(std::os::unix::net::UnixDatagram::bind(&path).unwrap());
    let listener = Listener::bind(&path).unwrap();
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o660);
    assert!(fault(&path).contains("another daemon"));
    drop(listener);
    assert!(matches!(Client::connect(&path), Err(ClientError::NoDaemon { .. })));
    assert!(!path.exists());
}

/// A client whose peer has said all this, and nothing more.
fn client_of_script(script: &str) -> (Client, UnixStream) {
    let directory = TempDir::new().unwrap();
    let listener = UnixListener::bind(directory.path().join("socket")).unwrap();
    let client = Client::connect(directory.path().join("socket")).unwrap();
    let mut peer = listener.accept().unwrap().0;
    peer.write_all(script.as_bytes()).unwrap();
    peer.shutdown(Shutdown::Write).unwrap();
    (client, peer)
}

#[test]
fn the_client_passes_over_what_a_later_release_adds() {
    let (mut client, _peer) = client_of_script(
        "{\"version\":1,\"greeting\":{}}\n\
         {\"version\":1,\"status\":{\"sweeps\":4,\"state\":\"dozing\",\"mood\":[]},\"took\":1}\n\
         {\"version\":1,\"error\":{\"code\":\"too-hot\",\"message\":\"\"}}\n",
    );
    assert_eq!(client.status().unwrap().sweeps, 4);
    assert_eq!(refusal_code(client.status()), Some(ErrorCode::Unknown));
}

#[test]
fn the_client_lets_no_text_through_that_could_act_on_a_terminal() {
    for (sent, shown) in [
        (r"\u001b[2J", r"\u{1b}[2J"),
        (r"\\\n", r"\\u{a}"),
        ("\u{7f}", r"\u{7f}"),
        ("é\u{9b}\u{202e}", r"é\u{9b}\u{202e}"),
        (r"\\u{1b} é", r"\u{1b} é"),
    ] {
        let (mut client, _peer) =
            client_of_script(&format!("{{\"status\":{{\"sensor\":\"{sent}\"}}}}\n"));
        assert_eq!(client.status().unwrap().sensor, shown);
    }
}

#[test]
fn a_broken_socket_is_not_taken_for_a_closed_standard_output() {
    let (mut client, peer) = client_of_script("{\"status\":");
    drop(peer);
    let error = anyhow::Error::from(client.status().unwrap_err());
    assert!(error.to_string().contains("closed the connection"));
    assert!(!error.chain().any(|cause| cause.is::<io::Error>()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_bytes_get_well_formed_answers(
        pieces in prop::collection::vec(
            prop_oneof![
                prop::collection::vec(any::<u8>(), 0..40),
                concat!(
                    r#"\{"request":"(status|list|show|watch|history-(new|events|spans)|\PC{0,9})""#,
                    r#"(,"(bssid|since|until|version)":"#,
                    r#"("02:00:00:00:00:0."|"-?[0-9]{4}-01-01T00:00:00Z"|1|null|\[{1,999}))?\}\n?"#
                ).prop_map(String::into_bytes),
            ],
            0..6,
        ),
    ) {
        super::in_memory::check_answers(&pieces.concat());
    }
}
