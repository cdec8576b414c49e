//! Who gets an answer. The `Host` must be one of ours, which stops another site from reading the
//! page through DNS rebinding; and if there is a token, the request must carry it.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::net::{IpAddr, SocketAddr};
use std::path::Path;

use axum::http::header::{AUTHORIZATION, COOKIE, HOST};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName};

use percent_encoding::percent_decode_str;
use program::exit::Misuse;

const TOKEN_LENGTHS: std::ops::RangeInclusive<usize> = 16..=256;
const MAKE_TOKEN: &str =
    "make one with `(umask 077; od -An -N16 -tx1 /dev/urandom | tr -d ' ' >token)`";

pub(crate) struct Token(String);

impl Token {
    pub fn read(path: &Path) -> Result<Self, Misuse> {
        let (mut text, name) = (String::new(), path.display());
        File::open(path)
            .and_then(|file| file.take(4096).read_to_string(&mut text))
            .map_err(|error| Misuse(format!("cannot read the token in {name}: {error}")))?;
        // These need no escaping in a URL or a cookie.
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
        let token = text.trim();
        if TOKEN_LENGTHS.contains(&token.len()) && token.bytes().all(is_plain) {
            return Ok(Self(token.to_owned()));
        }
        let (least, most) = TOKEN_LENGTHS.into_inner();
        Err(Misuse(format!(
            "the token in {name} must be {least} to {most} letters, digits, dots, hyphens or \
             underscores; {MAKE_TOKEN}"
        )))
    }

    /// Compares in constant time, so that the time does not reveal how much of a guess is right.
    fn is(&self, given: &str) -> bool {
        let differences = self.0.bytes().zip(given.bytes()).map(|(a, b)| a ^ b);
        differences.fold(0, |all, bits| std::hint::black_box(all | bits)) == 0
            && given.len() == self.0.len()
    }
}

pub(crate) struct Access {
    token: Option<Token>,
    names: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Admission {
    Allowed,
    /// The token came as a parameter. This `Set-Cookie` value has the browser keep it.
    LogIn(String),
    WrongHost,
    NoToken,
    WrongToken,
}

impl Access {
    pub fn new(
        address: IpAddr,
        token: Option<Token>,
        mut names: Vec<String>,
    ) -> Result<Self, Misuse> {
        if !address.to_canonical().is_loopback() {
            if token.is_none() {
                return Err(Misuse(format!(
                    "others can reach {address}, so the page needs a token: {MAKE_TOKEN}, and \
                     give --token-file token"
                )));
            }
            let machine = rustix::system::uname().nodename().to_string_lossy().into_owned();
            names.extend([format!("{machine}.local"), machine]);
        }
        names.push("localhost".to_owned());
        Ok(Self { token, names })
    }

    /// `parameters` is the URL's query or the login form, and `local` is our end of the connection.
    pub fn judge(
        &self,
        parameters: Option<&str>,
        headers: &HeaderMap,
        local: SocketAddr,
    ) -> Admission {
        let values =
            |name: HeaderName| headers.get_all(name).iter().filter_map(|value| value.to_str().ok());
        let hosts: Vec<_> = values(HOST).collect();
        if !matches!(hosts[..], [host] if self.is_ours(host, local.ip())) {
            return Admission::WrongHost;
        }
        let Some(token) = &self.token else { return Admission::Allowed };
        // A browser sends a host's cookies to all its ports, so the cookie's name has the port.
        let cookie = format!("beaconwatch-{}=", local.port());
        let typed = parameter(parameters, "token");
        // A token that was copied often has a space beside it, which a form sends as a plus sign.
        let is_space = |character: char| character.is_whitespace() || character == '+';
        if typed.as_ref().is_some_and(|typed| token.is(typed.trim_matches(is_space))) {
            return Admission::LogIn(format!("{cookie}{}; HttpOnly; SameSite=Lax", token.0));
        }
        let bearers = values(AUTHORIZATION).filter_map(|value| value.strip_prefix("Bearer "));
        let cookies = values(COOKIE).flat_map(|list| list.split(';'));
        let ours = cookies.filter_map(|pair| pair.trim().strip_prefix(&cookie));
        if bearers.chain(ours).any(|given| token.is(given.trim())) {
            Admission::Allowed
        } else if typed.is_some() {
            Admission::WrongToken
        } else {
            Admission::NoToken
        }
    }

