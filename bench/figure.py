"""A measured figure, and the table of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True, kw_only=True)
class Figure:
    """One line of the table."""

    name: str
    measured: str
    baseline: str
    target: str
    met: bool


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
    )


def table(figures: Iterable[Figure]) -> str:
    """Lay figures out in Markdown."""
    lines = [
        "| Figure | Hobby Robots | Baseline | Target, at most | |",
        "|---|---|---|---|---|",
    ]
    for each in figures:
        verdict = "met" if each.met else "MISSED"
        cells = each.name, each.measured, each.baseline, each.target, verdict
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
