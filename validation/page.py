"""The parts of the page: paragraphs, tables and plots of calculated beside measured values."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline_cli.plots import figure
from validation.laboratory import ROOT

PAGE = ROOT / "docs" / "validation.md"


class Comparison(NamedTuple):
    """One property at several pressures, in the laboratory's units. NaN marks a gap."""

    name: str
    psig: NDArray[np.float64]
    measured: NDArray[np.float64]
    calculated: NDArray[np.float64]
    decimals: int

    @property
    def errors(self) -> NDArray[np.float64]:
        """In %, where both have a value and the measured one is not zero."""
        known = ~np.isnan(self.measured + self.calculated) & (self.measured != 0)
        return 100 * (self.calculated[known] / self.measured[known] - 1)

    @property
    def mean_error(self) -> float:
        return float(np.abs(self.errors).mean())


def blocks(*parts: str) -> str:
    return "\n\n".join(parts) + "\n"


def paragraph(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def number(value: float, decimals: int) -> str:
    return "–" if np.isnan(value) else f"{value:.{decimals}f}"


def error_table(comparisons: Iterable[Comparison]) -> str:
    rows = [
        [c.name, str(c.errors.size), f"{c.mean_error:.1f}", f"{max(c.errors, key=abs):+.1f}"]
        for c in comparisons
    ]
    return table(["Property", "Points", "Mean absolute error (%)", "Largest error (%)"], rows)


def side_by_side(comparisons: Sequence[Comparison]) -> str:
    """Of comparisons at the same pressures. Each cell is measured / calculated."""
    rows = [
        [f"{pressure:.0f}"]
        + [
            f"{number(c.measured[row], c.decimals)} / {number(c.calculated[row], c.decimals)}"
            for c in comparisons
        ]
        for row, pressure in enumerate(comparisons[0].psig)
    ]
    return table(["Pressure (psig)", *(c.name for c in comparisons)], rows)


def plot(name: str, title: str, comparisons: Sequence[Comparison]) -> str:
    """Draw a panel for each, and return the Markdown that shows them."""
    path = PAGE.parent / "validation" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    with figure(path, title, len(comparisons)) as axes:
        for panel, each in zip(axes, comparisons, strict=True):
            panel.plot(each.psig, each.calculated, label="Calculated")
            panel.plot(each.psig, each.measured, "k.", label="Measured")
            panel.set(xlabel="Pressure (psig)", ylabel=each.name)
    return f"![{title}](validation/{path.name})"
