//! Writing SVG elements.

use std::fmt::Display;

use quick_xml::Writer;
use quick_xml::events::{BytesEnd, BytesStart, BytesText, Event};

use crate::text::printable;

pub(crate) const INK: &str = "#1a1a1a";
pub(crate) const MUTED: &str = "#595959";
/// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
pub(crate) const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

pub(crate) type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];
pub(crate) type Point = (f64, f64);

/// A coordinate, to a hundredth of a pixel.
pub(crate) fn px(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

fn listed(points: impl IntoIterator<Item = Point>) -> String {
    Vec::from_iter(points.into_iter().map(|(x, y)| format!("{},{}", px(x), px(y)))).join(" ")
}

pub(crate) struct Canvas(Writer<Vec<u8>>);

impl Canvas {
    pub(crate) fn new((width, height): Point) -> Self {
        let (mut canvas, width, height) =
            (Self(Writer::new(Vec::new())), width.ceil(), height.ceil());
        canvas.open(
            "svg",
            &[
                ("xmlns", &"http://www.w3.org/2000/svg"),
                ("width", &width),
                ("height", &height),
                ("viewBox", &format!("0 0 {width} {height}")),
                ("font-family", &"Helvetica, Arial, sans-serif"),
                ("fill", &INK),
            ],
        );
        canvas.shape("rect", &[("width", &width), ("height", &height), ("fill", &"white")]);
        canvas
    }

    fn write(&mut self, event: Event<'_>) {
        self.0.write_event(event).expect("a vector takes any bytes");
    }

    fn tag<'a>(name: &'a str, attributes: Attributes<'_>) -> BytesStart<'a> {
        let mut tag = BytesStart::new(name);
        attributes
            .iter()
            .for_each(|(key, value)| tag.push_attribute((*key, value.to_string().as_str())));
        tag
    }

    pub(crate) fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        self.write(Event::Start(Self::tag(name, attributes)));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.write(Event::End(BytesEnd::new(name)));
    }

    pub(crate) fn shape(&mut self, name: &str, attributes: Attributes<'_>) {
        self.write(Event::Empty(Self::tag(name, attributes)));
        self.0.get_mut().push(b'\n');
    }

    pub(crate) fn line(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        colour: &str,
        width: f64,
        dashes: &str,
    ) {
        self.shape(
            "polyline",
            &[
                ("points", &listed(points)),
                ("fill", &"none"),
                ("stroke", &colour),
                ("stroke-width", &width),
                ("stroke-dasharray", &dashes),
                ("stroke-linejoin", &"round"),
            ],
        );
    }

    /// Filled as the group around it is.
    pub(crate) fn polygon(&mut self, corners: impl IntoIterator<Item = Point>) {
        self.shape("polygon", &[("points", &listed(corners))]);
    }

    pub(crate) fn text(
        &mut self,
        at: Point,
        size: f64,
        anchor: &str,
        text: &str,
        more: Attributes<'_>,
    ) {
        self.power(at, size, anchor, (text, ""), more);
    }

    /// A text with a superscript after it.
    pub(crate) fn power(
        &mut self,
        (x, y): Point,
        size: f64,
        anchor: &str,
        (text, raised): (&str, &str),
        more: Attributes<'_>,
    ) {
        let usual: Attributes<'_> =
            &[("x", &px(x)), ("y", &px(y)), ("font-size", &size), ("text-anchor", &anchor)];
        self.open("text", &[usual, more].concat());
        self.write(Event::Text(BytesText::new(&printable(text))));
        if !raised.is_empty() {
            self.open("tspan", &[("dy", &px(-0.42 * size)), ("font-size", &px(0.75 * size))]);
            self.write(Event::Text(BytesText::new(raised)));
            self.close("tspan");
        }
        self.close("text");
        self.0.get_mut().push(b'\n');
    }

    pub(crate) fn finish(mut self) -> String {
        self.close("svg");
        String::from_utf8(self.0.into_inner()).expect("only text was written") + "\n"
    }
}
