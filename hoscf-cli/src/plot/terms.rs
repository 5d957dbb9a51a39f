//! A fit as a grid: a row for each term, and a column for each mode.

use hoscf::Complex64;
use hoscf_io::Labels;
use hoscf_request::{Term, Vector};
use plotters::style::RGBColor;

use super::bars;
use super::canvas::COLOURS;
use super::curves::thinned;
use super::figure::{Anchor, Axis, FAINT, Figure, Frame, GREY, INK, SMALL};
use crate::account::Account;
use crate::figures::{counted, number};
use crate::findings::{mode_title, preparation};
use crate::heaviest::{self, shortened};

const MOST_TERMS: usize = 30;

/// A mode of up to this many numbered indices gets bars, since so few make no curve.
const FEW_INDICES: usize = 12;
/// Up to this many labels all get a bar. Of more, each term shows its heaviest.
const FEW_LABELS: usize = 40;
const HEAVIEST: usize = 7;
const LONGEST_LABEL: usize = 24;

const HEADER: f64 = 84.0;
const LEFT: f64 = 96.0;
/// The height of a row, and of the panels in it.
const ROW: f64 = 112.0;
const PANEL: f64 = 94.0;
/// The room for the ticks to the left of a panel, and the room to its right.
const MARGINS: [f64; 2] = [48.0, 18.0];

