//! The normal form of a term: of all ways to write one structure, the least.

use super::canonical::{Image, search};
use super::{Kind, Term, UNLABELED, colors, inverse};
use crate::canon::Search;
use crate::combinat::arrangements::rotate_to_least;
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// Puts terms in normal form, and keeps track of the signs that `PowerSet` brings.
pub struct Arranger<'a> {
    pub job: &'a Job,
    /// Whether a skeleton may get another canonical form than the released one, which is found faster.
    pub quick: bool,
    /// Whether the components of the power sets were moved by an odd permutation in all.
    pub odd: bool,
    /// Whether a structure had an odd automorphism, as two equal components of a power set give it. Its
    /// class then cancels in the count.
    pub vanishes: bool,
}

impl<'a> Arranger<'a> {
    pub fn new(job: &'a Job) -> Arranger<'a> {
        Arranger { job, quick: false, odd: false, vanishes: false }
    }

    /// The term with these children, which are in normal form.
    pub fn arrange(&mut self, kind: Kind, mut children: Vec<Term>) -> Result<Term> {
        match &kind {
            Kind::List(Primitive::Set) => children.sort_unstable(),
            Kind::List(Primitive::PowerSet) => {
                match Perm::from_images(colors(&children).0) {
                    Some(sorting) => self.odd ^= !sorting.cycle_type().is_even(),
                    None => self.vanishes = true,
                }
                children.sort_unstable();
            }
            Kind::List(Primitive::Cyc) => _ = rotate_to_least(&mut children),
            Kind::List(Primitive::Bracelet) => {
                let mut mirrored: Vec<_> = children.iter().rev().cloned().collect();
                rotate_to_least(&mut children);
                rotate_to_least(&mut mirrored);
                children = children.min(mirrored);
            }
            Kind::List(Primitive::Chain) if children.iter().rev().lt(&children) => children.reverse(),
            Kind::Group(group) => {
                let (mut word, palette) = colors(&children);
                group.minimize(&mut word, self.job)?;
                children = word.into_iter().map(|color| palette[color as usize].clone()).collect();
            }
            Kind::Tree => children = self.reroot(children)?,
            Kind::Assembly { holes, .. } => self.order_slots(&mut children, *holes as usize)?,
            Kind::Functor => {
                let slots = children.len() - 1;
                self.order_slots(&mut children[..slots], 0)?;
            }
            _ => {}
        }
        Ok(Term::new(kind, children))
    }

    /// The term with each atom replaced by the image of its label.
    pub fn replace(&mut self, term: &Term, image: &mut dyn FnMut(u32) -> Term) -> Result<Term> {
        let kept = match term.kind() {
            _ if term.size() == 0 => return Ok(term.clone()),
            Kind::Atom(label) => return Ok(image(*label)),
            Kind::Assembly { .. } | Kind::Functor => 1,
            _ => 0,
        };
        let mut children = Vec::with_capacity(term.children().len());
        children.extend_from_slice(&term.children()[..kept]);
        for child in &term.children()[kept..] {
            children.push(deeper(|| self.replace(child, image))?);
        }
        match term.kind() {
            Kind::Structure(tables) => tables.on(children[0].children(), term.degree()),
            kind => self.arrange(kind.clone(), children),
        }
    }

    /// The term with each label replaced by its entry in `images`.
    pub fn relabel(&mut self, term: &Term, images: &[u32]) -> Result<Term> {
        if images.iter().zip(0..).all(|(&image, label)| image == label) {
            return Ok(term.clone());
        }
        self.job.check()?;
        self.replace(term, &mut |label| Term::atom(images[label as usize]))
    }

    /// The term's isomorphism class.
    pub fn unlabel(&mut self, term: &Term) -> Result<Term> {
        let atom = Term::atom(UNLABELED);
        self.replace(term, &mut |_| atom.clone())
    }

    /// A structure of an unlabeled term's class, on the labels 0, 1, 2, ….
    pub fn number(&mut self, term: &Term) -> Result<Term> {
        let mut labels = 0..;
        self.replace(term, &mut |_| Term::atom(labels.next().unwrap_or_default()))
    }

    /// Sorts the fillers that follow a skeleton and its holes, and renumbers the skeleton's slots to match.
    fn order_slots(&mut self, children: &mut [Term], holes: usize) -> Result<()> {
        let (head, fillers) = children.split_at_mut(1 + holes);
        let (word, palette) = colors(fillers);
        let colors: Vec<_> = (0..holes as u32).chain(word.iter().map(|color| color + holes as u32)).collect();
        head[0] = match palette.len() == fillers.len() {
            true => self.relabel(&head[0], &colors)?,
            false => self.canonical(&head[0], &colors)?,
        };
        fillers.sort_unstable();
        Ok(())
    }

    /// One relabeling for all isomorphic colored skeletons, in which the slots go by color.
    fn canonical(&mut self, skeleton: &Term, colors: &[u32]) -> Result<Term> {
        if let Some(canonical) = self.canonical_coloring(skeleton, colors)? {
            return Ok(canonical);
        }
        let found = labelings(skeleton, colors, self.quick, self.job)?;
        if skeleton.is_signed() {
            self.relabel(skeleton, &inverse(found.order()))?;
            for generator in found.generators().perms(colors.len()) {
                let mut arranger = Arranger::new(self.job);
                arranger.relabel(skeleton, generator.images())?;
                self.vanishes |= arranger.odd;
            }
        }
        let images = inverse(found.order());
        let canonical = match found.into_image() {
            Image::Term(term) => term,
            Image::Flat(_) => Arranger::new(self.job).relabel(skeleton, &images)?,
        };
        // Slots of one color are renumbered in order of appearance, so that the labels are printed in order.
        let mut sorted = colors.to_vec();
        sorted.sort_unstable();
        let mut order = canonical.labels_in_order();
        order.sort_by_key(|&slot| sorted[slot as usize]);
        self.relabel(&canonical, &inverse(&order))
    }

    /// A shorter way for atoms on the points of a group, perhaps shared out among sets too: the least word.
    fn canonical_coloring(&mut self, skeleton: &Term, colors: &[u32]) -> Result<Option<Term>> {
        let Some(coloring) = Coloring::of(skeleton) else { return Ok(None) };
        let (word, meanings) = coloring.word(colors);
        let word = word.into_iter().map(Term::color).collect();
        let least = self.arrange(coloring.places.kind().clone(), word)?;
        let letters: Vec<_> = least.children().iter().map(|letter| meanings[letter.as_color()]).collect();
        let mut order: Vec<_> = (0..letters.len() as u32).collect();
        order.sort_by_key(|&place| letters[place as usize].0);
        let places = self.arrange(coloring.places.kind().clone(), Term::atoms(inverse(&order)))?;
        if coloring.sets.is_empty() {
            return Ok(Some(places));
        }
        let mut sets = vec![Vec::new(); coloring.sets.len()];
        for (slot, place) in order.into_iter().enumerate() {
            sets[letters[place as usize].1].push(Term::atom(slot as u32));
        }
        let sets = sets.into_iter().zip(coloring.sets).map(|(atoms, old)| match old.kind() {
            Kind::List(_) => Term::new(old.kind().clone(), atoms),
            _ => atoms.first().unwrap_or(old).clone(),
        });
        let mut sides = vec![Term::new(Kind::Product, sets.collect())];
        sides.insert(coloring.side, places);
        Ok(Some(Term::new(Kind::Both, sides)))
    }
}

/// A skeleton that is just a word under a group.
pub struct Coloring<'a> {
    /// A cycle, bracelet, chain or group of atoms.
    pub places: &'a Term,
    /// The factors of the other side of a Cartesian product: sets of atoms, atoms, and terms without atoms.
    sets: &'a [Term],
    /// The side that `places` is on.
    side: usize,
}

