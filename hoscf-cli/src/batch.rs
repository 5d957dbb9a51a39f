//! `hoscf batch`: many tensors in one file.

use std::path::Path;
use std::process::ExitCode;

use hoscf::Complex64;
use hoscf_io::BatchFile;
use hoscf_request::{BatchOutcome, Operand, Start, Vector, run_batch};
use serde_json::json;

use crate::account::Account;
use crate::args::Order;
use crate::failure::Failure;
use crate::figures::{counted, dimensions};
use crate::input::{Input, remark_on};
use crate::job::watched;
use crate::outputs::conclude;
use crate::{lines, report, summary};

pub fn run(order: &Order) -> Result<ExitCode, Failure> {
    let Order { file, request, delivery, .. } = order;
    if delivery.plot.is_some() {
        return Err(Failure::usage("--plot is not offered with batch"));
    }
    if let Start::File(_) = request.options.init {
        return Err(Failure::usage("--init with a result file is not offered with batch"));
    }
    let output = delivery.output.as_deref().map(|path| {
        Ok((
            path,
            BatchFile::new(path, &order.files()).map_err(|error| Failure::of_file(path, error))?,
        ))
    });
    let output: Option<(&Path, BatchFile)> = output.transpose()?;
    let solver = request.solver().map_err(Failure::usage)?;

    let loaded = request.reading.open_dense(&order.files(), solver.thread_count());
    let loaded = loaded.map_err(|error| Failure::of_reader(file, error))?;
    remark_on(&loaded, order)?;
    let input = Input::of(&loaded);
    let operand =
        Operand::of_stored(loaded.stored()).map_err(|error| Failure::of_file(file, error))?;

    let outcome = run_batch(request, watched(solver, order, &input), &operand);
    let outcome = outcome.map_err(|error| Failure::of_solver(file, error))?;
    let saved = output.map_or(Ok(()), |(path, file)| {
        save(&file, &outcome).map_err(|error| Failure::of_file(path, error))
    });
    let account = Account { order, input, outcome };
    let text = if delivery.json { json(&account) } else { text(&account) };
    conclude(&text, saved, unconverged(&account.outcome) == 0)
}

fn save(file: &BatchFile, found: &BatchOutcome) -> Result<(), hoscf_io::Error> {
    let (mut real, mut complex) = (Vec::<&[f64]>::new(), Vec::<&[Complex64]>::new());
    for mode in &found.factors {
        match mode {
            Vector::Real(entries) => real.push(entries),
            Vector::Complex(entries) => complex.push(entries),
        }
    }
    match complex.is_empty() {
        true => file.write::<f64>(&found.shape, &found.values, &found.converged, &real),
        false => file.write::<Complex64>(&found.shape, &found.values, &found.converged, &complex),
    }
}

fn unconverged(found: &BatchOutcome) -> usize {
    found.converged.iter().filter(|&&converged| !converged).count()
}

fn json(account: &Account<BatchOutcome>) -> String {
    let found = &account.outcome;
    let mut keys = report::setting(account, &found.work);
    let totals = json!({
        "batch": found.shape,
        "reached": found.reached,
        "unconverged": unconverged(found),
        "converged": unconverged(found) == 0,
        "values": found.values,
    });
    report::add(&mut keys, totals);
    format!("{keys}\n")
}

fn text(account: &Account<BatchOutcome>) -> String {
    let (found, order) = (&account.outcome, account.order);
    let (count, shape) =
        (found.values.len(), dimensions(&account.input.shape[found.shape.len()..]));
    let tensors = |count| counted(count, "tensor", "tensors");
    let mut lines = vec![
        ("read", summary::input(account)),
        ("batch", format!("{} of {shape}", tensors(count))),
    ];

    let mut values = found.values[..found.reached].to_vec();
    values.sort_unstable_by(f64::total_cmp);
    if let Some(last) = values.len().checked_sub(1) {
        let [least, median, most] = [0, last / 2, last].map(|i| lines::lambda(account, values[i]));
        let label = if order.request.options.symmetric { "eigenvalue" } else { "lambda" };
        lines.push((label, format!("from {least} to {most}, median {median}")));
    }
    match unconverged(found) {
        0 => lines.push(("status", "all converged".into())),
        some if found.reached < count => lines.push((
            "status",
            format!("{some} NOT converged: interrupted after {}", tensors(found.reached)),
        )),
        some => lines.extend([
            ("status", format!("{some} NOT converged")),
            ("try", "a larger --max-iter or --tol, with the default algorithm".into()),
        ]),
    }
    if order.delivery.output.is_none() {
        lines.push(("try", "--output answers.npz, to keep each value and its vectors".into()));
    }
    lines.push(("work", summary::work(account, &found.work, &tensors(found.reached))));
    lines::aligned(&lines)
}
