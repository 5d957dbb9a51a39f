//! The convergence and the numbered factors as lines.

use hoscf::Complex64;
use hoscf_io::Labels;
use hoscf_request::Term;
use plotters::prelude::*;

use super::canvas::{Area, COLOURS, Drawn, FONT};
use crate::heaviest::mode_name;

/// A longer curve is drawn by the extremes of this many stretches.
const STRETCHES: usize = 500;
/// Up to this many points, each gets a dot.
const FEW_POINTS: usize = 40;

struct Curve {
    points: Vec<(f64, f64)>,
    colour: RGBAColor,
}

pub fn convergence(area: &Area, terms: &[Term]) -> Drawn {
    let curves = terms.iter().zip(COLOURS).map(|(term, colour)| {
        let exponent = |residual: f64| residual.max(f64::EPSILON / 2.0).log10();
        let points = match term.iterations {
            0 => vec![(0.0, exponent(term.residual))],
            _ => {
                (1..).zip(&term.history).map(|(k, at)| (k.into(), exponent(at.residual))).collect()
            }
        };
        Curve { points, colour: colour.into() }
    });
    panel(area, "log₁₀ of the residual", "iteration", curves.collect())
}

pub fn factors(area: &Area, mode: usize, labels: Option<&Labels>, terms: &[Term]) -> Drawn {
    // Indices are shown as the file counts them.
    let first = labels.map_or(0.0, |labels| labels.label(0).parse().unwrap_or(0.0));
    let name = labels.map_or_else(|| format!("factor {mode}"), |labels| mode_name(labels, mode));
    let is_complex = terms[0].factors[mode].is_complex();
    let mut curves = Vec::new();
    for (term, colour) in terms.iter().zip(COLOURS) {
        let part = |part: fn(Complex64) -> f64| {
            term.factors[mode]
                .entries()
                .enumerate()
                .map(|(i, x)| (first + i as f64, part(x)))
                .collect()
        };
        if is_complex {
            curves.push(Curve { points: part(|z| z.im), colour: colour.mix(0.3) });
        }
        curves.push(Curve { points: part(|z| z.re), colour: colour.into() });
    }
    let parts = if is_complex { " (imaginary part pale)" } else { "" };
    panel(area, &format!("{name}{parts}"), "index", curves)
}

fn panel(area: &Area, caption: &str, across: &str, curves: Vec<Curve>) -> Drawn {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let last = points().map(|point| point.0).fold(1.0, f64::max);
    let low = points().map(|point| point.1).fold(0.0, f64::min);
    let high = points().map(|point| point.1).fold(0.0, f64::max);
    let margin = 0.05 * (high - low).max(1e-3);
    let mut chart = ChartBuilder::on(area)
        .caption(caption, (FONT, 18))
        .margin(12)
        .x_label_area_size(36)
        .y_label_area_size(52)
        .build_cartesian_2d(-0.02 * last..1.02 * last, low - margin..high + margin)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 14))
        .x_labels(8)
        .y_labels(7)
        .x_label_formatter(&|x| {
            if x.fract() == 0.0 { format!("{}", x.abs()) } else { String::new() }
        })
        .x_desc(across)
        .draw()?;
    for Curve { points, colour } in &curves {
        let dot = if points.len() <= FEW_POINTS { 2 } else { 0 };
        chart.draw_series(LineSeries::new(thinned(points), colour.filled()).point_size(dot))?;
    }
    Ok(())
}

/// Keeps every peak, so that a mode of any length makes a small file.
pub fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut kept = Vec::new();
    for stretch in points.chunks(points.len().div_ceil(STRETCHES).max(1)) {
        let height = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        kept.extend(stretch.iter().min_by(height).into_iter().chain(stretch.iter().max_by(height)));
    }
    kept.sort_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
    kept.dedup();
    kept
}
