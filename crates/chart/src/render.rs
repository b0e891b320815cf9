//! A figure as SVG, with its legend and notes under it.

use crate::axis::Axis;
use crate::canvas::{Canvas, INK, MUTED, Point, px};
use crate::figure::{Band, Figure, Mark, Pen, Series, runs};
use crate::text::{clipped, width};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 78.0;
const RIGHT: f64 = WIDTH - 26.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 424.0;
const ROW: f64 = 19.0;
const GRID: &str = "#e4e4e4";

/// The axes, which place values on the canvas.
struct Frame {
    x: Axis,
    y: Axis,
}

impl Frame {
    fn of(figure: &Figure) -> Self {
        let x = match figure.x_limits {
            Some(limits) => Axis::between(limits, !figure.linear_x),
            None => Axis::new(figure.points().map(|own| own.0), !figure.linear_x).bent(figure.knee),
        };
        let shown = figure.points().filter(|own| x.holds(own.0)).map(|own| own.1);
        let heights = shown.chain(figure.levels.iter().map(|own| own.1));
        let y = match figure.y_limits {
            Some(limits) => Axis::between(limits, true),
            None => Axis::new(heights.map(|y| figure.ceiling.map_or(y, |most| y.min(most))), true)
                .padded(),
        };
        Self { x, y }
    }

    fn across(&self, x: f64) -> f64 {
        LEFT + self.x.fraction(x) * (RIGHT - LEFT)
    }

    fn down(&self, y: f64) -> f64 {
        BOTTOM - self.y.fraction(y) * (BOTTOM - TOP)
    }

    fn place(&self, (x, y): Point) -> Point {
        (self.across(x), self.down(y))
    }

    /// The corners of a line, with one more where it crosses the knee of the x axis.
    fn corners(&self, run: &[(Point, bool)], knee: Option<f64>) -> Vec<Point> {
        let mut corners = vec![self.place(run[0].0)];
        for pair in run.windows(2) {
            let ((x0, y0), (x1, y1)) = (pair[0].0, pair[1].0);
            let crossed = knee.filter(|&x| x0 < x && x < x1);
            corners.extend(crossed.map(|x| self.place((x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)))));
            corners.push(self.place((x1, y1)));
        }
        corners
    }
}

impl Pen {
    /// Draws with its opacity, which is then that of the whole and not of each part.
    fn using(&self, canvas: &mut Canvas, draw: impl FnOnce(&mut Canvas)) {
        canvas.open("g", &[("opacity", &self.opacity), ("fill", &self.colour)]);
        draw(canvas);
        canvas.close("g");
    }

    fn line(&self, canvas: &mut Canvas, points: impl IntoIterator<Item = Point>) {
        canvas.line(points, self.colour, self.width, self.dashes);
    }

    fn dot(&self, canvas: &mut Canvas, (x, y): Point, is_marked: bool) {
        if self.mark == Mark::Diamond {
            return canvas.polygon([(x - 6.0, y), (x, y - 6.0), (x + 6.0, y), (x, y + 6.0)]);
        }
        let radius = if is_marked { 3.0 } else { (0.7 * self.width).max(1.0) };
        canvas.shape("circle", &[("cx", &px(x)), ("cy", &px(y)), ("r", &px(radius))]);
    }
}

