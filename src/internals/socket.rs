//! Entry points into the socket code.
