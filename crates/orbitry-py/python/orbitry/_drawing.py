"""The verbs that answer with a picture."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, SupportsIndex

from ._arguments import Sizes, Where, conditions, consecutive, optional, seed_or_new, truth, whole
from ._jobs import LongOptions, Options, answer, job
from ._native import Question
from ._program import Program
from ._results import Fit, Picture

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._family import Family


def sheet(**options: object) -> dict[str, object]:
    return {
        "sizes": None,
        "labeled": None,
        "conditions": (),
        "sample": None,
        "group_by": (),
        "quick": False,
        **options,
    }


def _as_program(program: Program | str) -> Program:
    if not isinstance(program, Program | str):
        raise TypeError(f"expected a program's text or a Family, not {type(program).__name__}")
    return Program(program) if isinstance(program, str) else program


class Drawing(Program):
    def draw(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        limit: SupportsIndex | None = None,
        sample: SupportsIndex | None = None,
        seed: SupportsIndex | None = None,
        group_by: Family | str | Iterable[Family | str] = (),
        title: str | None = None,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Picture:
        """A sheet of the first ``limit`` structures, by default 200, or of ``sample`` random ones.

        ``group_by`` boxes together the colorings that a larger group or coloring identifies.
        """
        larger = [group_by] if isinstance(group_by, Program | str) else group_by
        sizes = consecutive(n)
        wanted = sheet(
            sizes=sizes,
            labeled=truth(labeled),
            conditions=conditions(where),
            limit=optional(limit, "the limit"),
            sample=None if sample is None else (whole(sample, "the sample"), seed_or_new(seed)),
            group_by=[_as_program(family)._compiled() for family in larger],
            title=title,
            quick=bool(quick),
        )
        return Picture(*self._at(sizes).draw(job(options), wanted))

    def plot(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        title: str | None = None,
        asymptotics: bool = False,
        **options: Unpack[LongOptions],
    ) -> Picture:
        """A plot of the counts against consecutive sizes, on a logarithmic scale.

        ``asymptotics`` adds the derived curve.
        """
        sizes = consecutive(n)
        question = Question.count(self._at(sizes), sizes, truth(labeled)).beside(bool(asymptotics))
        return Picture(answer(question, options, self.text if title is None else title)[2])

    def plot_stats(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        marker: str | None = None,
        fit: Literal["log", "linear", "sqrt"] | None = None,
        title: str | None = None,
        asymptotics: bool = False,
        **options: Unpack[LongOptions],
    ) -> Picture:
        """A plot of a marker's mean and spread against consecutive sizes, with a fit if one is named.

        ``asymptotics`` adds the derived curve.
        """
        question = Question.stats(self._compiled(), consecutive(n), truth(labeled), marker).beside(
            bool(asymptotics)
        )
        _, fitted, svg = answer(question, options, self.text if title is None else title, fit)
        return Picture(svg, fit=Fit(fit, *fitted) if fit else None)
