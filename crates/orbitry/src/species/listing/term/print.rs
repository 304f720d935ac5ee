//! Terms as text, and as trees of values.

use malachite::Natural;

use super::parse::{brackets, letters, list_name};
use super::table::{Structure, UNDEFINED};
use super::{Kind, Tag, Term, UNLABELED};
use crate::listing::Value;
use crate::listing::format::write_number;
use crate::species::system::Primitive;
use crate::stack::deeper;
use crate::structure::{Bracket, Token};

/// Writes terms with commas between them. Labels count from 1, and unlabeled atoms are numbered as they
/// appear.
pub fn write_terms(terms: &[Term], markers: &[String], out: &mut impl Writer) {
    let mut printer = Printer { markers, out, numbered: 0, scopes: Vec::new() };
    for (i, term) in terms.iter().enumerate() {
        printer.out.punctuation(if i > 0 { ", " } else { "" });
        printer.term(term);
    }
}

/// The tree of values that the term's text stands for.
pub fn value(term: &Term, markers: &[String]) -> Value {
    let mut open = vec![Value::List(Vec::new())];
    write_terms(std::slice::from_ref(term), markers, &mut open);
    children(&mut open).remove(0)
}

/// Takes a term's parts in the order of print.
pub trait Writer {
    /// Text that stands for no value.
    fn punctuation(&mut self, _text: &str) {}
    fn label(&mut self, label: u32);
    fn name(&mut self, name: &str);
    fn open(&mut self, _tag: &str) {}
    fn close(&mut self) {}
}

impl Writer for Vec<u8> {
    fn punctuation(&mut self, text: &str) {
        self.extend_from_slice(text.as_bytes());
    }

    fn label(&mut self, label: u32) {
        write_number(label.into(), self);
    }

    fn name(&mut self, name: &str) {
        self.punctuation(name);
    }
}

/// The children so far of the innermost open node.
fn children(open: &mut [Value]) -> &mut Vec<Value> {
    match open.last_mut() {
        Some(Value::List(children) | Value::Node(_, children)) => children,
        _ => unreachable!("a node is open"),
    }
}

impl Writer for Vec<Value> {
    fn label(&mut self, label: u32) {
        children(self).push(Value::Integer(label.into()));
    }

    fn name(&mut self, name: &str) {
        children(self).push(Value::Text(name.into()));
    }

    fn open(&mut self, tag: &str) {
        self.push(Value::Node(tag.into(), Vec::new()));
    }

    fn close(&mut self) {
        let node = self.pop();
        children(self).extend(node);
    }
}

struct Printer<'a, W> {
    markers: &'a [String],
    out: &'a mut W,
    numbered: u32,
    /// The skeletons that are being printed, the innermost last.
    scopes: Vec<Scope<'a>>,
}

/// What a skeleton's atoms stand for.
struct Scope<'a> {
    slots: &'a [Term],
    /// How many atoms had been numbered when each slot was printed first, since it may appear again.
    numbered: Vec<Option<u32>>,
    holes: usize,
    wrapped: bool,
    /// Whether different slots may hold equal terms.
    may_repeat: bool,
}

impl<'a, W: Writer> Printer<'a, W> {
    fn term(&mut self, term: &'a Term) {
        let children = term.children();
        match term.kind() {
            Kind::Atom(label) => self.atom(*label),
            Kind::Number(number) => self.out.name(&letters(number)),
            Kind::Mark(marker) => self.out.name(&self.markers[*marker]),
            Kind::Hole => self.out.name("_"),
            Kind::Star => self.node("Pointed", |this| this.term(&children[0])),
            Kind::Choice(_, Tag::Hidden) => deeper(|| self.term(&children[0])),
            Kind::Choice(index, Tag::Letter) => self.node("Choice", |this| {
                this.out.name(&letters(&Natural::from(*index)));
                this.out.punctuation(":");
                this.term(&children[0]);
            }),
            Kind::Choice(own, Tag::Derived) => {
                self.derived("Product", children[0].children().iter().collect(), *own as usize)
            }
            Kind::Unit | Kind::Product => self.list("Product", children, None),
            Kind::List(primitive) => self.list(list_name(*primitive), children, None),
            Kind::Group(_) => self.list("Group", children, None),
            Kind::Cut(primitive) => self.cut(*primitive, &children[0]),
            Kind::Tree if children.len() == 1 => self.list("Tree", children[0].children(), None),
            Kind::Tree => self.list("Edge", children, None),
            Kind::Both => self.list("Both", children, None),
            Kind::Structure(tables) => self.node("On", |this| {
                this.term(&children[0]);
                this.tables(tables);
            }),
            &Kind::Assembly { holes, wrapped } => self.skeleton(children, holes as usize, wrapped, true),
            Kind::Functor => self.node("On", |this| {
                let (slots, ground) = children.split_at(children.len() - 1);
                this.term(&ground[0]);
                this.out.punctuation(", ");
                this.skeleton(slots, 0, true, false);
            }),
        }
    }

