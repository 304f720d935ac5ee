//! Which judge lists a coloring.

use std::sync::Arc;

use super::Words;
use super::dilute::{Columns, Dilute};
use super::image::floors;
use super::least::{Filled, is_symmetric};
use super::packed::{Increments, Key, Packed, letter_bits};
use super::sawada::Sawada;
use super::stock::{Contents, Floors};
use super::tails::Tails;
use super::walk::{Ground, Judge, Walk, Walker};
use super::watch::{Elements, Watch};
use crate::coloring::Recolor;
use crate::error::Result;
use crate::group::GroupKind;
use crate::job::{Cost, Job};

/// A group is held if its elements have at most this many entries in all, or if it has very few.
const HELD_ENTRIES: f64 = (1 << 23) as f64;
const FEW_ELEMENTS: f64 = 64.0;
/// Symmetric and alternating groups are sorted for, rather than held, from this degree on.
const SORTED_DEGREE: u64 = 6;
/// Bit sets pay from this order on, and while their table has at most this many keys.
const PACKED_ORDER: f64 = 200.0;
const PACKED_KEYS: f64 = (1 << 22) as f64;
/// A content is dilute if at most one position in so many is a guest's, and that pays from this order on.
const DILUTION: usize = 8;
const DILUTE_ORDER: f64 = 100.0;
/// What a walk keeps for each position.
const BYTES_PER_POSITION: f64 = 100.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    Sawada { reflect: bool },
    Watch,
    Packed,
    Dilute { host: u32, guests: usize },
    Filled,
}

/// Makes walks, which share their tables.
pub type Plan = Box<dyn Fn() -> Box<dyn Walker> + Send + Sync>;

fn plan<J: Judge + 'static>(ground: Ground, judge: impl Fn() -> J + Send + Sync + 'static) -> Plan {
    Box::new(move || Box::new(Walk::new(&ground, judge())))
}

impl Words {
    /// The bits of a word in [`Packed`].
    pub(super) fn packed_bits(&self) -> usize {
        self.len * letter_bits(self.colors, self.recolors())
    }

    /// The method for dilute contents, if it can list this one at all.
    pub(super) fn dilute_method(&self) -> Option<Method> {
        let (host, count) = (0..).zip(self.coloring.content()?).find(|(_, count)| **count > 0)?;
        let guests = self.len - *count as usize;
        (guests >= 2 && !self.recolors()).then_some(Method::Dilute { host, guests })
    }

    pub(super) fn best_method(&self, job: &Job) -> Result<Method> {
        match *self.coloring.group().kind() {
            _ if self.recolors() => {}
            GroupKind::Cyclic(_) => return Ok(Method::Sawada { reflect: false }),
            GroupKind::Dihedral(_) => return Ok(Method::Sawada { reflect: true }),
            GroupKind::Symmetric(SORTED_DEGREE..) | GroupKind::Alternating(SORTED_DEGREE..) => {
                return Ok(Method::Filled);
            }
            _ => {}
        }
        let order = self.acting.order(job)?.approx_ln().exp();
        let keys =
            order * self.len as f64 * f64::from(self.colors - u32::from(!self.recolors() && self.colors > 0));
        Ok(if order > FEW_ELEMENTS && order * self.acting.degree() as f64 > HELD_ENTRIES {
            Method::Filled
        } else if let Some(dilute @ Method::Dilute { guests, .. }) = self.dilute_method()
            && order >= DILUTE_ORDER
            && guests * DILUTION <= self.len
        {
            dilute
        } else if order >= PACKED_ORDER && self.packed_bits() <= 64 && keys <= PACKED_KEYS {
            Method::Packed
        } else {
            Method::Watch
        })
    }

    pub(super) fn make_plan(&self, method: Method, job: &Job) -> Result<Plan> {
        let (len, colors, recolors) = (self.len, self.colors, self.recolors());
        let walks = job.run(|| Ok(rayon::current_num_threads()))? + 1;
        job.admit(
            "this listing",
            Cost { seconds: 0.0, bytes: BYTES_PER_POSITION * (len * walks) as f64 },
            "",
        )?;
        let contents = self.contents(job)?.clone();
        let has_tails = matches!(method, Method::Sawada { .. } | Method::Watch)
            && matches!(*contents, Contents::Any | Contents::Exactly(_));
        let parents = match (method, self.coloring.recolor()) {
            (Method::Filled, _) => self.least(job)?.floors(len),
            (Method::Sawada { .. } | Method::Dilute { .. }, _) | (_, Recolor::Joint(_)) => Vec::new(),
            _ => floors(self.coloring.group().chain(job)?, len),
        };
        let ground = Ground {
            len,
            colors,
            contents: contents.clone(),
            floors: Arc::new(Floors::new(parents)),
            tails: Tails::new(colors, len).filter(|_| has_tails).map(Arc::new),
        };
        Ok(match method {
            Method::Sawada { reflect } => plan(ground, move || Sawada::new(len, reflect, contents.first())),
            Method::Watch => {
                let elements = Arc::new(Elements::new(&self.acting, len, job)?);
                plan(ground, move || Watch::new(elements.clone()))
            }
            Method::Dilute { host, guests } => {
                let columns = Arc::new(Columns::new(&Elements::new(&self.acting, len, job)?, len));
                plan(ground, move || Dilute::new(columns.clone(), len, host, guests))
            }
            Method::Packed if self.packed_bits() <= 32 => self.packed_plan::<u32>(ground, job)?,
            Method::Packed => self.packed_plan::<u64>(ground, job)?,
            Method::Filled => {
                let least = self.least(job)?.clone();
                let renames = matches!(self.coloring.recolor(), Recolor::Group(h) if is_symmetric(h, job)?);
                plan(ground, move || Filled::new(least.clone(), len, colors, recolors, renames))
            }
        })
    }

    fn packed_plan<K: Key>(&self, ground: Ground, job: &Job) -> Result<Plan> {
        let elements = Elements::new(&self.acting, self.len, job)?;
        let increments = Arc::new(Increments::<K>::new(&elements, self.len, self.colors, self.recolors()));
        Ok(plan(ground, move || Packed::new(increments.clone())))
    }
}
