//! A socket pair stands in for the kernel, to give the answers that it seldom gives.

use std::os::unix::net::UnixDatagram;

use super::*;

const DATA: u16 = 30;
const ERROR: u16 = 2;
const DONE: u16 = 3;

fn message(kind: u16, flags: NlmF, sequence: u32, body: &[u8]) -> Vec<u8> {
    let length = 16 + body.len() as u32;
    let (kind, flags) = (kind.to_ne_bytes(), flags.bits().to_ne_bytes());
    [&length.to_ne_bytes()[..], &kind, &flags, &sequence.to_ne_bytes(), &[0; 4], body].concat()
}

fn part(sequence: u32, body: &[u8; 4]) -> Vec<u8> {
    message(DATA, NlmF::MULTI, sequence, body)
}

fn done(sequence: u32, flags: NlmF, code: i32) -> Vec<u8> {
    message(DONE, NlmF::MULTI | flags, sequence, &code.to_ne_bytes())
}

fn acknowledgement(sequence: u32, code: i32, text: &[u8; 8]) -> Vec<u8> {
    let request = message(DATA, NlmF::REQUEST, sequence, &[]);
    let attribute = [&12u16.to_ne_bytes()[..], &1u16.to_ne_bytes(), text].concat();
    let body = [&code.to_ne_bytes()[..], &request, &attribute].concat();
    message(ERROR, NlmF::ACK_TLVS, sequence, &body)
}

fn exchange(expect: Expect, datagrams: &[Vec<u8>]) -> Result<Vec<Vec<u8>>, Error> {
    let (ours, kernel) = UnixDatagram::pair().unwrap();
    for datagram in datagrams {
        kernel.send(datagram).unwrap();
    }
    let request = Message { kind: DATA, body: Buffer::new() };
    let answer = Socket::over(ours.into()).exchange(&request, expect)?;
    Ok(answer.into_iter().map(|message| message.body.into()).collect())
}

#[test]
fn a_dump_is_gathered_across_datagrams() {
    let first = [part(1, b"aaaa"), part(1, b"bbbb")].concat();
    let last = [part(1, b"cccc"), done(1, NlmF::empty(), 0)].concat();
    assert_eq!(exchange(Expect::Dump, &[first, last]).unwrap(), [b"aaaa", b"bbbb", b"cccc"]);
}

#[test]
fn an_interrupted_dump_is_read_to_its_end_and_repeated() {
    let torn = message(DATA, NlmF::MULTI | NlmF::DUMP_INTR, 1, b"torn");
    let datagrams = [torn, done(1, NlmF::empty(), 0), part(2, b"good"), done(2, NlmF::empty(), 0)];
    assert_eq!(exchange(Expect::Dump, &datagrams).unwrap(), [b"good"]);
}

#[test]
fn a_live_dump_is_used_although_it_was_interrupted() {
    let datagrams = [part(1, b"good"), done(1, NlmF::DUMP_INTR, 0)];
    assert_eq!(exchange(Expect::LiveDump, &datagrams).unwrap(), [b"good"]);
}

#[test]
fn a_dump_that_is_always_interrupted_is_given_up() {
    let datagrams: Vec<_> = (1..=5).map(|sequence| done(sequence, NlmF::DUMP_INTR, 0)).collect();
    assert_eq!(exchange(Expect::Dump, &datagrams), Err(Error::Interrupted));
}

#[test]
fn an_error_at_the_end_of_a_dump_fails_it() {
    let datagrams = [part(1, b"half"), done(1, NlmF::empty(), -19)];
    assert_eq!(exchange(Expect::Dump, &datagrams), Err(Errno::NODEV.into()));
}

#[test]
fn a_refusal_keeps_the_kernels_words() {
    let error = exchange(Expect::Ack, &[acknowledgement(1, -22, b"no room\0")]).unwrap_err();
    assert_eq!(error.to_string(), "no room: Invalid argument (os error 22)");
}

#[test]
fn an_acknowledgement_with_a_warning_is_a_success() {
    assert_eq!(exchange(Expect::Ack, &[acknowledgement(1, 0, b"careful\0")]), Ok(vec![]));
}

#[test]
fn a_late_answer_to_an_earlier_request_is_not_taken_for_this_one() {
    assert_eq!(
        exchange(Expect::Ack, &[acknowledgement(0, 0, b"too old\0")]),
        Err(Error::Unanswered)
    );
}

#[test]
fn a_wrong_length_is_an_error() {
    for length in [0u32, 8, 4096] {
        let datagram = [&length.to_ne_bytes()[..], &[0; 12]].concat();
        assert!(matches!(exchange(Expect::Ack, &[datagram]), Err(Error::Malformed(_))));
    }
}
