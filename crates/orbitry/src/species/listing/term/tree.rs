//! Free trees as terms.

use super::{Kind, Term, UNLABELED};
use crate::species::system::Primitive;

/// The rooted tree with this vertex and these branches.
pub fn rooted(vertex: &Term, mut branches: Vec<Term>) -> Term {
    branches.sort_unstable();
    Term::new(Kind::Product, vec![vertex.clone(), Term::new(Kind::List(Primitive::Set), branches)])
}

/// A rooted tree's vertex and branches.
pub fn unrooted(tree: &Term) -> (&Term, &[Term]) {
    (&tree.children()[0], tree.children()[1].children())
}

/// Roots a free tree at its least label or, if it has none, at its centroid.
pub fn reroot(halves: Vec<Term>) -> Vec<Term> {
    let graft = |tree: &Term, more: &[Term]| rooted(unrooted(tree).0, [unrooted(tree).1, more].concat());
    let mut root = graft(&halves[0], &halves[1..]);
    let (size, least) = (root.size(), root.least());
    loop {
        let (vertex, branches) = unrooted(&root);
        let leads_on =
            |b: &&Term| if least == UNLABELED { b.size() >= size - b.size() } else { b.least() == least };
        let Some(branch) =
            branches.first().filter(leads_on).filter(|_| least == UNLABELED || vertex.least() != least)
        else {
            return vec![root];
        };
        let rest = rooted(vertex, branches[1..].to_vec());
        if least == UNLABELED && branch.size() == rest.size() {
            return vec![branch.clone().min(rest.clone()), branch.clone().max(rest)];
        }
        root = graft(branch, &[rest]);
    }
}
