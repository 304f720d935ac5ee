"""The package as a whole: its names, its imports, old pickles and the tour."""

import ast
import contextlib
import inspect
import io
import json
import os
import pathlib
import pickle
import re
import subprocess
import sys
from typing import Any

import pytest

import orbitry as o

HERE = pathlib.Path(__file__).parent
LIBRARIES = ["ase", "networkx", "numpy", "pymatgen", "sympy"]
OPERATORS = {
    "+": "__add__",
    "-": "__sub__",
    "*": "__mul__",
    "^": "__pow__",
    "()": "__call__",
    "><": "cartesian",
    "@": "__matmul__",
    "[]": "__getitem__",
}


def python(*arguments: str) -> str:
    run = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8", timeout=120)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_every_name_of_the_language_has_a_builder() -> None:
    for name, topics, is_group in o._native.builtins():
        if name in OPERATORS:
            assert hasattr(o.Species, OPERATORS[name])
            continue
        assert name in o.__all__
        builder = getattr(o, name)
        if is_group and name != "Group":
            assert inspect.signature(builder).return_annotation == "Group"
        # A vacancy is a species like any other, and Python has one spelling of each word.
        options = {*filter(str.isidentifier, topics)} - {*o.__all__, "Va", "recolour"}
        assert not options or options <= inspect.signature(builder).parameters.keys(), name
        if isinstance(builder, o.Species):
            assert builder.text == name


def test_every_verb_and_option_of_the_command_is_there() -> None:
    # These choose the program or belong to files. Some others have another name, or a verb of their own.
    apart = {"file", "syntax", "start", "help", "shard", "output", "unlabeled", "regular"}
    renamed = {
        "size": "n",
        "by-symmetry": "count_by_symmetry",
        "overwrite": "write_files",
        "fit": "plot_stats",
    }
    listed = re.findall(r"^  ([a-z]+)  ", python("-m", "orbitry", "--help"), re.MULTILINE)
    verbs = {*listed} - {"help", "catalog", "completions", "regular", "merge"}
    assert {"count", "unrank"} <= verbs
    script = f"import orbitry\nfor verb in {verbs}: orbitry._native.main(['orbitry', verb, '--help'])"
    pages = re.split(r"^Usage: \S+ ", python("-c", script), flags=re.MULTILINE)[1:]
    assert len(pages) == len(verbs)
    for page in pages:
        verb = page.split()[0]
        parameters = inspect.signature(getattr(o, verb)).parameters
        known = {*parameters, *o.LongOptions.__annotations__, *dir(o.Family)}
        known |= {"format"} if verb in ("count", "stats", "asymptotics", "lookup") else set()
        flags = {*re.findall(r"^ +(?:-., )?--([a-z-]+)", page, re.MULTILINE)} - apart
        assert flags and {renamed.get(flag, flag.replace("-", "_")) for flag in flags} <= known, verb


def test_the_new_builders_mean_what_the_language_does() -> None:
    built = o.Connected(o.Graph) + o.Pointed(o.Derivative(o.Cyc)) + o.Inverse(o.X + o.X**2) + o.Epsilon
    assert built.count() == o.count("Connected(Graph) + Pointed(Cyc') + Inverse(X + X^2) + 1")
    assert [own.order() for own in (o.GL(2, 3), o.PGL(2, 3), o.Faces(o.Dodecahedron))] == [48, 24, 60]
    assert o.OnOrbit(o.Symmetric(4), [slice(1, o.n + 1)]).group(2).degree == 12
    assert o.Colorings(o.Cyclic(o.n), o.n, o.Differ([slice(1, o.n + 1)])).count(4) == 6
    assert json.loads(o.unrank("Colorings(Cyclic(2), 2)", 1, format="json")) == {
        "line": "01",
        "value": [0, 1],
    }
    assert [*o.Tournament.list(2, format="digraph6")] == [*o.Tournament.list(2, format="graph6")]


