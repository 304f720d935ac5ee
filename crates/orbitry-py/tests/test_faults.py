"""Arguments that could be misread, and uses that could crash or hang the interpreter."""

import copy
import os
import pathlib
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import networkx
import numpy
import pytest
from sympy.combinatorics.named_groups import DihedralGroup

import orbitry
from orbitry import Colorings, Cyclic, Family, Group, InputError, Node, regular


def python(script: str) -> str:
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def test_a_mapping_is_read_as_a_mapping_or_refused() -> None:
    assert Group({1: 2, 2: 3, 3: 1}).order() == 3
    graph = networkx.petersen_graph()
    assert Group(networkx.isomorphism.GraphMatcher(graph, graph).isomorphisms_iter()).order() == 120
    assert Colorings(Cyclic(6), {"red": 2, "blue": 4}).count() == 3
    assert Colorings(Cyclic(6), content={"red": 2, "blue": 4}).count() == 3
    named = Colorings(Cyclic(3), ["a", "b"], content={"b": 1, "a": 2})
    assert [*named.list()] == [named.canon({2: "a", 0: "b", 1: "a"})] == [("a", "a", "b")]
    assert regular.check([{1: 1, 2: 2}, {2: 1, 1: 2}]) == 1
    for wrong in [
        lambda: Group({10: 20, 20: 10}),
        lambda: Group({"r": [2, 1]}),
        lambda: Group({0: 1, 1: 0}, {1: 2, 2: 1}),
        lambda: Colorings(Cyclic(3), ["a", "b"], content={"a": 3}),
        lambda: Colorings(Cyclic(3), {"a": 3}, content=[3]),
    ]:
        with pytest.raises(InputError):
            wrong()


def test_a_set_is_refused_where_order_matters() -> None:
    for wrong in [
        lambda: Group({2, 3, 1}),
        lambda: Group([{2, 3, 1}]),
        lambda: Colorings(Cyclic(3), {"a", "b"}),
        lambda: Colorings(Cyclic(3), content={1, 2}),
        lambda: Colorings(Cyclic(2), 2).canon({1, 0}),
        lambda: orbitry.Graph.count({3, 4}),
        lambda: regular.check([{1, 2}]),
    ]:
        with pytest.raises(TypeError, match="not a set"):
            wrong()
    assert Group({"(1,2)", "(2,3)"}).order() == 6


class SageCycle:
    """An element of Sage's that turns its whole domain. It stands for its parent too."""

    def __init__(self, *points: Any) -> None:
        self.points = points

    def __call__(self, point: Any) -> Any:
        return self.points[self.points.index(point) - 1]

    def parent(self) -> Any:
        return type("SageGroup", (), {"domain": lambda _: self.points, "gens": lambda _: [self]})()


def test_the_objects_of_other_libraries() -> None:
    assert Group(numpy.array([[1, 2, 0], [1, 0, 2]])).order() == 6
    assert Group(numpy.array([2, 3, 1])).order() == 3
    assert orbitry.Graph.count(numpy.arange(3, 5)) == [4, 11]
    assert Group(SageCycle("a", "b"), SageCycle("c", "d")).group()[:2] == (4, 4)
    assert Group(SageCycle(2, 3), SageCycle(1, 2)).order() == 6
    with pytest.raises(InputError, match="Sage's points"):
        Group(SageCycle(2, 3), "(1,2)")
    assert regular.check(DihedralGroup(5)) == regular.check(DihedralGroup(5).elements) == 2
    with pytest.raises(orbitry.NotRegularError):
        regular.check(Group("(1,2)", degree=3))


def test_each_entry_is_one_color() -> None:
    for points, word in [(4, [10, 11]), (2, [10])]:
        with pytest.raises(InputError):
            Colorings(Cyclic(points), 2).canon(word)
    numbered = Colorings(Cyclic(3), ["1", "2", "3"])
    assert numbered.canon([3, 1, 2]) == ("1", "2", "3")
    with pytest.raises(InputError, match="`0` is not"):
        numbered.canon([0, 1, 2])


def test_a_pickle_carries_the_files_that_were_read(tmp_path: pathlib.Path) -> None:
    path = tmp_path / "turn.g"
    path.write_text("(1,2,3)")
    texts = [f'Colorings(Group(file="{path}"), {colors})' for colors in ("2", "n")]
    pickles = [pickle.dumps(each) for each in [*map(Family, texts), Group(file=path)]]
    path.unlink()
    fixed, sized, group = map(pickle.loads, pickles)
    assert fixed.count() == sized.count(2) == Colorings(group, 2).count() == 4
    with ProcessPoolExecutor(1) as executor:
        assert fixed.count(executor=executor, shards=2) == 4


