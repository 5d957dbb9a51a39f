//! A labelled factor as horizontal bars.

use hoscf::Complex64;
use hoscf_request::Vector;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Area, Drawn, FONT};
use crate::figures::number;
use crate::heaviest::{self, shortened};

/// Up to this many labels all get a bar, in their own order: the hours of a day do.
const FEW_LABELS: usize = 24;
/// Of more, this many of the heaviest.
const HEAVIEST: usize = 12;
const LONGEST_LABEL: usize = 36;

const CAPTION: i32 = 36;
const PITCH: i32 = 17;
const LETTER: f64 = 6.4;
/// Room for the figure beside each bar.
const FIGURE: i32 = 72;

/// The height of a panel for a mode with so many labels.
pub fn height(labels: usize) -> u32 {
    let bars = if labels <= FEW_LABELS { labels } else { HEAVIEST };
    (CAPTION + PITCH * (bars as i32 + 2)) as u32
}

pub fn draw(
    area: &Area,
    title: &str,
    factor: &Vector,
    labels: &[String],
    colour: RGBColor,
) -> Drawn {
    let mut caption = title.to_owned();
    let bars: Vec<_> = if labels.len() <= FEW_LABELS {
        factor.entries().enumerate().collect()
    } else {
        let bars = heaviest::entries(factor, HEAVIEST);
        caption += &format!(", the heaviest {} of {}", bars.len(), labels.len());
        // Twelve even bars look the same whether they are all of a factor or a tenth of it.
        let rest = heaviest::rest(&bars);
        if rest >= heaviest::NEGLIGIBLE {
            let text = format!("the others hold {:.0}% of the squared norm", 100.0 * rest);
            let corner = (16, CAPTION + PITCH * bars.len() as i32 + 2);
            area.draw(&Text::new(text, corner, (FONT, 14).into_font().color(&colour)))?;
        }
        bars
    };
    if factor.is_complex() {
        caption += " (moduli)";
    }
    area.draw(&Text::new(caption, (16, 10), (FONT, 18).into_font().color(&colour)))?;

    let value = |z: Complex64| if factor.is_complex() { z.norm() } else { z.re };
    let bars: Vec<_> =
        bars.into_iter().map(|(at, z)| (shortened(&labels[at], LONGEST_LABEL), value(z))).collect();
    let widest = bars.iter().map(|(label, _)| width(label)).fold(0.0, f64::max);
    let (left, right) = (24 + widest as i32, area.dim_in_pixel().0 as i32 - FIGURE);
    let low = bars.iter().map(|bar| bar.1).fold(0.0, f64::min);
    let high = bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
    let x = |value: f64| left + (f64::from(right - left) * (value - low) / (high - low)) as i32;
    let anchored = |side| TextStyle::from((FONT, 15)).pos(Pos::new(side, VPos::Center));
    for (row, (label, value)) in (0..).zip(&bars) {
        let y = CAPTION + PITCH * row + PITCH / 2;
        let (start, end) = (x(value.min(0.0)), x(value.max(0.0)));
        area.draw(&Text::new(label.as_str(), (left - 8, y), anchored(HPos::Right)))?;
        area.draw(&Rectangle::new([(start, y - 6), (end, y + 6)], colour.filled()))?;
        let figure = if value.abs() < 1e-4 { "0".into() } else { number(*value, 2) };
        area.draw(&Text::new(figure, (end + 6, y), anchored(HPos::Left)))?;
    }
    let axis = [(x(0.0), CAPTION), (x(0.0), CAPTION + PITCH * bars.len() as i32)];
    area.draw(&PathElement::new(axis, BLACK))
}

/// An estimate, since the viewer chooses the font.
pub fn width(label: &str) -> f64 {
    let letters = |character: char| match character {
        '\u{2e80}'.. => 2.0,
        _ if character.is_uppercase() || character.is_numeric() => 1.25,
        _ => 1.0,
    };
    LETTER * label.chars().map(letters).sum::<f64>()
}
