//! Tells from their tables whether structures are orders, and finds their covers.

use super::route::Edge;
use crate::structure::PartTable;

/// The symbols that are read upside down.
const GREATER: [&str; 2] = [">", ">="];
const JOINS: [&str; 4] = ["v", "+", "join", "sup"];

/// How a binary part may describe an order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reading {
    AtMost,
    Less,
    AtLeast,
    Greater,
    Meet,
    Join,
}

impl Reading {
    /// Those that suit a part. The first is preferred where both ways up would do.
    fn of(part: PartTable<'_>) -> &'static [Reading] {
        use Reading::*;
        match part.is_operation() {
            _ if part.arity() != 2 => &[],
            true if JOINS.contains(&part.name()) => &[Join, Meet],
            true => &[Meet, Join],
            false if !part.is_ordered() => &[],
            false if GREATER.contains(&part.name()) => &[AtLeast, Greater, AtMost, Less],
            false => &[AtMost, Less, AtLeast, Greater],
        }
    }

    /// This reading of the part with this number, in words.
    fn meaning(self, part: PartTable<'_>, number: usize) -> String {
        let name = if part.name().is_empty() { format!("part {}", number + 1) } else { part.name().into() };
        let pair = match part.name() {
            "" => format!("(x, y) in {name}"),
            _ if name.starts_with(char::is_alphanumeric) => format!("{name}(x, y)"),
            _ => format!("x {name} y"),
        };
        match self {
            Reading::AtMost | Reading::Less => format!("{pair} puts x below y"),
            Reading::AtLeast | Reading::Greater => format!("{pair} puts x above y"),
            Reading::Meet => format!("{name} is the meet"),
            Reading::Join => format!("{name} is the join"),
        }
    }

    /// The preorder that a part describes in this way, if it does.
    fn order(self, part: PartTable<'_>, size: usize) -> Option<Order> {
        if !Reading::of(part).contains(&self) || size > Order::MAX_POINTS {
            return None;
        }
        // Each point's set of lower ones, the other way up if the reading is.
        let mut below = vec![0u64; size];
        if part.is_operation() {
            let products = part.entries().map(|entry| Some(entry? as usize)).collect::<Option<Vec<_>>>()?;
            let cells =
                || products.iter().enumerate().map(|(cell, &product)| (cell / size, cell % size, product));
            cells().for_each(|(x, y, product)| below[y] |= u64::from(product == x) << x);
            let is_meet = |(x, y, product): (usize, usize, usize)| {
                below[product] == below[x] & below[y] && product == products[y * size + x]
            };
            cells().all(is_meet).then_some(())?;
        } else {
            part.tuples().for_each(|pair| below[pair[1] as usize] |= 1 << pair[0]);
        }
        let is_strict = matches!(self, Reading::Less | Reading::Greater);
        let is_closed = |y: usize| (0..size).all(|x| below[y] >> x & 1 == 0 || below[x] & !below[y] == 0);
        (0..size).all(|y| (below[y] >> y & 1 == 0) == is_strict && is_closed(y)).then_some(())?;
        let is_reversed = matches!(self, Reading::AtLeast | Reading::Greater | Reading::Join);
        let holds =
            |x: usize, y: usize| x == y || if is_reversed { below[x] >> y } else { below[y] >> x } & 1 == 1;
        Some(Order((0..size).map(|y| (0..size).map(|x| u64::from(holds(x, y)) << x).sum()).collect()))
    }
}

/// A preorder, as the set of points at or below each point.
#[derive(PartialEq, Eq)]
pub struct Order(Vec<u64>);

impl Order {
    /// As many as a model of laws can have.
    const MAX_POINTS: usize = 64;

    /// The classes of equivalent points, by their least.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let class = |x: usize| (0..self.0.len()).filter(|&y| self.0[y] == self.0[x]).collect::<Vec<_>>();
        (0..self.0.len()).filter_map(|x| Some(class(x)).filter(|class| class[0] == x)).collect()
    }

    /// An edge from each class to each that covers it.
    pub fn covers(&self) -> Vec<Edge> {
        let sets: Vec<u64> = self.classes().iter().map(|class| self.0[class[0]]).collect();
        let is_less = |x: usize, y: usize| x != y && sets[x] & !sets[y] == 0;
        let is_cover =
            |x: usize, y: usize| is_less(x, y) && !(0..sets.len()).any(|z| is_less(x, z) && is_less(z, y));
        let pairs = (0..sets.len()).flat_map(|x| (0..sets.len()).map(move |y| (x, y)));
        pairs
            .filter(|&(x, y)| is_cover(x, y))
            .map(|(from, to)| Edge { from, to, directed: false, color: 0 })
            .collect()
    }
}

/// A structure's size and parts.
pub type Parts<'a> = (usize, Vec<PartTable<'a>>);

/// The parts that a Hasse diagram shows. It is one convention for a whole sheet.
#[derive(Debug)]
pub struct Hasse {
    /// The numbers of the parts that all describe the same order.
    readings: Vec<(usize, Reading)>,
    /// What a reader must know.
    pub note: String,
}

impl Hasse {
    /// The convention under which all these structures are orders. Points may be equivalent only if they need no
    /// labels, since one bead then stands for several.
    pub fn of(structures: &[Parts<'_>], labeled: bool) -> Option<Hasse> {
        let parts = &structures.first()?.1;
        let read = |(size, parts): &Parts<'_>, (number, reading): (usize, Reading)| {
            reading.order(*parts.get(number)?, *size)
        };
        let readings =
            |number: usize| Reading::of(parts[number]).iter().map(move |&reading| (number, reading));
        let has_ties = |order: &Order| order.classes().len() < order.0.len();
        let (relations, operations): (Vec<usize>, _) =
            (0..parts.len()).partition(|&i| !parts[i].is_operation());
        let (source, orders) =
            relations.into_iter().chain(operations).flat_map(readings).find_map(|source| {
                let orders: Vec<Order> =
                    structures.iter().map(|own| read(own, source)).collect::<Option<_>>()?;
                (!labeled && parts.len() == 1 || !orders.iter().any(has_ties)).then_some((source, orders))
            })?;
        let agrees = |other: &(usize, Reading)| {
            structures.iter().zip(&orders).all(|(own, order)| read(own, *other).as_ref() == Some(order))
        };
        let shown = (0..parts.len())
            .filter_map(|i| if i == source.0 { Some(source) } else { readings(i).find(agrees) });
        let readings: Vec<(usize, Reading)> = shown.collect();
        let words = |&(number, reading): &(usize, Reading)| reading.meaning(parts[number], number);
        let mut facts: Vec<String> = readings.iter().map(words).collect();
        facts.extend(orders.iter().any(has_ties).then(|| "a number counts equivalent points".into()));
        Some(Hasse { readings, note: format!("Hasse diagrams: {}", facts.join(", ")) })
    }

    pub fn shows(&self, part: usize) -> bool {
        self.readings.iter().any(|reading| reading.0 == part)
    }

    /// The order of one of the structures that this convention was found for.
    pub fn order(&self, (size, parts): &Parts<'_>) -> Order {
        let (number, reading) = self.readings[0];
        reading.order(parts[number], *size).expect("the convention fits every structure")
    }
}
