//! `web` over plain HTTP. tests/page drives the page itself.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use rustix::process::Signal;

use crate::site::{Process, Site, eventually};

struct Web {
    process: Process,
    address: String,
}

impl Web {
    fn start(site: &Site, flags: &str) -> Self {
        let line = format!("exec beaconwatch web --listen 127.0.0.1:0 {flags}");
        let mut process = Process::spawn(site.shell(&line).stderr(Stdio::piped()));
        let mut said = String::new();
        BufReader::new(process.0.stderr.take().unwrap()).read_line(&mut said).unwrap();
        Self { process, address: said.split('/').nth(2).expect(&said).to_owned() }
    }

    /// The status code, and the body.
    fn ask(&self, request: &str, headers: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "{request} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n").unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        assert!(head.contains("content-security-policy: default-src 'none'"), "{head}");
        (head[9..12].parse().unwrap(), body.to_owned())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.ask(&format!("GET {path}"), "Host: localhost")
    }
}

const PATHS: [&str; 8] = [
    "/",
    "/state.json",
    "/networks/02:00:5e:00:00:01",
    "/networks/02:00:5e:00:00:01/history",
    "/plan.json",
    "/report",
    "/save",
    "/metrics",
];

#[test]
fn metrics_pass_promtool_and_fail_without_the_daemon() {
    let site = Site::new();
    let mut web = Web::start(&site, "");
    let (code, text) = web.get("/metrics");
    assert!(code == 503 && text.contains("no daemon listens"), "{code} {text}");

    let _daemon = site.start();
    let (code, text) = web.get("/metrics?networks=true");
    assert!(code == 200 && text.contains("beaconwatch_network_signal_dbm{"), "{code} {text}");
    fs::write(site.path("metrics"), text).unwrap();
    site.output("promtool check metrics <metrics");
    assert!(!web.get("/metrics").1.contains("bssid="));

    web.process.signal(Signal::TERM);
    assert!(web.process.0.wait().unwrap().success());
}

#[test]
fn every_path_is_read_only_and_checks_the_host_and_the_token() {
    let site = Site::new();
    let _daemon = site.start();
    fs::write(site.path("token"), "0123456789abcdef\n").unwrap();
    let web = Web::start(&site, "--token-file token --allow-host roof.example");
    let from = |host| format!("Host: {host}\r\nAuthorization: Bearer 0123456789abcdef");
    for path in PATHS {
        let code = |method, host| web.ask(&format!("{method} {path}"), &from(host)).0;
        assert_eq!(code("GET", "roof.example"), 200, "{path}");
        assert_eq!(code("GET", "other.example"), 403, "{path}");
        assert_eq!(code("POST", "localhost"), 405, "{path}");
        assert_eq!(web.get(path).0, 401, "{path}");
    }
    for path in ["/networks/nonsense", "/track.json?hours=-1"] {
        assert_eq!(web.ask(&format!("GET {path}"), &from("localhost")).0, 400, "{path}");
    }
}

#[test]
fn silent_connections_do_not_keep_others_out() {
    let site = Site::new();
    let web = Web::start(&site, "");
    let _silent: Vec<_> = (0..140).map(|_| TcpStream::connect(&web.address).unwrap()).collect();
    assert_eq!(web.get("/").0, 200);
}

#[test]
fn clients_that_never_read_do_not_keep_the_metrics_out() {
    let site = Site::new();
    let _daemon = site.start();
    let web = Web::start(&site, "");
    // Each asks for more than the kernel's buffers hold, and so keeps its connection busy.
    let requests = "GET /save HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(50);
    let stall = |_| {
        let mut stream = TcpStream::connect(&web.address).unwrap();
        stream.write_all(requests.as_bytes()).unwrap();
        stream
    };
    let mut stalled: Vec<_> = (0..140).map(stall).collect();
    assert_eq!(web.get("/metrics").0, 200);

    // The first was closed to make room, long before its last answer.
    let mut received = Vec::new();
    let _ = stalled[0].read_to_end(&mut received);
    assert!(String::from_utf8_lossy(&received).matches("HTTP/1.1 200").count() < 50);
}

#[test]
fn a_frozen_daemon_gives_503_until_it_goes_on() {
    let site = Site::new();
    let daemon = site.start();
    let web = Web::start(&site, "");
    daemon.signal(Signal::STOP);
    std::thread::scope(|scope| {
        for path in &PATHS[1..] {
            scope.spawn(|| {
                let (code, text) = web.get(path);
                // The socket's client gives up later, and its message names the socket.
                assert!(code == 503 && text.starts_with("the daemon does not"), "{code} {text}");
            });
        }
    });
    daemon.signal(Signal::CONT);
    eventually("the metrics are back", || web.get("/metrics").0 == 200);
}

#[test]
fn a_wrong_call_says_what_to_do() {
    let site = Site::new();
    site.assert_fails("beaconwatch web --listen 0.0.0.0:0", 2, "--token-file");
    site.assert_fails("echo short >token; beaconwatch web --token-file token", 2, "16 to 256");
    site.assert_fails("beaconwatch web --save page.html", 1, "no daemon listens");
    let web = Web::start(&site, "");
    site.assert_fails(&format!("beaconwatch web --listen {}", web.address), 1, "cannot listen");
}

#[test]
fn the_saved_page_holds_its_data() {
    let site = Site::new();
    let _daemon = site.start();
    let page = site.output("beaconwatch web --save page.html && cat page.html");
    assert!(page.contains("Harbour Office") && page.contains("connect-src 'none'"));
}

#[test]
fn a_private_zone_is_plotted_but_not_saved() {
    let site = Site::new();
    let place = "latitude = 52.51631, longitude = 13.37771";
    site.configure(&format!(
        "[position]\nfixed = {{ {place} }}\nprivate = [{{ {place}, radius_m = 300 }}]"
    ));
    let _daemon = site.start();
    let web = Web::start(&site, "");
    eventually("a network is plotted", || web.get("/track.json").1.contains("Harbour Office"));
    assert!(web.get("/track.json").1.contains("52.5163"));
    let (code, saved) = web.get("/save");
    assert!(code == 200 && !saved.contains("52.5163"));
}
