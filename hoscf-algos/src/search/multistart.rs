//! The multi-start engine: draw a round of starts, advance them a little at a time, drop those that
//! are losing or have met, finish the rest, and ask the rule whether to go on.
//!
//! It never looks at the clock or at the number of threads.

use super::question::Question;
use super::rule::Rule;
use super::standings::{Candidate, Standings};
use crate::types::Watch;

/// How much a search keeps, and how much it spends.
#[derive(Clone, Copy)]
pub struct Plan {
    pub rule: Rule,
    /// How many distinct ends are wanted.
    pub top: usize,
    /// The most starts that go on after a stage.
    pub survivors: usize,
    /// The most starts of a round that are finished on hope. Any that stands above the best end so
    /// far is finished in any case.
    pub finalists: usize,
}

impl Plan {
    /// For the one best end, with no limit but the rule.
    pub fn new(rule: Rule) -> Self {
        Self { rule, top: 1, survivors: usize::MAX, finalists: usize::MAX }
    }
}

/// The best ends of as many starts as the plan asks for. There is always at least one.
pub fn multistart<Q: Question>(question: &mut Q, plan: Plan, watch: &Watch) -> Standings<Q::Start> {
    let (mut standings, mut count) = (Standings::new(plan.top), plan.rule.first_round());
    loop {
        let indices = standings.tried..standings.tried + count;
        standings.tried = indices.end;
        let round = question.draw(indices.clone()).into_iter().zip(indices).map(Candidate::new);
        let finalists = run_stages(question, plan, round.collect(), &mut standings);
        finish_finalists(question, plan, finalists, &mut standings, watch);

        if !plan.rule.is_fixed() {
            standings.proof = question.prove(&standings.ends[0].start);
        }
        match plan.rule.next_round(standings.counts(question)) {
            Some(more) if standings.proof.is_none() && !watch.cancelled() => count = more,
            _ => return standings,
        }
    }
}

/// Advances the starts until few are left, and returns those, best first. The leader is never
/// dropped, unless an end that is known already is out of its reach.
fn run_stages<Q: Question>(
    question: &mut Q,
    plan: Plan,
    round: Vec<Candidate<Q::Start>>,
    standings: &mut Standings<Q::Start>,
) -> Vec<Candidate<Q::Start>> {
    let mut running = standings.enter_ended(question, round);
    // Those that have stopped rising wait here, and take no more passes.
    let mut settled: Vec<Candidate<Q::Start>> = Vec::new();
    for stage in 0.. {
        let mut starts: Vec<_> = running.iter_mut().map(|candidate| &mut candidate.start).collect();
        let goes_on = !starts.is_empty() && question.advance(&mut starts, stage);
        running = standings.enter_ended(question, running);
        if !goes_on {
            break;
        }
        sort_best_first(question, &mut running);
        let scores =
            running.iter().chain(&settled).map(|candidate| question.score(&candidate.start));
        let mark = standings.mark(question, scores.fold(f64::NEG_INFINITY, f64::max));

        for candidate in std::mem::take(&mut running) {
            let (score, hope) =
                (question.score(&candidate.start), question.potential(&candidate.start));
            let mut others = standings.ends.iter_mut().chain(&mut settled).chain(&mut running);
            if let Some(other) = others.find(|other| candidate.follows(question, other)) {
                other.absorb(&candidate);
            } else if hope < mark - question.margin(score) && score < mark {
                continue;
            } else if hope <= score + question.margin(score) {
                settled.push(candidate);
            } else {
                running.push(candidate);
            }
        }
        running.truncate(plan.survivors);
        // A lone start below a known end may yet meet it, which is cheaper than finishing.
        if let [lone] = &running[..]
            && question.score(&lone.start) >= standings.best_score(question)
        {
            break;
        }
    }
    running.append(&mut settled);
    sort_best_first(question, &mut running);
    running
}

fn finish_finalists<Q: Question>(
    question: &mut Q,
    plan: Plan,
    finalists: Vec<Candidate<Q::Start>>,
    standings: &mut Standings<Q::Start>,
    watch: &Watch,
) {
    let mut places = plan.finalists;
    for mut finalist in finalists {
        if let Some(end) = standings.ends.iter_mut().find(|end| finalist.follows(question, end)) {
            end.absorb(&finalist);
            continue;
        }
        let score = question.score(&finalist.start);
        let (margin, mark) = (question.margin(score), standings.mark(question, f64::NEG_INFINITY));
        let leads = standings.ends.is_empty() || score > standings.best_score(question) + margin;
        let has_hope = question.potential(&finalist.start) >= mark - margin;
        if leads || has_hope && places > 0 && !watch.cancelled() {
            places -= usize::from(!leads);
            question.finish(&mut finalist.start);
            standings.enter(question, finalist);
        } else if plan.top == 1 && score >= mark - margin {
            standings.ends[0].absorb(&finalist);
        }
    }
}

fn sort_best_first<Q: Question>(question: &Q, candidates: &mut [Candidate<Q::Start>]) {
    candidates.sort_by(|a, b| question.score(&b.start).total_cmp(&question.score(&a.start)));
}
