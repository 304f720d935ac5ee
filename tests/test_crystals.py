"""The files and energies of crystals, as ASE and pymatgen see them."""

import csv
import os
import subprocess
from pathlib import Path

import ase.io
import numpy as np
import pytest
from pymatgen.core import Lattice, Structure
from pymatgen.core.ewald import EwaldSummation
from pymatgen.core.structure_matcher import StructureMatcher

BINARY = str(Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[1] / "target")) / "debug/orbitry")
CHARGES = {"Fe": 3, "Sb": 5, "O": -2}
RUTILE = 'Crystal(file="rutile.cif", supercell=[[1,1,0],[1,-1,0],[0,1,2]])'

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def orbitry(tmp_path, monkeypatch):
    """Runs the command in a folder that has rutile and copper as pymatgen writes them."""
    monkeypatch.chdir(tmp_path)
    species, positions = [{"Fe3+": 0.5, "Sb5+": 0.5}, "O2-"], [[0, 0, 0], [0.305, 0.305, 0]]
    Structure.from_spacegroup(136, Lattice.tetragonal(4.6, 3.1), species, positions).to("rutile.cif")
    Structure.from_spacegroup(225, Lattice.cubic(3.6), ["Cu"], [[0, 0, 0]]).to("POSCAR")

    def run(*arguments, status=0, **options):
        done = subprocess.run([BINARY, *arguments], capture_output=True, text=True, timeout=60, **options)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


def index(folder):
    return list(csv.DictReader(Path(folder, "index.csv").read_text().splitlines()))


def test_every_format_reads_back_as_the_same_structure(orbitry):
    for name in ["cif", "poscar", "extxyz"]:
        orbitry("list", RUTILE, "--format", name, "-o", name, "--lowest", "3")
    assert len(index("cif")) == 3
    for number, row in enumerate(index("cif")):
        paths = [f"cif/{number}.cif", f"poscar/{number}.vasp", f"extxyz/{number}.extxyz"]
        first, *others = map(ase.io.read, paths)
        assert first.get_chemical_formula() == "Fe4O16Sb4"
        for other in others:
            assert list(other.symbols) == list(first.symbols)
            assert np.allclose(other.get_all_distances(mic=True), first.get_all_distances(mic=True))
        for path in paths[:2]:
            structure = Structure.from_file(path).add_oxidation_state_by_element(CHARGES)
            assert EwaldSummation(structure).total_energy == pytest.approx(float(row["energy"]), abs=1e-4)


def test_a_charged_cell_has_the_energy_of_one_in_a_background(orbitry):
    program = RUTILE[:-1] + ", Site(O, O=15, Va=1), Charges(balance=false))"
    orbitry("sample", program, "--format", "poscar", "-o", "out", "--energy", "--seed", "1")
    structure = Structure.from_file("out/0.vasp").add_oxidation_state_by_element(CHARGES)
    assert EwaldSummation(structure).total_energy == pytest.approx(float(index("out")[0]["energy"]), abs=1e-4)


def test_configurations_are_all_different_and_are_recognized(orbitry):
    program = 'Crystal(file="POSCAR", volume=4, Site(Cu, [Cu, Au]))'
    orbitry("list", program, "--format", "poscar", "-o", "out")
    structures = [Structure.from_file(Path("out", row["file"])) for row in index("out")]
    assert len(StructureMatcher(ltol=0.05, stol=0.1, angle_tol=1).group_structures(structures)) == 19
    for number, structure in enumerate(structures):
        moved = structure.make_supercell([[0, 1, 1], [1, 0, 0], [0, 0, -1]]).get_sorted_structure(
            reverse=True
        )
        moved.translate_sites(range(4), [0.1, 0.2, 0.3]).perturb(0.1, seed=number).to(f"{number}.cif")
    ranks = orbitry("rank", program, input="".join(f"{number}.cif\n" for number in range(19)))
    assert ranks.split() == [str(number) for number in range(19)]


def test_no_file_is_replaced_unasked(orbitry):
    Path("out").mkdir()
    Path("out/1.cif").write_text("mine")
    arguments = ["list", RUTILE, "--format", "cif", "-o", "out", "--limit", "2"]
    assert "--overwrite" in orbitry(*arguments, status=2)
    assert os.listdir("out") == ["1.cif"] and Path("out/1.cif").read_text() == "mine"
    orbitry(*arguments, "--overwrite")
    assert Path("out/1.cif").read_text().startswith("data_")
    huge = 'Crystal(file="rutile.cif", supercell=[2,3,3])'
    assert "63075916 files" in orbitry("list", huge, "--format", "cif", "-o", "huge", status=2)
    assert not Path("huge").exists()
