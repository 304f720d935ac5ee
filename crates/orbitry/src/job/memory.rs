//! The memory that the process may have, and a watch on how much it takes.
//!
//! Estimates can be wrong, and a library cannot count the allocations of its threads. So while a job runs, a
//! thread reads the process's resident size, and makes every job fail before the system would end it.

use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::time::Duration;

/// Assumed where the system does not tell its memory.
const USUAL_MEMORY: f64 = (16u64 << 30) as f64;
/// The share of a limit that may be resident. Address space also holds stacks, and room not yet touched.
const RESIDENT_SHARE: f64 = 0.9;
const ADDRESS_SHARE: f64 = 0.7;
/// A job that has taken less than this is not to blame, however full the process is.
const LEAST_GROWTH: f64 = 16e6;
/// A thread fills a few megabytes in this time.
const PERIOD: Duration = Duration::from_millis(10);
/// The watch ends after this many periods without a job.
const IDLE_PERIODS: u32 = 100;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Limits {
    /// The least of the physical memory and the control groups' limits.
    resident: f64,
    /// The least of `ulimit -v` and `ulimit -d`.
    address_space: f64,
}

fn number_after(text: &str, label: &str) -> Option<f64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

impl Limits {
    /// From Linux's files below `root`.
    fn read(root: &Path) -> Limits {
        let text = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap_or_default();
        let physical = number_after(&text("proc/meminfo".as_ref()), "MemTotal:");
        let mut resident = physical.map_or(USUAL_MEMORY, |kilobytes| kilobytes * 1024.0);
        // A line is `number:controllers:path`, with no controllers in version 2. Slurm limits an ancestor.
        let own = text("proc/self/cgroup".as_ref());
        for line in own.lines().chain(["0::/"]) {
            let Some((controllers, group)) = line.split_once(':').and_then(|(_, rest)| rest.split_once(":/"))
            else {
                continue;
            };
            let file = match controllers {
                "" => "memory.max",
                _ if controllers.split(',').any(|name| name == "memory") => "memory.limit_in_bytes",
                _ => continue,
            };
            for folder in Path::new(group).ancestors() {
                let path = Path::new("sys/fs/cgroup").join(controllers).join(folder).join(file);
                resident = resident.min(number_after(&text(&path), "").unwrap_or(resident));
            }
        }
        let limits = text("proc/self/limits".as_ref());
        let limits = ["Max address space", "Max data size"].map(|label| number_after(&limits, label));
        Limits { resident, address_space: limits.into_iter().flatten().fold(f64::INFINITY, f64::min) }
    }

    fn of_process() -> Limits {
        static LIMITS: OnceLock<Limits> = OnceLock::new();
        *LIMITS.get_or_init(|| Limits::read(Path::new("/")))
    }
}

/// The most memory that the process may have, in bytes.
pub fn limit() -> f64 {
    let limits = Limits::of_process();
    limits.resident.min(limits.address_space)
}

/// An amount of the process's memory in bytes. Memory is short when this is called, so it allocates none.
fn status(label: &[u8]) -> Option<f64> {
    let mut bytes = [0; 4096];
    let length = std::fs::File::open("/proc/self/status").ok()?.read(&mut bytes).ok()?;
    let at = bytes[..length].windows(label.len()).position(|found| found == label)?;
    Some(number_after(str::from_utf8(&bytes[at..length]).ok()?, ":")? * 1024.0)
}

/// The resident bytes that no file backs.
fn resident() -> Option<f64> {
    status(b"RssAnon:")
}

/// Call this before mapping memory past the allocator, as for a stack, where a failure would be a panic. If `ulimit`
/// leaves too little, the allocator is made to fail instead, which the command and Python turn into a refusal.
#[cold]
pub fn require_address_space(bytes: usize) {
    let limit = Limits::of_process().address_space;
    let mut probe = bytes;
    while limit.is_finite() && status(b"VmSize:").is_some_and(|taken| taken + bytes as f64 > limit) {
        let mut block = Vec::<u8>::new();
        if std::hint::black_box(&mut block).try_reserve(probe).is_err() {
            return;
        }
        probe = probe.saturating_mul(2);
    }
}

/// Every check of a job reads this, so it has a cache line to itself.
#[repr(align(128))]
struct Shortage(AtomicBool);

static SHORTAGE: Shortage = Shortage(AtomicBool::new(false));
static RUNNING: AtomicU64 = AtomicU64::new(0);
/// How often a job has started when no other ran.
static FRESH_STARTS: AtomicU64 = AtomicU64::new(0);
/// The process in which the watch runs, or 0. A forked process needs its own.
static WATCHED: AtomicU32 = AtomicU32::new(0);

#[inline]
pub fn is_short() -> bool {
    SHORTAGE.0.load(Ordering::Relaxed)
}

/// Keeps the watch going for as long as it lives.
pub struct Watch(());

impl Watch {
    pub fn start() -> Watch {
        if RUNNING.fetch_add(1, Ordering::SeqCst) == 0 {
            FRESH_STARTS.fetch_add(1, Ordering::Relaxed);
        }
        let process = std::process::id();
        if WATCHED.load(Ordering::SeqCst) != process && WATCHED.swap(process, Ordering::SeqCst) != process {
            // Without the thread, estimates alone guard the memory.
            let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || watch(process));
        }
        Watch(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if RUNNING.fetch_sub(1, Ordering::SeqCst) == 1 && is_short() {
            SHORTAGE.0.store(false, Ordering::Relaxed);
        }
    }
}

fn watch(process: u32) {
    std::thread::sleep(PERIOD);
    let limits = Limits::of_process();
    let most = (RESIDENT_SHARE * limits.resident).min(ADDRESS_SHARE * limits.address_space);
    let (mut least, mut starts, mut idle) = (f64::INFINITY, 0, 0);
    while let Some(taken) = resident() {
        let is_running = RUNNING.load(Ordering::SeqCst) > 0;
        let is_fresh = std::mem::replace(&mut starts, FRESH_STARTS.load(Ordering::Relaxed)) != starts;
        least = if is_fresh { taken } else { least.min(taken) };
        SHORTAGE.0.store(is_running && taken > most.max(least + LEAST_GROWTH), Ordering::Relaxed);
        idle = if is_running || is_fresh { 0 } else { idle + 1 };
        if idle > IDLE_PERIODS {
            WATCHED.store(0, Ordering::SeqCst);
            // A job that started just now counts on this thread, unless it has made another.
            if RUNNING.load(Ordering::SeqCst) == 0 || WATCHED.swap(process, Ordering::SeqCst) == process {
                return;
            }
        }
        std::thread::sleep(PERIOD);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resident_limit(files: &[(&str, &str)]) -> f64 {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files.iter().chain(&[("proc/meminfo", "MemTotal:  1000 kB\n")]) {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Limits::read(root.path()).resident
    }

    #[test]
    fn the_least_limit_of_any_ancestor_holds() {
        let version_2 = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "500\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "100\n"),
            ("sys/fs/cgroup/slurm/memory.max", "700\n"),
        ];
        assert_eq!(resident_limit(&version_2), 500.0);
        let version_1 = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/\n"),
            ("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "300\n"),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "100\n"),
        ];
        assert_eq!(resident_limit(&version_1), 300.0);
        // A container may see its own group as the root, under the host's name for it.
        assert_eq!(
            resident_limit(&[("proc/self/cgroup", "0::/docker/1f\n"), ("sys/fs/cgroup/memory.max", "200")]),
            200.0
        );
        assert_eq!(resident_limit(&[]), 1_024_000.0);
    }
}
