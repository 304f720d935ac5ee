//! Terms as text.

use std::io::Write;
use std::ops::Range;

use malachite::Natural;

use super::deeper;
use super::structures::UNDEFINED;
use super::syntax::{letters, list_name};
use super::term::{Kind, Tag, Term, UNLABELED};
use crate::species::system::Primitive;

/// Appends a term. Labels count from 1, and an unlabeled term's atoms are numbered as they appear.
pub fn print(term: &Term, markers: &[String], out: &mut Vec<u8>) {
    Printer { markers, out, numbered: 0, scopes: Vec::new() }.term(term);
}

struct Printer<'a> {
    markers: &'a [String],
    out: &'a mut Vec<u8>,
    numbered: u32,
    /// The skeletons that are being printed, the innermost last.
    scopes: Vec<Scope<'a>>,
}

/// What a skeleton's atoms stand for.
struct Scope<'a> {
    slots: &'a [Term],
    /// Where each slot was printed first, since it may appear again.
    printed: Vec<Option<Range<usize>>>,
    holes: usize,
    wrapped: bool,
    /// Whether different slots may hold equal terms.
    may_repeat: bool,
}

impl<'a> Printer<'a> {
    fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn number(&mut self, number: u32) {
        match number {
            ..10 => self.out.push(b'0' + number as u8),
            10..100 => self.out.extend([b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]),
            // Writing to a vector cannot fail.
            _ => drop(write!(self.out, "{number}")),
        }
    }

    fn term(&mut self, term: &'a Term) {
        let children = term.children();
        match term.kind() {
            Kind::Atom(label) => self.atom(*label),
            Kind::Unit => self.text("()"),
            Kind::Number(number) => self.text(&letters(number)),
            Kind::Mark(marker) => self.text(&self.markers[*marker]),
            Kind::Hole => self.text("_"),
            Kind::Star => self.prefixed("*", &children[0]),
            Kind::Choice(_, Tag::Hidden) => self.prefixed("", &children[0]),
            Kind::Choice(index, Tag::Letter) => {
                self.prefixed(&(letters(&Natural::from(*index)) + ":"), &children[0])
            }
            Kind::Choice(own, Tag::Derived) => {
                self.derived("", children[0].children().iter().collect(), *own as usize)
            }
            Kind::Product => self.list("", children, None),
            Kind::List(primitive) => self.list(list_name(*primitive), children, None),
            Kind::Group(_) => self.list("Group", children, None),
            Kind::Cut(primitive) => self.cut(*primitive, &children[0]),
            Kind::Tree if children.len() == 1 => self.list("Tree", children[0].children(), None),
            Kind::Tree => self.list("Edge", children, None),
            Kind::Both => self.list("Both", children, None),
            Kind::Structure(tables) => self.structure(&children[0], &tables.text()),
            &Kind::Frame { holes, wrapped } => self.skeleton(children, holes as usize, wrapped, true),
            Kind::Functor => {
                let (slots, ground) = children.split_at(children.len() - 1);
                self.prefixed("On(", &ground[0]);
                self.text(", ");
                self.skeleton(slots, 0, true, false);
                self.text(")");
            }
        }
    }

    fn prefixed(&mut self, prefix: &str, term: &'a Term) {
        self.text(prefix);
        deeper(|| self.term(term));
    }

    fn list(&mut self, name: &str, items: impl IntoIterator<Item = &'a Term>, primed: Option<usize>) {
        let (name, open, close) = match name {
            "Set" => ("", b'{', b'}'),
            "Seq" => ("", b'[', b']'),
            _ => (name, b'(', b')'),
        };
        self.text(name);
        self.out.push(open);
        for (i, item) in items.into_iter().enumerate() {
            if i > 0 {
                self.text(", ");
            }
            if primed == Some(i) {
                self.out.push(b'\'');
            }
            deeper(|| self.term(item));
        }
        self.out.push(close);
    }

    /// A list whose item `own` holds a derivative's hole or star. It gets a prime if others may have one too.
    fn derived(&mut self, name: &str, items: Vec<&'a Term>, own: usize) {
        let is_plain =
            self.scopes.is_empty() && items.iter().filter(|item| item.has_hole_or_star()).count() == 1;
        self.list(name, items, (!is_plain).then_some(own));
    }

    /// Puts the derived component back among the others.
    fn cut(&mut self, primitive: Primitive, body: &'a Term) {
        let body = if matches!(body.kind(), Kind::Choice(..)) { &body.children()[0] } else { body };
        let (before, own, after): (Vec<_>, _, _) = match (primitive, body.children()) {
            (Primitive::Seq, parts) => (parts[0].children().iter().collect(), &parts[1], &parts[2]),
            (Primitive::Chain, parts) => {
                let arms = parts[1].children();
                (arms[1].children().iter().rev().collect(), &parts[0], &arms[0])
            }
            (_, parts) => (Vec::new(), &parts[0], &parts[1]),
        };
        let position = before.len();
        self.derived(
            list_name(primitive),
            before.into_iter().chain([own]).chain(after.children()).collect(),
            position,
        );
    }

    /// The points, then the tables with each point's number replaced by what is in its slot.
    fn structure(&mut self, points: &'a Term, tables: &str) {
        self.prefixed("On(", points);
        self.text(", ");
        let mut number = 0;
        for symbol in tables.bytes().chain([b')']) {
            if symbol.is_ascii_digit() {
                number = 10 * number + u32::from(symbol - b'0');
                continue;
            }
            if let Some(slot) = std::mem::take(&mut number).checked_sub(1) {
                self.atom(slot);
            }
            match symbol {
                b',' | b';' => self.text(", "),
                b'_' => self.text(UNDEFINED),
                b' ' => {}
                bracket => self.out.push(bracket),
            }
        }
    }

    fn skeleton(&mut self, children: &'a [Term], holes: usize, wrapped: bool, may_repeat: bool) {
        let slots = &children[1..];
        self.scopes.push(Scope { slots, printed: vec![None; slots.len()], holes, wrapped, may_repeat });
        deeper(|| self.term(&children[0]));
        self.scopes.pop();
    }

    fn atom(&mut self, label: u32) {
        let Some(mut scope) = self.scopes.pop() else {
            self.numbered += 1;
            return self.number(if label == UNLABELED { self.numbered } else { label + 1 });
        };
        let (slot, start) = (label as usize, self.out.len());
        if let Some(range) = scope.printed[slot].clone() {
            self.out.extend_from_within(range);
        } else if slot < scope.holes {
            let outer_holes: usize = self.scopes.iter().map(|outer| outer.holes).sum();
            self.text(&"_".repeat(outer_holes + slot + 1));
        } else {
            self.prefixed(if scope.wrapped { "@" } else { "" }, &scope.slots[slot]);
            if scope.may_repeat && scope.slots[slot].size() == 0 {
                self.text("#");
                self.text(&letters(&Natural::from(slot)));
            }
        }
        scope.printed[slot] = Some(start..self.out.len());
        self.scopes.push(scope);
    }
}
