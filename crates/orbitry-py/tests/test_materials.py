"""The structures of ASE and pymatgen, in and out of crystals."""

import pathlib
import pickle
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import ase.build
import ase.io
import ase.spacegroup
import numpy
import pytest
from pymatgen.core import Lattice, Molecule, Species, Structure
from pymatgen.core.ewald import EwaldSummation

from orbitry import Charges, Crystal, Family, Graph, InputError, Site, n


@pytest.fixture(scope="module")
def rutile() -> Structure:
    species, positions = [{"Fe3+": 0.5, "Sb5+": 0.5}, "O2-"], [[0, 0, 0], [0.305, 0.305, 0]]
    return Structure.from_spacegroup(136, Lattice.tetragonal(4.6, 3.1), species, positions)


def test_every_source_gives_the_same_crystal(rutile: Structure, tmp_path: pathlib.Path) -> None:
    rutile.to(tmp_path / "rutile.cif")
    atoms = ase.spacegroup.crystal(
        ["Fe", "Sb", "O"],
        [[0, 0, 0], [0, 0, 0], [0.305, 0.305, 0]],
        occupancies=[0.5, 0.5, 1],
        spacegroup=136,
        cellpar=[4.6, 4.6, 3.1, 90, 90, 90],
        onduplicates="keep",
    )
    for source in [rutile, atoms, ase.io.read(tmp_path / "rutile.cif"), tmp_path / "rutile.cif"]:
        assert Crystal(source, supercell=[2, 2, n]).count([1, 2]) == [7, 180]
    assert Crystal(atoms.repeat((2, 2, 1))).count() == 7
    summary = Crystal(rutile, supercell=numpy.diag([1.0, 1.0, 2.0])).crystal()
    assert (summary.space_group, summary.order, summary.charge) == ("P4_2/mnm", 8, (0, 0))
    assert summary.species == ("Fe3+", "Sb5+") and summary.sublattices[1].amounts == {"O2-": range(8, 9)}
    assert summary.sublattices[0].positions[1] == (0, 0, 0.5)


def test_configurations_keep_charges_degeneracies_and_energies(rutile: Structure) -> None:
    crystal = Crystal(rutile, supercell=[2, 2, 1])
    lines = [*crystal.list(format="text", energy=True, orbit_size=True)]
    both = zip(
        crystal.list(format="pymatgen", energy=True), crystal.list(format="ase", energy=True), strict=True
    )
    for rank, ((structure, _), (atoms, _)) in enumerate(both):
        _, energy, degeneracy = lines[rank]
        assert structure.properties == atoms.info == {"degeneracy": degeneracy, "ewald_energy": energy}
        assert structure.composition.as_dict() == {"Fe3+": 4, "Sb5+": 4, "O2-": 16}
        assert atoms.get_initial_charges().tolist() == [site.specie.oxi_state for site in structure]
        assert numpy.allclose(atoms.positions, structure.cart_coords)
        atoms.rattle(0.02, seed=rank)
        assert crystal.rank(structure) == crystal.rank(atoms[::-1]) == rank
    assert EwaldSummation(structure).total_energy == pytest.approx(energy, abs=1e-3)
    [(best, energy, degeneracy)] = crystal.lowest(1, format="ase")
    assert (crystal.canon(best, format="text"), energy, degeneracy) == min(lines, key=lambda line: line[1])
    assert next(crystal.sample(format="ase")).info.keys() == {"degeneracy"}


@pytest.mark.parametrize("hand", [1, -1])
def test_configurations_lie_as_the_structure_did(hand: int) -> None:
    cell = numpy.array([[0.3, 4.0, 0.5], [0.4, 0.2, 5.0], [3.0, 0.1, 0.7]]) * [[1], [1], [hand]]
    places = [[0.1, 0.2, 0.3], [0.6, 0.1, 0.45], [0.3, 0.7, 0.9], [0.8, 0.55, 0.1]]
    atoms = ase.Atoms("CuNOS", scaled_positions=places, cell=cell, pbc=True)
    rows = [[1, 1, 0], [1, -1, 0], [0, 0, -1]]
    crystal = pickle.loads(pickle.dumps(Crystal(atoms, Site("Cu", Cu=1, Au=1), supercell=rows)))
    (ordered,) = crystal.list(format="ase")
    assert numpy.allclose(ordered.cell, hand * numpy.array(rows) @ cell)
    for atom in ordered:
        shift = (
            numpy.linalg.solve(cell.T, atom.position) - places[{"N": 1, "O": 2, "S": 3}.get(atom.symbol, 0)]
        )
        assert numpy.allclose(shift, shift.round())


def test_all_cells_of_a_volume_as_arrays() -> None:
    alloy = Crystal(ase.build.bulk("Cu"), Site("Cu", ["Cu", "Au"]), volume=n)
    assert alloy.count(range(1, 6)) == [2, 2, 6, 19, 28]
    (((cells, words), sizes),) = alloy.list(4, format="numpy", batch=True, orbit_size=True)
    names = alloy.crystal(4).species
    lines = [
        f"{cell}".replace(" ", "") + "".join(f" {names[i]}" for i in word)
        for cell, word in zip(cells.tolist(), words, strict=True)
    ]
    assert [*zip(lines, sizes, strict=True)] == [*alloy.list(4, format="text", orbit_size=True)]
    assert [alloy.rank(pair, 4) for pair in alloy.list(4, format="numpy")] == [*range(19)]
    assert [alloy.rank(atoms, 3) for atoms in alloy.list(3, format="ase")] == [*range(6)]
    numpy.testing.assert_equal(alloy.canon((cells, words), 4, format="numpy", batch=True), (cells, words))


