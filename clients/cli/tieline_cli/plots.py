"""Figures, drawn without a display."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tieline import FileError

_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_PANELS_IN_A_ROW = 3


@contextmanager
def figure(path: Path, title: str, panels: int = 1) -> Iterator[list[Any]]:
    """Give the axes to draw on, and save the figure afterwards."""
    from matplotlib.figure import Figure  # slow to load, and most runs draw nothing

    if path.suffix.lower() not in _SUFFIXES:
        raise FileError(f"{path}: expected a name that ends in {', '.join(_SUFFIXES)}.")
    columns = 2 if panels == 4 else min(panels, _MOST_PANELS_IN_A_ROW)
    rows = -(-panels // columns)
    drawing = Figure(figsize=(3 + 3.6 * columns, 1.4 + 3.2 * rows), layout="constrained")
    drawing.suptitle(title, parse_math=False)
    axes = [drawing.add_subplot(rows, columns, index + 1) for index in range(panels)]
    for panel in axes:
        panel.grid(alpha=0.3)
    yield axes
    for panel in axes:
        if panel.get_legend_handles_labels()[1]:
            panel.legend()
    try:
        drawing.savefig(path, dpi=130)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}.") from None
