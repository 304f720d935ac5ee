//! Crystals from their programs to their lines and files.

use std::collections::HashMap;

use crate::{Family, Job, Notation, Printing, Query, Result, Selection, Structures};

pub const FCC: &str = "fcc\n3.6\n0 .5 .5\n.5 0 .5\n.5 .5 0\nCu\n1\nDirect\n0 0 0\n";

/// A CIF from its cell, its symbol, and rows of label, type symbol, coordinates and occupancy.
pub fn cif(cell: &str, symbol: &str, atoms: &str) -> String {
    let tags = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"];
    let values = cell.split(' ').chain(["90"; 3]);
    let cell: String = tags.iter().zip(values).map(|(tag, value)| format!("_cell_{tag} {value}\n")).collect();
    let columns = ["label", "type_symbol", "fract_x", "fract_y", "fract_z", "occupancy"]
        .map(|own| format!("_atom_site_{own}\n"));
    format!(
        "data_test\n{cell}_symmetry_space_group_name_H-M '{symbol}'\nloop_\n{}{}\n",
        columns.concat(),
        atoms.replace("; ", "\n")
    )
}

pub fn rock_salt() -> String {
    cif("6.4 6.4 6.4", "F m -3 m", "Pb1 Pb2+ 0 0 0 .5; Sn1 Sn2+ 0 0 0 .5; Te1 Te2- .5 .5 .5 1")
}

fn rutile() -> String {
    cif("4.6 4.6 3.1", "P 42/m n m", "Fe1 Fe3+ 0 0 0 .5; Sb1 Sb5+ 0 0 0 .5; O1 O2- .305 .305 0 1")
}

pub fn crystal(text: &str, arguments: &str) -> Result<Family> {
    Family::with_files([("f".into(), text.into())], || {
        Family::parse(&format!("Crystal(file=\"f\", {arguments})"))
    })
}

pub fn count(text: &str, arguments: &str) -> u64 {
    crystal(text, arguments).unwrap().count(&Query::new(), &Job::new()).unwrap().rows[0]
        .value
        .to_u64()
        .unwrap()
}

pub fn refusal(text: &str, arguments: &str) -> String {
    crystal(text, arguments).unwrap_err().to_string()
}

fn structures(text: &str, arguments: &str, selection: Selection) -> Structures {
    crystal(text, arguments).unwrap().structures(&selection, &Job::new()).unwrap()
}

fn lines(all: &Structures) -> Vec<String> {
    all.list(&Job::new()).map(|item| item.unwrap().to_string()).collect()
}

#[test]
fn known_counts() {
    assert_eq!(count(&rock_salt(), "supercell=[2,2,2]"), 404_582);
    assert_eq!(count(&rock_salt(), "supercell=[2,2,2], Site(Pb1, Pb=20, Sn=12)"), 154_379);
    assert_eq!(count(&rock_salt(), "supercell=[[-2,2,2],[2,-2,2],[2,2,-2]], primitive=true"), 404_582);
    assert_eq!(count(&rutile(), "supercell=[2,2,2]"), 180);
    assert_eq!(count(&rutile().replace("O1 O2- .305 .305 0 1\n", ""), "supercell=[2,2,2]"), 125);
    let alloy = crystal(FCC, "volume=n, Site(Cu, [Cu, Au])").unwrap();
    let counts = alloy.count(&Query::new().sizes(0..=8), &Job::new()).unwrap().rows;
    assert_eq!(
        counts.iter().map(|row| row.value.to_u64().unwrap()).collect::<Vec<_>>(),
        [0, 2, 2, 6, 19, 28, 80, 104, 390]
    );
}

