//! Files as they are written in the wild, and damaged ones.

use super::{Choices, read};
use crate::arith::random::Random;
use crate::crystal::average::sites;
use crate::crystal::tests::{FCC, cif, count, crystal, refusal, rock_salt};

/// Two primitive cells of fcc.
const FRAME: &str =
    "2\nLattice=\"1.8 1.8 0 -1.8 1.8 0 0 0 3.6\" Properties=species:S:1:pos:R:3\nCu 0 0 0\nCu 0 1.8 1.8\n";

fn spinel(symbol: &str) -> String {
    cif(
        "8.1 8.1 8.1",
        symbol,
        "Mg1 Mg .125 .125 .125 .75; Al1 Al .125 .125 .125 .25; Al2 Al .5 .5 .5 .875; Mg2 Mg .5 .5 .5 .125; O1 O .262 .262 .262 1",
    )
}

#[test]
fn an_origin_is_never_guessed() {
    let unstated = spinel("F d -3 m");
    assert!(refusal(&unstated, "").contains("line 8: `F d -3 m` has two origins"));
    assert_eq!((count(&spinel("F d -3 m :2"), ""), count(&unstated, "origin=2")), (31, 31));
    let with_formula = unstated.clone() + "_chemical_formula_sum 'Al2 Mg O4'\n";
    assert_eq!(count(&with_formula, ""), 31);
    assert_eq!(
        crystal(&with_formula, "").unwrap().notes(),
        ["the file states no origin; choice 2 fits its formula"]
    );
    let diamond = cif("5.4 5.4 5.4", "Fd-3m", "Si1 Si 0 0 0 1 8")
        .replace("occupancy\n", "occupancy\n_atom_site_symmetry_multiplicity\n");
    assert_eq!(count(&diamond, "Site(Si, Si=7, Ge=1)"), 1);
}

#[test]
fn rhombohedral_axes_are_told_by_the_cell() {
    for (cell, cells) in [("5 5 5 55 55 55", 1), ("5 5 13 90 90 120", 3)] {
        let text = cif(cell, "R -3 m", "Bi1 Bi 0 0 0 1");
        assert_eq!(read(&text, &Choices::default()).unwrap().motions.len(), 12 * cells);
    }
    assert!(refusal(&cif("5 6 7", "R -3 m", "Bi1 Bi 0 0 0 1"), "").contains("does not fit the cell"));
}

#[test]
fn spellings_of_a_cif_agree() {
    let text = rock_salt();
    for variant in [
        text.replace("6.4", "6.400(12)"),
        text.replace("'F m -3 m'", "F m 3 m # no quotes"),
        text.replace("_symmetry_space_group_name_H-M 'F m -3 m'", "_space_group.name_Hall\n;\n-F 4 2 3\n;"),
        text.replace("_name_H-M 'F m -3 m'", "_x ?\n_space_group_IT_number 225"),
        text.replace("data_test", "data_global\n_publ_author_name 'O'Neil, A.'\nDATA_second")
            .replace("_cell_", "_CELL_"),
        text.replace("_atom_site_type_symbol\n", "")
            .replace(" Pb2+", "")
            .replace(" Sn2+", "")
            .replace(" Te2-", ""),
        text.replace(".5 .5 .5 1", "\n1/2 -0.5 1.5e0 ."),
    ] {
        assert_eq!(count(&variant, "supercell=[1,1,2]"), 8, "{variant}");
    }
    let both = text.clone() + &spinel("Fd-3m:2").replace("data_test", "data_spinel");
    assert!(refusal(&both, "").contains("choose with `block=\"test\"`, `block=\"spinel\"`"));
    assert_eq!(count(&both, "block=\"spinel\""), 31);
}

#[test]
fn spellings_of_extended_xyz_agree() {
    for variant in [
        FRAME.to_string(),
        FRAME.replace(" Properties=species:S:1:pos:R:3", "").replace("Lattice=", "pbc=\"T T T\" lattice = "),
        FRAME.replace("species:S:1:pos", "Z:I:1:species:S:1:forces:R:3:pos").replace("Cu", "29 Cu 7 8 9")
            + "\n",
    ] {
        assert_eq!(count(&variant, "volume=4, Site(Cu2, [Cu, Au])"), 19, "{variant}");
    }
}

