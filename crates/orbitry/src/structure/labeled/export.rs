//! Structures as other systems read them, each on one line.

use super::{Bracket, EMPTY, Frame, Table, Token};
use crate::error::{Error, Result};
use crate::listing::Notation;
use crate::listing::format::write_number;
use crate::structure::signature::Kind;

/// Mace4 writes every entry of a table.
const MAX_ENTRIES: f64 = 1e8;

impl Frame {
    /// Refuses tables that a notation has no form for.
    pub fn admit(&self, notation: Notation) -> Result<()> {
        for part in self.signature.parts.iter().filter(|_| notation == Notation::Mace4) {
            if !matches!(part.kind, Kind::Operation { partial: false, .. }) && !part.is_relation() {
                return Err(Error::input("Mace4 has no partial operations"));
            } else if part.multi {
                return Err(Error::input("Mace4's relations hold no tuple twice"));
            } else if (self.n as f64).powf(part.arity as f64) > MAX_ENTRIES {
                return Err(Error::refused(format!(
                    "a table for Mace4 is limited to {MAX_ENTRIES:e} entries"
                )));
            }
        }
        Ok(())
    }

    /// A part as nested lists, with `fail` where it is undefined; several parts as a list of those.
    pub fn write_gap(&self, table: &Table, out: &mut Vec<u8>) {
        let is_list = self.written_parts().len() != 1;
        out.extend(is_list.then_some(b'['));
        let mut follows = false;
        for part in self.part_tables(table) {
            part.for_each_token(|token, _: Bracket| {
                if std::mem::replace(&mut follows, token != Token::Open) && token != Token::Close {
                    out.push(b',');
                }
                match token {
                    Token::Open => out.push(b'['),
                    Token::Close => out.push(b']'),
                    Token::Point(point) => write_number(u64::from(point) + 1, out),
                    Token::Undefined => out.extend_from_slice(b"fail"),
                }
            });
        }
        out.extend(is_list.then_some(b']'));
    }

    /// An `interpretation(…)`, whose points are numbered from 0.
    pub fn write_mace4(&self, table: &Table, out: &mut Vec<u8>) {
        out.extend_from_slice(format!("interpretation({}, [], [", self.n).as_bytes());
        for (number, owner) in self.written_parts().iter().enumerate() {
            let (arity, is_relation) = (owner.part.arity as usize, owner.part.is_relation());
            let (kind, letter) = if is_relation { ("relation", 'R') } else { ("function", 'f') };
            let name = self.signature.names.get(number).filter(|name| !name.is_empty()).cloned();
            let name = name.unwrap_or_else(|| format!("{letter}{}", number + 1));
            let places = if arity == 0 { String::new() } else { format!("({})", vec!["_"; arity].join(",")) };
            out.extend_from_slice(
                format!("{}{kind}({name}{places}, [", if number > 0 { ", " } else { "" }).as_bytes(),
            );
            let mut arguments = vec![0; arity];
            for _ in 0..self.n.pow(arity as u32) {
                let value = self.find(owner, &arguments).map_or(EMPTY, |cell| table.0[cell]);
                write_number(if is_relation { (value != EMPTY).into() } else { value.into() }, out);
                let Some(last) = arguments.iter().rposition(|&point| point as usize + 1 < self.n) else {
                    break;
                };
                arguments[last] += 1;
                arguments[last + 1..].fill(0);
                out.push(b',');
            }
            out.extend_from_slice(b"])");
        }
        out.extend_from_slice(b"]).");
    }
}