#[test]
fn pooled_sublattices_gain_their_symmetry() {
    let ordered = cif("3.6 3.6 3.6", "P m -3 m", "Au1 Au 0 0 0 1; Cu1 Cu 0 .5 .5 1");
    assert_eq!(count(&ordered, "volume=4, Site([Au, Cu], [Cu, Au])"), 19);
    assert_eq!(
        count(&ordered, "supercell=[1,1,2], Site([Au, Cu])"),
        count(&rock_salt(), "supercell=[1,1,2], Site(Pb, Pb=6, Sn=2)")
    );
}

#[test]
fn symmetry_that_the_files_cell_hides_is_found() {
    let mut random = crate::arith::random::Random::new(1, 0);
    let (mut text, sites) = (
        "noisy\n1\n7.2 0 0\n0 3.6 0\n0 0 3.6\nCu\n8\nCartesian\n".to_string(),
        [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]],
    );
    for [x, y, z] in sites.into_iter().flat_map(|[x, y, z]| [[x, y, z], [x + 2, y, z]]) {
        let [x, y, z] = [x, y, z].map(|own| 1.8 * f64::from(own) + 0.31 + 1e-3 * random.index(4) as f64);
        text += &format!("{x} {y} {z}\n");
    }
    assert_eq!(count(&text, "supercell=[1,2,2], Site(Cu3, Cu=16, Au=16)"), 404_582);
}

#[test]
fn the_order_of_the_lines_stays() {
    let (mut text, job) = (Vec::new(), Job::new());
    let all = structures(&rutile(), "supercell=[1,1,2]", Selection::new());
    all.write_list(&Printing::new().orbit_size(true), &mut text, &job).unwrap();
    let all = structures(FCC, "volume=3, Site(Cu, Cu=2, Au=1)", Selection::new());
    all.write_list(&Printing::new().orbit_size(true), &mut text, &job).unwrap();
    let all = structures(&rock_salt(), "supercell=[1,1,2], Site(Pb, Pb=5, Sn=2, Va=1)", Selection::new());
    all.write_samples(2, 1, &Printing::new(), &mut text, &job).unwrap();
    let expected = [
        "Fe3+ Fe3+ Sb5+ Sb5+ 2",
        "Fe3+ Sb5+ Fe3+ Sb5+ 4",
        "[[1,0,0],[0,1,0],[0,0,3]] Au Cu Cu 12",
        "[[1,0,0],[0,1,1],[0,0,3]] Au Cu Cu 18",
        "[[1,0,0],[0,1,2],[0,0,3]] Au Cu Cu 9",
        "Va Pb2+ Sn2+ Pb2+ Pb2+ Pb2+ Sn2+ Pb2+",
        "Va Pb2+ Sn2+ Pb2+ Pb2+ Sn2+ Pb2+ Pb2+",
    ];
    assert_eq!(String::from_utf8(text).unwrap().lines().collect::<Vec<_>>(), expected);
}

