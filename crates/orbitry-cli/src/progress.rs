//! The progress bar.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};
use orbitry::Progress;

/// Quick jobs show nothing.
const DELAY: Duration = Duration::from_millis(400);
const TEMPLATE: &str = "{msg} [{bar:30}] {percent}%, {eta} left";

pub struct ProgressBar {
    started: Instant,
    /// The bar of the current stage, which is hidden during the delay.
    current: Arc<Mutex<Option<indicatif::ProgressBar>>>,
}

impl ProgressBar {
    pub fn on_terminal() -> Option<ProgressBar> {
        let bar = std::io::stderr()
            .is_terminal()
            .then(|| ProgressBar { started: Instant::now(), current: Arc::default() })?;
        // A stage whose first step is long reports nothing more, and must appear all the same.
        let current = Arc::downgrade(&bar.current);
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(DELAY);
            if let Some(current) = current.upgrade()
                && let Ok(Some(bar)) = current.lock().as_deref()
            {
                reveal(bar);
            }
        });
        Some(bar)
    }

    pub fn show(&self, progress: &Progress<'_>) {
        let Ok(mut current) = self.current.lock() else { return };
        let ended = progress.done >= progress.total;
        if let Some(bar) = current.take_if(|bar| ended || bar.message() != progress.stage) {
            bar.finish_and_clear();
        }
        if ended {
            return;
        }
        let bar = current.get_or_insert_with(|| {
            let style =
                ProgressStyle::with_template(TEMPLATE).expect("the template is valid").progress_chars("=> ");
            let bar =
                indicatif::ProgressBar::with_draw_target(Some(progress.total), ProgressDrawTarget::hidden());
            let bar =
                bar.with_style(style).with_message(progress.stage.to_string()).with_position(progress.done);
            bar.reset_eta();
            if self.started.elapsed() >= DELAY {
                reveal(&bar);
            }
            bar
        });
        bar.set_position(progress.done.max(bar.position()));
    }
}

fn reveal(bar: &indicatif::ProgressBar) {
    bar.set_draw_target(ProgressDrawTarget::stderr());
    bar.tick();
}
