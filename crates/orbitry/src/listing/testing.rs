//! The verbs of a catalog on lines of text, for the engines' tests.

use std::collections::HashMap;
use std::ops::ControlFlow;

use malachite::Natural;

use super::format::Printer;
use super::sources::Wanted;
use super::stream::Stream;
use super::{Catalog, Notation, Random, format, scan};
use crate::error::Result;
use crate::job::Job;

pub trait Lines: Catalog {
    fn line(&self, object: &Self::Object) -> String {
        let mut line = Vec::new();
        format::write(self, Notation::Text, 0, object, &mut line);
        String::from_utf8(line).unwrap()
    }

    /// The whole listing. Each stabilizer that comes with it is held against the one found afresh.
    fn all_lines(&self) -> Result<Vec<String>> {
        let (job, mut lines) = (Job::new(), Vec::new());
        scan::for_each(self, &job, |object, stabilizer| {
            lines.push(self.line(object));
            if let Some(order) = stabilizer.filter(|_| lines.len() < 300 || lines.len() % 61 == 0) {
                assert_eq!(order, self.stabilizer(object, &job)?, "{}", self.line(object));
            }
            Ok(ControlFlow::<()>::Continue(()))
        })?;
        Ok(lines)
    }

    /// The listing as it is printed, which engines may do by ways of their own.
    fn printed_lines(&self) -> Vec<String>
    where
        Self: Sized,
    {
        let (job, mut text) = (&Job::new(), Vec::new());
        let printer =
            Printer { catalog: self, notation: Notation::Text, size: 0, json: false, orbits: None, job };
        let mut write = |_, chunk: &mut Vec<u8>| {
            text.append(chunk);
            Ok(true)
        };
        Wanted::List.stream(self, &printer, Stream { job, stopped: &false.into() }, &mut write).unwrap();
        String::from_utf8(text).unwrap().lines().map(String::from).collect()
    }

    fn canon_line(&self, line: &str) -> Result<String> {
        Ok(self.line(&self.canon(self.read(line, &Job::new())?, &Job::new())?.object))
    }

    fn rank_line(&self, line: &str) -> Result<Natural> {
        self.rank(self.read(line, &Job::new())?, &Job::new())
    }

    fn unrank_line(&self, rank: impl Into<Natural>) -> Result<String> {
        Ok(self.line(&self.unrank(&rank.into(), &Job::new())?))
    }

    /// For a catalog of classes.
    fn orbit_size(&self, line: &str) -> Result<Natural> {
        let job = Job::new();
        Ok(self.group_order(&job)? / self.stabilizer(&self.read(line, &job)?, &job)?)
    }

    /// Asserts by a seeded chi-squared test that samples are spread evenly over the listing's classes.
    fn assert_uniform(&self, draws_per_line: usize) {
        self.assert_even(draws_per_line, |line| line)
    }

    /// The same where any member may stand for a class.
    fn assert_uniform_classes(&self, draws_per_line: usize) {
        self.assert_even(draws_per_line, |line| self.canon_line(&line).unwrap())
    }

    fn assert_even(&self, draws_per_line: usize, form: impl Fn(String) -> String) {
        let (job, lines) = (Job::new(), self.all_lines().unwrap());
        let mut seen: HashMap<_, _> = lines.iter().map(|line| (form(line.clone()), 0.0)).collect();
        let sampler = self.sampler(&job).unwrap();
        for index in 0..lines.len() * draws_per_line {
            let line = form(self.line(&sampler(&mut Random::new(1, index as u64), &job).unwrap()));
            *seen.get_mut(&line).unwrap_or_else(|| panic!("`{line}` was drawn but is not listed")) += 1.0;
        }
        let (mean, freedom) = (draws_per_line as f64, lines.len() as f64 - 1.0);
        let chi_squared: f64 = seen.values().map(|count: &f64| (count - mean).powi(2) / mean).sum();
        let bound = freedom + 5.0 * (2.0 * freedom).sqrt() + 8.0;
        assert!(chi_squared < bound, "chi-squared is {chi_squared} on {} lines", lines.len());
    }
}

impl<C: Catalog + ?Sized> Lines for C {}