#[test]
fn every_verb_agrees_with_the_listing() {
    let job = Job::new();
    let hexagonal = cif("3.2 3.2 5.2 90 90 120", "P63/mmc", "Mg1 Mg .3333 .6667 .25 1");
    let cases = [
        (rutile(), "supercell=[[1,1,0],[1,-1,0],[0,0,1]], Site(O, O=7, Va=1)"),
        (rock_salt(), "supercell=[1,1,2], Site(Pb, Pb=4.., Sn=1..3, \"O-H\"=..1), symmetry=2.."),
        (hexagonal, "volume=2, Site(Mg, [Mg, Zn])"),
        (FCC.into(), "volume=4, Site(Cu, [Cu, Au])"),
    ];
    for (text, arguments) in &cases {
        let (family, all) =
            (crystal(text, arguments).unwrap(), structures(text, arguments, Selection::new()));
        let (listed, labeled) =
            (lines(&all), lines(&structures(text, arguments, Selection::new().labeled(true))));
        let total =
            |labeled| family.count(&Query::new().labeled(labeled), &job).unwrap().rows[0].value.to_u64();
        assert_eq!((total(false), total(true)), (Some(listed.len() as u64), Some(labeled.len() as u64)));
        let inventory = family.inventory(&Query::new(), &job).unwrap().rows;
        assert_eq!(inventory.iter().map(|row| row.value.to_u64()).sum::<Option<u64>>(), total(false));

        let (mut members, mut drawn) = (HashMap::<String, u64>::new(), HashMap::<String, f64>::new());
        labeled
            .iter()
            .for_each(|line| *members.entry(all.canon(line, &job).unwrap().to_string()).or_default() += 1);
        all.sample(60 * listed.len() as u64, 1, &job)
            .for_each(|own| *drawn.entry(own.unwrap().to_string()).or_default() += 1.0);
        for (rank, item) in (0..).zip(all.list(&job).map(Result::unwrap)) {
            assert_eq!(item.orbit_size(&job).unwrap().to_u64(), Some(members[item.line()]));
            assert_eq!(all.rank(item.line(), &job).unwrap().to_u64(), Some(rank));
            assert!((drawn[item.line()] - 60.0).abs() < 32.0, "{arguments}: {item}");
        }
        for notation in [Notation::Cif, Notation::Poscar, Notation::Extxyz] {
            let files = lines(&structures(text, arguments, Selection::new().notation(notation))).join("\n");
            let read = Family::split_crystals(&files)
                .into_iter()
                .map(|file| all.canon(file, &job).unwrap().to_string());
            assert_eq!(read.collect::<Vec<_>>(), listed, "{arguments}");
        }
    }
}

#[test]
fn an_even_mix_in_a_vast_cell_begins_at_once() {
    let all = structures(FCC, "supercell=[12,12,12], Site(Cu, Cu=864, Au=864)", Selection::new());
    let first = all.list(&Job::new()).next().unwrap().unwrap().to_string();
    assert_eq!(first, [["Cu"; 864], ["Au"; 864]].concat().join(" "));
}

#[test]
#[ignore = "it draws a thousand configurations of 216,000 sites"]
fn a_sampler_gives_up_where_every_configuration_has_a_symmetry() {
    // An inversion swaps any two sites of a lattice.
    let triclinic = "triclinic\n1\n3 0 0\n.4 3.3 0\n.7 .2 3.9\nCu\n1\nDirect\n0 0 0\n";
    let arguments = "supercell=[60,60,60], Site(Cu, Cu=215998, Au=2), symmetry=1";
    let drawn = structures(triclinic, arguments, Selection::new()).sample(1, 1, &Job::new()).next().unwrap();
    assert!(drawn.is_err_and(|error| error.to_string().contains("too few")));
}

#[test]
fn a_relaxed_structure_is_recognized_in_any_setting() {
    let (all, job) = (structures(FCC, "volume=4, Site(Cu, [Cu, Au])", Selection::new()), Job::new());
    let standard =
        all.canon(&cif("3.6 3.6 3.6", "P m -3 m", "Au1 Au 0 0 0 1; Cu1 Cu 0 .5 .5 1"), &job).unwrap();
    let moved = "turned\n3.75\n.6 .8 0\n-.2 1.4 0\n0 0 -1.02\nCu Au\n3 1\nDirect\n.11 .2 .3\n.1 .71 .3\n.6 .2 .8\n.6 .69 .8\n";
    assert_eq!(all.canon(moved, &job).unwrap(), standard);
    let fault = |text: &str| all.canon(text, &job).unwrap_err().to_string();
    assert!(fault(&moved.replace(".6 .2 .8", ".35 .45 .55")).contains("do not fit"));
    assert!(fault(&moved.replace("Cu Au", "Cu Cu")).contains("smaller cell"));
    assert!(fault(&moved.replace("Cu Au", "Cu Ag")).contains("no `Ag`"));
}

