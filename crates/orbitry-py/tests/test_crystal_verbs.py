"""Crystals from Python."""

import pathlib

import pytest

from orbitry import Family, InputError


def test_configurations_energies_and_files(tmp_path: pathlib.Path) -> None:
    (tmp_path / "POSCAR").write_text("cubic\n1\n1 0 0\n0 1 0\n0 0 1\nNa\n1\nDirect\n0 0 0\n")
    salt = Family(f'Crystal(file="{tmp_path}/POSCAR", volume=2, Site(Na, Na=1, Cl=1), Charges(Na=1, Cl=-1))')
    assert (
        [salt.rank(own) for own in salt.list()]
        == [salt.rank(own) for own in salt.list(format="cif")]
        == [0, 1, 2]
    )
    [(line, energy, degeneracy)] = salt.lowest(1)
    assert energy == pytest.approx(-1.747565 * 14.399645) and degeneracy == 2
    assert salt.write_files(tmp_path / "out", format="poscar", lowest=2) == 2
    assert salt.rank((tmp_path / "out/0.vasp").read_text()) == salt.rank(line)
    with pytest.raises(InputError, match="there already"):
        salt.write_files(tmp_path / "out")
