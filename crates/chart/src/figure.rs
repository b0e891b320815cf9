//! What a chart shows, apart from how it is drawn.

use serde::Serialize;

use crate::canvas::{COLOURS, Point};

/// A chart with a legend and notes. [`Self::to_svg`] draws it, and the Python package hands it to matplotlib.
///
/// Its y axis is logarithmic, and so is its x axis unless it says otherwise. Places on such an axis are
/// decimal logarithms. How it serialises is no public API.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Figure {
    pub(crate) title: String,
    /// Whether the caller gave it.
    pub(crate) has_own_title: bool,
    pub(crate) x_label: &'static str,
    pub(crate) y_label: &'static str,
    pub(crate) linear_x: bool,
    pub(crate) x_limits: Option<(f64, f64)>,
    pub(crate) y_limits: Option<(f64, f64)>,
    /// Without limits, what lies over this is cut off.
    pub(crate) ceiling: Option<f64>,
    /// A place on the x axis, and the share of the width that lies to its left.
    pub(crate) knee: Option<(f64, f64)>,
    pub(crate) bands: Vec<Band>,
    pub(crate) series: Vec<Series>,
    /// Lines across the whole chart.
    pub(crate) levels: Vec<(Pen, f64)>,
    /// The legend's keys for the colours, and then those for the kinds of line.
    pub(crate) names: Vec<(Pen, String)>,
    pub(crate) kinds: Vec<(Pen, String)>,
    pub(crate) notes: Vec<String>,
}

/// How points are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Pen {
    pub(crate) colour: &'static str,
    /// Pens of one group have one colour, which matplotlib chooses for itself.
    pub(crate) group: Option<usize>,
    pub(crate) width: f64,
    pub(crate) dashes: &'static str,
    pub(crate) opacity: f64,
    pub(crate) mark: Mark,
}

/// Which points are marked, beside those that no line reaches.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Mark {
    None,
    Last,
    All,
    /// All, and as diamonds.
    Diamond,
}

impl Pen {
    pub(crate) const fn new(colour: &'static str, width: f64, dashes: &'static str) -> Self {
        Self { colour, group: None, width, dashes, opacity: 1.0, mark: Mark::None }
    }

    /// The same in the colour of a group.
    pub(crate) fn of(self, group: usize) -> Self {
        Self { colour: COLOURS[group % COLOURS.len()], group: Some(group), ..self }
    }

    /// The same, and dashed once the colours have run out.
    pub(crate) fn told_apart(self, group: usize) -> Self {
        const DASHES: [&str; 4] = ["none", "6 3", "2 2", "8 2 2 2"];
        Self { dashes: DASHES[group / COLOURS.len() % DASHES.len()], ..self.of(group) }
    }
}

/// Points by rising x, each with whether a line joins it to the one before.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Series {
    pub(crate) pen: Pen,
    pub(crate) points: Vec<(Point, bool)>,
}

/// The area between a low and a high y at each x. Where no line joins them, they are a bar.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Band {
    pub(crate) pen: Pen,
    pub(crate) spans: Vec<((f64, f64, f64), bool)>,
}

/// The runs of items that are joined.
pub(crate) fn runs<T>(items: &[(T, bool)]) -> impl Iterator<Item = &[(T, bool)]> {
    items.chunk_by(|_, next| next.1)
}

impl Figure {
    /// Every place that is drawn, apart from the levels.
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let spans = self.bands.iter().flat_map(|band| &band.spans);
        let ends = spans.flat_map(|&((x, low, high), _)| [(x, low), (x, high)]);
        self.series.iter().flat_map(|series| &series.points).map(|own| own.0).chain(ends)
    }

    /// Adds a kind of line to the legend, once.
    pub(crate) fn explain(&mut self, pen: Pen, meaning: &str) {
        if self.kinds.iter().all(|(_, known)| known != meaning) {
            self.kinds.push((pen, meaning.into()));
        }
    }

    /// Cuts off errors far above 1, which would leave little room for those that matter.
    pub(crate) fn clip_errors(&mut self) {
        const CEILING: f64 = 2.0;
        let is_over = |(_, y): Point| y > CEILING;
        if self.y_limits.is_none() && self.points().any(is_over) && !self.points().all(is_over) {
            self.ceiling = Some(CEILING);
            self.notes.push("Errors and bounds over 100 are cut off.".into());
        }
    }
}
