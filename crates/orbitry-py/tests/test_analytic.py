"""Asymptotics and large samples."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest

import orbitry


def test_asymptotics_are_decimals() -> None:
    found = orbitry.asymptotics("T = X*Set(T); Set(Mark(u)*Cyc(T))", digits=6)
    assert (found.growth, found.exponent, found.period) == (Decimal("2.95577"), Fraction(-1, 2), 1)
    assert found.mean == {"log": Decimal("0.5"), "constant": Decimal("0.857609")}
    assert "2.9558^n" in orbitry.plot("Tree", range(1, 20), asymptotics=True).svg
    with pytest.raises(orbitry.RefusedError, match="faster"):
        orbitry.asymptotics("Graph")


def test_a_deep_sample_is_a_node() -> None:
    (path,) = orbitry.sample("L = X + X*L", 50_000, within=0.1, seed=1)
    assert 45_000 <= len(re.findall(r"\d+", str(path))) <= 55_000
    assert path.tag == "Product"
    assert path in {path}
