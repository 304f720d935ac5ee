"""Count, list, sample and draw combinatorial structures up to symmetry, exactly.

>>> count("Magma", range(4))
[1, 1, 10, 3330]
>>> Colorings(Dihedral(n), 2).count(range(1, 7))
[2, 3, 4, 6, 8, 13]
"""

from . import _native, regular
from ._conditions import (
    Asymmetric,
    Avoid,
    Columns,
    Diagonals,
    Differ,
    Neighbors,
    Only,
    Onto,
    Points,
    Rows,
    Uses,
)
from ._errors import Error, InputError, NotRegularError, RefusedError, SystemFailureError
from ._family import Family
from ._groups import (
    Achiral,
    Alternating,
    Chiral,
    Colorings,
    Cyclic,
    Dihedral,
    Edges,
    Faces,
    Grid,
    Group,
    Hypercube,
    Joint,
    OnSubsets,
    OnTuples,
    Product,
    Sum,
    Symmetric,
    Torus,
    Trivial,
    Vertices,
    Wreath,
)
from ._groups import builder as _builder
from ._jobs import LongOptions, Options
from ._results import (
    Asymptotics,
    CycleIndex,
    Estimate,
    Fit,
    GroupSummary,
    Node,
    OeisMatch,
    Picture,
    Stats,
    Term,
)
from ._species import (
    Bracelet,
    Chain,
    ConnectedMapping,
    Cyc,
    Digraph,
    EnrichedTree,
    FiniteGroup,
    Forest,
    Graph,
    Hypergraph,
    Lattice,
    Loop,
    Magma,
    Mapping,
    Mark,
    Monoid,
    Multigraph,
    Op,
    Partition,
    Permutation,
    Poset,
    PowerSet,
    Preorder,
    Quandle,
    Quasigroup,
    Rack,
    Rel,
    Relation,
    Ring,
    RootedTree,
    Semigroup,
    Semilattice,
    Semiring,
    Seq,
    Set,
    Species,
    Structure,
    Subset,
    Tournament,
    Tree,
    X,
    declare,
    n,
    recursive,
)
from ._verbs import merge
from ._verbs import on_programs as _on_programs

__version__ = _native.VERSION

asymptotics = _on_programs(Family.asymptotics)
canon = _on_programs(Family.canon)
count = _on_programs(Family.count)
count_by_symmetry = _on_programs(Family.count_by_symmetry)
draw = _on_programs(Family.draw)
group = _on_programs(Family.group)
index = _on_programs(Family.index)
inventory = _on_programs(Family.inventory)
list = _on_programs(Family.list)
lookup = _on_programs(Family.lookup)
order = _on_programs(Family.order)
plot = _on_programs(Family.plot)
plot_stats = _on_programs(Family.plot_stats)
rank = _on_programs(Family.rank)
sample = _on_programs(Family.sample)
stats = _on_programs(Family.stats)
unrank = _on_programs(Family.unrank)

# `list` is left out, so that `from orbitry import *` does not hide the built-in one.
__all__ = [
    "Achiral",
    "Alternating",
    "Asymmetric",
    "Avoid",
    "Bracelet",
    "Chain",
    "Chiral",
    "Colorings",
    "Columns",
    "ConnectedMapping",
    "Cyc",
    "CycleIndex",
    "Cyclic",
    "Diagonals",
    "Differ",
    "Digraph",
    "Dihedral",
    "Edges",
    "EnrichedTree",
    "Error",
    "Estimate",
    "Faces",
    "Family",
    "FiniteGroup",
    "Fit",
    "Forest",
    "Graph",
    "Grid",
    "Group",
    "GroupSummary",
    "Hypercube",
    "Hypergraph",
    "InputError",
    "Joint",
    "Lattice",
    "LongOptions",
    "Loop",
    "Magma",
    "Mapping",
    "Mark",
    "Monoid",
    "Multigraph",
    "Neighbors",
    "Node",
    "NotRegularError",
    "OeisMatch",
    "OnSubsets",
    "OnTuples",
    "Only",
    "Onto",
    "Op",
    "Options",
    "Partition",
    "Permutation",
    "Picture",
    "Points",
    "Poset",
    "PowerSet",
    "Preorder",
    "Product",
    "Quandle",
    "Quasigroup",
    "Rack",
    "RefusedError",
    "Rel",
    "Relation",
    "Ring",
    "RootedTree",
    "Rows",
    "Semigroup",
    "Semilattice",
    "Semiring",
    "Seq",
    "Set",
    "Species",
    "Stats",
    "Asymptotics",
    "Structure",
    "Subset",
    "Sum",
    "Symmetric",
    "SystemFailureError",
    "Term",
    "Torus",
    "Tournament",
    "Tree",
    "Trivial",
    "Uses",
    "Vertices",
    "Wreath",
    "X",
    "canon",
    "count",
    "count_by_symmetry",
    "declare",
    "draw",
    "group",
    "index",
    "inventory",
    "lookup",
    "merge",
    "n",
    "order",
    "plot",
    "plot_stats",
    "rank",
    "recursive",
    "regular",
    "sample",
    "stats",
    "asymptotics",
    "unrank",
]

# Every group of the language is a function here.
for _entry in _native.named_groups():
    if _entry[0] not in __all__:
        globals()[_entry[0]] = _builder(*_entry)
        __all__.append(_entry[0])
