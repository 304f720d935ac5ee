//! Estimates that are made before work starts, and the refusal of work that cannot finish.

use std::time::Instant;

use super::{Job, memory};
use crate::error::{Error, Result};

const DAY: f64 = 86_400.0;
/// A stage's pace counts once it has run for so long and done so many steps. Its first steps may be the slowest.
const LEAST_SECONDS: f64 = 2.0;
const LEAST_STEPS: u64 = 8;
const PACE_MARGIN: f64 = 3.0;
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
        let need = if !possible || (!self.forced && cost.bytes > memory::limit()) {
            format!("{} of memory, and this machine has {}", size(cost.bytes), size(memory::limit()))
        } else if !self.forced && seconds > DAY {
            duration(seconds)
        } else {
            return Ok(());
        };
        let force = if possible { "--force starts it anyway" } else { "it is too large even for --force" };
        let help = if way_on.is_empty() { force.to_string() } else { format!("{way_on}; {force}") };
        Err(Error::refused(format!("{what} would need {need}")).help(help))
    }

    /// Refuses a stage that, at the pace of its first `done` steps, will be far from its end after a day.
    pub(super) fn admit_pace(&self, stage: &str, started: Instant, done: u64, left: u64) -> Result<()> {
        let elapsed = started.elapsed().as_secs_f64();
        let seconds = elapsed / done as f64 * left as f64;
        if self.forced || elapsed < LEAST_SECONDS || done < LEAST_STEPS || seconds < PACE_MARGIN * DAY {
            return Ok(());
        }
        Err(Error::refused(format!(
            "{stage} would need {}, at the pace of its first steps",
            duration(seconds)
        ))
        .help("ask for a smaller size, or use --shard on many machines; --force goes on anyway"))
    }
}

#[cold]
pub(super) fn out_of_memory() -> Error {
    Error::refused(format!("this would need more memory than this machine has, {}", size(memory::limit())))
        .help("ask for a smaller size, or use fewer --threads; --force goes on anyway")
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
    fn a_slow_start_is_refused_unless_it_is_forced() {
        let started = Instant::now() - std::time::Duration::from_secs(10);
        let message = Job::new().admit_pace("searching", started, 10, 1 << 20).unwrap_err().to_string();
        assert!(message.starts_with("searching would need about 12 days"), "{message}");
        assert!(Job::new().admit_pace("searching", started, 10, 1000).is_ok());
        assert!(Job::new().admit_pace("searching", started, 1, 1 << 20).is_ok());
        assert!(Job::new().force(true).admit_pace("searching", started, 10, 1 << 20).is_ok());
    }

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
