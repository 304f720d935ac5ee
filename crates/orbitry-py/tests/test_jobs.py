"""Long work: interruption, checkpoints, shards and executors."""

import multiprocessing
import os
import pathlib
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import orbitry
from orbitry import Family, InputError, regular

KINDS = {
    "partitions": partial(orbitry.count, "Magma", range(22)),
    "cartesian": partial((orbitry.Partition.cartesian(orbitry.Permutation)).count, 14),
    "series": partial(orbitry.count, "Mapping", 1500),
    "stages": partial(orbitry.count, "Connected(Graph)", range(30)),
    "closed form": partial(orbitry.count, "Set*Set", 5),
    "stats": partial(orbitry.stats, "Set(Mark(u)*Cyc(RootedTree))", 400),
    "inventory": partial(orbitry.inventory, "Colorings(OnSubsets(Symmetric(n), 2), 2)", range(5, 9)),
    "regular": partial(regular.count, 5, 2),
    "bound": partial(regular.bound, [1, 2, 3, 4, 6]),
}


def command(*arguments: object) -> str:
    line = [sys.executable, "-m", "orbitry", *map(str, arguments)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("kind", KINDS)
def test_shards_and_checkpoints_change_nothing(kind: str, tmp_path: pathlib.Path) -> None:
    verb = KINDS[kind]
    plain = verb()
    with ThreadPoolExecutor(2) as executor:
        assert verb(executor=executor, shards=3) == plain
    assert [verb(checkpoint=tmp_path / "state") for _ in range(2)] == [plain, plain]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes(method: str) -> None:
    # A forked process has none of the threads that this count leaves behind.
    plain = orbitry.count("Magma", 20, threads=1)
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as executor:
        assert orbitry.count("Magma", 20, executor=executor) == plain
        with pytest.raises(orbitry.RefusedError):
            orbitry.count("Magma", 10**4, executor=executor)


def test_a_dask_cluster_survives_the_loss_of_a_worker() -> None:
    from distributed import Client, LocalCluster

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        victims, killed_at = list(client.run(os.getpid).values()), []

        def kill_one(stage: str, done: int, total: int) -> None:
            if stage == "computing shards" and not killed_at:
                os.kill(victims[0], signal.SIGKILL)
                killed_at.append(done)

        answer = orbitry.count("Magma", 58, executor=client, shards=24, progress=kill_one)
        assert killed_at == [1]
    assert answer == orbitry.count("Magma", 58)


def on_threads(executor: Callable[[], Executor]) -> None:
    with executor() as pool:
        orbitry.count("Magma", 100, executor=pool, force=True)


@pytest.mark.parametrize(
    "endless",
    [
        partial(orbitry.count, "Magma", 100, force=True),
        partial(on_threads, partial(ThreadPoolExecutor, 1)),
        lambda: sum(1 for _ in orbitry.list("Colorings(Dihedral(100), 2)")),
    ],
)
def test_ctrl_c_stops_work_that_has_let_go_of_the_gil(endless: Callable[[], object]) -> None:
    # A process that was started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread can only run if the GIL is free.
    threading.Timer(0.3, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        endless()
    assert orbitry.count("Magma", 3) == 3330


def test_progress_may_stop_a_job_that_then_resumes(tmp_path: pathlib.Path) -> None:
    def stop(stage: str, done: int, total: int) -> None:
        if done > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        orbitry.count("Magma", 56, checkpoint=tmp_path / "state", progress=stop, threads=1)
    # The command line resumes the same file.
    resumed = command("count", "Magma", "-n", 56, "--checkpoint", tmp_path / "state")
    assert resumed == command("count", "Magma", "-n", 56)
    with pytest.raises(InputError, match="another job"):
        orbitry.count("Magma", 44, checkpoint=tmp_path / "state")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["count", "Tree'  # it's", "-n", "0..5", "--labeled", "--format", "json"], [1, 1, 3, 16, 125, 1296]),
        (["count", "Colorings(Faces(Cube), 3)"], 57),
        (["regular", "count", "4", "-r", "2"], 255),
        (["regular", "bound", "--set", "1, 2, 4, 8"], 5112),
    ],
)
def test_the_commands_shards_merge(arguments: list[str], expected: object, tmp_path: pathlib.Path) -> None:
    files = [tmp_path / str(index) for index in range(2)]
    for index, path in enumerate(files):
        command(*arguments, "--shard", f"{index}/2", "-o", path)
    assert orbitry.merge(files) == expected
    with pytest.raises(InputError, match="shard 1/2 is missing"):
        orbitry.merge(files[:1])


def test_workers_get_the_group_file_as_it_was_read(tmp_path: pathlib.Path) -> None:
    path = tmp_path / "group.txt"
    path.write_text("(1,2,3,4)\n")
    colorings = Family(f'Colorings(Group(file="{path}"), 2)')
    path.write_text("(1,2)(3,4)\n")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert colorings.count(executor=executor) == 6