def test_the_pickles_of_the_first_release_open() -> None:
    family = b"corbitry._family\n_unpickle\n(VCyc\nVorbitry\nNtR."
    assert pickle.loads(family).count(3) == 1
    node = b"\x80\x02corbitry._results\nNode\n(VSet\n(K\x01tt\x81}Vline\nV{1}\nsb."
    assert (pickle.loads(node), pickle.loads(node).line) == (Node("Set", (1,)), "{1}")


def test_a_structure_may_be_of_any_depth() -> None:
    (deep,) = Family("T = X + X*T").list(80_000)
    again = pickle.loads(pickle.dumps(deep))
    assert again == deep and hash(again) == hash(deep) and again.line == deep.line
    assert repr(deep).count("(") == repr(deep).count(")") > 80_000
    assert copy.deepcopy(deep) == deep
    plain = ("Cyc", (1, ("Set", ("a",)), ()))
    small = Node("Cyc", (1, Node("Set", ("a",)), ()))
    assert small == plain and hash(small) == hash(plain) and small != Node("Cyc", (1, 2, ()))
    assert repr(small) == "Node('Cyc', (1, Node('Set', ('a',)), ()))"


def test_dask_rebuilds_a_node() -> None:
    import dask.bag

    trees = [*orbitry.RootedTree.list(4)]
    assert dask.bag.from_sequence(trees, 2).map(lambda tree: tree).compute(scheduler="sync") == trees


def test_threads_share_a_listing_and_may_close_it() -> None:
    listing = orbitry.Graph.list(7, format="text")
    with ThreadPoolExecutor(3) as threads:
        lines = [line for part in threads.map(list, [listing] * 3) for line in part]
        assert len(lines) == len(set(lines)) == 1044
        endless = orbitry.Graph.list(range(12, 14), format="text")
        reading = threads.submit(sum, (1 for _ in endless))
        time.sleep(0.1)
        endless.close()
        assert reading.exception(60) is None


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_listing_is_not_read_across_a_fork() -> None:
    script = """
import os, orbitry
listing = orbitry.Graph.list(9)
if os.fork() == 0:
    try:
        [*listing]
    except orbitry.InputError:
        print(len([*orbitry.Graph.list(4)]), flush=True)
    os._exit(0)
os.wait()
"""
    assert python(script) == "11"


def test_exit_while_a_daemon_thread_lists() -> None:
    script = """
import collections, threading, time, orbitry
for _ in range(3):
    threading.Thread(target=collections.deque, args=(orbitry.RootedTree.list(40), 0), daemon=True).start()
time.sleep(0.1)
"""
    for _ in range(8):
        python(script)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
@pytest.mark.parametrize("force", [False, True])
def test_memory_that_runs_out_is_an_exception(force: bool) -> None:
    script = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
import orbitry
try:
    orbitry.index("Set", 58, threads=1, force={force})
except orbitry.RefusedError as error:
    print("memory" in str(error), orbitry.Graph.count(4, threads=1))
"""
    assert python(script) == "True 11"


def test_an_interruption_reaches_the_workers_of_dask() -> None:
    from distributed import Client

    def computing(client: Any) -> int:
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    def wait_until(client: Any, is_busy: bool) -> None:
        deadline = time.monotonic() + 60
        while bool(computing(client)) != is_busy:
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def interrupt(client: Any) -> None:
        wait_until(client, True)
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        threading.Thread(target=interrupt, args=(client,)).start()
        with pytest.raises(KeyboardInterrupt):
            orbitry.count("Magma", 100, executor=client, shards=2, force=True)
        wait_until(client, False)
    signal.signal(signal.SIGINT, previous)


def test_a_logarithm_warns() -> None:
    with pytest.warns(UserWarning, match="logarithm"):
        Family("Connected(Tournament)")


def test_quick_gives_one_member_of_each_class() -> None:
    graphs = orbitry.Graph
    lines = [*graphs.list(5, quick=True, format="text")]
    assert len({graphs.canon(line, 5, quick=True) for line in lines}) == len(lines) == 34
    assert len([*graphs.sample(5, count=3, quick=True)]) == 3
    assert graphs.draw(3, quick=True).svg.startswith("<svg")
