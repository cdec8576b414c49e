//! Scenarios on radios that are slow, unsteady and several.
