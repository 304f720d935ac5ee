//! What the fuzz targets share.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use orbitry::{Family, Job, Query, Result};

const PATIENCE: Duration = Duration::from_millis(20);

/// The running job and its start, which a thread watches.
static WATCHED: LazyLock<Mutex<Option<(Job, Instant)>>> = LazyLock::new(|| {
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(PATIENCE);
            if let Some((job, _)) = WATCHED.lock().unwrap().take_if(|(_, start)| start.elapsed() > PATIENCE) {
                job.cancel();
            }
        }
    });
    Mutex::default()
});

/// A job that is soon cancelled. So a timeout of the fuzzer is a hang, and not just a hard question.
pub fn brief_job() -> Job {
    let job = Job::new();
    *WATCHED.lock().unwrap() = Some((job.clone(), Instant::now()));
    job
}

/// The result, if there is one. An error must print.
pub fn printed<T>(result: Result<T>) -> Option<T> {
    result.map_err(|error| error.to_string()).ok()
}

/// A program in which the file `f` holds this text.
pub fn with_file(program: &str, text: &str) -> Option<Family> {
    printed(Family::with_files([("f".into(), text.into())], || Family::parse(program)))
}

/// Counts one size, so that what was read is also used.
pub fn count(family: &Family, size: u64) {
    let query = if family.fixed_size().is_some() { Query::new() } else { Query::new().size(size) };
    printed(family.count(&query, &brief_job()));
}

/// This process's own file, with these bytes, for the readers that take a path.
pub fn written(bytes: &[u8]) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = std::env::temp_dir().join(format!("orbitry-fuzz-{}", std::process::id()));
        std::fs::create_dir_all(&folder).map(|()| folder).unwrap()
    });
    let path = FOLDER.join("input");
    std::fs::write(&path, bytes).map(|()| path).unwrap()
}
