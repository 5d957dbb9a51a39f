//! The plain data that the report, the summary and the plot are made from.

use hoscf_request::Outcome;

use crate::args::Order;
use crate::input::Input;
use crate::terminal::plain;

/// What was asked, what was read, and what was found.
pub struct Account<'a, Found = Outcome> {
    pub order: &'a Order,
    pub input: Input,
    pub outcome: Found,
}

impl<Found> Account<'_, Found> {
    /// The file's name, and the array's if it has one, safe to show.
    pub fn title(&self) -> String {
        let path = match self.order.more_files.len() {
            0 => self.order.file.display().to_string(),
            more => format!("{} and {more} more", self.order.file.display()),
        };
        plain(&match &self.input.variable {
            Some(variable) => format!("{path}, variable {variable}"),
            None => path,
        })
    }
}