def test_arrays_number_the_species_of_all_sublattices(rutile: Structure) -> None:
    sites = Site("Fe", {"Fe3+": 3}, Sb=1), Site("O", O=7, Va=1), Charges(balance=False)
    crystal = Crystal(rutile, *sites, supercell=[1, 1, 2])
    names = crystal.crystal().species
    ((words, energies),) = crystal.list(format="numpy", batch=True, energy=True)
    spelled = [(*(names[i] for i in word),) for word in words]
    assert [*zip(spelled, energies, strict=True)] == [*crystal.list(energy=True)]
    assert crystal.rank(words[1]) == crystal.rank(spelled[1]) == 1
    assert len(crystal.unrank(0, format="pymatgen")) == 11
    assert crystal.lowest(1, format="numpy")[0][1] == energies.min()


def test_the_builder_has_every_option(tmp_path: pathlib.Path) -> None:
    path = tmp_path / "POSCAR"
    ase.build.bulk("Cu", cubic=True).write(path, format="vasp")
    built = Crystal(
        Site(["Cu1"], Cu=slice(4, None), Au=range(1, 4)),
        Charges({"Cu": 0.5}, Au=-1e-7, balance=False),
        file=path,
        supercell=[2, 2, n],
        primitive=True,
        symmetry=slice(2, None),
        tolerance=1e-5,
        merge=0,
    )
    text = "supercell=[2,2,n], primitive=true, symmetry=2.., Site(Cu, Cu=4.., Au=1..3)"
    assert built.count_by_symmetry(2) == Family(f'Crystal(file="{path}", {text})').count_by_symmetry(2) != {}
    assert built.write_files(tmp_path / "out", [2, 3], format="poscar", limit=5) == 5
    assert built.rank(tmp_path / "out" / "2.vasp", 2) == 2
    for options in [{"origin": 2}, {"block": "first"}]:
        with pytest.raises(InputError, match="for CIF files"):
            Crystal(path, **options).count()


def test_a_crystal_goes_to_an_executor(rutile: Structure) -> None:
    crystal = Crystal(rutile, supercell=[2, 2, n])
    with ProcessPoolExecutor(1) as executor:
        assert (
            crystal.count(2, executor=executor, shards=2) == executor.submit(crystal.count, 2).result() == 180
        )


def test_rounding_is_noted_at_each_size() -> None:
    alloy = Crystal(Structure(Lattice.cubic(3), [{"Cu": 0.7, "Au": 0.3}], [[0, 0, 0]]), supercell=[1, 1, n])
    for verb in [alloy.count, alloy.inventory, alloy.list, alloy.crystal, alloy.order, alloy.draw]:
        with pytest.warns(UserWarning, match="with n = 4") as caught:
            verb(4)
        assert caught[0].filename == __file__


def test_species_come_back_as_they_went_in() -> None:
    places = [[0, 0, 0], [0.5, 0.5, 0.5], [0.5, 0, 0], [0, 0.5, 0]]
    mixed = Structure(
        Lattice.cubic(4),
        [{"Fe2+": 0.5, "Fe2.5+": 0.5}, "D", "X", "Cl-"],
        places,
        labels=["M1", None, None, None],
    )
    crystal = Crystal(mixed, Site("M1", {"Fe2+": 1, "Fe2.5+": 1}), supercell=[1, 1, 2])
    (structure,) = crystal.list(format="pymatgen")
    assert structure.composition == (mixed * [1, 1, 2]).composition and crystal.rank(structure) == 0
    (atoms,) = crystal.list(format="ase")
    assert atoms.get_chemical_formula() == "H2Cl2Fe2X2" and atoms.get_masses()[2] == pytest.approx(
        2.014, 1e-3
    )


def test_what_would_be_misread_is_refused(rutile: Structure) -> None:
    copper, stale = ase.build.bulk("Cu"), ase.build.bulk("Au")
    stale.info["occupancy"] = {"0": {"Cu": 0.5, "Ag": 0.5}}
    spins = {Species("Fe", 2, spin=4): 0.5, Species("Fe", 2, spin=-4): 0.5}
    cases: list[tuple[Any, type[Exception], str]] = [
        (lambda: Crystal(ase.build.fcc111("Cu", (1, 1, 2), vacuum=5)), InputError, "periodic"),
        (lambda: Crystal(stale), InputError, "occupancy"),
        (lambda: Crystal(Structure(Lattice.cubic(3), [spins], [[0, 0, 0]])), InputError, "spins"),
        (lambda: Crystal(Molecule(["H"], [[0, 0, 0]])), TypeError, "Molecule"),
        (lambda: Crystal(copper, file="POSCAR"), TypeError, "one structure"),
        (lambda: Crystal(copper, supercell=[1, 1, 1.5]), InputError, "whole number"),
        (lambda: Site("Cu", Au=0.5), InputError, "whole number"),
        (lambda: Crystal(rutile).canon(rutile), InputError, "whole atoms"),
        (lambda: Graph.canon(copper, 1), InputError, "only a crystal"),
        (lambda: Graph.list(1, format="ase"), InputError, "only crystals"),
    ]
    for call, kind, reason in cases:
        with pytest.raises(kind, match=reason):
            call()
    with pytest.warns(UserWarning, match="no element"), pytest.raises(InputError, match="`Q` is no element"):
        next(Crystal(copper, Site("Cu", Q=1)).list(format="ase"))
