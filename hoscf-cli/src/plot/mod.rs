//! The convergence and the factors as SVG.

mod bars;
mod canvas;
mod curves;
mod figure;
pub mod ranks;
mod terms;

use canvas::{Area, COLOURS, Drawn, FONT};
use hoscf_request::Term;
use plotters::prelude::*;

use crate::account::Account;
use crate::figures::number;
use crate::heaviest::mode_name;

const PANEL: (u32, u32) = (480, 260);
const HEADER: u32 = 84;

/// What one panel shows.
enum Panel<'a> {
    Convergence,
    /// A numbered mode, with a curve for each term.
    Curves {
        mode: usize,
    },
    /// A labelled mode of one term, since each term has its own heaviest labels.
    Bars {
        mode: usize,
        term: usize,
        labels: &'a [String],
    },
}

impl Panel<'_> {
    fn height(&self) -> u32 {
        match self {
            Self::Bars { labels, .. } => bars::height(labels.len()),
            _ => PANEL.1,
        }
    }
}

pub fn draw(account: &Account) -> Drawn<String> {
    if account.outcome.joint.is_some() {
        return Ok(terms::draw(account));
    }
    let terms = &account.outcome.terms[..account.outcome.terms.len().min(COLOURS.len())];
    let names = &account.input.labels;
    let rows = layout(account, terms.len());
    let height = |row: &Vec<Panel>| row.iter().map(Panel::height).max().unwrap_or(0);
    let columns = rows.iter().map(Vec::len).fold(2, usize::max);
    let mut svg = String::new();
    {
        let size = (PANEL.0 * columns as u32, HEADER + rows.iter().map(height).sum::<u32>());
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let (header, mut rest) = page.split_vertically(HEADER);
        heading(&header, account, terms)?;
        for row in &rows {
            let strip;
            (strip, rest) = rest.split_vertically(height(row));
            for (panel, area) in row.iter().zip(&strip.split_evenly((1, columns))) {
                match *panel {
                    Panel::Convergence => curves::convergence(area, terms)?,
                    Panel::Curves { mode } => curves::factors(area, mode, names.get(mode), terms)?,
                    Panel::Bars { mode, term, labels } => {
                        let title = format!("term {}: {}", term + 1, mode_name(&names[mode], mode));
                        bars::draw(
                            area,
                            &title,
                            &terms[term].factors[mode],
                            labels,
                            COLOURS[term],
                        )?;
                    }
                }
            }
        }
        page.present()?;
    }
    Ok(svg)
}

/// The panels, row by row: each term's bars start a row, and the curves come last.
fn layout<'a>(account: &'a Account, terms: usize) -> Vec<Vec<Panel<'a>>> {
    let list = |mode: usize| account.input.labels.get(mode)?.list();
    let modes = 0..account.input.shape.len();
    let bars = |term| {
        let panel = move |mode| Some(Panel::Bars { mode, term, labels: list(mode)? });
        modes.clone().filter_map(panel).collect::<Vec<_>>()
    };
    let curves =
        modes.clone().filter(|&mode| list(mode).is_none()).map(|mode| Panel::Curves { mode });
    let curves = [Panel::Convergence].into_iter().chain(curves).collect::<Vec<_>>();
    let columns = if curves.len() > 4 || matches!(bars(0).len(), 3 | 5..) { 3 } else { 2 };
    let mut rows = Vec::new();
    for mut group in (0..terms).map(bars).chain([curves]) {
        while !group.is_empty() {
            rows.push(group.drain(..columns.min(group.len())).collect());
        }
    }
    rows
}

fn heading(area: &Area, account: &Account, terms: &[Term]) -> Drawn {
    let mut text = account.title();
    if account.outcome.terms.len() > terms.len() {
        text += &format!(" (the first {} of {} terms)", terms.len(), account.outcome.terms.len());
    }
    area.draw(&Text::new(text, (16, 12), (FONT, 22)))?;
    for (index, (term, colour)) in (0..).zip(terms.iter().zip(COLOURS)) {
        let warning = if term.converged() { "" } else { ", not converged" };
        let label = format!("term {}: λ = {}{warning}", index + 1, number(term.value, 6));
        let corner = (16 + 310 * (index % 3), 42 + 20 * (index / 3));
        area.draw(&Text::new(label, corner, (FONT, 17).into_font().color(&colour)))?;
    }
    Ok(())
}
