//! The results of some of a stage's units, as shards and checkpoints store them.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::PowerOf2Digits;
use malachite::{Integer, Natural};

use super::record::{Reader, Writer, damaged};
use crate::error::{Error, Result};

#[derive(Debug, Clone)]
pub enum Results {
    Sum(Vec<Integer>),
    Each(BTreeMap<u64, Vec<u64>>),
}

impl Results {
    pub fn absorb(&mut self, more: Results) {
        match (self, more) {
            (Results::Sum(sum), Results::Sum(more)) => *sum = add_entrywise(std::mem::take(sum), more),
            (Results::Each(each), Results::Each(more)) => each.extend(more),
            _ => unreachable!("the cuts were compared"),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Results::Sum(sum) if sum.iter().all(|term| *term == Integer::ZERO))
    }

    pub fn checksum(&self) -> u64 {
        let mut digest = Writer::digest();
        self.write(&mut digest).expect("a digest takes any bytes");
        digest.checksum().into()
    }

    fn write(&self, out: &mut Writer<impl Write>) -> io::Result<()> {
        match self {
            Results::Sum(sum) => {
                out.number(0)?;
                out.number(sum.len() as u64)?;
                sum.iter().try_for_each(|term| {
                    out.number((*term < 0).into())?;
                    out.numbers(&term.unsigned_abs_ref().to_power_of_2_digits_asc(64))
                })
            }
            Results::Each(each) => {
                out.number(1)?;
                out.number(each.len() as u64)?;
                each.iter().try_for_each(|(&unit, words)| out.number(unit).and_then(|()| out.numbers(words)))
            }
        }
    }

    fn read<R: Read>(input: &mut Reader<R>) -> Result<Results> {
        let integer = |input: &mut Reader<R>| {
            let is_positive = input.number()? == 0;
            let magnitude = Natural::from_power_of_2_digits_asc(64, input.numbers()?.into_iter());
            Ok(Integer::from_sign_and_abs(is_positive, magnitude.ok_or_else(damaged)?))
        };
        let row = |input: &mut Reader<R>| Ok((input.number()?, input.numbers()?));
        match input.number()? {
            0 => Ok(Results::Sum(input.list(integer)?)),
            1 => Ok(Results::Each(input.list(row)?.into_iter().collect())),
            _ => Err(damaged()),
        }
    }
}

pub fn add_entrywise(mut sum: Vec<Integer>, mut more: Vec<Integer>) -> Vec<Integer> {
    if sum.len() < more.len() {
        std::mem::swap(&mut sum, &mut more);
    }
    for (total, term) in sum.iter_mut().zip(more) {
        *total += term;
    }
    sum
}

#[derive(Debug, Clone)]
pub struct Tally {
    pub stage: String,
    /// The units of the whole stage.
    pub units: u64,
    /// A quick unit and the checksum of its result. Whoever takes the tally over computes that unit again,
    /// which shows up a cut that differs in more than its number of units.
    pub probe: Option<(u64, u64)>,
    pub results: Results,
}

pub fn other_cut(difference: &str) -> Error {
    Error::input(format!("it cuts the job differently: {difference}"))
        .help("use the same question, and the release of orbitry that wrote it")
}

impl Tally {
    /// Fails unless this tally, which was stored, has the cut of `expected`.
    pub fn require_cut_of(&self, expected: &Tally) -> Result<()> {
        let cut = |tally: &Tally| (tally.units, std::mem::discriminant(&tally.results));
        if cut(self) == cut(expected) && self.stage == expected.stage {
            return Ok(());
        }
        let describe = |tally: &Tally| format!("{} units of `{}`", tally.units, tally.stage.escape_debug());
        Err(other_cut(&format!("it has {}, not {}", describe(self), describe(expected))))
    }

    pub fn write(&self, out: &mut Writer<impl Write>) -> io::Result<()> {
        out.bytes(self.stage.as_bytes())?;
        out.number(self.units)?;
        out.numbers(&self.probe.map_or(Vec::new(), |(unit, checksum)| vec![unit, checksum]))?;
        self.results.write(out)
    }

    pub fn read(input: &mut Reader<impl Read>) -> Result<Tally> {
        let (stage, units) = (input.text()?, input.number()?);
        let probe = match input.numbers()?[..] {
            [] => None,
            [unit, checksum] if unit < units => Some((unit, checksum)),
            _ => return Err(damaged()),
        };
        Ok(Tally { stage, units, probe, results: Results::read(input)? })
    }
}

/// The units whose numbers leave one of some remainders.
#[derive(Debug, Clone, PartialEq)]
pub struct Share {
    pub modulus: u64,
    /// In increasing order.
    pub remainders: Vec<u64>,
}

impl Share {
    pub fn all() -> Share {
        Share { modulus: 1, remainders: vec![0] }
    }

    /// The number of its units below `end`.
    pub fn len(&self, end: u64) -> u64 {
        let last_round = self.remainders.partition_point(|&remainder| remainder < end % self.modulus);
        end / self.modulus * self.remainders.len() as u64 + last_round as u64
    }

    /// The unit at a position among its own.
    pub fn unit(&self, position: u64) -> u64 {
        let width = self.remainders.len() as u64;
        position / width * self.modulus + self.remainders[(position % width) as usize]
    }
}

/// How far the work on a share of a stage has come.
#[derive(Debug, Clone)]
pub struct Work {
    pub share: Share,
    /// The positions below this have been begun,
    pub begun: u64,
    /// and are in the tally unless they are here.
    pub unfinished: Vec<u64>,
    pub tally: Tally,
}

impl Work {
    pub fn write(&self, out: &mut Writer<impl Write>) -> io::Result<()> {
        out.number(self.share.modulus)?;
        out.numbers(&self.share.remainders)?;
        out.number(self.begun)?;
        out.numbers(&self.unfinished)?;
        self.tally.write(out)
    }

    pub fn read(input: &mut Reader<impl Read>) -> Result<Work> {
        let share = Share { modulus: input.number()?, remainders: input.numbers()? };
        let (begun, unfinished, tally) = (input.number()?, input.numbers()?, Tally::read(input)?);
        let increase_below = |numbers: &[u64], end: u64| {
            numbers.is_sorted_by(|a, b| a < b) && numbers.last().is_none_or(|&last| last < end)
        };
        let is_sound = share.modulus > 0
            && increase_below(&share.remainders, share.modulus)
            && increase_below(&unfinished, begun)
            && begun <= share.len(tally.units);
        if is_sound { Ok(Work { share, begun, unfinished, tally }) } else { Err(damaged()) }
    }
}
