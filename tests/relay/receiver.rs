//! An HTTP server that records what it is sent.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

#[derive(Clone, Debug)]
pub struct Request {
    /// The request line and the headers, in lower case.
    pub head: String,
    pub body: String,
}

#[derive(Default)]
pub struct Inbox {
    pub accepted: Vec<Request>,
    /// While this is set, requests get a 503.
    pub is_away: bool,
    pub refused: usize,
}

pub struct Receiver {
    pub url: String,
    inbox: Arc<Mutex<Inbox>>,
}

impl Receiver {
    pub fn start() -> io::Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let receiver =
            Self { url: format!("http://{}", listener.local_addr()?), inbox: Arc::default() };
        let inbox = receiver.inbox.clone();
        // An error only means that the sender was killed.
        thread::spawn(move || {
            listener.incoming().flatten().for_each(|stream| drop(answer(stream, &inbox)))
        });
        Ok(receiver)
    }

    pub fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().expect("no holder of the lock panics")
    }
}

fn answer(stream: TcpStream, inbox: &Mutex<Inbox>) -> io::Result<()> {
    let (mut stream, mut head, mut body) = (BufReader::new(stream), String::new(), String::new());
    while !head.ends_with("\r\n\r\n") {
        if stream.read_line(&mut head)? == 0 {
            return Ok(());
        }
    }
    head.make_ascii_lowercase();
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    stream.by_ref().take(length.unwrap_or(0)).read_to_string(&mut body)?;
    let mut inbox = inbox.lock().expect("no holder of the lock panics");
    let status = if inbox.is_away {
        inbox.refused += 1;
        "503 Service Unavailable"
    } else {
        inbox.accepted.push(Request { head, body });
        "204 No Content"
    };
    stream.get_mut().write_all(format!("HTTP/1.1 {status}\r\ncontent-length: 0\r\n\r\n").as_bytes())
}
