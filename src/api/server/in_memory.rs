//! A connection without a socket, for the fuzz target and the property test.

use std::sync::Arc;

use tokio::io::{AsyncBufReadExt, BufReader};

use super::Connection;
use super::shared::Server;
use crate::protocol::{Message, Request};
use crate::server::sample::SampleBackend;
use model::printable;

/// Sends the bytes as a client would, and panics unless each line gets a well-formed answer.
pub fn check_answers(input: &[u8]) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    let runtime = runtime.expect("a runtime without I/O needs no resources");
    let server = Arc::new(Server::new(SampleBackend::with_networks(2)));
    let lines = input.split_inclusive(|&byte| byte == b'\n');
    for line in lines.filter(|line| !line.trim_ascii().is_empty()) {
        let answer = runtime.block_on(first_answer(server.clone(), line.to_vec()));
        let answer = answer.expect("a request is answered with a line of text");
        assert_eq!(printable(answer.as_bytes()), answer);
        let message: Message = serde_json::from_str(&answer).expect("an answer is a message");
        match Request::parse(line) {
            Ok(request) => assert_eq!(Request::parse(&request.to_line()), Ok(request)),
            Err(_) => assert!(message.error.is_some()),
        }
    }
}

/// A connection for each line avoids the pause that follows a bad request.
async fn first_answer(server: Arc<Server>, line: Vec<u8>) -> Option<String> {
    let (client_end, server_end) = tokio::io::duplex(256);
    let stream = tokio::io::join(std::io::Cursor::new(line), server_end);
    let connection = tokio::spawn(Connection::new(server, stream).run());
    let answer = BufReader::new(client_end).lines().next_line().await;
    connection.abort();
    assert!(!connection.await.is_err_and(|error| error.is_panic()));
    answer.ok().flatten()
}
