//! The listing of a crystal: its supercells in order, and the least words of each.

use std::sync::{Arc, OnceLock};

use malachite::Natural;

use super::ewald::{Energies, Running};
use super::species::meant_by;
use super::supercell::{Supercell, matrix_text};
use super::{Cells, Crystal};
use crate::arith::random::Weighted;
use crate::coloring::blocks::{BlockSampler, Label, Spelling};
use crate::coloring::listing::Word;
use crate::error::{Error, Result};
use crate::group::cached;
use crate::group::periodic::superlattice::{Matrix, Superlattice, determinant};
use crate::job::{Job, parallel};
use crate::listing::scan::{Memo, past_the_end};
use crate::listing::{Catalog, Found, Notation, Piece, Request, Sampler, Sink, Value};

const LOWEST_PIECE: usize = 256;
/// Unless it is forced, a sampler that does not know of a wanted configuration gives up after this many others.
const MAX_REJECTIONS: u64 = 1000;

/// An object is the number of its supercell, followed by its word. So is a piece.
pub struct Configurations {
    pub crystal: Arc<Crystal>,
    request: Request,
    pub(super) supercells: Vec<Supercell>,
    /// For each supercell, if they are asked for.
    pub(super) energies: Vec<Energies>,
    spelling: Spelling,
    counts: OnceLock<Vec<Natural>>,
    lowest: OnceLock<Vec<Word>>,
    memo: Memo,
}

impl Configurations {
    pub fn new(crystal: Arc<Crystal>, request: &Request, job: &Job) -> Result<Configurations> {
        let supercells = crystal.supercells(request.labeled, request.labeled, job)?;
        let mut energies = Vec::new();
        if request.energy {
            let background = crystal.background(supercells.len(), job)?;
            energies = parallel::map(supercells.len(), |own| {
                crystal.energies(&background, &supercells[own].lattice, job)
            })?;
        }
        let names: Vec<Vec<String>> = crystal
            .variable_sublattices()
            .map(|own| own.letters.iter().map(|letter| letter.0.name.clone()).collect())
            .collect();
        let spelling = Spelling::new(
            crystal.rules.blocks().iter().zip(&names).map(|(block, names)| (block.len, &names[..])),
        );
        let (request, counts, lowest, memo) =
            (request.clone(), OnceLock::new(), OnceLock::new(), Memo::default());
        Ok(Configurations { crystal, request, supercells, energies, spelling, counts, lowest, memo })
    }

    fn has_one_cell(&self) -> bool {
        matches!(self.crystal.cells, Cells::One(_))
    }

