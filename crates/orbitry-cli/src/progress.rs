//! The progress bar.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::ProgressStyle;
use orbitry::Progress;

/// Quick jobs show nothing.
const DELAY: Duration = Duration::from_millis(400);
const TEMPLATE: &str = "{msg} [{bar:30}] {percent}%, {eta} left";

pub struct ProgressBar {
    started: Instant,
    shown: Mutex<Option<indicatif::ProgressBar>>,
}

impl ProgressBar {
    pub fn on_terminal() -> Option<ProgressBar> {
        std::io::stderr()
            .is_terminal()
            .then(|| ProgressBar { started: Instant::now(), shown: Mutex::new(None) })
    }

    pub fn show(&self, progress: &Progress<'_>) {
        let Ok(mut shown) = self.shown.lock() else { return };
        let ended = progress.done >= progress.total;
        if let Some(bar) = shown.take_if(|bar| ended || bar.message() != progress.stage) {
            bar.finish_and_clear();
        }
        if ended || self.started.elapsed() < DELAY {
            return;
        }
        let bar = shown.get_or_insert_with(|| {
            let style =
                ProgressStyle::with_template(TEMPLATE).expect("the template is valid").progress_chars("=> ");
            let bar = indicatif::ProgressBar::new(progress.total).with_style(style);
            let bar = bar.with_message(progress.stage.to_string()).with_position(progress.done);
            bar.reset_eta();
            bar
        });
        bar.set_position(progress.done.max(bar.position()));
    }
}
