//! The measures of each rank as curves, with the suggestion marked.

use hoscf_request::{Candidate, Choice};
use plotters::style::RGBColor;

use super::canvas::COLOURS;
use super::figure::{Anchor, Axis, Figure, Frame, GREY, INK, LETTER, SMALL};
use crate::account::Account;
use crate::choice::cancellation;
use crate::figures::counted;

const PANEL: (f64, f64) = (420.0, 230.0);
const HEADER: f64 = 76.0;
const MARK: RGBColor = RGBColor(255, 240, 196);

/// Errors that span this ratio get a logarithmic axis.
const WIDE: f64 = 30.0;

struct Panel {
    title: &'static str,
    /// Each has a name, if there are several, and a value for each rank.
    curves: Vec<(&'static str, Vec<f64>)>,
    /// The values that the axis must cover.
    covers: Vec<f64>,
    level: Option<f64>,
}

pub fn draw(account: &Account<Choice>) -> String {
    let (choice, mut figure) = (&account.outcome, Figure::default());
    let title =
        format!("{}: {} suggested", account.title(), counted(choice.suggested, "term", "terms"));
    figure.text(&title, (16.0, 22.0), 16.0, Anchor::Start, INK);
    figure.text(&choice.reason, (16.0, 46.0), 12.0, Anchor::Start, GREY);
    for (place, panel) in panels(&choice.candidates).into_iter().enumerate() {
        let corner = (PANEL.0 * (place % 2) as f64, HEADER + PANEL.1 * (place / 2) as f64);
        draw_panel(&mut figure, corner, panel, choice);
    }
    let longest = (choice.reason.len() as f64).max(1.4 * title.chars().count() as f64);
    figure.finish((2.0 * PANEL.0).max(32.0 + LETTER * longest), HEADER + 2.0 * PANEL.1)
}

fn panels(candidates: &[Candidate]) -> [Panel; 4] {
    let each = |value: &dyn Fn(&Candidate) -> f64| candidates.iter().map(value).collect::<Vec<_>>();
    let mut errors = vec![
        ("fitted entries", each(&|c| c.fit.terms[0].relative_error)),
        ("held-out entries", each(&|c| c.heldout_error)),
    ];
    let is_wide = errors[0].1.iter().any(|&error| error > 0.0 && WIDE * error < errors[0].1[0]);
    if is_wide {
        let values = errors.iter_mut().flat_map(|curve| &mut curve.1);
        values.for_each(|error| *error = error.max(f64::EPSILON).log10());
    }
    let consistency = each(&|c| c.core_consistency.map_or(f64::NAN, |value| value.max(0.0)));
    let one = |title, values, covers: [f64; 2], level| Panel {
        title,
        curves: vec![("", values)],
        covers: covers.into(),
        level,
    };
    let title = if is_wide { "Relative error, log₁₀" } else { "Relative error" };
    [
        Panel { title, curves: errors, covers: Vec::new(), level: None },
        one("Core consistency, % (cut off at 0)", consistency, [0.0, 100.0], Some(50.0)),
        one("Stability of the terms", each(&|c| c.stability), [0.0, 1.0], None),
        one("Cancellation", each(&cancellation), [0.0, 3.0], Some(1.0)),
    ]
}

fn draw_panel(figure: &mut Figure, (left, top): (f64, f64), panel: Panel, choice: &Choice) {
    let values = || panel.curves.iter().flat_map(|curve| &curve.1).chain(&panel.covers).copied();
    let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let (margin, count) =
        (0.06 * (high - low).max(0.05 * high.abs()).max(0.01), choice.candidates.len());
    let (right, bottom) = (left + PANEL.0 - 24.0, top + PANEL.1 - 52.0);
    let frame = Frame {
        x: Axis { values: [0.5, count as f64 + 0.5], pixels: [left + 64.0, right] },
        y: Axis { values: [low - margin, high + margin], pixels: [bottom, top + 16.0] },
    };
    if choice.suggested > 0 {
        let [from, to] = [-0.3, 0.3].map(|side| frame.x.at(choice.suggested as f64 + side));
        figure.bar((from, top + 16.0), (to, bottom), MARK);
    }
    figure.text(panel.title, (left + 64.0, top + 2.0), 13.0, Anchor::Start, INK);
    let middle = frame.x.at((count + 1) as f64 / 2.0);
    figure.text("number of terms", (middle, bottom + 29.0), SMALL, Anchor::Middle, GREY);
    let ranks = (1..=count).step_by(count.div_ceil(15)).map(|rank| (rank as f64, rank.to_string()));
    frame.draw(figure, &ranks.collect::<Vec<_>>(), &frame.y.ticks(6));
    panel.level.into_iter().for_each(|level| frame.level(figure, level));
    let mut legend = right;
    for ((name, values), colour) in panel.curves.iter().zip(COLOURS).rev() {
        let known = (1..).zip(values).filter(|(_, value)| value.is_finite());
        let points: Vec<_> =
            known.map(|(rank, &value)| frame.at((f64::from(rank), value))).collect();
        figure.line(&points, 1.6, colour);
        points.into_iter().for_each(|point| figure.dot(point, colour));
        if !name.is_empty() {
            figure.text(name, (legend, top + 2.0), SMALL, Anchor::End, colour);
            legend -= LETTER * name.len() as f64;
        }
    }
}