#[test]
fn spellings_of_a_poscar_agree() {
    for variant in [
        FCC.replace("3.6\n", "-11.664 ! the volume\n")
            .replace("Direct\n0 0 0", "Selective dynamics\ncartesian\n.1 .2 .3 T T F"),
        FCC.replace("Cu\n", "").replace("fcc", "Cu"),
        FCC.replace("Cu\n", "Cu_pv/1f3a\n").replace("3.6", "3.6 3.6 3.6D0") + "\n0 0 0\n",
        FCC.replace("fcc\n", ""),
    ] {
        assert_eq!(count(&variant, "volume=4, Site(Cu, [Cu, Au])"), 19, "{variant}");
    }
}

#[test]
fn an_error_gives_its_line() {
    let with_operations =
        |list: &str| cif("4 4 5", "P 1", "A Na .1 .2 .3 1") + "loop_\n_symmetry_equiv_pos_as_xyz\n" + list;
    for (text, expected) in [
        (rock_salt().replace("Sn2+ 0 0 0", "Sn2+ 0 0"), "line 17: the loop has 6 columns"),
        (rock_salt().replace("Sn2+ 0 0 0", "Sn2+ 0 0,1 0"), "line 17: a coordinate must be a number"),
        (rock_salt().replace("F m -3 m", "F m -3 q"), "line 8: `F m -3 q` names no setting"),
        (rock_salt() + "_cell_length_a 7\n", "line 19: `_cell_length_a` has another value on line 2"),
        (with_operations("x,y,z\n-y,x,z\n"), "line 18: these symmetry operations are not a group"),
        (with_operations("x,y,z\nz,y,x\n"), "line 20: `z,y,x` does not keep the cell"),
        (with_operations("x,y,z\nx,x,z\n"), "line 20: `x,x,z` is no symmetry operation"),
        (FCC.replace("\n1\n", "\n2\n"), "line 10: expected the coordinates of one of 2 atoms"),
        (FCC.to_string() + ".5 .5 .5\n", "line 10: there are more atoms"),
        (FCC.replace("Direct\n", ""), "line 8: expected `Direct` or `Cartesian`"),
        (FCC.replace(".5 .5 0", ".5 .5 1"), "line 5: the cell is flat"),
        (FRAME.replace(" 3.6", ""), "line 2: `Lattice` must be nine numbers"),
        (FRAME.replace("Properties", "occupancy=\"{}\" Properties"), "line 2: occupancies are not read"),
        (FRAME.replace("Cu 0 0 0", "Cu 0 0"), "line 3: expected a species and a position"),
        (FRAME.replace("Cu 0 0 0\n", ""), "line 4: expected one of 2 atoms"),
        (FRAME.to_string() + "Cu 1 1 1\n", "line 5: there are more atoms"),
        (FRAME.repeat(2), "several frames"),
    ] {
        assert!(refusal(&text, "").contains(expected), "{}", refusal(&text, ""));
    }
}

#[test]
fn damage_causes_no_panic() {
    let listed = cif("4 4 5", "P 1 2 1", "A Na .1 .2 .3 .5")
        + "loop_\n_symmetry_equiv_pos_as_xyz\nx,y,z\n'-x, 1/2+y, -z'\n";
    let (mut random, mut accepted) = (Random::new(1, 0), 0);
    let pieces = [
        "", " ", "\n", "'", ";", "-", "é", "0", "1e300", "1e-300", "_", "loop_", "/", "(", "?", ",", "x", ":",
    ];
    for round in 0..1500 {
        let mut text: Vec<char> = if round % 3 == 0 { FCC } else { &listed }.chars().collect();
        for _ in 0..=random.index(2) {
            let at = random.index(text.len());
            text.splice(at..at + random.index(2), pieces[random.index(pieces.len())].chars());
        }
        let text = String::from_iter(text);
        let sites = read(&text, &Choices::default()).and_then(|mut file| sites(&mut file, 0.75, &|_| false));
        accepted += usize::from(sites.is_ok() && (round % 25 > 0 || crystal(&text, "").is_ok()));
    }
    assert!((100..1400).contains(&accepted), "{accepted}");
}
