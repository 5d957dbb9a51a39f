//! All that a user asks, but for the tensor.

use hoscf::{BackendError, BackendName, Complex64, Solver};
use hoscf_io::Storage;

use crate::{Declared, Options, Reading, Refusal, Ridge, Start, Value, Verb};

const DEFAULT_MAX_RANK: usize = 6;

/// A verb and its options.
#[derive(Clone, Debug)]
pub struct Request {
    /// The question.
    pub verb: Verb,
    /// What to find, and how.
    pub options: Options,
    /// How to read a file.
    pub reading: Reading,
    /// The factors to start each of the first terms from.
    pub given: Vec<Vec<Vec<Complex64>>>,
}

impl Request {
    /// With every option at its default.
    pub fn new(verb: Verb) -> Self {
        Self { verb, options: Options::default(), reading: Reading::default(), given: Vec::new() }
    }

    /// Every option.
    pub fn declared() -> impl Iterator<Item = &'static Declared> {
        Reading::DECLARED.iter().chain(Options::DECLARED)
    }

    /// Sets an option by name.
    ///
    /// # Errors
    /// What the option must be, if `value` is not that.
    pub fn set(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let set = self.options.set(name, value).or_else(|| self.reading.set(name, value));
        set.unwrap_or_else(|| Err("left out, as there is no such option".into()))
    }

    /// Checks the options against one another, which needs no tensor.
    ///
    /// # Errors
    /// If the combination is not offered.
    pub fn check(&self) -> Result<(), Refusal> {
        if self.verb == Verb::Greedy && self.options.symmetric && self.options.prove {
            return Err(Refusal::ExcludesIn("prove", "symmetric", self.verb));
        }
        let given: Vec<_> = self.options.given().chain(self.reading.given()).collect();
        Refusal::of(self.verb, &given).map_or(Ok(()), Err)
    }

    /// Checks the options against a stack of several files.
    ///
    /// # Errors
    /// If one of them is not offered with such a stack.
    pub fn check_stack(&self) -> Result<(), Refusal> {
        let Self { reading, options, .. } = self;
        let others = [
            ("mmap", reading.mmap),
            ("mpi", options.mpi),
            ("edges", reading.edges && reading.storage != Storage::Dense),
        ];
        others
            .iter()
            .find(|(_, is_given)| *is_given)
            .map_or(Ok(()), |(name, _)| Err(Refusal::OneFile(name)))
    }

    /// The most terms that are fitted.
    pub fn terms(&self) -> usize {
        match self.verb {
            Verb::ChooseRank => self.options.max_rank.map_or(DEFAULT_MAX_RANK, usize::from),
            _ => self.options.rank.map_or(1, usize::from),
        }
    }

    /// Turns the modes that `center` and `scale` name into their numbers from 1, as [`run`](crate::run)
    /// needs them. `names` has an item for each mode of the tensor.
    ///
    /// # Errors
    /// A message, if one of them is no mode.
    pub fn number_modes(&mut self, names: &[Option<&str>]) -> Result<(), String> {
        let Options { center, scale, .. } = &mut self.options;
        for mode in center.iter_mut().chain(scale) {
            let named = names.iter().position(|name| *name == Some(mode)).map(|at| at + 1);
            let numbered = mode.parse().ok().filter(|number| (1..=names.len()).contains(number));
            let Some(number) = named.or(numbered) else {
                let known: String =
                    names.iter().flatten().map(|name| format!("{name}, ")).collect();
                let or = if known.is_empty() { "" } else { "or " };
                let choices = format!("{known}{or}a number from 1 to {}", names.len());
                return Err(format!(
                    "there is no mode {mode:?} to centre or scale; give {choices}"
                ));
            };
            *mode = number.to_string();
        }
        Ok(())
    }

    /// The back end asked for, or else the first in this build.
    pub fn backend(&self) -> BackendName {
        let first = BackendName::BUILT_IN.first().copied();
        self.options.backend.or(first).unwrap_or(BackendName::Faer)
    }

    /// A solver with the back end and threads asked for. The front may keep it between requests,
    /// and gives it an observer and a memory limit; [`run`](crate::run) sets the rest.
    ///
    /// # Errors
    /// If the back end is not in this build.
    pub fn solver(&self) -> Result<Solver, BackendError> {
        let threads = self.options.threads.map(usize::from);
        Ok(threads.into_iter().fold(self.backend().solver()?, Solver::threads))
    }

    pub(crate) fn configure(&self, solver: Solver) -> Solver {
        let options = &self.options;
        // The solver refuses a mode that is out of range, as one without a number then is.
        let from_zero = |mode: &String| mode.parse().unwrap_or(0usize).wrapping_sub(1);
        let mut solver = solver
            .center(options.center.iter().map(from_zero))
            .scale(options.scale.iter().map(from_zero))
            .algorithm(options.algorithm)
            .missing(self.reading.missing)
            .absent(self.reading.absent)
            .nonnegative(options.nonnegative)
            .which(options.which)
            .seed(options.seed)
            .proof_budget(options.proof_budget)
            .max_iterations(options.max_iter)
            .start_terms_from(&self.given);
        if let Start::Drawn(init) = options.init {
            solver = solver.init(init);
        }
        if let Ridge::Fixed(ridge) = options.ridge {
            solver = solver.ridge(ridge);
        }
        solver = options.starts.into_iter().map(usize::from).fold(solver, Solver::starts);
        options.tol.into_iter().fold(solver, Solver::tolerance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(verb: Verb, flags: &[&str]) -> Result<(), String> {
        let mut request = Request::new(verb);
        flags.iter().for_each(|flag| request.set(flag, &Value::Whole(1)).unwrap());
        request.check().map_err(Refusal::for_command)
    }

    #[test]
    fn every_rule_names_an_option() {
        let ruled = Request::declared().flat_map(|option| [option.excludes, option.needs].concat());
        for name in ruled.chain(Verb::ALL.iter().filter_map(|verb| verb.required())) {
            assert!(Request::declared().any(|option| option.name == name), "{name}");
        }
    }

    #[test]
    fn what_is_not_offered_is_refused_by_name() {
        assert_eq!(check(Verb::Solve, &["certify", "symmetric", "max_iter"]), Ok(()));
        for (verb, flags, message) in [
            (Verb::Solve, &["rank"][..], "--rank is not offered with solve"),
            (Verb::Greedy, &[], "greedy needs --rank"),
            (Verb::Solve, &["mpi", "mmap"], "--mmap is not offered together with --mpi"),
        ] {
            assert_eq!(check(verb, flags), Err(message.into()));
        }
    }
}
