//! What `arbdet bench` times, and how. The criterion benchmarks and `scripts/bench` use the same jobs.
//!
//! A [`Job`] is work on an input that is ready in memory. A *case* is a job with a check of its result, and a
//! [`Suite`] times its cases from one thread up. It gives a [`Record`], which is stored as JSON. A [`Change`] sets
//! a time beside that of an earlier record.
//!
//! This crate serves the command, and is no public API. The JSON of a record is one.

mod case;
mod change;
pub mod inputs;
mod job;
mod machine;
mod own;
mod record;
mod standard;
mod suite;

pub use case::Fault;
pub use change::{Change, Verdict};
pub use job::{Done, Job};
pub use machine::Machine;
pub use record::{Omission, Record, Timing, Work};
pub use suite::{Suite, Topic};