/// How one mode is drawn.
enum Style<'a> {
    /// A line over the indices, counted from this one.
    Counted(f64),
    /// A line over these positions.
    Measured(Vec<f64>),
    /// A line over labels that have an order, such as dates.
    Dated(&'a [String]),
    Bars(Vec<String>),
    Heaviest(&'a [String]),
}

impl<'a> Style<'a> {
    fn of(labels: Option<&'a Labels>, length: usize) -> Self {
        let label = |index: usize| match labels {
            Some(labels) => shortened(&labels.label(index), LONGEST_LABEL),
            None => index.to_string(),
        };
        let bars = || Self::Bars((0..length).map(label).collect());
        let Some(list) = labels.and_then(Labels::list).filter(|_| length > FEW_INDICES) else {
            let first = label(0).parse().unwrap_or(0.0);
            return if length > FEW_INDICES { Self::Counted(first) } else { bars() };
        };
        let numbers: Option<Vec<f64>> =
            list.iter().map(|text| text.parse().ok().filter(|x: &f64| x.abs() < 1e15)).collect();
        let is_ordered =
            |x: &Vec<f64>| x.is_sorted_by(|a, b| a < b) || x.is_sorted_by(|a, b| a > b);
        let is_date = |text: &String| matches!(text.as_bytes(), [a, b, c, d, b'-', ..] if [a, b, c, d].iter().all(|x| x.is_ascii_digit()));
        match numbers.filter(is_ordered) {
            Some(positions) => Self::Measured(positions),
            None if list.iter().all(is_date) && list.is_sorted() => Self::Dated(list),
            None if length <= FEW_LABELS => bars(),
            None => Self::Heaviest(list),
        }
    }

    fn width(&self) -> f64 {
        match self {
            Self::Bars(labels) => (15.0 * labels.len() as f64).max(190.0),
            _ => 290.0,
        }
    }

    fn position(&self, index: usize) -> f64 {
        match self {
            Self::Counted(first) => first + index as f64,
            Self::Measured(positions) => positions[index],
            _ => index as f64,
        }
    }
}

pub fn draw(account: &Account) -> String {
    let (input, all) = (&account.input, &account.outcome.terms);
    let (terms, mut figure) = (&all[..all.len().min(MOST_TERMS)], Figure::default());
    let (title, caption) = (account.title(), caption(account, terms.len()));
    figure.text(&title, (16.0, 20.0), 16.0, Anchor::Start, INK);
    figure.text(&caption, (16.0, 42.0), 12.0, Anchor::Start, GREY);
    for (row, term) in terms.iter().enumerate() {
        let middle = top(row) + PANEL / 2.0;
        figure.text(
            &format!("Term {}", row + 1),
            (16.0, middle - 9.0),
            13.0,
            Anchor::Start,
            colour(row),
        );
        let weight = format!("λ = {}", number(term.value, 4));
        figure.text(&weight, (16.0, middle + 9.0), SMALL, Anchor::Start, GREY);
    }
    let (mut left, mut footer) = (LEFT, 24.0_f64);
    for (mode, &length) in input.shape.iter().enumerate() {
        let style = Style::of(input.labels.get(mode), length);
        let pixels = [left + MARGINS[0], left + MARGINS[0] + style.width()];
        let mut name = mode_title(input, mode);
        if let Style::Heaviest(labels) = style {
            name += &format!(" (heaviest of {length})");
            for (row, term) in terms.iter().enumerate() {
                draw_heaviest(&mut figure, [left, pixels[1]], row, &term.factors[mode], labels);
            }
        } else {
            footer = footer.max(draw_column(&mut figure, pixels, &style, terms, (mode, length)));
        }
        figure.text(
            &name,
            (pixels[0].midpoint(pixels[1]), HEADER - 14.0),
            13.0,
            Anchor::Middle,
            INK,
        );
        left = pixels[1] + MARGINS[1];
    }
    let longest = (1.5 * bars::width(&title)).max(bars::width(&caption));
    figure.finish((left + 16.0).max(32.0 + longest), top(terms.len()) + footer)
}

fn caption(account: &Account, shown: usize) -> String {
    let (terms, fit) = (account.outcome.terms.len(), &account.outcome.terms[0]);
    let parts = [
        Some(format!(
            "{}, relative error {}",
            counted(terms, "term", "terms"),
            number(fit.relative_error, 4)
        )),
        (shown < terms).then(|| format!("the first {shown} are shown")),
        preparation(&account.outcome, &account.input),
        account.input.is_complex().then(|| "imaginary parts are grey".into()),
        (!fit.converged()).then(|| "NOT converged".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn top(row: usize) -> f64 {
    HEADER + ROW * row as f64
}

fn colour(row: usize) -> RGBColor {
    COLOURS[row % COLOURS.len()]
}

/// The panels share both axes. Returns the room that the labels take under the last.
fn draw_column(
    figure: &mut Figure,
    pixels: [f64; 2],
    style: &Style,
    terms: &[Term],
    (mode, length): (usize, usize),
) -> f64 {
    let parts =
        || terms.iter().flat_map(|term| term.factors[mode].entries()).flat_map(|z| [z.re, z.im]);
    let (low, high) = (parts().fold(0.0, f64::min), parts().fold(0.0, f64::max));
    let margin = 0.04 * (high - low).max(1e-9);
    let heights = [if low < 0.0 { low - margin } else { 0.0 }, high + margin];
    let ends = [style.position(0), style.position(length - 1)];
    let room = if matches!(style, Style::Bars(_)) { 0.6 } else { 0.0 };
    let x = Axis { values: [ends[0].min(ends[1]) - room, ends[0].max(ends[1]) + room], pixels };
    let ticks: Vec<(f64, String)> = match style {
        Style::Bars(labels) => (0..).map(f64::from).zip(labels.iter().cloned()).collect(),
        Style::Dated(labels) => {
            let indices = (0..length).step_by(length.div_ceil(6));
            indices.map(|i| (i as f64, shortened(&labels[i], LONGEST_LABEL))).collect()
        }
        _ => x.ticks(7),
    };
    let widest = ticks.iter().map(|tick| bars::width(&tick.1)).fold(0.0, f64::max);
    let is_slanted = widest * ticks.len() as f64 > pixels[1] - pixels[0];
    let bare: Vec<_> = ticks.iter().map(|tick| (tick.0, String::new())).collect();

    for (row, term) in terms.iter().enumerate() {
        let frame = Frame { x, y: Axis { values: heights, pixels: [top(row) + PANEL, top(row)] } };
        frame.level(figure, 0.0);
        draw_factor(figure, &frame, style, &term.factors[mode], colour(row));
        let is_last = row + 1 == terms.len();
        frame.draw(figure, if is_last && !is_slanted { &ticks } else { &bare }, &frame.y.ticks(5));
        for (value, text) in ticks.iter().filter(|_| is_last && is_slanted) {
            figure.text(
                text,
                (x.at(*value) + 2.0, top(row) + PANEL + 9.0),
                SMALL,
                Anchor::Slanted,
                INK,
            );
        }
    }
    if is_slanted { 12.0 + 0.8 * widest } else { 0.0 }
}

fn draw_factor(
    figure: &mut Figure,
    frame: &Frame,
    style: &Style,
    factor: &Vector,
    colour: RGBColor,
) {
    // A complex entry has two bars, side by side.
    let parts = match factor.is_complex() {
        true => vec![(true, FAINT, [0.0, 0.38]), (false, colour, [-0.38, 0.0])],
        false => vec![(false, colour, [-0.38, 0.38])],
    };
    for (is_imaginary, colour, [from, to]) in parts {
        let part = |z: Complex64| if is_imaginary { z.im } else { z.re };
        let points = factor.entries().enumerate().map(|(i, z)| (style.position(i), part(z)));
        if let Style::Bars(_) = style {
            for (x, y) in points {
                figure.bar(frame.at((x + from, 0.0)), frame.at((x + to, y)), colour);
            }
        } else {
            let points = thinned(&points.collect::<Vec<_>>());
            let width = if points.len() > 250 { 0.8 } else { 1.5 };
            figure.line(&Vec::from_iter(points.into_iter().map(|p| frame.at(p))), width, colour);
        }
    }
}

/// Horizontal bars, each with its label and its value. A complex entry shows its modulus.
fn draw_heaviest(
    figure: &mut Figure,
    [left, right]: [f64; 2],
    row: usize,
    factor: &Vector,
    labels: &[String],
) {
    let value = |z: Complex64| if factor.is_complex() { z.norm() } else { z.re };
    let entries: Vec<_> =
        heaviest::entries(factor, HEAVIEST).into_iter().map(|(i, z)| (i, value(z))).collect();
    let low = entries.iter().map(|entry| entry.1).fold(0.0, f64::min);
    let high = entries.iter().map(|entry| entry.1).fold(f64::MIN_POSITIVE, f64::max);
    let x = Axis { values: [low, high], pixels: [left + 170.0, right - 40.0] };
    let pitch = PANEL / HEAVIEST as f64;
    for (place, (index, value)) in entries.into_iter().enumerate() {
        let y = top(row) + pitch * (place as f64 + 0.5);
        let label = shortened(&labels[index], LONGEST_LABEL);
        figure.text(&label, (x.pixels[0] - 6.0, y), SMALL, Anchor::End, INK);
        figure.bar((x.at(0.0), y - 0.38 * pitch), (x.at(value), y + 0.38 * pitch), colour(row));
        let figure_at = (x.at(value.max(0.0)) + 4.0, y);
        figure.text(
            &format!("{value:.3}").replace('-', "−"),
            figure_at,
            SMALL,
            Anchor::Start,
            GREY,
        );
    }
    figure.line(&[(x.at(0.0), top(row)), (x.at(0.0), top(row) + PANEL)], 0.8, INK);
}
