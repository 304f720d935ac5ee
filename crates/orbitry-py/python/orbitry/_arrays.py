"""Structures as arrays of NumPy, which are views of the records that the compiled part fills."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from . import _native
from ._errors import InputError
from ._formats import Form
from ._optional import library
from ._reading import doubt_the_base
from ._results import Node

#: Without a number, a batch has about so many bytes. It then stays in a processor's cache.
_BATCH_BYTES = 1 << 20
#: Orbit sizes of more bits are Python's integers, so that no sum of 2^31 of them overflows either.
_MACHINE_BITS = 32


def _named_numbers(names: list[str]) -> list[int] | None:
    """Colors that are all named by numbers stand in an array by those, since ``canon`` reads them so."""
    numbers = [int(name) for name in names if re.fullmatch(r"0|-?[1-9][0-9]{0,8}", name)]
    if names and len(numbers) == len(names):
        return numbers
    wholes = [float(name) for name in names if re.fullmatch(r"\+?[0-9]+(\.0*)?", name)]
    if any(number < len(names) for number in wholes) or {"True", "False"} & {*names}:
        raise InputError("an array cannot tell these names from positions: number all colors or none")
    return None


class Arrays:
    """The arrays of the structures of one size."""

    def __init__(self, among: _native.Structures, form: Form, job: _native.Job) -> None:
        self._numpy, self._form, self._size = library("numpy"), form, among.size
        self._records = among.records(job, form.base, form.orbit_size)
        self._bytes, self._entry_bytes, _, self._orbit_bytes, self._orbit_bits = self._records.form()
        self._layout = among.arrays or []
        self._numbers = _named_numbers(among.names)

    def _split(self, buffer: _native.Buffer) -> tuple[list[Any], list[Any], int]:
        """The parts' arrays, any energies and orbit sizes, and the number of structures."""
        numpy = self._numpy
        records = numpy.asarray(buffer).reshape(-1, self._bytes)
        count, start, parts, extras = len(records), 0, [], []

        def columns(first: int, width: int, dtype: str) -> Any:
            own = numpy.ascontiguousarray(records[:, first : first + width])
            return own.reshape(-1).view(dtype)

        for content, side, depth, largest, _ in self._layout:
            width = self._entry_bytes * side**depth
            array = columns(start, width, f"<i{self._entry_bytes}").reshape(count, *[side] * depth)
            if content == "relation" and largest == 1:
                array = array.view(bool) if self._entry_bytes == 1 else array.astype(bool)
            elif content == "colors" and self._numbers:
                array = numpy.array(self._numbers, dtype="int32")[array]
            parts.append(array)
            start += width
        start = self._bytes - self._orbit_bytes
        if self._form.energy:
            extras.append(columns(start - 8, 8, "<f8"))
        if self._orbit_bits > _MACHINE_BITS:
            dtype = "<u8" if self._orbit_bytes == 8 else f"V{self._orbit_bytes}"
            # Few sizes occur, so few integers are made.
            sizes, positions = numpy.unique(columns(start, self._orbit_bytes, dtype), return_inverse=True)
            exact = [int.from_bytes(size.tobytes(), "little") for size in sizes]
            extras.append(numpy.array(exact, dtype=object)[positions])
        elif self._orbit_bits:
            extras.append(columns(start, 8, "<i8"))
        return parts, extras, count

    @staticmethod
    def _result(parts: list[Any], extras: list[Any]) -> Any:
        structure = parts[0] if len(parts) == 1 else (*parts,)
        return (structure, *extras) if extras else structure

    def _each(self, buffer: _native.Buffer) -> Iterator[Any]:
        parts, extras, count = self._split(buffer)
        if len(parts) == 1 and not extras:
            rows: Iterator[Any] = iter(parts[0])
            return rows
        extras = [extra.tolist() for extra in extras]
        return (self._result([own[i] for own in parts], [own[i] for own in extras]) for i in range(count))

    def one(self, job: _native.Job, target: tuple[str, bool]) -> Any:
        return next(self._each(self._records.one(job, target)))

    def canon(self, job: _native.Job, batch: Any, may_doubt: bool) -> Any:
        """The canonical forms of the structures along the first axis."""
        numpy, given = self._numpy, [batch] if len(self._layout) == 1 else [*batch]
        if len(given) != len(self._layout) or not given:
            raise InputError(f"a batch of these structures is {len(self._layout)} arrays, not {len(given)}")
        columns, points = [], []
        for part, (content, side, depth, _, _) in zip(given, self._layout, strict=True):
            array, shape = numpy.asarray(part), (side,) * depth
            if content == "colors" and array.ndim > 2 and array.size == len(array) * side:
                array = array.reshape(len(array), side)
            if array.ndim == 0 or array.shape[1:] != shape or len(array) != len(given[0]):
                wanted = ", ".join(map(str, ("count", *shape)))
                raise InputError(f"a batch has the shape ({wanted}), with one count, not {array.shape}")
            try:
                with numpy.errstate(invalid="ignore"):
                    entries = array.astype("<i4")
            except (TypeError, ValueError, OverflowError):
                entries = None
            if entries is None or array.dtype.kind in "SU" or not numpy.array_equal(entries, array):
                raise InputError("the entries of a batch must be whole numbers below 2^31")
            if content == "operation" and entries.size:
                points.append(int(entries.max()))
            columns.append(entries.reshape(len(array), side**depth))
        count, entries = len(columns[0]), numpy.concatenate(columns, axis=1).tobytes()
        parts, extras, _ = self._split(self._records.canon(job, count, entries))
        if may_doubt:
            doubt_the_base(points, self._size)
        return self._result(parts, extras)

    def source(self, job: _native.Job, sample: tuple[int, int] | None, limit: int | None) -> ArraySource:
        batch = max(_BATCH_BYTES // self._bytes, 1) if self._form.batch is True else self._form.batch
        return ArraySource(self, self._records.stream(job, sample, batch, limit), batch is not None)


class ArraySource:
    """Gives whole batches, or else their structures one by one."""

    def __init__(self, arrays: Arrays, stream: _native.Stream, in_batches: bool) -> None:
        self._arrays, self._stream, self._in_batches = arrays, stream, in_batches
        self._ready: Iterator[Any] = iter(())

    def take(self) -> tuple[Any, int] | None:
        while (structure := next(self._ready, None)) is None:
            buffer = self._stream.take(Node)
            if buffer is None:
                return None
            if self._in_batches:
                parts, extras, count = self._arrays._split(buffer)
                return Arrays._result(parts, extras), count
            self._ready = self._arrays._each(buffer)
        return structure, 1

    def close(self) -> None:
        self._stream.close()
