"""Prints the tables of docs/performance.md: `python benches/compare.py [NAME ...]`.

It needs a release build, GNU time, and for the peers gp, gap, nauty, a C compiler, and python-flint in the
Python that runs this. Beside a peer, orbitry's time is the median of three runs. Its output is thrown away.
"""

import itertools
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

PEERS = Path(__file__).resolve().parent / "peers"
ORBITRY = os.environ.get("ORBITRY", str(PEERS.parents[1] / "target/release/orbitry"))

Command = Sequence[str | Path]
# The peer's name, its seconds, and the arguments of orbitry's runs.
Outcome = tuple[str, float, list[list[str]]]


def seconds(command: Command, text: str = "", **environment: str) -> float:
    start = time.perf_counter()
    run = subprocess.run(
        command,
        input=text,
        text=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        check=False,
    )
    if run.returncode or "***" in run.stderr:
        sys.exit(f"{command[0]} failed: {run.stderr}")
    return time.perf_counter() - start


def output(command: Command, text: str = "") -> str:
    return subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout


def gp(script: str, call: str) -> float:
    return seconds(["gp", "-q", "-s", "2G"], f'read("{PEERS / script}"); {call};\n')


def mappings(_: Path) -> Outcome:
    peer = seconds([sys.executable, PEERS / "mappings.py", "10000"])
    return "FLINT", peer, [["count", "Mapping", "-n", "0..10000"]]


def components(_: Path) -> Outcome:
    ours = shlex.split(f"count {COMPONENTS} -n 1..1000")
    return "PARI/GP", gp("components.gp", "by_components(1000)"), [ours]


def groups(scratch: Path) -> Outcome:
    calls = f'WriteGenerators("{scratch}"); TimeCycleIndices(); QUIT;'
    rows = [
        line.split()
        for line in output(["gap", "-q", "-o", "6g", PEERS / "cycle_indices.g", "-c", calls]).splitlines()
    ]
    ours = [["index", f'Group(file="{scratch / row[0]}.g")'] for row in rows]
    return "GAP", sum(float(row[2]) for row in rows), ours


def magmas(_: Path) -> Outcome:
    return "PARI/GP", gp("burnside.gp", "magmas(50)"), [["count", "Magma", "-n", "50"]]


def graphs(_: Path) -> Outcome:
    return "PARI/GP", gp("burnside.gp", "graphs(70)"), [["count", "Graph", "-n", "70"]]


def bracelets(scratch: Path) -> Outcome:
    output(["cc", "-O3", "-march=native", "-o", scratch / "bracelets", PEERS / "bracelets.c"])
    peer = seconds([scratch / "bracelets", "32", "2"])
    return "Sawada's algorithm in C", peer, [["list", "Colorings(Dihedral(32), 2)"]]


def crystal(scratch: Path) -> Outcome:
    """The 32 sites of a periodic face-centered cubic cell of 2 x 2 x 2 cubes, half of them substituted."""
    sites = [site for site in itertools.product(range(4), repeat=3) if sum(site) % 2 == 0]
    moves = [
        lambda x, y, z: ((x + 1) % 4, (y + 1) % 4, z),
        lambda x, y, z: (y, z, x),
        lambda x, y, z: (y, x, z),
        lambda x, y, z: (-x % 4, y, z),
    ]
    rows = (" ".join(str(sites.index(move(*site))) for site in sites) for move in moves)
    (scratch / "crystal.txt").write_text("\n".join(rows))
    # nauty takes a graph with this group. graph6 packs its upper triangle, six bits to a character.
    gaps = ([(p - q) % 4 for p, q in zip(a, b, strict=True)] for j, a in enumerate(sites) for b in sites[:j])
    bits = "".join("0" if 2 in gap else "1" for gap in gaps) + "00"
    graph = chr(63 + len(sites)) + "".join(chr(63 + int(bits[i : i + 6], 2)) for i in range(0, len(bits), 6))
    peer = seconds([shutil.which("vcolg") or "nauty-vcolg", "-u", "-m2", "-e16"], graph + "\n")
    return (
        "nauty's vcolg",
        peer,
        [["list", f'Colorings(Group(file="{scratch}/crystal.txt"), content=[16,16])']],
    )


def nauty(command: str) -> list[str]:
    program, *arguments = command.split()
    return [shutil.which(program) or f"nauty-{program}", "-q", *arguments]


def against_nauty(theirs: str, ours: str, given: str | None = None) -> Callable[[Path], Outcome]:
    """Both read the graphs that the command `given` makes, if there is one."""

    def job(scratch: Path) -> Outcome:
        graphs = output(nauty(given)) if given else ""
        (scratch / "input").write_text(graphs)
        return theirs, seconds(nauty(theirs), graphs), [shlex.split(ours)]

    return job


def set_partitions(scratch: Path) -> Outcome:
    output(["cc", "-O3", "-march=native", "-o", scratch / "partitions", PEERS / "set_partitions.c"])
    return (
        "a loop in C",
        seconds([scratch / "partitions", "12"]),
        [["list", "Partition", "-n", "12", "--labeled"]],
    )


def posets(_: Path) -> Outcome:
    peer = seconds([nauty("genposetg")[0], "10", "o", "q"])
    return "genposetg", peer, [shlex.split(f"list Poset -n 10 {QUICK}")]


