//! What the fuzzer and the property tests check, on any bytes at all. A panic is a finding.

mod frames;
mod mqtt;
mod parsers;
#[cfg(test)]
mod tests;

/// Takes any bytes, and panics if the product handles them wrongly.
pub type Target = fn(&[u8]);

/// Every target, by the name that `fuzz/run` takes.
pub const TARGETS: &[(&str, Target)] = &[
    ("elements", frames::elements),
    ("encapsulation", parsers::encapsulation),
    ("file", frames::file),
    ("kismet", parsers::kismet),
    ("link_headers", frames::link_headers),
    ("management", parsers::management),
    ("mqtt", mqtt::message),
    ("repeats", parsers::repeats),
    ("request", api::server::in_memory::check_answers),
];