    /// An object's superlattice and word.
    pub fn parts<'a>(&'a self, object: &'a [u32]) -> (&'a Superlattice, &'a [u32]) {
        (&self.supercells[object[0] as usize].lattice, &object[1..])
    }

    /// What a line has before its word.
    fn head(&self, lattice: &Superlattice) -> String {
        if self.has_one_cell() { String::new() } else { matrix_text(lattice.basis()) + " " }
    }

    /// The order of the space group, modulo a superlattice.
    fn order(&self) -> u64 {
        match self.has_one_cell() {
            true => self.supercells[0].coloring.group().order(),
            false => self.crystal.operations.len() as u64 * self.crystal.volume,
        }
    }

    /// The number of operations that make each permutation of a supercell's sites.
    fn kernel(&self, supercell: &Supercell) -> u64 {
        self.order() / (supercell.images * supercell.coloring.group().order())
    }

    /// The order of the stabilizer that `count --by-symmetry` goes by, and the degeneracy.
    pub fn symmetry(&self, object: &[u32], job: &Job) -> Result<(u64, u64)> {
        let Supercell { images, coloring, .. } = &self.supercells[object[0] as usize];
        let order = coloring.stabilizer(&object[1..], job)?;
        Ok((order, if self.request.labeled { 1 } else { images * coloring.group().order() / order }))
    }

    /// The line in orbitry's own notation.
    pub fn line(&self, object: &[u32], out: &mut Vec<u8>) {
        let (lattice, word) = self.parts(object);
        self.spelling.write(self.head(lattice).as_bytes(), word, out);
    }

    fn counts(&self, job: &Job) -> Result<&Vec<Natural>> {
        let count = |own: usize| self.supercells[own].coloring.count(self.request.labeled, &job.inner());
        cached(&self.counts, || job.run(|| parallel::map(self.supercells.len(), count)))
    }

    /// The number of configurations of any energy.
    pub(super) fn total(&self, job: &Job) -> Result<Natural> {
        Ok(self.counts(job)?.iter().sum())
    }

    /// The number of lines.
    pub fn count(&self, job: &Job) -> Result<Natural> {
        let total = self.total(job)?;
        Ok(self.request.lowest.map(Natural::from).filter(|most| *most < total).unwrap_or(total))
    }

    fn lowest(&self, job: &Job) -> Result<Option<&Vec<Word>>> {
        self.request.lowest.map(|wanted| cached(&self.lowest, || self.find_lowest(wanted, job))).transpose()
    }

    /// The pieces of the configurations of any energy.
    pub(super) fn cut(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        (0..).zip(&self.supercells).try_for_each(|(number, own)| {
            own.coloring.pieces(job, &mut |piece| emit([&[number], &piece[..]].concat()))
        })
    }

    pub(super) fn list_words(
        &self,
        piece: &[u32],
        as_text: bool,
        job: &Job,
        out: &mut dyn Sink<Word>,
    ) -> Result<()> {
        let own = &self.supercells[piece[0] as usize];
        let (head, kernel) = (self.head(&own.lattice), self.kernel(own));
        let label =
            Label { number: piece[0], head: head.as_bytes(), kernel, spelling: &self.spelling, as_text };
        own.coloring.list(&piece[1..], label, job, out)
    }

    /// The superlattice that a line begins with, and the rest.
    fn read_lattice<'l>(&self, line: &'l str) -> Result<(Superlattice, &'l str)> {
        if self.has_one_cell() {
            return Ok((self.supercells[0].lattice, line));
        }
        let wrong = || {
            Error::input("with `volume=`, a line begins with its supercell, as in [[1,0,0],[0,1,0],[0,0,2]]")
        };
        let (rows, rest) = line.split_at(line.find(char::is_alphabetic).unwrap_or(line.len()));
        let rows: [[i32; 3]; 3] = serde_json::from_str(rows).map_err(|_| wrong())?;
        let (rows, volume): (Matrix, _) = (rows.map(|row| row.map(i64::from)), self.crystal.volume);
        match determinant(&rows).unsigned_abs() {
            own if own == u128::from(volume) && volume > 0 => {
                Ok((Superlattice::spanned(&rows, volume as i64), rest))
            }
            own => Err(Error::input(format!("this supercell's volume is {own}, not {volume}"))),
        }
    }

    fn read_word(&self, text: &str) -> Result<Word> {
        let names: Vec<&str> =
            text.split(|c: char| c.is_whitespace()).filter(|name| !name.is_empty()).collect();
        if names.len() as u64 != self.crystal.degree() {
            let error = Error::input(format!(
                "expected a species for each of {} sites, but found {}",
                self.crystal.degree(),
                names.len()
            ));
            return Err(error.help(
                "a configuration is a line of `list`, a CIF, a POSCAR or extended XYZ, or the path of one",
            ));
        }
        let letter = |(site, (name, own)): (usize, (&&str, &super::Sublattice))| {
            if let Some(letter) = own.letters.iter().position(|letter| letter.0.name == *name) {
                return Ok(letter as u32);
            }
            let species: Vec<_> = own.letters.iter().map(|letter| letter.0.clone()).collect();
            let [letter] = meant_by(name, &species)[..] else {
                let known: Vec<&str> = species.iter().map(|own| &*own.name).collect();
                return Err(Error::input(format!(
                    "site {} holds {}, not `{name}`",
                    site + 1,
                    known.join(" or ")
                )));
            };
            Ok(letter as u32)
        };
        names.iter().zip(self.crystal.word_sublattices()).enumerate().map(letter).collect()
    }

    /// The object of a word on any superlattice of the right volume, if it is one of the configurations.
    fn admitted(&self, mut lattice: Superlattice, mut word: Word, job: &Job) -> Result<Word> {
        let mut rest = &word[..];
        for own in self.crystal.variable_sublattices() {
            let letters;
            (letters, rest) = rest.split_at(own.points.len() * lattice.index());
            for (letter, (species, range)) in (0..).zip(&own.letters) {
                let amount = letters.iter().filter(|&&own| own == letter).count() as u64;
                if !range.contains(&amount) {
                    let wanted = if range.start() == range.end() {
                        range.end().to_string()
                    } else {
                        format!("{}..{}", range.start(), range.end())
                    };
                    return Err(Error::input(format!(
                        "the sublattice of {} has {amount} {}, not {wanted}",
                        own.labels[0], species.name
                    )));
                }
            }
        }
        if !self.has_one_cell() && !self.request.labeled {
            (lattice, word) = self.crystal.on_least_lattice(lattice, &word);
        }
        let number = self.supercells.binary_search_by_key(&lattice, |own| own.lattice).ok();
        let Some(number) = number.filter(|&own| !self.supercells[own].coloring.is_too_periodic(&word)) else {
            return Err(Error::input("a smaller cell holds this configuration")
                .help("it belongs to a smaller `volume=`"));
        };
        if !self.supercells[number].coloring.has_wanted_symmetry(&word, job)? {
            return Err(Error::input("this configuration does not have the `symmetry=` that is asked for"));
        }
        Ok([&[number as u32], &word[..]].concat())
    }

    fn file(&self, object: &Word) -> String {
        let ((lattice, word), mut facts) = (self.parts(object), Vec::new());
        facts.extend(
            self.symmetry(object, &Job::new().force(true)).map(|own| format!("degeneracy={}", own.1)),
        );
        facts.extend(self.energy(object).map(|energy| format!("ewald_energy={energy:.6}")));
        let (ordered, mut text) = (self.crystal.ordered(lattice, word, facts.join(" ")), String::new());
        // Writing to a string cannot fail.
        let _ = match self.request.notation {
            Notation::Cif => {
                // Blocks of one file need different names, so this is a 64-bit FNV hash.
                let mut line = Vec::new();
                self.line(object, &mut line);
                let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
                ordered.cif(&format!("{:016x}", line.iter().fold(0xcbf2_9ce4_8422_2325, mix)), &mut text)
            }
            Notation::Poscar => ordered.poscar(&mut text),
            _ => ordered.extxyz(&mut text),
        };
        text
    }
}

