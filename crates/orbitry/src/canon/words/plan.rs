//! Which prefix test lists the least words under a group.

use std::sync::{Arc, Mutex};

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use super::branching::{self, Branching};
use super::contents::Contents;
use super::dilute::{Columns, Dilute};
use super::distinct::{self, DistinctLetters};
use super::filter::{Filtered, PrefixFilter};
use super::least::LeastImage;
use super::packed::{Increments, Key, Packed, letter_bits};
use super::padded::Padded;
use super::sawada::Sawada;
use super::tails::Tails;
use super::walk::{PrefixTest, Step, Walk, Walker, WordSpace};
use super::watch::{Elements, Watch};
use super::{Recolor, WordGroup};
use crate::combinat::binomials::multinomial;
use crate::error::Result;
use crate::group::GroupKind;
use crate::job::{Cost, Job, lock};

/// A group is held if its elements have at most this many entries in all, or if it has very few.
const HELD_ENTRIES: f64 = (1 << 23) as f64;
const FEW_ELEMENTS: f64 = 64.0;
/// Symmetric and alternating groups are sorted for, rather than held, from this degree on.
const SORTED_DEGREE: u64 = 6;
/// Bit sets pay from this order on, and while their table has at most this many keys.
pub(super) const PACKED_ORDER: f64 = 200.0;
pub(super) const PACKED_KEYS: f64 = (1 << 22) as f64;
/// A content is dilute if at most one position in so many is a guest's, and that pays from this order on.
const DILUTION: usize = 8;
const DILUTE_ORDER: f64 = 100.0;
/// Holding about this many elements takes as long as finding one class without them.
const ELEMENTS_PER_CLASS: u32 = 200;
/// What a walk keeps for each position.
const BYTES_PER_POSITION: f64 = 100.0;

/// A prefix test. Each cuts a listing differently, so the choice is part of the format of shards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    Sawada { reflect: bool },
    Watch,
    Packed,
    Dilute { host: u32, guests: usize },
    Padded,
}

impl WordGroup {
    fn len(&self) -> usize {
        self.on_positions.degree() as usize
    }

    /// [`Method::Packed`], if it can list these words at all.
    pub fn packed_method(&self, colors: u32) -> Option<Method> {
        (self.len() * letter_bits(colors, self.recolors()) <= 64).then_some(Method::Packed)
    }

    /// [`Method::Dilute`], if it can list these words at all.
    pub fn dilute_method(&self, contents: &Contents) -> Option<Method> {
        let Contents::Exactly(content) = contents else { return None };
        let (host, count) = (0..).zip(content).find(|(_, count)| **count > 0)?;
        let guests = self.len() - *count as usize;
        (guests >= 2 && !self.recolors()).then_some(Method::Dilute { host, guests })
    }

    pub fn best_method(&self, colors: u32, contents: &Contents, job: &Job) -> Result<Method> {
        match *self.on_positions.kind() {
            _ if self.recolors() => {}
            GroupKind::Cyclic(_) => return Ok(Method::Sawada { reflect: false }),
            GroupKind::Dihedral(_) => return Ok(Method::Sawada { reflect: true }),
            GroupKind::Symmetric(SORTED_DEGREE..) | GroupKind::Alternating(SORTED_DEGREE..) => {
                return Ok(Method::Padded);
            }
            _ => {}
        }
        let order = self.acting.order(job)?.approx_ln().exp();
        let keys = order * self.len() as f64 * f64::from(colors - u32::from(!self.recolors() && colors > 0));
        Ok(if order > FEW_ELEMENTS && order * self.acting.degree() as f64 > HELD_ENTRIES {
            Method::Padded
        } else if let Some(dilute @ Method::Dilute { guests, .. }) = self.dilute_method(contents)
            && order >= DILUTE_ORDER
            && guests * DILUTION <= self.len()
        {
            dilute
        } else if order >= PACKED_ORDER && keys <= PACKED_KEYS {
            self.packed_method(colors).unwrap_or(Method::Watch)
        } else {
            Method::Watch
        })
    }

