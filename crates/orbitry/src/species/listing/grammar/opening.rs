//! How a rule's terms can begin. Where that tells a sum's alternatives apart, they need no letters.

use super::Grammar;
use super::rule::{Rule, Skeleton, Unary};
use crate::listing::Value;
use crate::species::listing::term::parse::{NAMES, hole_number, list_name};
use crate::species::listing::term::{Kind, Tag, Term};
use crate::species::system::NodeId;

/// A set of ways to begin: one bit for each of the four below, each of [`NAMES`] and each length of tuple.
pub type Openings = u64;

/// A label, or what may stand for one: a hole, or a component in a skeleton.
const LABEL: Openings = 1;
const NAME: Openings = 2;
const STAR: Openings = 4;
const LETTER: Openings = 8;
/// Sums and restrictions are looked into this deeply.
const DEPTH: u32 = 4;

fn named(name: &str) -> Openings {
    NAMES.iter().position(|known| *known == name).map_or(0, |position| 16 << position)
}

fn tuple(length: usize) -> Openings {
    1 << (4 + NAMES.len() + length).min(63)
}

pub fn opening(value: &Value) -> Openings {
    match value {
        Value::Text(_) if hole_number(value).is_none() => NAME,
        Value::Node(tag, parts) => match tag.as_str() {
            "Product" => tuple(parts.len()),
            "Pointed" => STAR,
            "Choice" => LETTER,
            "Component" => LABEL,
            name => named(name),
        },
        _ => LABEL,
    }
}

impl Grammar {
    /// How the alternatives of a sum are shown.
    pub fn tag(&mut self, sum: NodeId) -> Tag {
        if let Some(&tag) = self.tags.get(&sum) {
            return tag;
        }
        let tag = match (self.rule(sum), self.openings_within(sum, DEPTH)) {
            (Rule::Sum { tag: Some(tag), .. }, _) => tag,
            (_, None | Some(LETTER)) => Tag::Letter,
            _ => Tag::Hidden,
        };
        self.tags.insert(sum, tag);
        tag
    }

    /// The openings of an alternative of a sum without letters.
    pub fn openings(&mut self, id: NodeId) -> Openings {
        self.openings_within(id, DEPTH).unwrap_or(0)
    }

    fn openings_within(&mut self, id: NodeId, depth: u32) -> Option<Openings> {
        Some(match self.rule(id) {
            Rule::Number(number) if number == 0u32 => 0,
            Rule::Number(number) if number == 1u32 => tuple(0),
            Rule::Number(_) | Rule::Mark(..) => NAME,
            Rule::Atom | Rule::Hole => LABEL,
            Rule::Unary(Unary::Star, _) => STAR,
            Rule::Product(steps) => tuple(steps.len() + 1),
            Rule::Sum { alternatives, tag: Some(Tag::Derived) } => tuple(alternatives.len()),
            Rule::Sum { alternatives, .. } => {
                let mut all = 0;
                for &alternative in alternatives.iter() {
                    let openings = self.openings_within(alternative, depth.checked_sub(1)?)?;
                    if openings & (all | LETTER) != 0 {
                        return Some(LETTER);
                    }
                    all |= openings;
                }
                all
            }
            Rule::Collection(collection) => named(list_name(collection.primitive)),
            Rule::Unary(Unary::Cut(primitive), _) => named(list_name(primitive)),
            Rule::Unary(Unary::Restrict(_), inner) => self.openings_within(inner, depth.checked_sub(1)?)?,
            Rule::Tree(_) => named("Tree") | named("Edge"),
            Rule::Assembly(assembly) => match self.skeleton(assembly.outer).0 {
                Skeleton::Ordinary => self.openings_within(assembly.outer, depth.checked_sub(1)?)?,
                Skeleton::Group(_) => named("Group"),
                Skeleton::Both(..) | Skeleton::Grid(..) => named("Both"),
                Skeleton::Functor(..) | Skeleton::Structure(_) => named("On"),
            },
        })
    }

    pub fn choice(&mut self, sum: NodeId, index: usize, term: Term) -> Term {
        Term::new(Kind::Choice(index as u32, self.tag(sum)), vec![term])
    }
}