#[test]
fn doubts_are_refused_with_what_settles_them() {
    let text = rock_salt();
    for (text, arguments, expected) in [
        (
            &text,
            "primitive=true",
            "add `Site(Pb1, \"Pb2+\"=1, \"Sn2+\"=0)` or `Site(Pb1, \"Pb2+\"=0, \"Sn2+\"=1)`",
        ),
        (&text.replace("0 .5\nTe", "0 .75\nTe"), "", "line 16: the occupancies at Pb1 add up to 1.25"),
        (&text, "Site(Pb1, Pb=3, Sn=3)", "add up to 6, but the sublattice has 4 sites"),
        (&text, "Site(Ge, Ge=4)", "its labels are Pb1, Sn1, Te1"),
        (&text, "Site(Pb, Pb=4), Site(Sn, Sn=4)", "an earlier `Site`"),
        (&text, "supercell=[[1,0,0],[0,1,0],[1,1,0]]", "singular"),
        (&text, "supercell=[1000,1000,1000]", "the limit"),
        (&text, "tolerance=-0.01", "must be from"),
        (&text, "Charges(Sn=4)", "has a charge of 4"),
    ] {
        assert!(refusal(text, arguments).contains(expected), "{}", refusal(text, arguments));
    }
    let uneven = text.replacen("0 .5\n", "0 .3\n", 1);
    assert_eq!(
        crystal(&uneven, "").unwrap().notes(),
        ["rounded 1.2 Pb2+, 2 Sn2+, 0.8 Va to Site(Pb1, \"Pb2+\"=1, \"Sn2+\"=2, Va=1)"]
    );
}

#[test]
fn split_sites_are_merged_and_atoms_put_on_special_positions() {
    let sites = |x: &str, occupancy: &str, arguments| {
        let text = cif("4 5 6", "P m m m", &format!("A1 Na {x} 0 0 {occupancy}; B1 Cl .5 .5 .5 1"));
        let summary =
            crystal(&text, arguments).unwrap().crystal(&Query::new(), &Job::new()).unwrap().remove(0);
        (summary.sublattices[0].sites, *summary.sublattices[0].amounts[0].1.end())
    };
    assert_eq!([sites("0.02", "1", ""), sites("0.02", ".5", ""), sites("0.08", ".5", "")], [(1, 1); 3]);
    assert_eq!([sites("0.02", ".5", "merge=0.1"), sites("0.1", ".5", "")], [(2, 1); 2]);
}

#[test]
fn energies_give_the_madelung_constants() {
    let madelung = |symbol, second, distance: f64, pairs: f64| {
        let text = cif("1 1 1", symbol, &format!("A Na+ 0 0 0 1; B Cl- {second} {second} {second} 1"));
        let item =
            structures(&text, "", Selection::new().energy(true)).list(&Job::new()).next().unwrap().unwrap();
        -item.energy().unwrap() / 14.399_645_478_4 * distance / pairs
    };
    assert!((madelung("Fm-3m", 0.5, 0.5, 4.0) - 1.747_564_595).abs() < 1e-7);
    assert!((madelung("Pm-3m", 0.5, 0.75f64.sqrt(), 1.0) - 1.762_674_773).abs() < 1e-7);
    assert!((madelung("F-43m", 0.25, 0.75f64.sqrt() / 2.0, 4.0) - 1.638_055_053).abs() < 1e-7);

    // Of all ways to put both ions on a cubic lattice, rock salt is the lowest.
    let (cubic, job) = (cif("1 1 1", "Pm-3m", "A Na+ 0 0 0 .5; B Cl- 0 0 0 .5"), Job::new());
    let energies = |selection| -> Vec<f64> {
        structures(&cubic, "supercell=[2,2,4]", selection)
            .list(&job)
            .map(|own| own.unwrap().energy().unwrap())
            .collect()
    };
    let mut all = energies(Selection::new().energy(true));
    all.sort_by(f64::total_cmp);
    assert_eq!(energies(Selection::new().lowest(7)), all[..7]);
    assert!((-all[0] / 14.399_645_478_4 / 8.0 - 1.747_564_595).abs() < 1e-7);
}
