use crate::{Data, Format};

/// A tensor, and how it was read.
#[derive(Debug)]
pub struct Loaded {
    pub(crate) data: Data,
    pub(crate) format: Format,
    pub(crate) variable: Option<String>,
    pub(crate) stored_type: String,
    pub(crate) notes: Vec<String>,
}

impl Loaded {
    /// The tensor.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// The tensor, without its description.
    pub fn into_data(self) -> Data {
        self.data
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The array's name, if the format has names. It is the file's own text: escape it for display.
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }

    /// The entries' type in the file, such as `"uint16"`, `"complex128"` or `"text"`.
    pub fn stored_type(&self) -> &str {
        &self.stored_type
    }

    /// What the reader decided that a user should know, such as where indices start.
    /// Each note is one line, safe to print.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
