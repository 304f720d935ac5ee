//! Ordered structures as CIF, POSCAR and extended XYZ.

use std::fmt::{Result, Write};

use crate::crystal::geometry::{Basis, Real, along, parameters};
use crate::crystal::species::Species;

/// A whole cell.
pub struct Ordered<'a> {
    /// Right-handed.
    pub basis: Basis,
    /// The coordinates of each species' atoms.
    pub atoms: Vec<(&'a Species, Vec<Real>)>,
    /// Pairs such as `degeneracy=4`, with spaces between.
    pub facts: String,
}

/// Three numbers in columns. None is written as −0.
fn columns(vector: Real) -> String {
    let [x, y, z] = vector.map(|x| if x.abs() < 5e-11 { 0.0 } else { x });
    format!("{x:14.10} {y:14.10} {z:14.10}")
}

impl Ordered<'_> {
    /// As in `Pb4Sn4Te8`.
    fn formula(&self) -> String {
        let term = |(species, atoms): &(&Species, Vec<Real>)| {
            format!("{}{}", species.symbol().replace(|c: char| !c.is_ascii_alphanumeric(), ""), atoms.len())
        };
        self.atoms.iter().map(term).collect()
    }

    /// `name` tells the block from others with its formula.
    pub fn cif(&self, name: &str, out: &mut String) -> Result {
        writeln!(out, "data_{}_{name}\n# {}", self.formula(), self.facts)?;
        let (lengths, angles) = parameters(&self.basis);
        for (axis, length) in ["a", "b", "c"].iter().zip(lengths) {
            writeln!(out, "_cell_length_{axis} {length:.8}")?;
        }
        for (name, angle) in ["alpha", "beta", "gamma"].iter().zip(angles) {
            writeln!(out, "_cell_angle_{name} {angle:.8}")?;
        }
        writeln!(out, "_symmetry_space_group_name_H-M 'P 1'\n_symmetry_Int_Tables_number 1")?;
        writeln!(out, "loop_\n_symmetry_equiv_pos_as_xyz\n'x, y, z'")?;
        // A name that other programs would not know is kept in the labels.
        let symbol = |species: &'_ Species| {
            if species.is_plain() { species.name.clone() } else { species.symbol().into() }
        };
        if self.atoms.iter().all(|own| own.0.is_plain() && own.0.charge.is_some()) && !self.atoms.is_empty() {
            writeln!(out, "loop_\n_atom_type_symbol\n_atom_type_oxidation_number")?;
            for (species, _) in &self.atoms {
                writeln!(out, "{} {}", species.name, species.charge.unwrap_or_default())?;
            }
        }
        write!(out, "loop_\n_atom_site_label\n_atom_site_type_symbol\n")?;
        write!(out, "_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n_atom_site_occupancy")?;
        let mut number = 0;
        for (species, atoms) in &self.atoms {
            let stem =
                if species.is_plain() { species.symbol().into() } else { format!("{}_", species.name) };
            let symbol = symbol(species);
            for &position in atoms {
                number += 1;
                write!(out, "\n{stem}{number} {symbol} {} 1", columns(position))?;
            }
        }
        Ok(())
    }

    pub fn poscar(&self, out: &mut String) -> Result {
        writeln!(out, "{} {}\n1.0", self.formula(), self.facts)?;
        self.basis.iter().try_for_each(|&vector| writeln!(out, "{}", columns(vector)))?;
        let symbols: Vec<&str> = self.atoms.iter().map(|own| own.0.symbol()).collect();
        let counts: Vec<String> = self.atoms.iter().map(|own| own.1.len().to_string()).collect();
        write!(out, "{}\n{}\nDirect", symbols.join(" "), counts.join(" "))?;
        self.atoms
            .iter()
            .flat_map(|own| &own.1)
            .try_for_each(|&position| write!(out, "\n{}", columns(position)))
    }

    pub fn extxyz(&self, out: &mut String) -> Result {
        let lattice = self.basis.map(columns).join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
        writeln!(out, "{}", self.atoms.iter().map(|own| own.1.len()).sum::<usize>())?;
        write!(out, "Lattice=\"{lattice}\" Properties=species:S:1:pos:R:3 {} pbc=\"T T T\"", self.facts)?;
        for (species, atoms) in &self.atoms {
            for &position in atoms {
                write!(out, "\n{:2} {}", species.symbol(), columns(along(position, &self.basis)))?;
            }
        }
        Ok(())
    }
}
