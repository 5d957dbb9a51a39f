//! The back ends of this build, head to head on the user's own file.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use hoscf::BackendName;
use hoscf_request::{Outcome, Request};
use serde_json::json;

use crate::args::Order;
use crate::failure::Failure;
use crate::figures::{counted, number};
use crate::job::with_operand;
use crate::terminal::print;

/// The back ends take turns, so that a noisy spell hits them all alike. There are at least so many
/// rounds, and more while the time allows.
const ROUNDS: std::ops::RangeInclusive<usize> = 3..=51;
const TIME: Duration = Duration::from_secs(3);

/// A smaller lead is within the noise of most machines, and no reason to leave the default.
const CLEAR_LEAD: f64 = 1.1;

struct Entrant {
    name: BackendName,
    seconds: Vec<f64>,
    last: Option<Outcome>,
}

impl Entrant {
    fn median(&self) -> f64 {
        let mut sorted = self.seconds.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    }

    fn error(&self) -> f64 {
        self.last.as_ref().map_or(1.0, |outcome| outcome.last_term().relative_error)
    }
}

pub fn run(order: &Order) -> Result<ExitCode, Failure> {
    let entrants = with_operand(order, |request, operand, _, _| {
        let (mut entrants, mut solvers) = (Vec::new(), Vec::new());
        for &name in BackendName::BUILT_IN {
            let mut request = Request::clone(request);
            request.options.backend = Some(name);
            let solver = request.solver().map_err(Failure::usage)?;
            solvers.push(hoscf_request::within(solver, hoscf_io::MemoryLeft::now(), 1));
            entrants.push(Entrant { name, seconds: Vec::new(), last: None });
        }
        let began = Instant::now();
        for _ in (1..=*ROUNDS.end())
            .take_while(|round| round <= ROUNDS.start() || began.elapsed() < TIME)
        {
            for (entrant, solver) in entrants.iter_mut().zip(&solvers) {
                let outcome = hoscf_request::run(request, solver.clone(), operand);
                let outcome = outcome.map_err(|error| Failure::of_solver(&order.file, error))?;
                entrant.seconds.push(outcome.work.seconds);
                entrant.last = Some(outcome);
            }
        }
        Ok(entrants)
    })?;
    let text = if order.delivery.json { report(&entrants) } else { summary(&entrants) };
    print(&text).map_err(Failure::of_printing)?;
    Ok(ExitCode::SUCCESS)
}

/// The quickest, unless the default is nearly as quick.
fn advised(entrants: &[Entrant]) -> &Entrant {
    let quickest = entrants.iter().min_by(|a, b| a.median().total_cmp(&b.median()));
    quickest
        .filter(|quickest| CLEAR_LEAD * quickest.median() < entrants[0].median())
        .unwrap_or(&entrants[0])
}

fn summary(entrants: &[Entrant]) -> String {
    let mut text = format!("{:<11}{:>12}  relative error\n", "back end", "ms");
    for entrant in entrants {
        let [time, error] = [number(1e3 * entrant.median(), 3), number(entrant.error(), 6)];
        text += &format!("{:<11}{time:>12}  {error}\n", entrant.name.to_string());
    }
    let (best, runs) = (advised(entrants).name, counted(entrants[0].seconds.len(), "run", "runs"));
    text += &format!("\nEach time is the median of {runs}.\n");
    text +=
        &format!("For this tensor, build with the feature `{best}` and pass --backend {best}.\n");
    for absent in BackendName::ALL.iter().filter(|name| !BackendName::BUILT_IN.contains(name)) {
        text += &format!("To compare {absent} too, install with --features {absent}.\n");
    }
    text
}

fn report(entrants: &[Entrant]) -> String {
    let row = |entrant: &Entrant| {
        let (backend, seconds) = (entrant.name.to_string(), entrant.median());
        json!({ "backend": backend, "seconds": seconds, "relative_error": entrant.error() })
    };
    let rows: Vec<_> = entrants.iter().map(row).collect();
    format!("{}\n", json!({ "backends": rows, "advised": advised(entrants).name.to_string() }))
}
