//! Speed against threads. Each job has a panel of its own, since good ones would all lie on one line.

use crate::canvas::{COLOURS, Canvas, INK, MUTED, Point, px};
use crate::text::{clipped, width};

const PANEL: Point = (190.0, 150.0);
const GAP: Point = (50.0, 62.0);
const CORNER: Point = (62.0, 86.0);
const COLUMNS: usize = 4;
const GRID: &str = "#e4e4e4";
const EARLIER: &str = COLOURS[1];

/// The speed on some threads over that on one: the median of the repeats, and their quartiles.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    /// How many.
    pub threads: usize,
    /// Of the median repeat.
    pub median: f64,
    /// Of the slower quartile.
    pub least: f64,
    /// Of the faster.
    pub most: f64,
}

/// One job's gains, by rising threads.
#[derive(Clone, Debug)]
pub struct Scaling {
    /// Its title.
    pub name: String,
    /// Those of this run.
    pub now: Vec<Gain>,
    /// Those of a run that it is compared with, if there is one.
    pub earlier: Vec<Gain>,
}

/// Both axes are logarithmic. These are their ends, in powers of two.
struct Panel {
    corner: Point,
    right: f64,
    bottom: f64,
    top: f64,
}

impl Panel {
    fn place(&self, threads: f64, gain: f64) -> Point {
        let across = (threads.log2() / self.right + 0.06) / 1.12;
        let down = (self.top - gain.log2().clamp(self.bottom, self.top)) / (self.top - self.bottom);
        (self.corner.0 + PANEL.0 * across, self.corner.1 + PANEL.1 * down)
    }

    fn draw_axes(&self, canvas: &mut Canvas) {
        let ((left, top), (right, bottom)) =
            (self.corner, (self.corner.0 + PANEL.0, self.corner.1 + PANEL.1));
        for power in (0..=self.right as i32).step_by(1 + self.right as usize / 8) {
            let (threads, x) = (1_u64 << power, self.place(2_f64.powi(power), 1.0).0);
            canvas.line([(x, top), (x, bottom)], GRID, 0.8, "none");
            canvas.text((x, bottom + 15.0), 11.0, "middle", &threads.to_string(), &[]);
        }
        let step = if self.top - self.bottom < 2.0 { 0.5 } else { 0.0 };
        let halves = [1.5].into_iter().filter(|_| step > 0.0);
        for gain in (self.bottom.ceil() as i32..=self.top as i32)
            .map(|power| 2_f64.powi(power))
            .chain(halves)
        {
            let y = self.place(1.0, gain).1;
            canvas.line([(left, y), (right, y)], GRID, 0.8, "none");
            canvas.text((left - 5.0, y + 4.0), 11.0, "end", &gain.to_string(), &[]);
        }
        let most = self.right.exp2();
        canvas.line([self.place(1.0, 1.0), self.place(most, most)], MUTED, 1.0, "4 3");
        canvas.line(
            [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
            INK,
            0.9,
            "none",
        );
    }

    /// `shift` keeps the marks of two runs apart.
    fn draw_gains(&self, canvas: &mut Canvas, gains: &[Gain], colour: &str, shift: f64) {
        let at = |own: &Gain, gain: f64| {
            let (x, y) = self.place(own.threads as f64, gain);
            (x + shift, y)
        };
        canvas.line(gains.iter().map(|own| at(own, own.median)), colour, 1.8, "none");
        for own in gains {
            let (x, y) = at(own, own.median);
            canvas.line([at(own, own.least), at(own, own.most)], colour, 1.2, "none");
            canvas.shape("circle", &[("cx", &px(x)), ("cy", &px(y)), ("r", &3), ("fill", &colour)]);
        }
    }
}

/// The chart of some jobs on one `machine`.
pub fn scaling_chart(machine: &str, jobs: &[Scaling]) -> String {
    let gains = || jobs.iter().flat_map(|job| job.now.iter().chain(&job.earlier));
    let right = (gains().map(|own| own.threads).fold(2, usize::max) as f64).log2();
    let bottom =
        gains().map(|own| own.median.log2()).fold(0.0, f64::min).max(-3.0) - 0.15 * right.sqrt();
    let top = right + 0.15 * right.sqrt();
    let (columns, rows) = (jobs.len().clamp(3, COLUMNS), jobs.len().div_ceil(COLUMNS).max(1));
    let size = (
        CORNER.0 + columns as f64 * (PANEL.0 + GAP.0) - 20.0,
        CORNER.1 + rows as f64 * (PANEL.1 + GAP.1),
    );
    let mut canvas = Canvas::new(size);
    canvas.text(
        (CORNER.0, 26.0),
        15.0,
        "start",
        "Speed against threads",
        &[("font-weight", &"bold")],
    );
    canvas.text((CORNER.0, 45.0), 12.0, "start", &clipped(machine, 100), &[("fill", &MUTED)]);
    for (index, job) in jobs.iter().enumerate() {
        let (column, row) = ((index % COLUMNS) as f64, (index / COLUMNS) as f64);
        let corner = (CORNER.0 + column * (PANEL.0 + GAP.0), CORNER.1 + row * (PANEL.1 + GAP.1));
        let (panel, title) = (Panel { corner, right, bottom, top }, clipped(&job.name, 48));
        let letters = ((PANEL.0 + 25.0) / width(&title)).min(12.5);
        canvas.text((corner.0, corner.1 - 8.0), px(letters), "start", &title, &[]);
        panel.draw_axes(&mut canvas);
        panel.draw_gains(&mut canvas, &job.earlier, EARLIER, 4.0);
        panel.draw_gains(&mut canvas, &job.now, COLOURS[0], 0.0);
        if let Some(last) = job.now.last() {
            let said = format!("{:.2} × on {}", last.median, last.threads);
            canvas.text(
                (corner.0 + 7.0, corner.1 + 33.0),
                12.0,
                "start",
                &said,
                &[("fill", &COLOURS[0])],
            );
        }
    }
    let upright = [("transform", &"rotate(-90)" as _)];
    let middle = CORNER.1.midpoint(size.1 - GAP.1);
    canvas.text((-middle, 22.0), 13.0, "middle", "times the speed of one thread", &upright);
    canvas.text((size.0 / 2.0, size.1 - 28.0), 13.0, "middle", "threads", &[]);
    let has_earlier = jobs.iter().any(|job| !job.earlier.is_empty());
    let key = "Dots are medians, bars span the quartiles, and dashes are the ideal.";
    let key = format!("{key}{}", if has_earlier { " The earlier run is orange." } else { "" });
    canvas.text((CORNER.0, size.1 - 10.0), 12.0, "start", &key, &[("fill", &MUTED)]);
    canvas.finish()
}
