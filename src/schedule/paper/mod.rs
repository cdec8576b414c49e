//! The schedules of Karowski and Miller, on a grid of slots.
