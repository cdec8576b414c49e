//! Entry points into the frames code.
