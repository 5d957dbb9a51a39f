//! Printing that cannot panic, and cannot be steered by a name in a file.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static QUIET: AtomicBool = AtomicBool::new(false);

/// From now on, shows no notes and no progress, or shows them again.
pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Relaxed);
}

pub fn shows_progress() -> bool {
    !QUIET.load(Relaxed) && io::stderr().is_terminal()
}

/// Tells the user something that is no error.
pub fn note(text: impl Display) {
    if !QUIET.load(Relaxed) {
        say(format_args!("note: {text}"));
    }
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
///
/// JSON lets some characters stand that would steer a terminal. They get JSON's own escapes here.
pub fn print(text: &str) -> io::Result<()> {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c != '\n' && steers(c) {
            true => shown += &format!("\\u{:04x}", u32::from(c)),
            false => shown.push(c),
        }
    }
    print_as_it_is(&shown)
}

/// As [`print()`], for text that holds nothing from a file.
pub fn print_as_it_is(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// Spells out the characters that move a cursor, reorder text or are illegal in XML.
pub fn plain(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

fn steers(c: char) -> bool {
    let reorders =
        matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || reorders || matches!(c, '\u{fffe}' | '\u{ffff}')
}
