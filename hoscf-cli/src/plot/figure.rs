//! A figure for print. plotters rounds every point to a whole pixel, which puts steps in a smooth
//! curve, so these few shapes are written directly. It still chooses the ticks.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::style::RGBColor;

use super::canvas::FONT;

pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const GREY: RGBColor = RGBColor(110, 110, 110);
pub const FAINT: RGBColor = RGBColor(205, 205, 205);

/// The size of a tick's text, and the width of a letter of it.
pub const SMALL: f64 = 11.0;
pub const LETTER: f64 = 6.4;

pub type Point = (f64, f64);

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The end, of a text that rises towards it.
    Slanted,
}

#[derive(Default)]
pub struct Figure(String);

fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Figure {
    /// The `text` must hold no control characters. The point is at its middle height.
    pub fn text(&mut self, text: &str, (x, y): Point, size: f64, anchor: Anchor, colour: RGBColor) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let (side, turn) = match anchor {
            Anchor::Start => ("start", String::new()),
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Slanted => ("end", format!(r#" transform="rotate(-50 {x:.1} {y:.1})""#)),
        };
        let (y, fill) = (y + 0.35 * size, hex(colour));
        let style = format!(r#"font-size="{size}" text-anchor="{side}" fill="{fill}"{turn}"#);
        self.0 += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{text}</text>\n");
    }

    pub fn line(&mut self, points: &[Point], width: f64, colour: RGBColor) {
        let points: String = points.iter().map(|(x, y)| format!("{x:.2},{y:.2} ")).collect();
        let style = format!(r#"fill="none" stroke="{}" stroke-width="{width}""#, hex(colour));
        self.0 += &format!("<polyline points=\"{}\" {style}/>\n", points.trim_end());
    }

    /// A filled box between two opposite corners.
    pub fn bar(&mut self, (x0, y0): Point, (x1, y1): Point, colour: RGBColor) {
        let (x, y, width, height) = (x0.min(x1), y0.min(y1), (x1 - x0).abs(), (y1 - y0).abs());
        let place = format!(r#"x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}""#);
        self.0 += &format!("<rect {place} fill=\"{}\"/>\n", hex(colour));
    }

    pub fn dot(&mut self, (x, y): Point, colour: RGBColor) {
        self.0 +=
            &format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"3\" fill=\"{}\"/>\n", hex(colour));
    }

    pub fn finish(self, width: f64, height: f64) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} font-family=\"{FONT}\" \
             stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.0
        )
    }
}

/// A map from a range of values to a range of pixels.
#[derive(Clone, Copy)]
pub struct Axis {
    pub values: [f64; 2],
    pub pixels: [f64; 2],
}

impl Axis {
    pub fn at(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.values, self.pixels);
        first + (last - first) * (value - low) / (high - low)
    }

    /// At most so many round values, each with its text.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let values = RangedCoordf64::from(self.values[0]..self.values[1]).key_points(most);
        let step =
            values.windows(2).next().map_or(self.values[1] - self.values[0], |w| w[1] - w[0]);
        let digits = (-(step * 1.001).log10().floor()).clamp(0.0, 12.0) as usize;
        let text = |value: f64| match value.abs() {
            size if size < 1e-6 * step => "0".into(),
            1e6.. => format!("{value:e}").replace('-', "−"),
            _ => format!("{value:.digits$}").replace('-', "−"),
        };
        values.into_iter().map(|value| (value, text(value))).collect()
    }
}

/// The two axes of one panel.
pub struct Frame {
    pub x: Axis,
    pub y: Axis,
}

impl Frame {
    pub fn at(&self, (x, y): Point) -> Point {
        (self.x.at(x), self.y.at(y))
    }

    /// The left and the lower edge, with these ticks.
    pub fn draw(&self, figure: &mut Figure, across: &[(f64, String)], up: &[(f64, String)]) {
        let ([left, right], [bottom, top]) = (self.x.pixels, self.y.pixels);
        figure.line(&[(left, top), (left, bottom), (right, bottom)], 0.8, INK);
        for (x, text) in across.iter().map(|(value, text)| (self.x.at(*value), text)) {
            figure.line(&[(x, bottom), (x, bottom + 3.5)], 0.8, INK);
            if !text.is_empty() {
                figure.text(text, (x, bottom + 13.0), SMALL, Anchor::Middle, INK);
            }
        }
        for (y, text) in up.iter().map(|(value, text)| (self.y.at(*value), text)) {
            figure.line(&[(left - 3.5, y), (left, y)], 0.8, INK);
            figure.text(text, (left - 6.0, y), SMALL, Anchor::End, INK);
        }
    }

    /// A faint line at one height.
    pub fn level(&self, figure: &mut Figure, value: f64) {
        figure.line(&self.x.pixels.map(|x| (x, self.y.at(value))), 0.8, FAINT);
    }
}
