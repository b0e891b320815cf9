//! The public items of each release. It is a test that this compiles.

mod commit_14c261f;
mod commit_b8fbd3d;
