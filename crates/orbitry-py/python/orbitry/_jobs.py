"""How a verb runs: here, from a checkpoint, or in shards on an executor."""

from __future__ import annotations

import concurrent.futures
import contextlib
import operator
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any, SupportsIndex, TypedDict

from . import _native
from ._arguments import Path
from ._errors import InputError
from ._native import Question

_MAX_THREADS = 4096
_MAX_SHARDS = 1_000_000
#: Several shards for each worker even out the workers' speeds, and make the loss of one cheap.
_SHARDS_PER_WORKER = 4
_USUAL_WORKERS = 4
#: The seconds to wait for workers to hear that a run is given up.
_PATIENCE = 5


class Options(TypedDict, total=False):
    """The keywords that every verb takes."""

    threads: SupportsIndex | None
    """The number of threads. By default every core, or one for each shard on an executor."""
    force: bool
    """Start even if the estimate is over a day, or over the machine's memory."""
    progress: Callable[[str, int, int], object] | None
    """Called now and then with a stage's name, its steps done, and all its steps."""


class LongOptions(Options, total=False):
    """The keywords of the verbs that count."""

    checkpoint: Path | None
    """A file in which to save progress, and from which to resume."""
    executor: Any
    """A Dask client or a ``concurrent.futures`` executor, to send shards to."""
    shards: SupportsIndex | None
    """The number of shards. By default four for each of the executor's workers."""


def _between(value: SupportsIndex, most: int, what: str) -> int:
    if not 1 <= operator.index(value) <= most:
        raise InputError(f"the number of {what} must be from 1 to {most}")
    return operator.index(value)


def _settings(options: Mapping[str, Any], kind: type) -> tuple[int, bool, Any]:
    for name in options.keys() - kind.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    threads = options.get("threads")
    threads = 0 if threads is None else _between(threads, _MAX_THREADS, "threads")
    return threads, bool(options.get("force")), options.get("progress")


def job(options: Options) -> _native.Job:
    """The job of a verb that has no shards."""
    return _native.Job(*_settings(options, Options))


def answer(question: Question, options: LongOptions, title: str | None = None, fit: str | None = None) -> Any:
    """What the compiled verb gives, computed as the options say."""
    settings = _settings(options, LongOptions)
    path, executor = options.get("checkpoint"), options.get("executor")
    if executor is None:
        if options.get("shards") is not None:
            raise InputError("shards= goes with executor=")
        checkpoint = None if path is None else (path, question.checkpoint_name())
        return question.ask(_native.Job(*settings, checkpoint), title, fit)
    if path is not None:
        raise InputError("give checkpoint= or executor=, not both")
    shards = [_native.Shard.from_bytes(sent) for sent in _spread(question, executor, options)]
    return question.ask(_native.Job(*settings, merged=shards), title, fit)


def merge_files(paths: Sequence[Path], options: Options) -> tuple[Question, Any]:
    shards = [_native.Shard.read(path) for path in paths]
    if not shards:
        raise InputError("there are no shards to merge")
    question = Question.named(shards[0].name, [])
    return question, question.ask(_native.Job(*_settings(options, Options), merged=shards))


#: The runs that were given up in this process. Shards on its own threads look here, and stop.
_abandoned: set[uuid.UUID] = set()


def _abandon(run: uuid.UUID) -> None:
    _abandoned.add(run)


def _compute_shard(
    sent: Question | tuple[str, Any], index: int, count: int, threads: int, force: bool, run: uuid.UUID
) -> bytes:
    question = Question.named(*sent) if isinstance(sent, tuple) else sent

    def stop_if_abandoned(stage: str, done: int, total: int) -> None:
        if run in _abandoned:
            raise concurrent.futures.CancelledError

    shard: bytes = question.ask(
        _native.Job(threads, force, stop_if_abandoned, shard=(question.name(), index, count))
    )
    return shard


def _spread(question: Question, executor: Any, options: LongOptions) -> list[bytes]:
    threads, force, progress = _settings(options, LongOptions)
    workers = getattr(executor, "_max_workers", 0)
    client = executor if hasattr(executor, "get_executor") else None
    if client is not None:
        workers = sum(client.nthreads().values())
        executor = client.get_executor(pure=False)
    wanted = options.get("shards")
    count = _SHARDS_PER_WORKER * (workers or _USUAL_WORKERS) if wanted is None else wanted
    count = _between(count, _MAX_SHARDS, "shards")
    run = uuid.uuid4()
    # Threads share the question. Other workers get its name, and the files that it has read.
    is_shared = isinstance(executor, concurrent.futures.ThreadPoolExecutor)
    sent = question if is_shared else (question.name(), question.files())
    futures: list[concurrent.futures.Future[bytes]] = []
    shards: list[bytes] = []
    try:
        for index in range(count):
            futures.append(executor.submit(_compute_shard, sent, index, count, threads or 1, force, run))
        for future in concurrent.futures.as_completed(futures):
            shards.append(future.result())
            if progress is not None:
                progress("computing shards", len(shards), count)
    except BaseException:
        _abandon(run)
        for future in futures:
            future.cancel()
        # Dask does not interrupt a task that has begun. A cluster that is gone needs no telling.
        if client is not None:
            with contextlib.suppress(Exception):
                client.run(_abandon, run, callback_timeout=_PATIENCE)
        raise
    return shards
