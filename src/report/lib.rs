//! What happened in a period, as a report for people or an audit.
//!
//! | Part | Job |
//! |---|---|
//! | `daemon`, `captures` | Gather the facts from a socket, or from files |
//! | `hearing`, `listening` | When each channel was listened to, and the gaps |
//! | `builder`, `changes`, `incidents`, `weakness` | Turn the facts into a [`Report`]. No I/O |
//! | `document`, `summary`, `words` | Put a report into words and tables |
//! | `text`, `html` | Lay a document out |

mod builder;
mod captures;
mod changes;
mod command;
mod daemon;
mod document;
mod hearing;
mod html;
mod incidents;
mod listening;
mod report;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod times;
mod weakness;
mod words;

pub use command::{Args, run};
pub use report::Report;
