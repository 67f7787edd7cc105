"""What one fluid's sweep has found."""

import logging
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

_ROWS_SHOWN = 5


class Findings:
    """Counts results and faults, and logs each fault with the seed that reproduces it."""

    def __init__(self, log: logging.Logger, seed: int) -> None:
        self.counts: Counter[str] = Counter()
        self._log, self._seed = log, seed

    def count(self, key: str, where: ArrayLike = True) -> None:
        self.counts[key] += int(np.count_nonzero(where))

    def report(self, key: str, what: str, where: ArrayLike = True) -> None:
        """Count, and log the rows."""
        self.count(key, where)
        if np.any(where):
            rows = f", rows {np.flatnonzero(where)[:_ROWS_SHOWN]}" if np.ndim(where) else ""
            self._log.warning("seed %d, %s: %s%s", self._seed, key, what, rows)

    def require(self, what: str, holds: ArrayLike, among: ArrayLike = True) -> None:
        """A result is wrong where an invariant fails, as any comparison with NaN does."""
        self.report("wrong", f"expected {what}", np.logical_and(among, np.logical_not(holds)))