impl Catalog for Configurations {
    type Object = Word;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        match self.lowest(job)? {
            Some(words) => {
                (0..words.len().div_ceil(LOWEST_PIECE) as u32).try_for_each(|piece| emit(vec![piece]))
            }
            None => self.cut(job, emit),
        }
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        match self.lowest(job)? {
            Some(words) => words[piece[0] as usize * LOWEST_PIECE..]
                .iter()
                .take(LOWEST_PIECE)
                .try_for_each(|own| out.take(own, None)),
            None => self.list_words(
                piece,
                self.request.notation == Notation::Text && !self.request.energy,
                job,
                out,
            ),
        }
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        let none = || Error::input("there is no configuration to draw");
        // Symmetric configurations may be far too rare for rejection.
        if self.request.lowest.is_some() || !self.crystal.rules.allows_asymmetric() {
            let count = Some(self.count(job)?).filter(|count| *count > 0u32).ok_or_else(none)?;
            return Ok(Box::new(move |random, job| self.unrank(&random.natural_below(&count), job)));
        }
        let (labeled, inner) = (self.request.labeled, job.inner());
        let count = |own: usize| self.supercells[own].coloring.count_of_any_symmetry(labeled, &inner);
        let counts = parallel::map(self.supercells.len(), count)?;
        // Among many configurations, nearly always some have no symmetry.
        let are_few = counts.iter().all(|count| *count < 100_000u32);
        if are_few && self.total(job)? == 0u32 {
            return Err(none());
        }
        let weights = Weighted::from_iter(counts);
        let samplers: Vec<OnceLock<BlockSampler<'_>>> =
            self.supercells.iter().map(|_| OnceLock::new()).collect();
        Ok(Box::new(move |random, job| {
            for _ in 0..if are_few || job.is_forced() { u64::MAX } else { MAX_REJECTIONS } {
                let number = weights.choose(random).unwrap_or_default();
                let coloring = &self.supercells[number].coloring;
                let word = cached(&samplers[number], || coloring.sampler(job))?.sample(random, job)?;
                if coloring.has_wanted_symmetry(&word, job)? {
                    let object = [&[number as u32], &word[..]].concat();
                    return if self.request.quick { Ok(object) } else { Ok(self.canon(object, job)?.object) };
                }
            }
            Err(Error::refused("too few configurations have the `symmetry=` that is asked for to draw one")
                .help("there may be none; --force goes on trying"))
        }))
    }

    fn read(&self, line: &str, job: &Job) -> Result<Word> {
        let (lattice, word) = if line.contains('\n') {
            let lattices: Vec<Superlattice> = self.supercells.iter().map(|own| own.lattice).collect();
            self.crystal.recognize(line, &lattices, job)?
        } else {
            let (lattice, rest) = self.read_lattice(line)?;
            (lattice, self.read_word(rest)?)
        };
        self.admitted(lattice, word, job)
    }

    fn canon(&self, mut object: Word, job: &Job) -> Result<Found<Word>> {
        if !self.request.labeled {
            self.supercells[object[0] as usize].coloring.minimize(&mut object[1..], job)?;
        }
        Ok(object.into())
    }

    fn rank(&self, object: Word, job: &Job) -> Result<Natural> {
        self.memo.rank(self, &self.canon(object, job)?.object, job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Word> {
        match self.count(job)? {
            count if *rank >= count => Err(past_the_end(rank, &count)),
            _ => self.memo.unrank(self, rank, job),
        }
    }

    fn group_order(&self, _: &Job) -> Result<Natural> {
        Ok(self.order().into())
    }

    fn stabilizer(&self, object: &Word, job: &Job) -> Result<Natural> {
        Ok((self.symmetry(object, job)?.0 * self.kernel(&self.supercells[object[0] as usize])).into())
    }

    fn write(&self, object: &Word, out: &mut Vec<u8>) {
        match self.request.notation.extension() {
            Some(_) => out.extend_from_slice(self.file(object).as_bytes()),
            None => self.line(object, out),
        }
    }

    fn value(&self, object: &Word) -> Value {
        let (lattice, word) = self.parts(object);
        let name = |(&letter, own): (&u32, &super::Sublattice)| {
            Value::Text(own.letters[letter as usize].0.name.clone())
        };
        let names = Value::List(word.iter().zip(self.crystal.word_sublattices()).map(name).collect());
        let row = |row: [i64; 3]| Value::List(row.map(|entry| Value::Integer(entry as u64)).into());
        if self.has_one_cell() {
            names
        } else {
            Value::Node("Supercell".into(), vec![Value::List(lattice.basis().map(row).into()), names])
        }
    }

    fn energy(&self, object: &Word) -> Option<f64> {
        Some(self.energies.get(object[0] as usize)?.of(&object[1..], &mut Running::default()) as f64 / 1e6)
    }
}
