//! Combinations of options that are not offered.

use crate::{Declared, Verb};

/// Why a request is not offered. It is bad usage: exit status 2, or `ValueError`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The verb does not offer the option.
    NotOffered(&'static str, Verb),
    /// The verb was given without the option that it requires.
    Required(&'static str, Verb),
    /// The two options were given together.
    Excludes(&'static str, &'static str),
    /// The two options were given together, which only this verb does not offer.
    ExcludesIn(&'static str, &'static str, Verb),
    /// The option was given with several files.
    OneFile(&'static str),
    /// The first option was given without the second.
    Needs(&'static str, &'static str),
}

impl Refusal {
    /// The first rule that the given options break.
    pub(crate) fn of(verb: Verb, given: &[&'static Declared]) -> Option<Self> {
        let is_given = |name: &str| given.iter().any(|option| option.name == name);
        for &&Declared { name, verbs, excludes, needs } in given {
            if !verbs.contains(&verb) {
                return Some(Self::NotOffered(name, verb));
            }
            if let Some(other) = excludes.iter().find(|other| is_given(other)) {
                return Some(Self::Excludes(name, other));
            }
            if let Some(other) = needs.iter().find(|other| !is_given(other)) {
                return Some(Self::Needs(name, other));
            }
        }
        verb.required().filter(|name| !is_given(name)).map(|name| Self::Required(name, verb))
    }

    /// The message, with options spelt as on the command line.
    pub fn for_command(self) -> String {
        self.message(|name| format!("--{}", name.replace('_', "-")))
    }

    /// The message, with options spelt as keywords.
    pub fn for_python(self) -> String {
        self.message(str::to_owned)
    }

    fn message(self, spelt: fn(&str) -> String) -> String {
        match self {
            Self::NotOffered(name, verb) => {
                format!("{} is not offered with {}", spelt(name), verb.name())
            }
            Self::Required(name, verb) => format!("{} needs {}", verb.name(), spelt(name)),
            Self::Excludes(name, other) => {
                format!("{} is not offered together with {}", spelt(name), spelt(other))
            }
            Self::ExcludesIn(name, other, verb) => {
                format!("{} is not offered with {} and {}", spelt(name), verb.name(), spelt(other))
            }
            Self::OneFile(name) => format!("{} is not offered with several files", spelt(name)),
            Self::Needs(name, other) => format!("{} needs {}", spelt(name), spelt(other)),
        }
    }
}
