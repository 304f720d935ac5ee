"""Crystals as ASE and pymatgen have them."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from . import _native
from ._errors import InputError
from ._optional import is_instance, library

Vectors = Sequence[Sequence[float]]
_DEUTERIUM_MASS = 2.01410177812


class _Atom(NamedTuple):
    label: str | None
    symbol: str
    charge: float | None
    position: Sequence[float]
    occupancy: float

    def species(self) -> str:
        """As in ``Fe3+``, ``Cl-`` and ``Cu2.5+``."""
        if self.charge is None:
            return self.symbol
        size = f"{abs(self.charge):.6f}".rstrip("0").rstrip(".")
        return f"{self.symbol}{size * (size != '1')}{'-' if self.charge < 0 else '+'}"


def are_configurations(among: _native.Structures) -> bool:
    return any(own[0] == "species" for own in among.arrays or [])


def is_structure(value: object) -> bool:
    return is_instance(value, "ase", "Atoms") or is_instance(value, "pymatgen.core.structure", "IStructure")


def _charges_of_ase(atoms: Any) -> list[float | None]:
    """Oxidation states. Other charges differ a little from atom to atom, and would break the symmetry."""
    if "oxi_states" in atoms.arrays:
        return [None if own is None else float(own) for own in atoms.arrays["oxi_states"]]
    charges = atoms.get_initial_charges().tolist()
    return charges if any(charges) and all(own.is_integer() for own in charges) else [None] * len(atoms)


def _atoms_of_ase(atoms: Any) -> Iterator[_Atom]:
    """ASE keeps the occupancies of each kind of site in ``info``."""
    occupancies = {str(kind): own for kind, own in atoms.info.get("occupancy", {}).items()}
    kinds = atoms.arrays.get("spacegroup_kinds", atoms.get_tags())
    positions, charges = atoms.get_scaled_positions(wrap=False).tolist(), _charges_of_ase(atoms)
    for number, symbol in enumerate(atoms.get_chemical_symbols()):
        shares = occupancies.get(str(kinds[number]), {}) if occupancies else {symbol: 1.0}
        if symbol not in shares:
            raise InputError(
                f"atom {number} is {symbol}, but info['occupancy'] has none for its kind {kinds[number]}: "
                "correct that entry, or delete them all"
            )
        for own, share in shares.items():
            # One charge cannot be that of several species.
            yield _Atom(None, own, charges[number] if len(shares) == 1 else None, positions[number], share)


def _atoms_of_pymatgen(structure: Any) -> Iterator[_Atom]:
    named: dict[str, Any] = {}
    for site in structure:
        is_named = site.label != site.species_string and re.fullmatch(
            r"[A-Za-z][\w+\-']*", site.label, re.ASCII
        )
        for species, share in site.species.items():
            charge = getattr(species, "oxi_state", None)
            # A placeholder such as X has the charge 0 unless it is given another.
            charge = None if charge == 0 and not hasattr(species, "element") else charge
            symbol = "D" if getattr(species, "name", None) == "D" else species.symbol
            atom = _Atom(site.label if is_named else None, symbol, charge, site.frac_coords.tolist(), share)
            if (other := named.setdefault(atom.species(), species)) != species:
                raise InputError(f"{other} and {species} would be one species: spins are not read")
            yield atom


def _volume(rows: Vectors) -> float:
    a, b, c = rows
    return sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))


def cif(structure: Any) -> tuple[str, tuple[tuple[float, ...], ...]]:
    """A structure as a CIF in P1, and the vectors that its cell stands for."""
    is_ase = is_instance(structure, "ase", "Atoms")
    rows = (structure.cell.array if is_ase else structure.lattice.matrix).tolist()
    volume = _volume(rows)
    if not all(structure.pbc) or not volume or not math.isfinite(volume):
        raise InputError(
            "a crystal needs a cell that is periodic in all three directions: give a slab a vacuum"
        )
    atoms = [*(_atoms_of_ase if is_ase else _atoms_of_pymatgen)(structure)]
    if not atoms:
        raise InputError("this structure has no atoms")
    # A CIF's cell is right-handed. Reversing the vectors and the coordinates leaves every atom where it is.
    sign = math.copysign(1, volume)
    rows = [[sign * x for x in row] for row in rows]
    lengths = [math.hypot(*row) for row in rows]
    lines = ["data_structure", "_symmetry_space_group_name_H-M 'P 1'"]
    for i, (axis, angle) in enumerate([("a", "alpha"), ("b", "beta"), ("c", "gamma")]):
        product = sum(x * y for x, y in zip(rows[i - 1], rows[i - 2], strict=True))
        cosine = max(-1.0, min(1.0, product / (lengths[i - 1] * lengths[i - 2])))
        lines += [
            f"_cell_length_{axis} {lengths[i]!r}",
            f"_cell_angle_{angle} {math.degrees(math.acos(cosine))!r}",
        ]
    columns = ["label", "type_symbol", "fract_x", "fract_y", "fract_z", "occupancy"]
    lines += ["loop_", *(f"_atom_site_{column}" for column in columns)]
    taken, numbers = {atom.label for atom in atoms}, Counter[str]()
    for atom in atoms:
        label = atom.label
        while label is None or (atom.label is None and label in taken):
            numbers[atom.symbol] += 1
            label = f"{atom.symbol}{numbers[atom.symbol]}"
        position = " ".join(repr(sign * x) for x in atom.position)
        lines.append(f'"{label}" "{atom.species()}" {position} {float(atom.occupancy)!r}')
    return "\n".join(lines) + "\n", (*map(tuple, rows),)


def configuration(format: str, given: Vectors | None, entry: Any) -> Any:
    """An ordered structure. If the crystal was ``given`` with these vectors, it lies as they do."""
    numpy = library("numpy")
    _, (basis, kinds), energy, degeneracy = entry
    lattice = numpy.array(basis)
    if given is not None:
        # A CIF's vectors are the rows of a lower triangular matrix.
        rows = numpy.array(given)
        lattice = (lattice @ numpy.linalg.solve(numpy.linalg.cholesky(rows @ rows.T), rows)).round(12) + 0.0
    for name, element, _, _ in kinds:
        if element is None and name != "X":
            raise InputError(f"`{name}` is no element, so {format} has no atom for it")
    facts = {"degeneracy": degeneracy} | ({} if energy is None else {"ewald_energy": energy})
    positions = numpy.array([position for own in kinds for position in own[3]]).reshape(-1, 3)

    def each(values: list[Any]) -> list[Any]:
        """From a value for each species, one for each atom."""
        return [value for value, own in zip(values, kinds, strict=True) for _ in own[3]]

    symbols, charges = [own[1] or "X" for own in kinds], [own[2] for own in kinds]
    if format == "pymatgen":
        core = library("pymatgen.core")
        species = [
            core.get_el_sp(_Atom(None, symbol, charge, (), 1).species())
            for symbol, charge in zip(symbols, charges, strict=True)
        ]
        labels = each([own[0] for own in kinds])
        return core.Structure(lattice, each(species), positions, labels=labels, properties=facts)
    known = each(["H" if symbol == "D" else symbol for symbol in symbols])
    atoms = library("ase").Atoms(known, scaled_positions=positions, cell=lattice, pbc=True, info=facts)
    if any(charge is not None for charge in charges):
        atoms.set_initial_charges(each([charge or 0.0 for charge in charges]))
    if "D" in symbols:
        atoms.set_masses(each([_DEUTERIUM_MASS if symbol == "D" else None for symbol in symbols]))
    return atoms