    /// A method whose tables take no longer to make than listing the classes of so many words does.
    fn method_for_few(&self, best: Method, words: &Natural, job: &Job) -> Result<Method> {
        let order = self.acting.order(job)?;
        let classes = words / order + Natural::from(1u32);
        Ok(match best {
            Method::Sawada { .. } | Method::Padded => best,
            _ if &classes * Natural::from(ELEMENTS_PER_CLASS) < *order => Method::Padded,
            _ if classes < *order => Method::Watch,
            _ => best,
        })
    }

    /// The least words that use letter i just `content[i]` times, in increasing order.
    pub fn least_words(&self, content: Vec<u32>, job: &Job) -> Result<LeastWords> {
        self.walker(content.len() as u32, Some(content), false, job).map(LeastWords)
    }

    /// One walk through the least words in so many colors, which may be few. `in_bulk` prepares it for
    /// [`Step::Words`], which takes about a millisecond.
    pub fn walker(
        &self,
        colors: u32,
        content: Option<Vec<u32>>,
        in_bulk: bool,
        job: &Job,
    ) -> Result<Box<dyn Walker>> {
        let words =
            content.as_deref().map_or_else(|| Natural::from(colors).pow(self.len() as u64), multinomial);
        let contents = Arc::new(content.map_or(Contents::Any, Contents::Exactly));
        // One letter makes one word, which is not worth a group's tables.
        let method = if colors < 2 {
            Method::Sawada { reflect: false }
        } else {
            self.method_for_few(self.best_method(colors, &contents, job)?, &words, job)?
        };
        let has_tails = in_bulk && colors > 1 && matches!(method, Method::Sawada { .. } | Method::Watch);
        self.walk(method, colors, contents, has_tails, None, job)
    }

    /// Prepares a listing of the least words in so many colors, for all the job's threads.
    pub fn plan(&self, method: Method, colors: u32, contents: Arc<Contents>, job: &Job) -> Result<Plan> {
        let walks = job.run(|| Ok(rayon::current_num_threads()))? + 1;
        let bytes = BYTES_PER_POSITION * (self.len() * walks) as f64;
        job.admit("this listing", Cost { seconds: 0.0, bytes }, "")?;
        let has_tails = matches!(method, Method::Sawada { .. } | Method::Watch)
            && matches!(*contents, Contents::Any | Contents::Exactly(_));
        self.walk(method, colors, contents, has_tails, None, job).map(Plan::new)
    }

    /// Prepares a listing of the least words that a filter accepts.
    pub fn filtered_plan(
        &self,
        colors: u32,
        contents: Arc<Contents>,
        filter: Box<dyn PrefixFilter>,
        job: &Job,
    ) -> Result<Plan> {
        self.walk(self.best_method(colors, &contents, job)?, colors, contents, false, Some(filter), job)
            .map(Plan::new)
    }

