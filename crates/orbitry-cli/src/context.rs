//! What every verb runs within: its job, and the means to stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};
use std::time::Duration;

use clap::Args;
use orbitry::{Job, Session};

use crate::failure::{INTERRUPTED, Outcome, TERMINATED, note};
use crate::progress::ProgressBar;

/// How long an interrupted job may take to stop by itself. One long multiplication, or a wait for
/// input, cannot look at the flag.
const GRACE: Duration = Duration::from_millis(500);

static AT_PROMPT: AtomicBool = AtomicBool::new(false);
static IS_TERMINATED: AtomicBool = AtomicBool::new(false);
static RUNNING: Mutex<Option<Job>> = Mutex::new(None);

#[derive(Args, Default)]
#[command(next_help_heading = "Long work")]
pub struct JobArgs {
    /// The number of threads [default: every core]
    #[arg(long, global = true, value_name = "K")]
    threads: Option<usize>,
    /// Start even if the estimate is over a day, or over the machine's memory
    #[arg(long, global = true)]
    force: bool,
}

pub struct Context {
    pub job: Job,
    /// The definitions of the prompt. Outside it there are none.
    pub session: Session,
    /// The threads that turn numbers into text, where their number was limited.
    printers: Option<rayon::ThreadPool>,
}

impl Context {
    /// A context whose job Ctrl-C cancels.
    pub fn start(args: &JobArgs, session: Session) -> Outcome<Context> {
        let mut job = Job::new().force(args.force);
        let mut printers = None;
        if let Some(threads) = args.threads {
            job = job.threads(threads)?;
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            printers = Some(pool.map_err(std::io::Error::other)?);
        }
        if let Some(bar) = ProgressBar::on_terminal() {
            job = job.on_progress(move |progress| bar.show(progress));
        }
        cancel_on_interrupt(&job);
        Ok(Context { job, session, printers })
    }

    /// Runs parallel work of the command line's own within `--threads`.
    pub fn in_parallel<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.printers {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

fn cancel_on_interrupt(job: &Job) {
    static HANDLER: Once = Once::new();
    *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) = Some(job.clone());
    // Without a handler, Ctrl-C still ends the process.
    HANDLER.call_once(|| drop(ctrlc::set_handler(interrupt)));
}

/// From now on Ctrl-C only cancels the job, and the process lives on.
pub fn survive_interrupts() {
    AT_PROMPT.store(true, Ordering::Relaxed);
}

fn interrupt() {
    if let Some(job) = &*RUNNING.lock().unwrap_or_else(PoisonError::into_inner) {
        job.cancel();
    }
    if !AT_PROMPT.load(Ordering::Relaxed) || IS_TERMINATED.load(Ordering::Relaxed) {
        std::thread::sleep(GRACE);
        note("interrupted");
        std::process::exit(interrupted_status().into());
    }
}

/// From now on SIGTERM, as a scheduler sends it, lets the job save its checkpoint as Ctrl-C does.
pub fn save_on_termination() {
    #[cfg(unix)]
    {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| {
            let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM]) else {
                return;
            };
            std::thread::spawn(move || {
                signals.forever().next();
                IS_TERMINATED.store(true, Ordering::Relaxed);
                interrupt();
            });
        });
    }
}

pub fn interrupted_status() -> u8 {
    if IS_TERMINATED.load(Ordering::Relaxed) { TERMINATED } else { INTERRUPTED }
}
