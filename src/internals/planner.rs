//! Entry points into the planner code.