def fibonacci(_: Path) -> Outcome:
    peer = gp("burnside.gp", "print(fibonacci(3*10^7 + 1))")
    return "PARI/GP", peer, [["count", "Seq(X + X^2)", "-n", "3*10^7"]]


def partitions(_: Path) -> Outcome:
    return "PARI/GP", gp("burnside.gp", "print(numbpart(10^5))"), [["count", "Partition", "-n", "10^5"]]


def bell(_: Path) -> Outcome:
    peer = seconds([sys.executable, "-c", "import flint; print(flint.fmpz.bell_number(10000).str())"])
    return "FLINT", peer, [["count", "Partition", "-n", "10000", "--labeled"]]


TRIANGLE_FREE = """'Structure(laws="-E(x,x). E(x,y) -> E(y,x). -(E(x,y) & E(y,z) & E(z,x))")'"""
CUBIC = "'Structure(Rel(2, symmetric, irreflexive, degree=3))'"
QUICK = "--quick --format graph6"
BY_EDGES = "'Structure(Rel(2, symmetric, irreflexive, mark=e))'"
JOBS: dict[str, Callable[[Path], Outcome]] = {
    **{job.__name__: job for job in [mappings, components, groups, magmas, graphs, bracelets, crystal]},
    **{job.__name__: job for job in [fibonacci, set_partitions, posets, partitions, bell]},
    "list_graphs": against_nauty("geng -l 10", "list Graph -n 10 --format graph6"),
    "quick_graphs": against_nauty("geng 10", f"list Graph -n 10 {QUICK}"),
    "quick_by_edges": against_nauty("geng 12 17:17", f"list {BY_EDGES} -n 12 --where e=17 {QUICK}"),
    "triangle_free": against_nauty("geng -t 12", f"list {TRIANGLE_FREE} -n 12 {QUICK}"),
    "cubic": against_nauty("geng -d3 -D3 16", f"list {CUBIC} -n 16 {QUICK}"),
    "quick_tournaments": against_nauty("gentourng -z 10", f"list Tournament -n 10 {QUICK}"),
    "quick_digraphs": against_nauty("directg", f"list Digraph -n 6 {QUICK}", "geng 6"),
    "quick_trees": against_nauty("gentreeg 22", "list Tree -n 22 --quick --format sparse6"),
    "quick_matrices": against_nauty(
        "genbg 6 7", "list 'Colorings(Product(Symmetric(6), Symmetric(7)), 2)' --quick"
    ),
    "canon_random": against_nauty("labelg", f"canon Graph -n 30 {QUICK}", "genrang -g -S1 30 100000"),
    "canon_cubic": against_nauty("labelg -t", f"canon Graph -n 100 {QUICK}", "genrang -g -S1 -r3 100 5000"),
    "plain_trees": against_nauty("gentreeg 20", "list Tree -n 20 --format sparse6"),
    "plain_canon": against_nauty("labelg", "canon Graph -n 30 --format graph6", "genrang -g -S1 30 20000"),
}
COMPONENTS = "'T = X*Set(T); Set(Mark(u)*Cyc(T))'"
ALONE = [
    "count Mapping -n 0..1000000 --mod 1000000007",
    f"stats {COMPONENTS} -n 4000",
    "count 'Bracelet >< (Set*Set)' -n 1..3000",
    "count 'Subset @ (Set[2]*Set)' -n 40",
    "count 'Colorings(Product(Symmetric(38), Symmetric(38)), 2)'",
    f"count {BY_EDGES} -n 34",
    "count Magma -n 80",
    "count 'Magma(arity=3)' -n 50",
    "count Graph -n 150",
    "count Semigroup -n 7",
    "count Semigroup -n 8",
    "count Quandle -n 10",
    "count Lattice -n 11",
    "asymptotics Tree --digits 1000",
    "sample Mapping -n 2000 --seed 1",
    "sample Tree -n 10^5 --quick --seed 1",
    "sample Tree -n 10^6 --within 10% --seed 1",
    "list 'Bracelet >< Set(Set[2])' -n 16",
    "list 'Bracelet >< Set(Set[2])' -n 16 --quick",
    "regular bound --set 16,24,36,54,97",
]


def beside_peer(name: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        peer, theirs, runs = JOBS[name](Path(scratch))
        given = Path(scratch, "input")
        text = given.read_text() if given.exists() else ""
        fast = statistics.median(sum(seconds([ORBITRY, *run], text) for run in runs) for _ in range(3))
        single = sum(seconds([ORBITRY, *run], text, RAYON_NUM_THREADS="1") for run in runs)
    return f"| {name} | {fast:.3f} s | {single:.3f} s | {peer} | {theirs:.2f} s | {theirs / fast:.3g} |"


def alone(job: str) -> str:
    with tempfile.NamedTemporaryFile("r") as report:
        taken = seconds(["time", "-f", "%M", "-o", report.name, ORBITRY, *shlex.split(job)])
        return f"| `{job}` | {taken:.2f} s | {int(report.read()) / 1024:.0f} MB |"


def main() -> None:
    for name in sys.argv[1:] or [*JOBS, "alone"]:
        for row in map(alone, ALONE) if name == "alone" else [beside_peer(name)]:
            print(row, flush=True)


if __name__ == "__main__":
    main()
