use std::borrow::Cow;
use std::sync::Arc;

/// What one mode and its indices are called.
///
/// All of it is the user's own text: escape it for display.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Labels {
    name: Option<String>,
    entries: Entries,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Entries {
    /// A mode may have billions of indices, so these are not spelt out.
    Counted {
        first: usize,
    },
    Listed(Arc<Vec<String>>),
}

impl Labels {
    /// A mode with a label for each index.
    pub fn listed(name: Option<String>, labels: Vec<String>) -> Self {
        Self { name, entries: Entries::Listed(Arc::new(labels)) }
    }

    /// A mode whose indices are only counted, from `first`.
    pub fn counted(name: Option<String>, first: usize) -> Self {
        Self { name, entries: Entries::Counted { first } }
    }

    /// The mode's name, such as the heading of its column.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Every label in the order of the indices, or `None` if they are only counted.
    pub fn list(&self) -> Option<&[String]> {
        match &self.entries {
            Entries::Counted { .. } => None,
            Entries::Listed(labels) => Some(labels),
        }
    }

    /// What the index, counted from 0, is called. Past the last label this is empty.
    pub fn label(&self, index: usize) -> Cow<'_, str> {
        match &self.entries {
            Entries::Counted { first } => first.saturating_add(index).to_string().into(),
            Entries::Listed(labels) => labels.get(index).map_or("", String::as_str).into(),
        }
    }
}
