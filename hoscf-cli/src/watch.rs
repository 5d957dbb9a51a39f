//! The progress bar and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use hoscf::{Progress, Stage};
use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal::shows_progress;

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
/// The shell's status for death by SIGINT.
const INTERRUPTED: i32 = 130;
const BAR_STEPS: u64 = 1000;

static INTERRUPT: AtomicBool = AtomicBool::new(false);

fn interrupted() -> bool {
    INTERRUPT.load(Relaxed)
}

/// From now on, one Ctrl-C stops the solver and a second ends the process.
pub fn catch_interrupts() {
    // This fails if the parent chose to ignore Ctrl-C, as a shell does for a job in the background.
    let _ = ctrlc::try_set_handler(|| {
        if INTERRUPT.swap(true, Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    });
}

/// Shows the solver's progress on a terminal, until dropped.
pub struct Meter {
    began: Instant,
    visible: bool,
    bar: OnceLock<ProgressBar>,
    terms: usize,
    max_iterations: usize,
    tolerance: f64,
}

impl Meter {
    /// An observer for the solver.
    pub fn observer(
        terms: usize,
        max_iterations: usize,
        tolerance: f64,
    ) -> impl Fn(&Progress) -> ControlFlow<()> + Send + Sync {
        let (began, visible, bar) = (Instant::now(), shows_progress(), OnceLock::new());
        let meter = Self { began, visible, bar, terms, max_iterations, tolerance };
        move |progress| {
            if meter.visible && meter.began.elapsed() > PATIENCE {
                meter.show(progress);
            }
            if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    fn show(&self, progress: &Progress) {
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template("{elapsed:>3} [{bar:20}] {msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "));
            bar.with_elapsed(self.began.elapsed())
        });
        let Progress { term, start, starts, iteration, value, residual, passes, .. } = *progress;
        let term_label = match self.terms {
            1 => String::new(),
            terms => format!("term {}/{terms}, ", term + 1),
        };
        bar.set_message(match progress.stage {
            Stage::Unfolding => format!("{term_label}unfolding, pass {passes}"),
            Stage::Batch => format!("{start} of {starts} tensors"),
            Stage::Proving => format!("{term_label}proving, step {iteration}: gap {residual:.1e}"),
            Stage::Fitting => format!("start {}/{starts}, step {iteration}: error {value:.6}, residual {residual:.0e}", start + 1),
            Stage::Racing => format!("{term_label}racing {starts} starts: λ {value:.6e}"),
            _ => format!(
                "{term_label}start {}/{starts}, step {iteration}: λ {value:.6e}, residual {residual:.0e}",
                start + 1
            ),
        });
        if progress.stage == Stage::Batch {
            bar.set_position(start as u64 * BAR_STEPS / starts as u64);
        } else if matches!(progress.stage, Stage::Iterating | Stage::Fitting) {
            // A start ends when it has all its digits or all its iterations, whichever is first.
            let digits = residual.ln() / self.tolerance.ln();
            let of_start =
                digits.max(iteration as f64 / self.max_iterations as f64).clamp(0.0, 1.0);
            let of_term = (start as f64 + of_start) / starts.max(start + 1) as f64;
            let done = (term as f64 + of_term) / self.terms as f64;
            bar.set_position(bar.position().max((done * BAR_STEPS as f64) as u64));
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}
