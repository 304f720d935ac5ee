use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use malachite::Integer;

use super::{Cost, Job, Units};
use crate::{ErrorKind, Result, Shard, ShardId};

/// Two stages, of which the second needs the first. `calls` counts the units, and `salt` changes them.
fn two_stages(job: &Job, count: usize, salt: i64, calls: &AtomicUsize) -> Result<Vec<Vec<u64>>> {
    let sums = job.sum_units(Units { stage: "adding", count }, |unit| {
        calls.fetch_add(1, Relaxed);
        let within = job.sum_units(Units { stage: "nested", count: 2 }, |_| Ok(vec![salt.into()]))?;
        Ok(vec![Integer::from(unit) + &within[0], Integer::from(-1) << (unit * 7)])
    })?;
    let seed = sums.iter().flat_map(|sum| sum.to_string().into_bytes()).map(u64::from).sum::<u64>();
    job.map_units(Units { stage: "mapping", count: 11 }, |unit| {
        calls.fetch_add(1, Relaxed);
        Ok(vec![seed + unit as u64; unit % 3])
    })
}

fn plain(job: &Job) -> Result<Vec<Vec<u64>>> {
    two_stages(job, 40, 1, &AtomicUsize::new(0))
}

fn shard(name: &str, index: u64, count: u64) -> Shard {
    Shard::compute(ShardId::new(name, index, count).unwrap(), &Job::new(), plain).unwrap()
}

fn refusal(shards: Vec<Shard>) -> String {
    Shard::merge(shards, &Job::new(), plain).unwrap_err().to_string()
}

#[test]
fn shards_merge_to_the_plain_result() {
    for count in [1, 2, 7, 50] {
        let sent = |index| Shard::from_bytes(&shard("a", index, count).to_bytes()).unwrap();
        let merged = Shard::merge((0..count).rev().map(sent).collect(), &Job::new(), plain);
        assert_eq!(merged.unwrap(), plain(&Job::new()).unwrap());
    }
}

#[test]
fn shards_of_a_long_stage_do_not_overlap_and_the_merge_does_the_rest() {
    let calls = AtomicUsize::new(0);
    let verb = |job: &Job| {
        let sum = job.sum_units(Units { stage: "waiting", count: 64 }, |unit| {
            calls.fetch_add(1, Relaxed);
            std::thread::sleep(Duration::from_millis(5));
            Ok(vec![unit.into()])
        })?;
        plain(job).map(|rest| (sum, rest))
    };
    let compute = |index| Shard::compute(ShardId::new("a", index, 4).unwrap(), &Job::new(), verb).unwrap();
    let shards = (0..4).map(compute).collect();
    assert_eq!(calls.load(Relaxed), 64);
    let merged = Shard::merge(shards, &Job::new(), verb).unwrap();
    assert_eq!(merged, (vec![2016.into()], plain(&Job::new()).unwrap()));
    assert!(calls.load(Relaxed) <= 68, "only the probes are computed again");
}

