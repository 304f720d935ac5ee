//! Estimates that are made before work starts, and the refusal of work that cannot finish.

use std::sync::OnceLock;

use super::Job;
use crate::error::{Error, Result};

const DAY: f64 = 86_400.0;
/// Assumed where the system does not tell its memory.
const USUAL_MEMORY: f64 = (16u64 << 30) as f64;
/// No machine has this much, so forcing does not help. Admitted sizes therefore fit a `usize`.
const IMPOSSIBLE_MEMORY: f64 = (1u64 << 44) as f64;

/// What a piece of work is expected to take, to within a small factor. Either figure may be infinite.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cost {
    /// Processor time, summed over the threads.
    pub seconds: f64,
    /// Peak memory.
    pub bytes: f64,
}

impl Job {
    /// Refuses `what` if it would take over a day or more than the machine's memory. `way_on` names a
    /// cheaper question, such as "try `sample`", or is empty.
    pub(crate) fn admit(&self, what: &str, cost: Cost, way_on: &str) -> Result<()> {
        let seconds = cost.seconds / rayon::current_num_threads() as f64 / self.machines.unwrap_or(1) as f64;
        let possible = cost.bytes < IMPOSSIBLE_MEMORY;
        let need = if !possible || (!self.forced && cost.bytes > machine_memory()) {
            format!("{} of memory, and this machine has {}", size(cost.bytes), size(machine_memory()))
        } else if !self.forced && seconds > DAY {
            duration(seconds)
        } else {
            return Ok(());
        };
        let force = if possible { "--force starts it anyway" } else { "it is too large even for --force" };
        let help = if way_on.is_empty() { force.to_string() } else { format!("{way_on}; {force}") };
        Err(Error::refused(format!("{what} would need {need}")).help(help))
    }
}

/// The least of the physical memory, the container's share and the address-space limit, in bytes.
fn machine_memory() -> f64 {
    fn number_after(path: &str, label: &str) -> Option<f64> {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    }
    static MEMORY: OnceLock<f64> = OnceLock::new();
    *MEMORY.get_or_init(|| {
        let physical = number_after("/proc/meminfo", "MemTotal:").map_or(USUAL_MEMORY, |kb| kb * 1024.0);
        let limits = [
            number_after("/sys/fs/cgroup/memory.max", ""),
            number_after("/proc/self/limits", "Max address space"),
        ];
        limits.into_iter().flatten().fold(physical, f64::min)
    })
}

fn size(bytes: f64) -> String {
    let units = [("MB", 1e6), ("GB", 1e9), ("TB", 1e12)];
    in_units(bytes, &units)
}

fn duration(seconds: f64) -> String {
    in_units(seconds, &[("hours", 3600.0), ("days", DAY), ("years", 365.25 * DAY)])
}

/// `amount` in the largest of the units of which it makes at least two.
fn in_units(amount: f64, units: &[(&str, f64)]) -> String {
    let (name, unit) = units.iter().rfind(|(_, unit)| amount >= 2.0 * unit).unwrap_or(&units[0]);
    match amount / unit {
        count if !count.is_finite() => format!("over 1e290 {name}"),
        count if count >= 1e5 => format!("about {count:.0e} {name}"),
        count => format!("about {count:.0} {name}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn force_lifts_all_but_the_impossible() {
        let slow = Cost { seconds: 1e12, bytes: 0.0 };
        let vast = Cost { seconds: 0.0, bytes: f64::INFINITY };
        let message = Job::new().admit("this", slow, "try less").unwrap_err().to_string();
        assert!(message.contains("years") && message.contains("try less; --force"), "{message}");
        assert!(Job::new().force(true).admit("this", slow, "").is_ok());
        assert!(Job::new().force(true).admit("this", vast, "").unwrap_err().to_string().contains("memory"));
    }
}
