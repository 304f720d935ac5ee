//! The work of a search, from a random part of its tree.
//!
//! Nodes fall into strata, and the more of a stratum has been seen, the fewer of its nodes are followed. A node that
//! survives with chance p stands for 1/p, so the estimate has the true mean (Knuth, *Estimating the efficiency of
//! backtrack programs*; Chen, *Heuristic sampling*). It is k times too high with a chance of at most 1/k.

use super::{Search, Stage};
use crate::arith::random::Random;
use crate::error::Result;
use crate::stack::deeper;

/// Does a node's own work, and gives the steps that it only estimated; or None to go below the node.
pub type Visit<'a> = dyn FnMut(&mut Search, Stage, &mut Random) -> Result<Option<f64>> + 'a;

pub struct Roulette {
    /// So many nodes of a stratum survive while its size grows by a factor of e.
    survivors: f64,
    /// For each: the nodes that those seen stand for, and the chances that have added up since the last survivor.
    strata: Vec<(f64, f64)>,
    pub random: Random,
    /// The estimate for the part of the tree that is behind.
    pub steps: f64,
    /// Whether nothing has been left out.
    pub is_exact: bool,
}

impl Roulette {
    pub fn new(survivors: u64, seed: u64) -> Roulette {
        let random = Random::new(seed, 0);
        Roulette { survivors: survivors as f64, strata: Vec::new(), random, steps: 0.0, is_exact: true }
    }

    /// The nodes that one stands for from now on, if it survives.
    fn spin(&mut self, stratum: usize, weight: f64) -> Option<f64> {
        while self.strata.len() <= stratum {
            self.strata.push((0.0, (self.random.bits() >> 11) as f64 / (1u64 << 53) as f64));
        }
        let (seen, chances) = &mut self.strata[stratum];
        *seen += weight;
        let wanted = *seen / self.survivors;
        if wanted <= weight {
            return Some(weight);
        }
        self.is_exact = false;
        *chances += weight / wanted;
        (*chances >= 1.0).then(|| {
            *chances -= 1.0;
            wanted
        })
    }
}

impl Search {
    /// Adds this node, which stands for `weight`, and some of those below it. After an error the search has no node.
    pub fn play(&mut self, roulette: &mut Roulette, weight: f64, visit: &mut Visit<'_>) -> Result<()> {
        self.check()?;
        let stage = self.stage();
        // Tables with few different values are rare near the root, and often have most of the models.
        let stratum =
            self.forks.len() * (self.problem.layout.n + 1) + self.node.produced.count_ones() as usize;
        let Some(weight) = roulette.spin(stratum, weight) else { return Ok(()) };
        let before = self.board.work;
        let estimated = visit(self, stage, &mut roulette.random)?;
        roulette.steps += weight * ((self.board.work - before) as f64 + estimated.unwrap_or(0.0));
        roulette.is_exact &= estimated.is_none_or(|steps| steps == 0.0);
        if estimated.is_some() || stage == Stage::Complete {
            return Ok(());
        }
        self.fork(stage);
        while let Some((chosen, earlier)) = self.next_branch() {
            let before = self.board.work;
            let is_alive = self.decide(chosen, earlier);
            roulette.steps += weight * (self.board.work - before) as f64;
            if is_alive {
                deeper(|| self.play(roulette, weight, visit))?;
            }
            self.retract();
        }
        self.leave();
        self.check()
    }
}