impl<'a> Coloring<'a> {
    pub fn of(skeleton: &'a Term) -> Option<Coloring<'a>> {
        let is_flat = |term: &Term| term.children().iter().all(|child| matches!(child.kind(), Kind::Atom(_)));
        let is_places = |term: &Term| {
            use Primitive::{Bracelet, Chain, Cyc};
            matches!(term.kind(), Kind::List(Cyc | Bracelet | Chain) | Kind::Group(_)) && is_flat(term)
        };
        let is_set = |term: &Term| match term.kind() {
            Kind::List(primitive) => *primitive == Primitive::Set && is_flat(term),
            kind => matches!(kind, Kind::Atom(_)) || term.size() == 0,
        };
        if !matches!(skeleton.kind(), Kind::Both) {
            return is_places(skeleton).then_some(Coloring { places: skeleton, sets: &[], side: 0 });
        }
        (0..2).find_map(|side| {
            let (places, other) = (&skeleton.children()[side], &skeleton.children()[1 - side]);
            let fits = matches!(other.kind(), Kind::Product) && other.children().iter().all(is_set);
            (fits && is_places(places)).then_some(Coloring { places, sets: other.children(), side })
        })
    }

    /// A letter for each place, and the color and the set that each letter stands for.
    pub fn word(&self, slot_colors: &[u32]) -> (Vec<u32>, Vec<(u32, usize)>) {
        let mut slots: Vec<_> = slot_colors.iter().map(|&color| (color, 0)).collect();
        for (number, set) in self.sets.iter().enumerate() {
            set.labels_in_order().into_iter().for_each(|slot| slots[slot as usize].1 = number);
        }
        colors(&self.places.children().iter().map(|atom| slots[atom.least() as usize]).collect::<Vec<_>>())
    }
}

/// The labelings of a skeleton with colored slots. Its automorphisms do not depend on `quick`.
pub fn labelings(skeleton: &Term, colors: &[u32], quick: bool, job: &Job) -> Result<Search<Image>> {
    search(skeleton, colors, &|images| Arranger::new(job).relabel(skeleton, images), quick, job)
}