    fn open(&mut self, tag: &str) {
        self.out.open(tag);
        brackets(tag)[..2].iter().for_each(|text| self.out.punctuation(text));
    }

    fn close(&mut self, tag: &str) {
        self.out.punctuation(brackets(tag)[2]);
        self.out.close();
    }

    fn node(&mut self, tag: &str, parts: impl FnOnce(&mut Self)) {
        self.open(tag);
        deeper(|| parts(self));
        self.close(tag);
    }

    fn list(&mut self, tag: &str, items: impl IntoIterator<Item = &'a Term>, primed: Option<usize>) {
        self.node(tag, |this| {
            for (i, item) in items.into_iter().enumerate() {
                this.out.punctuation(if i > 0 { ", " } else { "" });
                if primed == Some(i) { this.node("Derived", |this| this.term(item)) } else { this.term(item) }
            }
        });
    }

    /// A list whose item `own` holds a derivative's hole or star. It gets a prime if others may have one too.
    fn derived(&mut self, tag: &str, items: Vec<&'a Term>, own: usize) {
        let is_plain =
            self.scopes.is_empty() && items.iter().filter(|item| item.has_hole_or_star()).count() == 1;
        self.list(tag, items, (!is_plain).then_some(own));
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

    /// The tables, with each point replaced by what is in its slot.
    fn tables(&mut self, Structure { frame, table }: &Structure) {
        if frame.part_tables(table).len() == 0 {
            self.out.punctuation(", ");
            self.list("Product", [], None);
        }
        let mut follows = true;
        for part in frame.part_tables(table) {
            part.for_each_token(|token, bracket| {
                self.out.punctuation(if follows && token != Token::Close { ", " } else { "" });
                follows = token != Token::Open;
                let tag = match bracket {
                    Bracket::Set => "Set",
                    Bracket::Tuple => "Product",
                    Bracket::Row => "Seq",
                };
                match token {
                    Token::Open => self.open(tag),
                    Token::Close => self.close(tag),
                    Token::Point(slot) => self.atom(slot),
                    Token::Undefined => self.out.name(UNDEFINED),
                }
            });
        }
    }

    fn skeleton(&mut self, children: &'a [Term], holes: usize, wrapped: bool, may_repeat: bool) {
        let slots = &children[1..];
        self.scopes.push(Scope { slots, numbered: vec![None; slots.len()], holes, wrapped, may_repeat });
        deeper(|| self.term(&children[0]));
        self.scopes.pop();
    }

    fn atom(&mut self, label: u32) {
        let Some(mut scope) = self.scopes.pop() else {
            self.numbered += 1;
            return self.out.label(if label == UNLABELED { self.numbered } else { label + 1 });
        };
        let (slot, numbered) = (label as usize, self.numbered);
        self.numbered = *scope.numbered[slot].get_or_insert(numbered);
        if slot < scope.holes {
            let outer_holes: usize = self.scopes.iter().map(|outer| outer.holes).sum();
            self.out.name(&"_".repeat(outer_holes + slot + 1));
        } else {
            let filler = |this: &mut Self| {
                this.term(&scope.slots[slot]);
                if scope.may_repeat && scope.slots[slot].size() == 0 {
                    this.out.punctuation("#");
                    this.out.name(&letters(&Natural::from(slot)));
                }
            };
            if scope.wrapped { self.node("Component", filler) } else { deeper(|| filler(self)) }
        }
        self.numbered = self.numbered.max(numbered);
        self.scopes.push(scope);
    }
}