#[test]
fn a_shard_without_units_gives_up_on_the_others() {
    let endless = |job: &Job| {
        job.sum_units(Units { stage: "waiting", count: 1 }, |_| {
            loop {
                job.inner().check()?;
                std::thread::sleep(Duration::from_millis(5));
            }
        })
    };
    let job = Job::new();
    assert!(Shard::compute(ShardId::new("a", 1, 2).unwrap(), &job, endless).is_ok() && !job.is_cancelled());
    job.cancel();
    let cancelled = Shard::compute(ShardId::new("a", 0, 2).unwrap(), &job, endless);
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_shard_is_admitted_by_its_share() {
    let job = Job::new().threads(1).unwrap();
    let ten_days = |job: &Job| job.run(|| job.inner().admit("this", Cost { seconds: 8.6e5, bytes: 0.0 }, ""));
    let compute = |index, count| Shard::compute(ShardId::new("a", index, count).unwrap(), &job, ten_days);
    assert_eq!(compute(0, 2).unwrap_err().kind(), ErrorKind::Refused);
    Shard::merge((0..16).map(|index| compute(index, 16).unwrap()).collect(), &job, ten_days).unwrap();
}

#[test]
fn a_merge_names_what_is_wrong() {
    assert_eq!(refusal(vec![shard("a", 1, 3)]), "shards 0/3, 2/3 are missing");
    assert!(refusal(vec![shard("a", 1, 2), shard("a", 1, 2)]).starts_with("shard 1/2 is repeated"));
    let foreign = refusal(vec![shard("b", 0, 3), shard("a", 1, 3), shard("a", 2, 3)]);
    assert_eq!(foreign, "shard 0/3 belongs to another job: `b`, not `a`");
    assert!(refusal(vec![shard("a", 0, 2), shard("a", 1, 3)]).starts_with("shard 1/3 is one of 3"));
    for (count, salt, reason) in [(41, 1, "40 units of `adding`, not 41"), (40, 2, "has another result")] {
        let other = |job: &Job| two_stages(job, count, salt, &AtomicUsize::new(0));
        let message = Shard::merge(vec![shard("a", 0, 1)], &Job::new(), other).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let bytes = shard("a", 0, 4).to_bytes();
    for at in 0..bytes.len() {
        assert!(Shard::from_bytes(&bytes[..at]).unwrap_err().to_string().contains("cut off"), "{at}");
        let mut changed = bytes.clone();
        changed[at] ^= 0x81;
        assert!(Shard::from_bytes(&changed).is_err());
        // With a right checksum the reader may accept it, but must not panic or allocate without bound.
        let end = changed.len() - 4;
        let checksum = crc32fast::hash(&changed[..end]);
        changed[end..].copy_from_slice(&checksum.to_le_bytes());
        let _ = Shard::from_bytes(&changed);
    }
    let later = [b"orbitry shard 2\n", &bytes[16..]].concat();
    assert!(Shard::from_bytes(&later).unwrap_err().to_string().contains("later release"));
}

#[test]
fn an_interrupted_job_resumes_where_it_was() {
    let folder = tempfile::tempdir().unwrap();
    for threads in [1, 3] {
        let (path, calls, mut runs) = (folder.path().join(threads.to_string()), AtomicUsize::new(0), 0);
        let result = loop {
            runs += 1;
            let (job, reports) = (Job::new().threads(threads).unwrap(), AtomicUsize::new(0));
            let handle = job.clone();
            let job = job.on_progress(move |progress| {
                if progress.stage != "nested" && reports.fetch_add(1, Relaxed) == 12 {
                    handle.cancel();
                }
            });
            match job.with_checkpoint(&path, "a", |job| job.run(|| two_stages(job, 40, 1, &calls))) {
                Ok(result) => break result,
                Err(error) => assert!(error.kind() == ErrorKind::Cancelled && runs < 50, "{error}"),
            }
        };
        assert_eq!(result, plain(&Job::new()).unwrap());
        // Each run repeats the probes, and loses the units in progress.
        assert!(runs > 2 && calls.load(Relaxed) <= 51 + runs * (1 + threads));
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_wrong_checkpoint_is_refused_and_left_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    Job::new().with_checkpoint(&path, "a", plain).unwrap();
    let good = std::fs::read(&path).unwrap();
    let cases = [
        (&good[..], "b", "another job"),
        (&good[..99], "a", "cut off"),
        (b"notes\n", "a", "not a checkpoint"),
    ];
    for (bytes, name, reason) in cases {
        std::fs::write(&path, bytes).unwrap();
        let message = Job::new().with_checkpoint(&path, name, plain).unwrap_err().to_string();
        assert!(message.contains(reason) && message.contains("state"), "{message}");
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
    }
    assert!(Job::new().with_checkpoint(folder.path(), "a", plain).is_err());
}
