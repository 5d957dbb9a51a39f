//! Which columns are modes, and which one holds the values.

use std::collections::HashSet;

use hoscf_traits::{MAX_ORDER, ShapeError};

use super::options::TableOptions;
use super::vocabulary::{is_missing, normalised, number};
use crate::error::{Error, Result, listing, printable};
use crate::values::whole_number;

/// Names that promise values, so that such a column is not taken for a mode unasked.
const VALUE_NAMES: [&str; 14] = [
    "value",
    "values",
    "val",
    "count",
    "counts",
    "cnt",
    "weight",
    "weights",
    "total",
    "amount",
    "quantity",
    "score",
    "rating",
    "intensity",
];

pub(crate) fn is_value_name(name: &str) -> bool {
    VALUE_NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

pub(crate) fn is_weight_name(name: &str) -> bool {
    ["weight", "weights", "value"].iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Whether a column's name is a usual one for nodes, such as `source` or `Node_2`.
pub(crate) fn is_node_name(name: &str) -> bool {
    const STEMS: [&str; 10] =
        ["node", "vertex", "member", "source", "target", "src", "dst", "dest", "from", "to"];
    let name = name.to_ascii_lowercase();
    let is_suffix = |rest: &str| {
        let rest = rest.trim_matches(|c: char| !c.is_alphabetic());
        matches!(rest, "" | "a" | "b" | "c" | "d" | "id" | "node" | "nodeid" | "ination")
    };
    STEMS.iter().any(|stem| name.strip_prefix(stem).is_some_and(is_suffix))
}

/// The top of a table: all that the choice of columns goes by.
pub(crate) struct Sample<'a> {
    pub width: usize,
    /// One for each column, or none without a header.
    pub names: &'a [String],
    pub rows: &'a [Vec<String>],
}

impl Sample<'_> {
    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(String::as_str)
    }

    pub fn is_distinct(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.column(column).all(|cell| seen.insert(cell))
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.column(column).all(|cell| number(cell).is_some() || is_missing(cell))
    }

    /// Whether the column is what pandas or R put in front of a table to name its rows.
    fn counts_rows(&self, column: usize) -> bool {
        let Some([name, next, ..]) = self.names.get(column..) else { return false };
        if name.is_empty() && !next.is_empty() || name.starts_with("Unnamed: 0") {
            // Joined frames repeat their row numbers, but repeated text is a mode.
            return self.is_numeric(column) || self.is_distinct(column);
        }
        let numbers = || self.column(column).map(number);
        match name.as_str() {
            "index" | "level_0" | "...1" => self.is_numeric(column) && self.is_distinct(column),
            // R's name for an unnamed column, but also a common one for a mode.
            "X" if self.names.iter().all(|other| other != "Y") => {
                self.rows.len() > 3 && numbers().zip(1..).all(|(x, n)| x == Some(f64::from(n)))
            }
            _ => false,
        }
    }

    fn find(&self, wanted: &str, option: &str) -> Result<usize> {
        let wanted = normalised(wanted);
        let named = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&at| matches(&normalised(&self.names[at]))).collect()
        };
        let mut found = named(&|name| name == wanted);
        if found.is_empty() {
            found = named(&|name| name.eq_ignore_ascii_case(&wanted));
        }
        let shown = printable(&wanted);
        let cause = match (&found[..], wanted.parse::<usize>()) {
            (&[column], _) => return Ok(column),
            ([], Ok(place)) if (1..=self.width).contains(&place) => return Ok(place - 1),
            ([], _) if self.names.is_empty() => format!(
                "there is no column '{shown}': no header has it, and columns count from 1 to {}",
                self.width
            ),
            ([], _) => {
                let names: Vec<_> = self.names.iter().map(|name| printable(name)).collect();
                format!("there is no column '{shown}'; the columns are {}", listing(&names))
            }
            _ => format!("several columns are named '{shown}'; give its number, counted from 1"),
        };
        Err(Error::malformed(option, cause))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub modes: Vec<usize>,
    /// None if rows are counted.
    pub value: Option<usize>,
    /// Leading columns that only count the rows.
    pub counters: usize,
    /// One for each column, or none without a header.
    pub names: Vec<String>,
}

