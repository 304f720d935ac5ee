//! Expressions as species.

use super::arguments::Call;
use super::names::Meaning;
use super::{Builtin, Form, Lowering};
use crate::error::{Error, Result, Span};
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{Node, NodeId};
use crate::syntax::ast::{Argument, Definition, Expr, ExprKind, Restriction};

impl<'a> Lowering<'a> {
    /// The node of `expr`, with every definition that it reaches.
    pub(super) fn species_with_definitions(&mut self, expr: &Expr) -> Result<NodeId> {
        let root = self.species(expr)?;
        while let Some((id, body)) = self.pending.pop() {
            self.site = self.system.spans[id];
            let body = self.species(body).map_err(|error| error.at(self.site))?;
            if let Node::Named(_, target) = &mut self.system.nodes[id] {
                *target = body;
            }
        }
        Ok(root)
    }

    fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.system.add(node, if span == Span::NONE { self.site } else { span })
    }

    fn species(&mut self, expr: &Expr) -> Result<NodeId> {
        self.nested(expr, |this| {
            let node = match &expr.kind {
                ExprKind::Number(count) => Node::Number(count.clone()),
                ExprKind::Name(_) | ExprKind::Builtin(_) => return this.name(expr),
                ExprKind::Call(callee, arguments) => return this.application(expr, callee, arguments),
                ExprKind::Sum(terms) => return this.sum(terms, expr.span),
                ExprKind::Product(factors) => {
                    Node::Product(factors.iter().map(|factor| this.species(factor)).collect::<Result<_>>()?)
                }
                ExprKind::Power(base, exponent) => Node::Power(this.species(base)?, this.integer(exponent)?),
                ExprKind::Cartesian(a, b) => Node::Cartesian(this.species(a)?, this.species(b)?),
                ExprKind::Functorial(a, b) => Node::Functorial(this.species(a)?, this.species(b)?),
                ExprKind::Derivative(inner) => Node::Derivative(this.species(inner)?),
                ExprKind::Restrict(inner, restriction) => {
                    let (inner, sizes) = (this.species(inner)?, this.sizes(restriction)?);
                    match this.system.nodes[inner] {
                        Node::Primitive(primitive, own) => Node::Primitive(primitive, own.and(sizes)),
                        _ => Node::Restrict(inner, sizes),
                    }
                }
                ExprKind::Cycles(_) => {
                    return Err(Error::input("a permutation is not a species").help("put it in `Group(…)`"));
                }
                ExprKind::Text(_) => return Err(Error::input("expected a species, but found quoted text")),
                ExprKind::Decimal(_) => return Err(Error::input("this number must be whole")),
                ExprKind::Range(..) => {
                    return Err(Error::input("expected a species, but found a range")
                        .help("sizes go in square brackets, as in `Set[2..5]`"));
                }
                ExprKind::List(_) => return Err(Error::input("expected a species, but found a list")),
            };
            Ok(this.add(node, expr.span))
        })
    }

    /// The added terms minus the subtracted ones, which keeps a long sum shallow.
    fn sum(&mut self, terms: &[(bool, Expr)], span: Span) -> Result<NodeId> {
        let mut sides = [Vec::new(), Vec::new()];
        for (subtracted, term) in terms {
            sides[usize::from(*subtracted)].push(self.species(term)?);
        }
        let [added, subtracted] = sides.map(|side| match side[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.add(Node::Sum(side), span)),
        });
        let added = added.unwrap_or_else(|| self.add(Node::Number(0u32.into()), span));
        Ok(subtracted.map_or(added, |subtracted| self.add(Node::Difference(added, subtracted), span)))
    }

    fn sizes(&mut self, restriction: &Restriction) -> Result<Sizes> {
        let (least, largest) = match restriction {
            Restriction::Odd => return Ok(Sizes::ODD),
            Restriction::Even => return Ok(Sizes::EVEN),
            Restriction::Between(least, largest) => (least, largest),
        };
        let min = least.as_ref().map_or(Ok(0), |least| self.integer(least))?;
        let max = largest.as_ref().map_or(Ok(UNBOUNDED), |largest| self.integer(largest))?;
        if min > max && self.size.is_none() {
            return Err(
                Error::input(format!("the range {min}..{max} is empty")).help("put the smaller size first")
            );
        }
        Ok(Sizes::range(min, max).and(Sizes::ALL))
    }

    fn name(&mut self, expr: &Expr) -> Result<NodeId> {
        let name = expr.word().unwrap_or_default();
        let node = match self.scope.meaning(expr) {
            Meaning::Defined { definition, .. } if !definition.parameters.is_empty() => {
                return self.instance(definition, &[], expr.span);
            }
            Meaning::Defined { definition, in_prelude } => {
                return Ok(self.definition(definition, in_prelude, expr.span));
            }
            Meaning::Builtin(builtin) => match builtin.form {
                Form::Atom => Node::Atom,
                Form::Empty => Node::Number(1u32.into()),
                Form::Primitive(primitive) => Node::Primitive(primitive, Sizes::ALL),
                Form::Property(_) | Form::Tuples(_) => return Err(builtin.misplaced("")),
                _ => {
                    return Err(
                        Error::input(format!("`{name}` needs arguments")).help(format!("write `{name}(…)`"))
                    );
                }
            },
            Meaning::Unknown if name == "n" && self.depth > 1 => Node::Number(self.integer(expr)?.into()),
            Meaning::Unknown => return Err(self.scope.unknown(name)),
        };
        Ok(self.add(node, expr.span))
    }

    fn definition(&mut self, definition: &'a Definition, in_prelude: bool, used_at: Span) -> NodeId {
        let name = definition.name.text.as_str();
        if let Some(&id) = self.named.get(&(in_prelude, name)) {
            return id;
        }
        let id = self.system.nodes.len();
        self.add(Node::Named(name.to_string(), id), if in_prelude { used_at } else { definition.name.span });
        self.named.insert((in_prelude, name), id);
        self.pending.push((id, &definition.body));
        id
    }

    /// A definition with parameters, at these arguments.
    fn instance(&mut self, definition: &Definition, arguments: &[Argument], span: Span) -> Result<NodeId> {
        let outer_site = self.site;
        if span != Span::NONE {
            self.site = span;
        }
        let node = self.species(&definition.expand(arguments)?);
        self.site = outer_site;
        node
    }

    fn application(&mut self, expr: &Expr, callee: &Expr, arguments: &[Argument]) -> Result<NodeId> {
        if let Some((definition, arguments)) = self.keyword_call(expr) {
            return self.instance(definition, arguments, expr.span);
        }
        let node = match self.scope.meaning(callee) {
            Meaning::Builtin(builtin) if builtin.is_group() => Node::Group(self.group(expr)?),
            Meaning::Builtin(Builtin { form: Form::Species(lower), .. }) => {
                let call = self.call(expr, "a species")?;
                lower(self, &call)?
            }
            Meaning::Builtin(Builtin { form: Form::Coloring, .. }) => {
                let help = "the colorings of a group G with k colors are the species `G(k*X)`";
                return Err(
                    Error::input("a coloring is not a species, so it cannot be part of one").help(help)
                );
            }
            Meaning::Builtin(Builtin { form: Form::Crystal, .. }) => {
                return Err(Error::input("a crystal is not a species, so it cannot be part of one"));
            }
            Meaning::Builtin(builtin) if builtin.form.within().is_some() => {
                return Err(builtin.misplaced("(…)"));
            }
            meaning => {
                let outer = self.species(callee)?;
                let [Argument { keyword: None, value }] = arguments else {
                    let help = "write `F(G)`, and limit the number of components as in `Set[2..](G)`";
                    return Err(Error::input("a composition takes one species, and no options").help(help));
                };
                if let (Meaning::Defined { definition, in_prelude: true }, ExprKind::Number(k)) =
                    (meaning, &value.kind)
                    && let Some((parameter, _)) = definition.parameters.first()
                    && *k != 0
                {
                    let help = format!("write `{}({}={k})`", definition.name.text, parameter.text);
                    return Err(Error::input("a parameter is given by name").help(help));
                }
                Node::Compose(outer, self.species(value)?)
            }
        };
        Ok(self.add(node, expr.span))
    }

    /// The one argument of an operation on species.
    pub(super) fn operand(&mut self, call: &Call) -> Result<NodeId> {
        self.species(&call.exactly::<1>()?[0])
    }

    pub(super) fn arithmetic_product(&mut self, call: &Call) -> Result<Node> {
        let [rows, columns] = call.exactly()?;
        Ok(Node::ArithmeticProduct(self.species(rows)?, self.species(columns)?))
    }
}
