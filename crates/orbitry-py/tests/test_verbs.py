"""The verbs, and the values that they return."""

import doctest
import itertools
import math
import pathlib
import pickle
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import orbitry
from orbitry import Family, InputError, Node, RefusedError, regular

ROOT = pathlib.Path(__file__).parents[3]


@pytest.mark.parametrize(
    "name", ["", "._counting", "._crystals", "._enumerating", "._family", "._groups", "._species", ".regular"]
)
def test_docstrings(name: str) -> None:
    failed, attempted = doctest.testmod(sys.modules["orbitry" + name], extraglobs={"Family": Family})
    assert attempted > 0 and failed == 0


def test_manual(tmp_path: pathlib.Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "\n")
    failed, attempted = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0)
    )
    assert attempted > 0 and failed == 0


def test_sizes_shape_the_result() -> None:
    trees = Family("RootedTree")
    assert trees.count(10) == 719 == trees.count()[10]
    assert trees.count([10, 3, 10]) == [719, 2, 719]
    assert trees.count(range(6, 0, -2)) == [20, 4, 1]
    assert trees.count(range(0)) == []
    assert orbitry.count("Set", [10**15, 1]) == [1, 1]
    assert orbitry.count("Cyclic(3)", range(5)) == [0, 0, 0, 1, 0]
    assert orbitry.count("Mark(u)*X", range(3)) == [{}, {(1,): 1}, {}]
    assert orbitry.inventory("Colorings(Cyclic(n), 0)", range(2)) == [{(): 1}, {}]
    with pytest.raises(InputError, match="6 points"):
        orbitry.count("Colorings(Cyclic(6), 2)", 7)


def test_integers_have_any_size_and_sign() -> None:
    assert orbitry.count("Seq", 5000, labeled=True) == math.factorial(5000)
    assert orbitry.count("1 - Seq", 30, labeled=True) == -math.factorial(30)
    assert orbitry.count("Seq", 5000, labeled=True, mod=7**6000) == math.factorial(5000) % 7**6000


def test_fractions() -> None:
    index = orbitry.index("Symmetric(3)")
    assert [term.coefficient for term in index.terms] == [Fraction(1, 6), Fraction(1, 2), Fraction(1, 3)]
    assert index.terms[1].cycles == ((1, 1), (2, 1))
    assert r"\frac{1}{6} x_{1}^{3}" in index._repr_latex_()
    empty, _, _, three = orbitry.stats("Set[1..](Mark(u)*Cyc)", range(4), labeled=True)
    assert empty.mean is None and (three.mean, three.variance) == (Fraction(11, 6), Fraction(17, 36))


def test_listings_are_lazy_and_plain() -> None:
    first = list(itertools.islice(orbitry.list("Colorings(Dihedral(200), [red, blue])"), 2))
    assert first == [("red",) * 200, ("red",) * 199 + ("blue",)] and type(first[0]) is tuple
    assert list(orbitry.list("Colorings(Cyclic(n), 2)", range(1, 4), format="text", limit=4)) == [
        "0",
        "1",
        "00",
        "01",
    ]
    assert sum(size for _, size in orbitry.list("Graph", 4, orbit_size=True)) == 64
    assert len(list(orbitry.list("Set(Mark(u)*Cyc)", 4, labeled=True, where={"u": 2}))) == 11
    assert list(orbitry.list("Graph", 2, format="graph6")) == ["A?", "A_"]


def test_structures_go_back_into_the_verbs() -> None:
    trees = Family("T = X*Set(T)")
    for rank, tree in enumerate(trees.list(5)):
        assert isinstance(tree, Node) and pickle.loads(pickle.dumps(tree)).line == tree.line
        assert (trees.rank(tree, 5), trees.unrank(rank, 5), trees.canon(str(tree), 5)) == (rank, tree, tree)
    draws = list(trees.sample(5, count=20, seed=1))
    assert draws == list(trees.sample(5, count=20, seed=1, threads=1)) and 1 < len(set(draws)) <= 9


def test_pictures_show_inline(tmp_path: pathlib.Path) -> None:
    sheet = orbitry.draw("Colorings(Cyclic(6), 2)", group_by="Dihedral(6)", title="</svg>")
    plot = orbitry.plot_stats("Structure(Rel(1, mark=u))", range(1, 9), fit="linear")
    for picture in [sheet, plot, orbitry.plot("Tree", range(12)), regular.draw(3, 1)]:
        assert ElementTree.fromstring(picture._repr_svg_()).tag.endswith("svg")
    assert "13 boxes" in sheet.svg and plot.fit.slope == pytest.approx(0.5)
    assert orbitry.draw("Graph", 5, limit=3).truncated
    sheet.save(tmp_path / "sheet.svg")
    assert (tmp_path / "sheet.svg").read_text(encoding="utf-8") == sheet.svg


def test_lookup(tmp_path: pathlib.Path) -> None:
    (tmp_path / "stripped").write_text("A000079 ,1,2,4,8,16,32,64,128,\n")
    [found] = orbitry.lookup("Seq(2*X)", range(7), db=tmp_path)
    assert (found.id, found.sizes) == ("A000079", range(7))


def test_regular(tmp_path: pathlib.Path) -> None:
    assert regular.count("OnSubsets(Symmetric(n), 2)", 1, n=5) == 144
    assert regular.bound([1, 2, 3, 4], [1, 2, 5, 15]) == 73142
    assert [regular.check(family) for family in regular.list(4, 2)] == [2] * 255
    assert regular.find("OnSubsets(Alternating(5), 2)", 1) is None
    estimate = regular.estimate(4, 2, seed=1, samples=5000)
    assert 200 < estimate.low <= estimate.value <= estimate.high < 320
    assert regular.check(itertools.permutations(range(3))) == 2
    (tmp_path / "family").write_text("()\n(1,2)\n", encoding="utf-16")
    assert regular.check(file=tmp_path / "family") == 1
    with pytest.raises(orbitry.NotRegularError, match="repeats"):
        regular.check([[1, 2], [1, 2]])


@pytest.mark.parametrize(
    ("program", "size", "kind"), [("Set(Cyk)", 3, InputError), ("Magma", 10**4, RefusedError)]
)
def test_errors_have_the_commands_messages(program: str, size: int, kind: type[Exception]) -> None:
    with pytest.raises(kind) as caught:
        orbitry.count(program, size)
    command = [sys.executable, "-m", "orbitry", "count", program, "-n", str(size)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (run.returncode, run.stderr) == (2, f"error: {caught.value}\n")
    assert type(pickle.loads(pickle.dumps(caught.value))) is kind


def test_bad_arguments() -> None:
    for arguments in [{"n": -1}, {"n": range(-1, 3)}, {"mod": 0}, {"threads": 0}, {"shards": 4}]:
        with pytest.raises(InputError):
            orbitry.count("Set", **arguments)
    for sizes in [2**64, range(2**59)]:
        with pytest.raises(RefusedError):
            orbitry.count("Set", sizes)
    for arguments in [{"n": 2.0}, {"n": "3"}, {"lable": True}]:
        with pytest.raises(TypeError):
            orbitry.count("Set", **arguments)
    with pytest.raises(InputError, match="many sizes"):
        orbitry.list("Set")
