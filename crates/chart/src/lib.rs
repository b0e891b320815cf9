//! Pictures for the `arbdet` command and the Python package, as SVG that needs no other program.
//!
//! [`accuracy_chart`] and [`evolution_chart`] plot results. For a title, legend names or limits, give a
//! [`Framing`] to [`accuracy_figure`] or [`study_figure`], and draw the [`Figure`]. A [`Drawing`] shows arborescences on
//! their digraph, one by one, as a contact sheet, or as DOT for Graphviz. [`routes_picture`] and
//! [`marginals_picture`] show what dominates when no one arborescence does.
//!
//! ```
//! let graph = arbdet::Generator::new(arbdet::Family::Spread, 6).digraph()?;
//! let curve = arbdet::curve(&graph, &arbdet::Options::new().count(200))?;
//! assert!(arbdet_chart::accuracy_chart(&[("spread", &curve)]).contains("proven bound"));
//! # Ok::<(), arbdet::Error>(())
//! ```

mod accuracy;
mod arrows;
mod axis;
mod canvas;
mod drawing;
mod evolution;
mod figure;
mod fluxes;
mod framing;
mod layout;
mod map;
mod marginals;
mod pointing;
mod render;
mod routes;
mod scaling;
mod study;
mod text;
mod traces;

pub use accuracy::{accuracy_chart, accuracy_figure};
pub use drawing::{Drawing, Tree};
pub use evolution::{evolution_chart, evolution_figure};
pub use figure::Figure;
pub use fluxes::fluxes_picture;
pub use framing::{Against, Framing};
pub use marginals::marginals_picture;
pub use routes::routes_picture;
pub use scaling::{Gain, Scaling, scaling_chart};
pub use study::study_figure;
pub use text::{percent, printable, significant};
pub use traces::Traces;