impl Figure {
    /// The chart, as a document that needs no other file.
    pub fn to_svg(&self) -> String {
        let frame = Frame::of(self);
        let (mut keys, mut at) = (Vec::new(), (LEFT, BOTTOM + 50.0));
        for group in [&self.names, &self.kinds].into_iter().filter(|group| !group.is_empty()) {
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
        let size = ((RIGHT - LEFT) / width(&self.title)).clamp(9.0, 15.0);
        canvas.text(
            (LEFT, 28.0),
            px(size),
            "start",
            &clipped(&self.title, 120),
            &[("font-weight", &"bold")],
        );
        self.draw_axes(&mut canvas, &frame);
        self.draw_data(&mut canvas, &frame);
        for ((x, y), pen, label) in keys {
            pen.using(&mut canvas, |canvas| {
                pen.line(canvas, [(x, y - 4.0), (x + 28.0, y - 4.0)]);
                if pen.mark != Mark::None {
                    pen.dot(canvas, (x + 14.0, y - 4.0), true);
                }
            });
            canvas.text((x + 34.0, y), 12.5, "start", &label, &[]);
        }
        for (note, row) in self.notes.iter().zip(1..) {
            let place = (LEFT, at.1 + 3.0 + ROW * f64::from(row));
            canvas.text(place, 12.0, "start", note, &[("fill", &MUTED)]);
        }
        canvas.finish()
    }

    fn draw_data(&self, canvas: &mut Canvas, frame: &Frame) {
        // Without limits nothing lies beyond the sides, and a dot on one stays whole.
        let spare = if self.x_limits.is_some() { 0.0 } else { 8.0 };
        let (left, wide) = (LEFT - spare, RIGHT - LEFT + 2.0 * spare);
        let window = format!("{left} {TOP} {wide} {}", BOTTOM - TOP);
        canvas.open(
            "svg",
            &[
                ("x", &left),
                ("y", &TOP),
                ("width", &wide),
                ("height", &(BOTTOM - TOP)),
                ("viewBox", &window),
            ],
        );
        for Band { pen, spans } in &self.bands {
            pen.using(canvas, |canvas| {
                for run in runs(spans) {
                    let lows = run.iter().map(|&((x, low, _), _)| frame.place((x, low)));
                    let edge = lows
                        .chain(run.iter().rev().map(|&((x, _, high), _)| frame.place((x, high))));
                    if run.len() == 1 { pen.line(canvas, edge) } else { canvas.polygon(edge) }
                }
            });
        }
        for (pen, level) in &self.levels {
            pen.using(canvas, |canvas| {
                pen.line(canvas, [LEFT, RIGHT].map(|x| (x, frame.down(*level))))
            });
        }
        for series in &self.series {
            series.pen.using(canvas, |canvas| self.draw_series(canvas, frame, series));
        }
        canvas.close("svg");
    }

    fn draw_series(&self, canvas: &mut Canvas, frame: &Frame, Series { pen, points }: &Series) {
        /// A few points that stand alone are drawn as large as marks.
        const FEW: usize = 40;
        let mut left = points.len();
        for run in runs(points) {
            if run.len() > 1 {
                pen.line(canvas, frame.corners(run, self.knee.map(|knee| knee.0)));
            }
            for &(point, _) in run {
                left -= 1;
                let is_marked = match pen.mark {
                    Mark::None => false,
                    Mark::Last => left == 0 || run.len() == 1 && points.len() <= FEW,
                    Mark::All | Mark::Diamond => true,
                };
                if is_marked || run.len() == 1 {
                    pen.dot(canvas, frame.place(point), is_marked);
                }
            }
        }
    }

    fn draw_axes(&self, canvas: &mut Canvas, frame: &Frame) {
        for (value, text, raised) in frame.x.ticks() {
            let x = frame.across(value);
            canvas.line([(x, TOP), (x, BOTTOM)], GRID, 0.8, "none");
            canvas.line([(x, BOTTOM), (x, BOTTOM + 5.0)], INK, 0.9, "none");
            canvas.power((x, BOTTOM + 21.0), 12.5, "middle", (&text, &raised), &[]);
        }
        for (value, text, raised) in frame.y.ticks() {
            let y = frame.down(value);
            canvas.line([(LEFT, y), (RIGHT, y)], GRID, 0.8, "none");
            canvas.line([(LEFT - 5.0, y), (LEFT, y)], INK, 0.9, "none");
            canvas.power((LEFT - 9.0, y + 4.5), 12.5, "end", (&text, &raised), &[]);
        }
        for x in frame.x.minor_ticks().into_iter().map(|value| frame.across(value)) {
            canvas.line([(x, BOTTOM), (x, BOTTOM + 2.8)], INK, 0.6, "none");
        }
        for y in frame.y.minor_ticks().into_iter().map(|value| frame.down(value)) {
            canvas.line([(LEFT - 2.8, y), (LEFT, y)], INK, 0.6, "none");
        }
        if let Some(x) = self.knee.map(|(value, _)| frame.across(value)) {
            canvas.line([(x, TOP), (x, BOTTOM)], MUTED, 0.9, "none");
        }
        let corners = [(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM), (LEFT, TOP)];
        canvas.line(corners, INK, 0.9, "none");
        canvas.text((LEFT.midpoint(RIGHT), BOTTOM + 43.0), 13.5, "middle", self.x_label, &[]);
        let upright = [("transform", &"rotate(-90)" as _)];
        canvas.text((-TOP.midpoint(BOTTOM), 22.0), 13.5, "middle", self.y_label, &upright);
    }
}