    fn walk(
        &self,
        method: Method,
        colors: u32,
        contents: Arc<Contents>,
        has_tails: bool,
        filter: Filter,
        job: &Job,
    ) -> Result<Box<dyn Walker>> {
        let len = self.on_positions.explicit_degree()?;
        let parents = match (method, &self.recolor) {
            (Method::Padded, _) => self.least(job)?.parents(len),
            (Method::Sawada { .. } | Method::Dilute { .. }, _) | (_, Recolor::Joint(_)) => Vec::new(),
            _ => branching::parents(self.on_positions.chain(job)?, len),
        };
        let space = WordSpace {
            len,
            colors,
            contents: contents.clone(),
            branching: Arc::new(Branching::new(parents)),
            tails: has_tails.then(|| Tails::new(colors, len)).flatten().map(Arc::new),
        };
        let elements = || Elements::new(&self.acting, len, job);
        Ok(match method {
            Method::Sawada { reflect } => boxed(space, filter, Sawada::new(len, reflect, contents.first())),
            Method::Watch => boxed(space, filter, Watch::new(elements()?.into())),
            Method::Dilute { host, guests } => {
                boxed(space, filter, Dilute::new(Columns::new(&elements()?, len), len, host, guests))
            }
            Method::Packed if len * letter_bits(colors, self.recolors()) <= 32 => {
                packed::<u32>(space, filter, &elements()?, self.recolors())
            }
            Method::Packed => packed::<u64>(space, filter, &elements()?, self.recolors()),
            Method::Padded => {
                let renames = matches!(&self.recolor, Recolor::Group(h) if h.is_symmetric(job)?);
                let mut test = Padded::new(self.least(job)?.clone(), len, colors, self.recolors(), renames);
                if let LeastImage::Recolored(recolorings, _) = &**self.least(job)?
                    && len <= distinct::MAX_LEN
                    && colors <= u32::from(u8::MAX)
                    && matches!(&*contents, Contents::Exactly(content) if content.iter().all(|&uses| uses <= 1))
                {
                    let (chain, recolorings) =
                        (self.on_positions.shared_chain(job)?.clone(), recolorings.clone());
                    test.distinct = Some(Arc::new(DistinctLetters { chain, recolorings }));
                }
                boxed(space, filter, test)
            }
        })
    }
}

type Filter = Option<Box<dyn PrefixFilter>>;

pub(super) fn boxed(space: WordSpace, filter: Filter, test: impl PrefixTest) -> Box<dyn Walker> {
    match filter {
        Some(filter) => Box::new(Walk::new(space, Filtered { filter, test })),
        None => Box::new(Walk::new(space, test)),
    }
}

pub(super) fn packed<K: Key>(
    space: WordSpace,
    filter: Filter,
    elements: &Elements,
    recolors: bool,
) -> Box<dyn Walker> {
    let test = Packed::new(Increments::<K>::new(elements, space.len, space.colors, recolors));
    boxed(space, filter, test)
}

/// Makes walks, which share their tables.
pub struct Plan {
    root: Box<dyn Walker>,
    /// Walks that no thread is using. The next piece mostly shares a long prefix with their last.
    idle: Mutex<Vec<Box<dyn Walker>>>,
}

impl Plan {
    pub(super) fn new(root: Box<dyn Walker>) -> Plan {
        Plan { root, idle: Mutex::default() }
    }

    /// As [`Walker::cut`].
    pub fn cut(&self, job: &Job, emit: &mut dyn FnMut(Vec<u32>) -> Result<()>) -> Result<()> {
        self.root.duplicate().cut(job, emit)
    }

    /// A walk that begins as [`Walker::seek`] says.
    pub fn walk_below(&self, prefix: &[u32], in_bulk: bool, job: &Job) -> Result<Box<dyn Walker>> {
        let spare = lock(&self.idle).pop();
        let mut walk = spare.unwrap_or_else(|| self.root.duplicate());
        walk.seek(prefix, in_bulk, job)?;
        Ok(walk)
    }

    /// Keeps a walk that has ended for another piece.
    pub fn put_back(&self, walk: Box<dyn Walker>) {
        lock(&self.idle).push(walk);
    }
}

/// A walk that gives its words one at a time.
pub struct LeastWords(Box<dyn Walker>);

impl LeastWords {
    pub fn next(&mut self, job: &Job) -> Result<Option<&[u32]>> {
        loop {
            match self.0.next(job)? {
                Step::Word => return Ok(Some(self.0.word())),
                Step::End => return Ok(None),
                Step::Words(_) | Step::Pause => job.check()?,
            }
        }
    }
}

impl Clone for LeastWords {
    fn clone(&self) -> LeastWords {
        LeastWords(self.0.duplicate())
    }
}
