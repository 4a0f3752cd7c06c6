"""A measured figure, and the table of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Self

_VERDICTS = {True: "met", False: "MISSED", None: ""}


class Span(float):
    """A number of seconds that knows when they were, so that they can be profiled."""

    start: float
    end: float

    def __new__(cls, start: float, end: float) -> Self:
        """Take two readings of the monotonic clock, which all processes share."""
        span = super().__new__(cls, end - start)
        span.start, span.end = start, end
        return span


@dataclass(frozen=True, kw_only=True)
class Figure:
    """One line of the table."""

    name: str
    measured: str
    baseline: str
    target: str
    # None for a figure that only explains another.
    met: bool | None
    # The samples that the verdict rests on, where they are times.
    spans: Sequence[Span] = ()


def ms(seconds: float) -> str:
    """Word a time."""
    return f"{seconds * 1000:.{2 if seconds < 0.002 else 1}f} ms"


def twice_the_baseline(
    name: str, ours: Sequence[float], bare: Sequence[float]
) -> Figure:
    """Judge the median of some times by the baseline's."""
    ratio = median(ours) / median(bare)
    return Figure(
        name=f"{name}; median of {len(ours)}",
        measured=f"{ms(median(ours))} ({ratio:.2f} x)",
        baseline=ms(median(bare)),
        target="2 x the baseline",
        met=ratio <= 2,
        spans=[each for each in ours if isinstance(each, Span)],
    )


def at_worst(
    name: str, ours: Sequence[float], bare: Sequence[float], limit_s: float
) -> Figure:
    """Judge the longest of some times by a limit."""
    several = len(ours) > 1
    return Figure(
        name=f"{name}; worst of {len(ours)}" if several else name,
        measured=ms(max(ours)) + (f" (median {ms(median(ours))})" if several else ""),
        baseline=ms(max(bare)),
        target=f"{limit_s * 1000:.0f} ms",
        met=max(ours) <= limit_s,
        spans=[worst] if isinstance(worst := max(ours), Span) else [],
    )


def markdown_table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay cells out."""
    lines = [
        f"| {' | '.join(cells)} |".replace("|  |", "| |") for cells in (heads, *rows)
    ]
    lines.insert(1, "|" + "---|" * len(heads))
    return "\n".join(lines)


def table(figures: Iterable[Figure]) -> str:
    """Lay figures out in Markdown."""
    return markdown_table(
        ("Figure", "Hobby Robots", "Baseline", "Target, at most", ""),
        ((f.name, f.measured, f.baseline, f.target, _VERDICTS[f.met]) for f in figures),
    )