    /// The port is not checked, since a tunnel changes it.
    fn is_ours(&self, host: &str, local: IpAddr) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host().trim_matches(['[', ']']);
        let is_our_address =
            |address: IpAddr| address.is_loopback() || address == local.to_canonical();
        name.parse().is_ok_and(is_our_address)
            || self.names.iter().any(|ours| ours.eq_ignore_ascii_case(name))
    }
}

/// The value of one parameter in a query or a form.
pub(crate) fn parameter<'a>(parameters: Option<&'a str>, name: &str) -> Option<Cow<'a, str>> {
    let value = parameters?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
    Some(percent_decode_str(value?).decode_utf8_lossy())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKEN: &str = "0123456789abcdef";

    fn judge(access: &Access, uri: &str, headers: &[(HeaderName, &str)]) -> Admission {
        let headers = headers.iter().map(|(name, value)| (name.clone(), value.parse().unwrap()));
        let query = uri.split_once('?').map(|(_, query)| query);
        access.judge(query, &headers.collect(), "192.0.2.7:80".parse().unwrap())
    }

    fn guarded() -> Access {
        let token = Some(Token(TOKEN.into()));
        Access::new([0; 4].into(), token, vec!["roof.example".into()]).unwrap()
    }

    #[test]
    fn only_our_own_names_and_addresses_are_hosts() {
        let is_ours = |host| judge(&guarded(), "/", &[(HOST, host)]) != Admission::WrongHost;
        for host in ["localhost:9", "127.0.0.1", "[::1]:80", "192.0.2.7:80", "ROOF.example"] {
            assert!(is_ours(host), "{host}");
        }
        for host in ["", "other.example", "localhost.other.example", "192.0.2.8", "localhost@a"] {
            assert!(!is_ours(host), "{host}");
        }
        assert_eq!(judge(&guarded(), "/", &[]), Admission::WrongHost);
    }

    #[test]
    fn the_whole_token_is_needed_in_a_header_a_cookie_or_the_url() {
        let with =
            |name, value: &str| judge(&guarded(), "/", &[(HOST, "localhost"), (name, value)]);
        assert_eq!(with(AUTHORIZATION, &format!("Bearer {TOKEN}")), Admission::Allowed);
        assert_eq!(with(COOKIE, &format!("a=b; beaconwatch-80={TOKEN}")), Admission::Allowed);
        for wrong in ["", &TOKEN[..15], &format!("{TOKEN}0"), "1123456789abcdef"] {
            assert_eq!(with(AUTHORIZATION, &format!("Bearer {wrong}")), Admission::NoToken);
        }
        let by_url =
            |token: &str| judge(&guarded(), &format!("/?token={token}"), &[(HOST, "localhost")]);
        for right in [TOKEN, &format!("+{TOKEN}%C2%A0%0A")] {
            assert!(
                matches!(by_url(right), Admission::LogIn(cookie) if cookie.contains("HttpOnly"))
            );
        }
        assert_eq!(by_url(&TOKEN[1..]), Admission::WrongToken);
    }

    #[test]
    fn only_loopback_does_without_a_token() {
        let is_open =
            |address: &str| Access::new(address.parse().unwrap(), None, Vec::new()).is_ok();
        let addresses = ["127.0.0.1", "::1", "0.0.0.0", "::", "192.0.2.7"];
        assert_eq!(addresses.map(is_open), [true, true, false, false, false]);
    }
}