impl Columns {
    pub fn choose(sample: &Sample, options: &TableOptions) -> Result<Self> {
        let modes = options.modes.iter().map(|name| sample.find(name, "--modes"));
        let modes = modes.collect::<Result<Vec<_>>>()?;
        let names = sample.names.iter().map(|name| normalised(name).into_owned()).collect();
        let mut columns = Self { modes, value: None, counters: 0, names };
        if !options.tally {
            columns.value = match &options.value {
                Some(name) => Some(sample.find(name, "--value")?),
                None if options.edges => columns.weights(),
                None => Some(columns.default_value(sample)?),
            };
        }
        if columns.modes.is_empty() {
            let others = (0..sample.width).filter(|&column| Some(column) != columns.value);
            columns.modes = others.collect();
            let spare = 0..columns.modes.len().saturating_sub(1);
            let is_counter = |&at: &usize| columns.modes[at] == at && sample.counts_rows(at);
            columns.counters = spare.take_while(is_counter).count();
            columns.modes.drain(..columns.counters);
            if options.edges {
                columns.expect_only_nodes(sample)?;
            }
        }
        if options.edges && columns.modes.len() < 2 {
            return Err(Error::Unsupported(
                "an edge needs two or more nodes, each in its own column".into(),
            ));
        }
        columns.check().map(|()| columns)
    }

    fn weights(&self) -> Option<usize> {
        (0..self.names.len())
            .rfind(|at| is_weight_name(&self.names[*at]) && !self.modes.contains(at))
    }

    /// Refuses a column beyond the first two that seems to say something else of each edge.
    fn expect_only_nodes(&self, sample: &Sample) -> Result<()> {
        let [first, second, others @ ..] = &self.modes[..] else { return Ok(()) };
        let is_named = |column: usize, test: fn(&str) -> bool| {
            self.name(column).is_some_and(|name| test(&name))
        };
        let is_count = |column| {
            sample.column(column).all(|cell| number(cell).and_then(whole_number).is_some())
        };
        let stands_out = |&&column: &&usize| {
            let pair = [*first, *second];
            is_named(column, is_value_name)
                || pair.iter().all(|&at| is_named(at, is_node_name))
                    && !is_named(column, is_node_name)
                || sample.is_numeric(column) && !pair.iter().any(|&at| sample.is_numeric(at))
                || sample.is_numeric(column) && !is_count(column) && pair.into_iter().all(is_count)
        };
        others.iter().find(stands_out).map_or(Ok(()), |&column| {
            Err(Error::Unsupported(format!(
                "{} does not seem to hold nodes; take it for the weights with --value, \
                 or name the columns of nodes with --modes",
                self.describe(column)
            )))
        })
    }

    fn default_value(&self, sample: &Sample) -> Result<usize> {
        let free = || (0..self.names.len()).filter(|column| !self.modes.contains(column));
        if let Some(named) = free().rfind(|&at| self.names[at].eq_ignore_ascii_case("value")) {
            return Ok(named);
        }
        let last = sample.width.saturating_sub(1);
        match free().rfind(|&at| is_value_name(&self.names[at]) && sample.is_numeric(at)) {
            Some(column) if column != last => Err(Error::malformed(
                "the header",
                format!(
                    "{} seems to hold the values, but is not the last column; \
                     say which does with --value",
                    self.describe(column)
                ),
            )),
            _ => Ok(last),
        }
    }

    fn check(&self) -> Result<()> {
        let advice = "choose columns with --modes, or read a plain grid with --matrix";
        let cause = match self.modes.len() {
            0 => "there are values without indices or labels; \
                  count the rows with --tally, or read a plain grid with --matrix"
                .into(),
            order if order > MAX_ORDER => format!("{}; {advice}", ShapeError::TooManyModes(order)),
            _ => match (self.value.filter(|value| self.modes.contains(value)), self.twice()) {
                (Some(value), _) => format!(
                    "{} is both a mode and the value; choose another with --value, \
                     or count the rows with --tally",
                    self.describe(value)
                ),
                (_, Some(column)) => format!("--modes names {} twice", self.describe(column)),
                _ => return Ok(()),
            },
        };
        Err(Error::Unsupported(cause))
    }

    fn twice(&self) -> Option<usize> {
        let mut seen = HashSet::new();
        self.modes.iter().copied().find(|&column| !seen.insert(column))
    }

    pub fn name(&self, column: usize) -> Option<String> {
        self.names.get(column).filter(|name| !name.is_empty()).cloned()
    }

    /// The column, for a message.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column) {
            Some(name) => format!("column '{}'", printable(&name)),
            None => format!("column {}", column + 1),
        }
    }

    pub fn counters_note(&self) -> Option<String> {
        match self.counters {
            0 => None,
            1 => Some(format!("{} was skipped as row labels", self.describe(0))),
            count => Some(format!("the first {count} columns were skipped as row labels")),
        }
    }

    /// Where the values came from, and what else a column of whole numbers could have meant.
    pub fn origin_of_values(&self, all_whole: bool) -> String {
        let Some(value) = self.value else { return "counts of rows".into() };
        let doubt = match (all_whole, self.names.is_empty()) {
            (false, _) => "",
            (true, false) => " (if it is a mode too, use --tally)",
            (true, true) => " (if it is a mode too, use --tally; for a plain grid, --matrix)",
        };
        format!("{}{doubt}", self.describe(value))
    }
}
