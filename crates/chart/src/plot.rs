//! A line chart with a legend and notes under it.

use crate::axis::Axis;
use crate::canvas::{Canvas, INK, MUTED, Point, px};
use crate::text::{clipped, width};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 78.0;
const RIGHT: f64 = WIDTH - 26.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 424.0;
const ROW: f64 = 19.0;

/// How a line is drawn.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub(crate) colour: &'static str,
    pub(crate) width: f64,
    pub(crate) dashes: &'static str,
    pub(crate) opacity: f64,
}

impl Pen {
    pub(crate) const fn new(colour: &'static str, width: f64, dashes: &'static str) -> Self {
        Self { colour, width, dashes, opacity: 1.0 }
    }

    fn draw(&self, canvas: &mut Canvas, points: impl IntoIterator<Item = Point>) {
        canvas.open("g", &[("opacity", &self.opacity)]);
        canvas.line(points, self.colour, self.width, self.dashes);
        canvas.close("g");
    }
}

#[derive(Default)]
pub(crate) struct Plot {
    pub(crate) title: &'static str,
    pub(crate) x_label: &'static str,
    pub(crate) y_label: &'static str,
    pub(crate) linear_x: bool,
    pub(crate) lines: Vec<(Pen, Vec<Point>)>,
    /// Lines across the whole chart, and dots.
    pub(crate) levels: Vec<(Pen, f64)>,
    pub(crate) dots: Vec<(&'static str, Point)>,
    /// Groups of keys; each group starts a row.
    pub(crate) legend: Vec<Vec<(Pen, String)>>,
    pub(crate) notes: Vec<String>,
}

impl Plot {
    pub(crate) fn to_svg(&self) -> String {
        let points = || self.lines.iter().flat_map(|(_, points)| points);
        let x = Axis::new(points().map(|point| point.0), !self.linear_x);
        let y = Axis::new(
            points().map(|point| point.1).chain(self.levels.iter().map(|level| level.1)),
            true,
        )
        .padded();
        let (across, down) = (across(&x), down(&y));

        let (mut keys, mut at) = (Vec::new(), (LEFT, BOTTOM + 50.0));
        for group in self.legend.iter().filter(|group| !group.is_empty()) {
            at = (LEFT, at.1 + ROW);
            for (pen, label) in group {
                let label = clipped(label, 70);
                let length = 52.0 + 12.5 * width(&label);
                if at.0 > LEFT && at.0 + length > RIGHT + 30.0 {
                    at = (LEFT, at.1 + ROW);
                }
                keys.push((at, pen, label));
                at.0 += length;
            }
        }
        let mut canvas = Canvas::new((WIDTH, at.1 + ROW * self.notes.len() as f64 + 20.0));
        canvas.text((LEFT, 28.0), 15.0, "start", self.title, &[("font-weight", &"bold")]);
        self.draw_axes(&mut canvas, &x, &y);
        for (pen, level) in &self.levels {
            pen.draw(&mut canvas, [(LEFT, down(*level)), (RIGHT, down(*level))]);
        }
        for (pen, points) in &self.lines {
            pen.draw(&mut canvas, points.iter().map(|&(x, y)| (across(x), down(y))));
        }
        for (colour, (x, y)) in &self.dots {
            canvas.shape(
                "circle",
                &[("cx", &px(across(*x))), ("cy", &px(down(*y))), ("r", &3), ("fill", colour)],
            );
        }
        for ((x, y), pen, label) in keys {
            pen.draw(&mut canvas, [(x, y - 4.0), (x + 28.0, y - 4.0)]);
            canvas.text((x + 34.0, y), 12.5, "start", &label, &[]);
        }
        for (note, row) in self.notes.iter().zip(1..) {
            canvas.text(
                (LEFT, at.1 + 3.0 + ROW * f64::from(row)),
                12.0,
                "start",
                note,
                &[("fill", &MUTED)],
            );
        }
        canvas.finish()
    }

    fn draw_axes(&self, canvas: &mut Canvas, x: &Axis, y: &Axis) {
        let (across, down) = (across(x), down(y));
        for (value, text, raised) in x.ticks() {
            canvas.line([(across(value), TOP), (across(value), BOTTOM)], "#e4e4e4", 0.8, "none");
            canvas.line([(across(value), BOTTOM), (across(value), BOTTOM + 5.0)], INK, 0.9, "none");
            canvas.power((across(value), BOTTOM + 21.0), 12.5, "middle", (&text, &raised), &[]);
        }
        for (value, text, raised) in y.ticks() {
            canvas.line([(LEFT, down(value)), (RIGHT, down(value))], "#e4e4e4", 0.8, "none");
            canvas.line([(LEFT - 5.0, down(value)), (LEFT, down(value))], INK, 0.9, "none");
            canvas.power((LEFT - 9.0, down(value) + 4.5), 12.5, "end", (&text, &raised), &[]);
        }
        x.minor_ticks()
            .into_iter()
            .map(across)
            .for_each(|x| canvas.line([(x, BOTTOM), (x, BOTTOM + 2.8)], INK, 0.6, "none"));
        y.minor_ticks()
            .into_iter()
            .map(down)
            .for_each(|y| canvas.line([(LEFT - 2.8, y), (LEFT, y)], INK, 0.6, "none"));
        canvas.line(
            [(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM), (LEFT, TOP)],
            INK,
            0.9,
            "none",
        );
        canvas.text((LEFT.midpoint(RIGHT), BOTTOM + 43.0), 13.5, "middle", self.x_label, &[]);
        canvas.text(
            (-TOP.midpoint(BOTTOM), 22.0),
            13.5,
            "middle",
            self.y_label,
            &[("transform", &"rotate(-90)")],
        );
    }
}

/// From a value on the x axis to its place on the canvas.
fn across(x: &Axis) -> impl Fn(f64) -> f64 {
    |value| LEFT + x.fraction(value) * (RIGHT - LEFT)
}

/// The same for the y axis.
fn down(y: &Axis) -> impl Fn(f64) -> f64 {
    |value| BOTTOM - y.fraction(value) * (BOTTOM - TOP)
}
