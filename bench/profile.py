"""Shares out a figure's time, from the samples that `bare/profiler.py` takes."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import batched, pairwise
from typing import NamedTuple

from .figure import Figure, Span, markdown_table, ms

_OWNERS = (
    "Hobby Robots",
    "Home Assistant and its libraries",
    "Its garbage collector",
    "Its other threads",
    "Waiting",
)


class Sample(NamedTuple):
    """Running totals, and whose code the event loop was in."""

    at: float
    loop_s: float
    all_threads_s: float
    collections_s: float
    ours: float


class Profile:
    """The samples of one Home Assistant after another."""

    def __init__(self) -> None:
        """Start with none."""
        self._samples: list[Sample] = []

    def add(self, numbers: Iterable[float]) -> None:
        """Take a Home Assistant's samples."""
        size = len(Sample._fields)
        self._samples += sorted(map(Sample._make, batched(numbers, size, strict=True)))

    def table(self, figures: Iterable[Figure]) -> str:
        """Lay out in Markdown where the time of each timed figure went."""
        rows = [
            (each.name, ms(sum(shares)), *map(ms, shares))
            for each in figures
            if each.spans and any(shares := self._mean_shares(each.spans))
        ]
        return markdown_table(("Figure, profiled", "In all", *_OWNERS), rows)

    def _mean_shares(self, spans: Sequence[Span]) -> list[float]:
        totals = [0.0] * len(_OWNERS)
        for span in spans:
            first, last = (
                bisect(self._samples, at, key=lambda sample: sample.at)
                for at in (span.start, span.end)
            )
            for before, after in pairwise(self._samples[max(first - 1, 0) : last + 1]):
                within_s = min(after.at, span.end) - max(before.at, span.start)
                for owner, share in enumerate(_shares(before, after)):
                    totals[owner] += share * within_s / len(spans)
        return totals


def _shares(before: Sample, after: Sample) -> list[float]:
    """Share out the time between two samples, as fractions in the order of owners."""
    whole_s, loop_s, all_s, collecting_s, _ = (
        late - early for early, late in zip(before, after, strict=True)
    )
    # A collection holds every thread, whichever of them it runs in.
    collecting_s = min(max(collecting_s, 0), whole_s)
    running_s = min(max(loop_s - collecting_s, 0), whole_s - collecting_s)
    left_s = whole_s - collecting_s - running_s
    threads_s = min(max(all_s - collecting_s - running_s, 0), left_s)
    ours_s = running_s * after.ours
    parts = ours_s, running_s - ours_s, collecting_s, threads_s, left_s - threads_s
    return [part / whole_s for part in parts]