def test_sympy() -> None:
    import sympy

    x1, x2, x3, u, marker = sympy.symbols("x1 x2 x3 u x1_")
    index = o.Symmetric(3).index(format="sympy")
    assert index == sympy.sympify(o.Symmetric(3).index()) == x1**3 / 6 + x1 * x2 / 2 + x3 / 3
    assert o.index("Mark(u)^2*X - Mark(x1)*X", range(2), format="sympy") == [0, u**2 * x1 - marker * x1]
    for group in [o.Faces(o.Cube), o.Trivial(3), o.Wreath(o.Cyclic(2), o.Symmetric(3)), o.AGL(2, 2)]:
        theirs = group.group(format="sympy")
        assert (theirs.degree, theirs.order()) == group.group()[:2]
        assert o.Group(theirs).index() == group.index()
        assert sorted(sorted(point + 1 for point in own) for own in theirs.orbits()) == group.group().orbits
    assert [own.order() for own in o.Dihedral(o.n).group([5, 3], format="sympy")] == [10, 6]


def test_no_library_is_imported_before_its_use() -> None:
    script = f"""
import sys
import orbitry as o
o.Magma.canon([[1, 2], [2, 1]], 2), o.Vertices([(1, 2)]).index(), [*o.Graph.list(3)]
print([name for name in {LIBRARIES} if name in sys.modules])
sys.modules.update(dict.fromkeys({LIBRARIES}))
for name in {LIBRARIES}:
    try:
        o.Cyclic(2).index(format=name) if name == "sympy" else o.Graph.list(3, format=name)
    except ImportError as error:
        print(error)
"""
    errors = [f"this needs {name}, which is not installed: pip install {name}" for name in LIBRARIES]
    assert python("-c", script).splitlines() == ["[]", *errors]


def test_stored_pickles_open() -> None:
    old = pickle.loads((HERE / "stored" / "families.pickle").read_bytes())
    counts = [own.count(5) for own in old.values() if isinstance(own, o.Family)]
    assert counts == [3, 7, 9, 2, 1, 45, 35, 16, 75]
    assert old["values"] == [o.index("Cyclic(2)"), o.group("Cyclic(2)"), ("Cyc", (1, 2)), (1, 1, 1, 1, 0)]
    *functions, bound = old["functions"]
    assert (
        functions == [o.count, o.GL, o.Vertices, o.Chiral, o.Family.count, o.Family.list] and bound(7) == 11
    )


def test_stored_families_remember_their_objects() -> None:
    arrows, alloy = pickle.loads((HERE / "stored" / "objects.pickle").read_bytes())
    assert [*arrows.unrank(1, format="networkx").edges(data="color")] == [
        ("a", "b", 0),
        ("b", "c", 0),
        ("c", "a", 1),
    ]
    assert alloy.unrank(0, format="ase", energy=True)[0].cell[2].tolist() == pytest.approx([3.61, 3.61, 0])


def run_cell(source: str, names: dict[str, Any]) -> list[dict[str, Any]]:
    """The outputs that a notebook shows: what is printed, and the value of a last expression."""
    *statements, last = ast.parse(source).body
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(ast.Module([*statements], []), "cell", "exec"), names)
        is_shown = isinstance(last, ast.Expr)
        code = compile(
            ast.Expression(last.value) if is_shown else ast.Module([last], []),
            "cell",
            "eval" if is_shown else "exec",
        )
        value = eval(code, names)
    outputs: list[dict[str, Any]] = [{"text": printed.getvalue()}] if printed.getvalue() else []
    if value is not None:
        forms = {"text/plain": "__repr__", "text/latex": "_repr_latex_", "image/svg+xml": "_repr_svg_"}
        outputs.append({kind: getattr(value, name)() for kind, name in forms.items() if hasattr(value, name)})
    return outputs


def test_the_tour(tmp_path: pathlib.Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """With ORBITRY_UPDATE_TOUR=1 in the environment, this stores the outputs instead."""
    path, names = HERE.parents[2] / "docs" / "tour.ipynb", {}
    notebook = json.loads(path.read_text(encoding="utf-8"))
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    monkeypatch.chdir(tmp_path)
    assert cells
    for number, cell in enumerate(cells, 1):
        outputs = run_cell("".join(cell["source"]), names)
        if os.environ.get("ORBITRY_UPDATE_TOUR"):
            cell["execution_count"], cell["outputs"] = number, [stored(own, number) for own in outputs]
            path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        kept = [own.get("data") or {"text": own["text"]} for own in cell["outputs"]]
        assert [{kind: "".join(text) for kind, text in own.items()} for own in kept] == outputs


def stored(output: dict[str, str], number: int) -> dict[str, Any]:
    if "text" in output:
        return {"output_type": "stream", "name": "stdout", **output}
    return {"output_type": "execute_result", "execution_count": number, "metadata": {}, "data": output}
