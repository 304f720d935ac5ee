//! Moving the root of a free tree.
//!
//! A rooted or planted tree is the product of a vertex and its branches. Those are a list or an assembly,
//! perhaps within a choice.

use super::arrange::Arranger;
use super::{Kind, Term, UNLABELED};
use crate::error::Result;
use crate::species::system::Primitive;

impl Arranger<'_> {
    /// Roots a free tree at its least label or, if it has none, at its centroid.
    pub fn reroot(&mut self, halves: Vec<Term>) -> Result<Vec<Term>> {
        let mut root = match &halves[..] {
            [first, second] => self.graft(first, second.clone())?,
            _ => halves[0].clone(),
        };
        let (size, least) = (root.size(), root.least());
        let leads_on = |branch: &Term| {
            if least == UNLABELED { 2 * branch.size() >= size } else { branch.least() == least }
        };
        while let Some(index) = root.branches().iter().position(leads_on) {
            let (branch, rest) = (root.branches()[index].clone(), self.prune(&root, index)?);
            if least == UNLABELED && branch.size() == rest.size() {
                return Ok(vec![branch.clone().min(rest.clone()), branch.max(rest)]);
            }
            root = self.graft(&branch, rest)?;
        }
        Ok(vec![root])
    }

    /// The rooted tree in which a planted one has a branch in the place of its parent.
    fn graft(&mut self, planted: &Term, branch: Term) -> Result<Term> {
        self.rebuild(planted, |_, kind, children| {
            Ok(match *kind {
                Kind::List(primitive) => {
                    children.insert(0, branch);
                    Kind::List(match primitive {
                        Primitive::Seq => Primitive::Cyc,
                        Primitive::Chain => Primitive::Bracelet,
                        set => set,
                    })
                }
                _ => {
                    children[1] = branch;
                    Kind::Assembly { holes: 0, wrapped: true }
                }
            })
        })
    }

    /// The planted tree in which a rooted one has its parent in the place of a branch.
    fn prune(&mut self, rooted: &Term, index: usize) -> Result<Term> {
        self.rebuild(rooted, |this, kind, children| {
            Ok(match *kind {
                Kind::List(primitive) => {
                    children.rotate_left(index);
                    children.remove(0);
                    Kind::List(primitive.without_first())
                }
                _ => {
                    let mut images: Vec<_> = (0..children.len() as u32 - 1).collect();
                    images.swap(0, index);
                    children[0] = this.relabel(&children[0], &images)?;
                    children.swap(1, 1 + index);
                    children[1] = Term::leaf(Kind::Hole);
                    Kind::Assembly { holes: 1, wrapped: true }
                }
            })
        })
    }

    /// A tree with the children of its branches changed. `change` gives their new kind.
    fn rebuild(
        &mut self,
        tree: &Term,
        change: impl FnOnce(&mut Self, &Kind, &mut Vec<Term>) -> Result<Kind>,
    ) -> Result<Term> {
        let (vertex, choice, old) = (&tree.children()[0], &tree.children()[1], tree.neighborhood());
        let mut children = old.children().to_vec();
        let kind = change(self, old.kind(), &mut children)?;
        let mut branches = self.arrange(kind, children)?;
        if let Kind::Choice(..) = choice.kind() {
            branches = Term::new(choice.kind().clone(), vec![branches]);
        }
        Ok(Term::new(Kind::Product, vec![vertex.clone(), branches]))
    }
}
