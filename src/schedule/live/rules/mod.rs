//! The ways to pick a dwell. Each looks at a [`Context`], and none knows of the others.

pub(super) mod backlog;
pub(super) mod budget;
pub(super) mod discover;
pub(super) mod finish;
pub(super) mod hints;
pub(super) mod kernel_scan;
pub(super) mod moving;
pub(super) mod playback;
pub(super) mod revisits;
pub(super) mod second_look;
pub(super) mod steady_state;

mod context;
mod gain;

use context::Candidate;
pub(super) use context::{Context, Pick};
use gain::{Gain, GainCurve};
